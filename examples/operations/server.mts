# A server that takes every request. It may write a log entry before it replies.
state ready { must request -> busy }
state busy {
  must reply -> ready
  may log -> logged
}
state logged { must reply -> ready }
