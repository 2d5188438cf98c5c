state s { label ready; must a -> t }
state t { may b -> s }
