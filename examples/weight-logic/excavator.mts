# An excavator with a fuel tank and a bucket, after Line Juhl's thesis "Quantities in Games and Modal
# Transition Systems". From `yard` the ground decides how a dig goes, and from `planned` the driver does.
weights fuel, soil
init yard

state yard {
  must refuel [5][0] -> yard
  must unload [-1][-3] -> yard
  must drive [-1][0] -> pit
}
state pit {
  may deep [-3][5] -> yard
  may shallow [-2][3] -> yard
}

state planned {
  must refuel [5][0] -> planned
  must unload [-1][-3] -> planned
  must drive [-1][0] -> surveyed
}
state surveyed {
  must deep [-3][5] -> planned
  must shallow [-2][3] -> planned
}
