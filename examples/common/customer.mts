# What a customer expects of a vending machine: a coin buys a drink.
state idle { must coin -> paid; may service -> idle }
state paid { must tea -> idle | coffee -> idle; may refund -> idle }
