weights x, y
group g = a, b
group h = g, c
state s { may h [?p]<1,2> -> s; must g <-inf,0>[3,4] -> s; require g | h[?p]<1,2>.s }
