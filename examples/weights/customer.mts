# The fees that a customer accepts.
state idle { must card <0,1> -> menu }
state menu {
  may withdraw <0,3> -> idle
  may balance [0] -> idle
}
