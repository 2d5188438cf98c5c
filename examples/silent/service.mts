# What clients may expect: each request gets a reply, unless it is rejected.
state ready { must request -> busy }
state busy {
  must reply -> ready
  may reject -> ready
}
