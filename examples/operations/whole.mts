# The dividend of a nondeterministic quotient, after Example 18 of "Hennessy-Milner Logic with Greatest
# Fixed Points as a Complete Behavioural Specification Theory". The divisor is part.mts.
state s0 {
  must a -> s1
  may a -> s2
}
state s1 { must b -> s3 }
state s2 {}
state s3 {}
