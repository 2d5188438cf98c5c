//! What the searches find, the checker checks, and a certificate stores.

use serde::{Deserialize, Serialize};

use super::super::walk::{Absence, Walk};
use super::Region;

/// The evidence for an answer.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    /// For either answer in a finite game.
    Ranks(Ranks),
    /// For a yes under `G`. The credits keep the conjuncts that are inequalities, and no walk violates the others.
    Kept(Vec<Credits>, Option<Absence>),
    /// For a no under `G`: the attacker breaks one of the inequalities.
    Broken(Threats),
    /// Walks to unsafe sums. A no under `AG` has one, and a yes under `EF` one for each initial state.
    Reached(Vec<Walk>),
    /// For a no under `EF`: no walk from the initial state at this position leads to the goal.
    Unreached(usize, Absence),
    /// For either answer about unknowns.
    Survey(Survey),
}

/// The levels of safe positions in a finite game, with 0 for those that the keeper wins.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ranks {
    /// Positions, end to end, and the rank of each.
    Listed(Vec<i64>, Vec<u32>),
    /// A box of sums, and for each state the rank of each point of it, the last weight changing fastest.
    Table(Vec<(i64, i64)>, Vec<u32>),
}

/// The keeper's strategy for some rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Credits {
    /// The rows that it keeps.
    pub rows: Vec<usize>,
    /// No step leads out of these.
    pub rules: Vec<Credit>,
}

/// With at least these slacks in this state, the keeper wins.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Credit {
    /// The number of the state.
    pub state: u32,
    /// The least slack of each row.
    pub needs: Vec<i64>,
    /// The position of the transition to take, where the keeper picks.
    pub choice: Option<u32>,
    /// The rules that may apply after the step.
    pub next: Vec<u32>,
}

/// The attacker's strategy.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Threats {
    /// The rows that it is about, each a sum of multiples of the question's rows.
    pub combinations: Vec<Vec<i64>>,
    /// The first applies at a start.
    pub threats: Vec<Threat>,
    /// Why no play among them keeps all rows at 0 or more for ever.
    pub ranking: Vec<Round>,
}

/// With at most these slacks in this state, the attacker wins.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Threat {
    /// The number of the state.
    pub state: u32,
    /// The greatest slack of each row, which may be [`FREE`](super::FREE).
    pub bounds: Vec<i64>,
    /// One for each choice of the keeper, or the attacker's own.
    pub replies: Vec<Reply>,
}

/// A transition with the values that the opponent gives it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Reply {
    /// Its position in its state.
    pub position: u32,
    /// The value of each weight. One may be the infinite end of its span, which stands for "far enough".
    pub values: Vec<i64>,
    /// The threat that applies next, unless the sums are unsafe by now.
    pub next: Option<u32>,
}

/// One component of a lexicographic ranking function on threats.
///
/// No reply leads to a higher layer. Within a layer, none raises the sum of its multiples of the rows minus the potential.
/// A reply that lowers the layer or that sum is taken finitely often, and later rounds ignore it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Round {
    /// The multiples of the rows in each layer. An empty list stands for zeros.
    pub multiples: Vec<Vec<i64>>,
    /// The layer and the potential of each threat.
    pub places: Vec<(u32, i128)>,
}

/// Wins and losses that together settle all values of the unknowns that matter.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Survey {
    /// Values that win. The first are minimal.
    pub wins: Vec<(Vec<i64>, Vec<Credits>)>,
    /// Regions in which all values lose.
    pub losses: Vec<(Region, Threats)>,
}

impl Survey {
    /// The winners with no other below them, in rising order.
    pub fn front(&self) -> Vec<&[i64]> {
        let (mut winners, mut front) = (Vec::from_iter(self.wins.iter().map(|win| &win.0[..])), Vec::<&[i64]>::new());
        winners.sort_unstable();
        for winner in winners {
            if !front.iter().any(|lower| lower.iter().zip(winner).all(|(lower, value)| lower <= value)) {
                front.push(winner);
            }
        }
        front
    }
}
