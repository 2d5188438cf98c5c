# The same machines as a product line, in which a parameter says whether there are snacks.
params MustSnack

state idle { must Coin -> paid }
state paid {
  may Snack -> idle
  may Water -> idle
  may Beer -> idle
  require Snack & Water | Snack & Beer | Water & Beer
  require MustSnack <-> Snack
}
