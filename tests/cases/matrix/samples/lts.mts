state s { must a -> t }
state t { must b -> s }
