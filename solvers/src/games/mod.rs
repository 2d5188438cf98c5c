//! Parity, mean-payoff and energy games.
