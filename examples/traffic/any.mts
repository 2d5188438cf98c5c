# Every sensible traffic light. Amber before red, and red with amber before green, are each used
# always or never. After the running example of Beneš, Křetínský, Larsen, Møller, Sickert and Srba,
# "Refinement Checking on Parametric Modal Transition Systems".
params amber_to_stop, amber_to_go

state green {
  may stop -> red
  may ready -> amber
  require (stop ^ ready) & (amber_to_stop <-> ready)
}
state amber { must stop -> red }
state red {
  may go -> green
  may ready -> red_amber
  require (go ^ ready) & (amber_to_go <-> ready)
}
state red_amber { must go -> green }
