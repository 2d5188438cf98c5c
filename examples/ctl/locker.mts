# A parcel locker. Weights are seconds.
group code = pin, scan

state idle { label free; must arrive <1,2> -> asking }
state asking {
  must code <2,6> -> open
  must leave [1] -> idle
  may retry [3] -> asking
}
state open { label unlocked; must close <1,5> -> idle }
