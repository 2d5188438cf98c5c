# What version-1.json holds: every part of the model. Neither file may change.
params fast
alphabet unused
init idle, "the end"
hardware fan = 5, pump = 0
price work = -3
needs work: fan ^ !pump

state idle {
  label ready, "é \"quoted\""
  must work <1,inf> -> busy
  may work [2,4] -> busy
  may quit <-inf,0> -> "the end"
  require (fast <-> quit) & (work[2,4].busy -> !fast)
}
state busy {
  must rest -> idle | rest -> busy
  may quit [0] -> "the end"
  require one(rest.idle, rest.busy & fast, quit)
}
state "the end" { require false }
