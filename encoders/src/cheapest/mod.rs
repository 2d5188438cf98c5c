//! The cheapest implementation as a mean-payoff game.
