# After a coin, the machine offers at least two of its three goods.
state idle { must Coin -> paid }
state paid {
  may Snack -> idle
  may Water -> idle
  may Beer -> idle
  require Snack & Water | Snack & Beer | Water & Beer
}
