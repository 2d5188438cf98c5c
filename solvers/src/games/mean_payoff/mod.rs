//! Mean-payoff games: player 0 wins a play if the long-run average of its weights is above 0.

mod dot;

use super::{Game, Vertex};

/// A game with an integer weight on each vertex. Player 0 maximises the long-run average.
pub type MeanPayoffGame = Game<i64>;

impl MeanPayoffGame {
    /// What a visit to `vertex` pays player 0.
    #[inline]
    pub fn weight(&self, vertex: Vertex) -> i64 {
        self.label(vertex)
    }
}
