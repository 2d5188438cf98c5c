# A server that may reply at once, or work on a request for any time, or give up.
state idle { must request -> busy }
state busy {
  label loaded
  must reply -> idle | work -> busy | abort -> down
}
state down { may reset -> idle }
