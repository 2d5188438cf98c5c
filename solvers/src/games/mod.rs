//! Parity, mean-payoff and energy games.
//!
//! In every game the owner of the current vertex picks the next one, and a player who cannot move loses.

mod arena;
mod components;
mod mean_payoff;
mod parity;
mod solution;

pub use arena::{Game, GameBuilder, Player, Vertex};
pub use mean_payoff::MeanPayoffGame;
pub use parity::ParityGame;
pub use solution::Solution;
