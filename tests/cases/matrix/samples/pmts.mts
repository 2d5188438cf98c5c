params p
state s { must a -> t; may b -> s; require p <-> b }
state t { may b -> s }
