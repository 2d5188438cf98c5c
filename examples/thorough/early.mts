# The implementations of late.mts, with the second `a` decided at the first.
state t { may a -> end; may a -> again }
state again { must a -> end }
state end {}
