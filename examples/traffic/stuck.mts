# An implementation that stays green for ever.
state green {}
