# One view of a cash machine: whichever way a session starts, the PIN comes before the cash.
state idle {
  must card -> ask
  may tap -> ask
}
state ask { must pin -> pay }
state pay { must cash -> idle }
