# The divisor of whole.mts. After `a`, the missing component cannot tell t1 from t2.
state t0 {
  must a -> t1
  may a -> t2
}
state t1 { must b -> t3 }
state t2 { must c -> t3 }
state t3 {}
