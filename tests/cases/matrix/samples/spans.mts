state s { must a <1,3> -> t }
state t { may b [2] -> s }
