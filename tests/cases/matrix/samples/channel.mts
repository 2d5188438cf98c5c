state s { must "d>" -> t; may "x?" -> s }
state t { must ">d" -> s }
