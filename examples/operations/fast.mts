# Another view: tapping is optional, but it pays out at once.
state idle {
  may card -> slow
  may tap -> quick
}
state slow {
  may pin -> slow
  must cash -> idle | pin -> slow
}
state quick { must cash -> idle }
