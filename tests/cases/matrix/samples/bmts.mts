state s { may a -> t; may b -> s; require a ^ b }
state t { may b -> s }
