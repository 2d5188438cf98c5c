# A vacuum cleaner, after Line Juhl's thesis "Quantities in Games and Modal Transition Systems".
# A larger battery makes up for a smaller bag, so two designs are minimal.
weights battery, bag

state dock {
  must charge [5][0] -> dock
  must empty [-1][-1] -> dock
  must leave [-1][0] -> room
}
state room {
  may dust [-1][1] -> dock
  may crumbs [-1][2] -> dock
}
