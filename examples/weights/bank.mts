# The fees that a bank accepts.
state idle { must card [0] -> menu }
state menu {
  must withdraw <1,5> -> idle
  may balance <1,2> -> idle
}
