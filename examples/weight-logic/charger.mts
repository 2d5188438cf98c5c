# The vacuum cleaner of cleaner.mts, where the amount that one charge gives is yet to be chosen.
weights battery, bag

state dock {
  must charge [?p][0] -> dock
  must empty [-1][-1] -> dock
  must leave [-1][0] -> room
}
state room {
  may dust [-1][1] -> dock
  may crumbs [-1][2] -> dock
}
