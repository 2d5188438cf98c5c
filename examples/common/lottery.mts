# A coin may buy tea, and a coin may buy coffee, but no coin buys a choice.
state idle { must coin -> tea; must coin -> coffee; may service -> idle }
state tea { must tea -> idle }
state coffee { must coffee -> idle }
