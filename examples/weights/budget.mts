# What a sensor node may spend on each action, in millijoules.
state awake {
  must send <4,12> -> awake
  may sleep <0,1> -> asleep
}
state asleep { must wake <2,5> -> awake }
