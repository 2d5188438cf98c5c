# A product line with one option: amber in both directions, or in neither.
params with_amber

state green {
  may stop -> red
  may ready -> amber
  require (stop ^ ready) & (with_amber <-> ready)
}
state amber { must stop -> red }
state red {
  may go -> green
  may ready -> red_amber
  require (go ^ ready) & (with_amber <-> ready)
}
state red_amber { must go -> green }
