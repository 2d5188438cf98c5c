# A client that asks and waits. It may think in between.
state idle {
  must request -> waiting
  may think -> idle
}
state waiting { must reply -> idle }
