# Example 6.3 of "On Refinements of Boolean and Parametric Modal Transition Systems": the parameter
# decides on the one step, and the parameter-free hull leaves it optional.
params p

state t0 {
  may a -> t1
  require a <-> p
}
state t1 {}
