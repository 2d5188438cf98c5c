# Like patient.mts, but an order can also be final at once.
state start {
  must order -> open
  must order -> final
}
state open {
  must cancel -> done
  must tau -> final
}
state final { must ship -> done }
state done {}
