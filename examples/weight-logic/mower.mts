# A lawn mower with a battery and a container for the grass, after Line Juhl's thesis "Quantities in
# Games and Modal Transition Systems". How much grass a round gives is not the mower's choice.
weights battery, load

state home {
  must charge [4][0] -> home
  must empty [-1][-1] -> home
  must cut [-1][0] -> lawn
}
state lawn { may mow [-1]<1,2> -> home }
