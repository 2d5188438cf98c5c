# A design for machine.mts: one euro buys some drink, and two euros buy a quick coffee.
group drink = coffee, tea

state idle {
  must euro1 -> cheap
  may euro2 -> dear
}
state cheap { must drink <2,3> -> idle }
state dear { must coffee [1] -> idle }
