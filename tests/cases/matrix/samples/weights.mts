weights w, v
state s { must a [1]<0,2> -> t }
state t { may b [-1][0] -> s }
