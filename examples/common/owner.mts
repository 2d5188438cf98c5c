# The owner sells one kind of drink, chosen once and for all, and never refunds.
params sells_coffee
state waiting { may coin -> serving; must service -> waiting }
state serving {
  may tea -> waiting
  may coffee -> waiting
  require one(tea, coffee) & (sells_coffee <-> coffee)
}
