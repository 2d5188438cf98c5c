//! Energy games: one player, the *keeper*, wants the sum of the gains along a play to stay at 0 or more.
//!
//! The keeper has a finite initial credit that suffices exactly if it can keep every cycle at 0 or more,
//! so this solver decides mean-payoff games too. The owner of a dead end loses.

mod check;
mod lifting;
#[cfg(test)]
pub(super) mod tests;

use maymust_base::{Limits, Result};

use super::arena::Adjacency;
use super::{Game, Player, Solution, Vertex, overflow};
pub use check::Strategy;
use lifting::Scratch;

/// The need of a vertex that no credit wins.
const LOST: i128 = i128::MAX;

/// Who wins a play that ends in a cycle of gain 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ties {
    /// The keeper must keep every cycle above 0.
    Lost,
    /// The keeper must keep every cycle at 0 or more.
    Won,
}

impl Ties {
    /// A gain such that no cycle of fewer than `length` vertices sums to 0, and the winner of each stays.
    pub fn broken(self, gain: i128, length: usize) -> Option<i128> {
        gain.checked_mul(length as i128)?.checked_add(if self == Self::Won { 1 } else { -1 })
    }
}

/// Solves energy games on one graph, for changing gains and blocked vertices.
pub struct EnergySolver<'a, Label> {
    game: &'a Game<Label>,
    predecessors: Adjacency,
    keeper: Player,
    /// What leaving each vertex takes from the keeper, with ties broken.
    drains: Vec<i128>,
    scratch: Scratch,
    work: usize,
}

/// The solution of an energy game.
#[derive(Clone, Debug)]
pub struct Credits {
    /// The least sufficient credit at each vertex, in the units of the drains, or [`LOST`].
    needs: Vec<i128>,
    /// The opponent's move at each of its lost vertices.
    attacks: Vec<Vertex>,
}

impl Credits {
    /// Whether some credit suffices at `vertex`.
    pub fn is_won(&self, vertex: Vertex) -> bool {
        self.needs[vertex.index()] != LOST
    }

    /// The least credit that suffices before the gain of `vertex` is added. Meant for [`Ties::Won`].
    pub fn least(&self, vertex: Vertex) -> Option<i128> {
        // Breaking ties took less than one unit off the need of any simple path.
        let unit = self.needs.len() as i128 + 1;
        self.is_won(vertex).then(|| (self.needs[vertex.index()] + unit - 1) / unit)
    }
}

impl<'a, Label: Copy> EnergySolver<'a, Label> {
    /// A solver in which every gain is 0 and ties are won.
    pub fn new(game: &'a Game<Label>, keeper: Player) -> Self {
        let (drains, scratch) = (vec![-1; game.vertex_count()], Scratch::new(game.vertex_count()));
        Self { game, predecessors: game.predecessors(), keeper, drains, scratch, work: 0 }
    }

    /// The work that solving has taken so far, in the units of [`Limits::within_work`].
    pub fn work(&self) -> usize {
        self.work
    }

    /// Sets the keeper's gain at each vertex; `None` stands for an overflow. Earlier [`Credits`] become void.
    pub fn set_gains(&mut self, gain: impl Fn(Vertex) -> Option<i128>, ties: Ties) -> Result<()> {
        let length = self.game.vertex_count() + 1;
        let drain = |vertex| ties.broken(gain(vertex)?, length)?.checked_neg();
        self.drains = self.game.vertices().map(drain).collect::<Option<_>>().ok_or_else(overflow)?;
        // No need passes the sum of all drains, so a few of them can be added without a check.
        let total = self.drains.iter().try_fold(0i128, |total, drain| total.checked_add(drain.checked_abs()?));
        total.and_then(|total| total.checked_mul(4)).map(drop).ok_or_else(overflow)
    }

    /// Solves the game in which the keeper loses on reaching a `blocked` vertex.
    pub fn solve(&mut self, blocked: impl IntoIterator<Item = Vertex>, limits: &Limits) -> Result<Credits> {
        let size = self.game.vertex_count();
        let mut credits = Credits { needs: vec![0; size], attacks: vec![Vertex::NONE; size] };
        blocked.into_iter().for_each(|vertex| credits.needs[vertex.index()] = LOST);
        self.lift(&mut credits, self.game.vertices().collect(), limits)?;
        Ok(credits)
    }

    /// Blocks more vertices. Needs only rise, so this goes on from `credits` and touches only what changes.
    pub fn block(
        &mut self,
        credits: &mut Credits,
        blocked: impl IntoIterator<Item = Vertex>,
        limits: &Limits,
    ) -> Result<()> {
        let mut suspects = Vec::new();
        for vertex in blocked {
            if std::mem::replace(&mut credits.needs[vertex.index()], LOST) != LOST {
                suspects.extend(self.predecessors.of(vertex));
            }
        }
        self.lift(credits, suspects, limits)
    }

    /// The best move of the owner of `vertex`: it wins for that player from every credit that any move wins from.
    pub fn best_move(&self, credits: &Credits, vertex: Vertex) -> Option<Vertex> {
        let (moves, need) = (self.game.successors(vertex).iter().copied(), |next: &Vertex| credits.needs[next.index()]);
        match self.game.owner(vertex) == self.keeper {
            true => moves.min_by_key(need),
            false if credits.is_won(vertex) => moves.max_by_key(need),
            false => Some(credits.attacks[vertex.index()]).filter(|&attack| attack != Vertex::NONE),
        }
    }

    /// The winners and their strategies, where the keeper may pick the credit.
    pub fn solution(&self, credits: &Credits) -> Solution {
        let winner = |vertex| if credits.is_won(vertex) { self.keeper } else { !self.keeper };
        let choice = |vertex| self.best_move(credits, vertex).filter(|_| self.game.owner(vertex) == winner(vertex));
        Solution {
            winners: self.game.vertices().map(winner).collect(),
            choices: self.game.vertices().map(|vertex| choice(vertex).unwrap_or(Vertex::NONE)).collect(),
        }
    }
}
