# Why EG is a game, after Figure 3.6 of Line Juhl's thesis "Quantities in Games and Modal Transition
# Systems". No run of required transitions is maximal, and still every implementation satisfies
# EG(w <= 10). The span of the optional step is our choice.
state s0 { must first <4,6> -> s1 }
state s1 { may second <2,4> -> s2 }
state s2 { }
