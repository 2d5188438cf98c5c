hardware h = 5
price a = 2
price b = 1
needs b: h
state s { must a [1,2] -> t }
state t { must b [2] -> s }
