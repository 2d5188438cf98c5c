# After Example 27 of "Extending Modal Transition Systems with Structured Labels": the deterministic hull
# also allows the weight 2, which no implementation of this specification has.
state s {
  must a <0,1> -> t
  may a <3,4> -> t
}
state t {}
