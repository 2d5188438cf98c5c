# What the owner asks of a vending machine. The weight of a drink is the seconds that it takes.
group coin = euro1, euro2
group drink = coffee, tea

state idle { may coin -> paid }
state paid { must drink <1,3> -> idle }
