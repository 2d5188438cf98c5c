//! Parity games: player 0 wins a play if the highest priority that recurs for ever is even.

mod check;
mod improvement;
mod paritysol;
mod pgsolver;
mod progress;
mod ranking;
mod regions;
mod relief;
mod scanner;
mod solver;
mod tangles;
#[cfg(test)]
mod tests;

use maymust_base::phase::{self, Phase};
use maymust_base::{Limits, Result};

use super::{Game, Solution, Vertex};
pub(super) use paritysol::read_claim;
pub use pgsolver::Identifiers;

/// A game with a priority on each vertex, under the max-parity condition.
pub type ParityGame = Game<u32>;

impl ParityGame {
    /// The priority of `vertex`.
    #[inline]
    pub fn priority(&self, vertex: Vertex) -> u32 {
        self.label(vertex)
    }

    /// Solves the game with the bundled solver, and checks both strategies.
    pub fn solve(&self, limits: &Limits) -> Result<Solution> {
        phase::enter(Phase::Solve);
        let solution = solver::solve(self, limits)?;
        phase::enter(Phase::Check);
        self.check(&solution, limits)?;
        Ok(solution)
    }

    /// Checks that each player's strategy wins every play from that player's region.
    pub fn check(&self, solution: &Solution, limits: &Limits) -> Result<()> {
        solution.check_traps(self)?;
        check::cycles(self, solution, limits)
    }
}
