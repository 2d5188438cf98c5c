A(true U{a | !(Fa & GM); always <-2,5>} EF{sum [3]} AX false)
