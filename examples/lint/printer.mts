# A line of printers, with a mistake of each kind that `maymust lint` finds.
params duplex, stapler, compact, colour

state idle {
  must print -> front
  # A compact printer has no room for a stapler.
  require !(compact & stapler)
}
state front {
  may flip -> back
  may eject -> idle
  require (flip <-> duplex) & (eject <-> !duplex)
}
state back {
  may finish -> tray
  require finish <-> duplex
}
state tray {
  may staple -> idle
  may fold -> folded
  require (staple <-> stapler) & (fold <-> compact & stapler)
}
state folded { must eject -> idle }
