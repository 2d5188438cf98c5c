# With neither.mts, Example 5.22 of Křetínský's thesis: no DMTS with one initial state is their disjunction.
state both {
  must a -> end
  must b -> end
}
state end {}
