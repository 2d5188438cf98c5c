state s { must a -> t; may tau -> s }
state t { may b -> s }
