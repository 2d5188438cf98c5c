# Example 5.2 of Jan Křetínský's thesis on modal transition systems.
# Whether there is a second `a` is decided after the first.
state s { may a -> open }
state open { may a -> end }
state end {}
