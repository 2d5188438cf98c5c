state s { must a [?p] -> t }
state t { must b [-1] -> s }
