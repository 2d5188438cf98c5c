# What the radio of that node spends. There is no bound on the cost of waking it.
state on {
  must send <3,6> -> on
  may sleep [0] -> off
}
state off { must wake <1,inf> -> on }
