group g = a, c
state s { must g -> t }
state t { may b -> s }
