state s { must a -> t | b -> s }
state t { may b -> s }
