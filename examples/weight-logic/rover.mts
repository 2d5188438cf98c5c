# A rover whose weight is the charge of its battery: a one-weight variant, with figures of our own, of
# the Mars vehicle in "A Logic for Accumulated-Weight Reasoning on Multiweighted Modal Automata".
state base {
  must charge <2,3> -> base
  must drive <-2,-1> -> field
}
state field {
  must dig <-3,-1> -> field
  must return <-2,-1> -> base
  may hammer <-6,-4> -> field
}
