//! Refinement and birefinement where a side is a rewrite system, and so may be infinite.
//!
//! | file | job |
//! |---|---|
//! | `duel.rs` | the rules of the game, for the search in [`crate::bounded_game`] and for saturation |
//! | `stacks.rs`, `saturation/` | the exact route for a stack against a finite side, or two visible stacks |
//! | `classes.rs`, `trees.rs` | the exact route for birefinement of a finite side and a system whose left sides are constants |
//! | `finite.rs`, `levels.rs` | birefinement of two finite MTS |
//! | `sizes.rs`, `portfolio.rs` | unfolding and these routes in turns |

mod classes;
mod duel;
mod finite;
mod levels;
mod portfolio;
mod saturation;
mod sizes;
pub mod stacks;
mod trees;

use maymust_model::rewrite::Term;

pub use self::classes::Classes;
pub use self::duel::Duel;
pub use self::finite::birefines;
pub use self::portfolio::{Outcome, Plan, decide, plan, saturate, short_attack};
pub use self::saturation::Shown;
use self::stacks::Summary;
use crate::bounded_game::{Attack, Pair};

/// The most nodes of an attack that is listed for users.
pub const MOST_NODES: usize = 10_000;

/// How an answer was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// Partition refinement on finite sides.
    Bisimulation,
    /// Summaries of the game on stacks.
    Saturation,
    /// The classes that each constant reaches.
    Classes,
    /// The game, for a bounded number of rounds.
    Search,
}

/// An answer with its evidence, which is not yet checked.
pub struct Finding<'a> {
    /// How it was found.
    pub route: Route,
    /// The game whose states and terms the evidence speaks of.
    pub duel: Duel<'a>,
    /// The evidence.
    pub proof: Proof,
    /// For a no by saturation, its attack on whole terms.
    pub shown: Option<Shown>,
}

/// The evidence for a yes or a no.
#[derive(Clone, Debug)]
pub enum Proof {
    /// The attacker wins.
    Attack(Attack),
    /// The defender can stay within some pairs.
    Relation {
        /// Those pairs.
        pairs: Vec<Pair>,
        /// Whether the pairs of equal terms among them are not followed further.
        trusts_equal_terms: bool,
    },
    /// For each side and state, its class of bisimilar states.
    Partition([Vec<u32>; 2]),
    /// The result of saturation.
    Summaries {
        /// Whether these are the defender's, and not the attacker's.
        holds: bool,
        /// Which sides are stacks.
        stacked: [bool; 2],
        /// Heads with sets of exits.
        summaries: Vec<Summary>,
    },
    /// The result of the route `classes`.
    Classes {
        /// The finite side.
        finite: usize,
        /// For how many rounds the terms of a class agree.
        rounds: usize,
        /// For a yes, each constant with a term of each class that it reaches.
        reached: Option<Vec<(Term, Vec<Term>)>>,
    },
}

impl Proof {
    /// Whether it shows a yes.
    pub fn holds(&self) -> bool {
        match self {
            Self::Attack(_) => false,
            Self::Relation { .. } | Self::Partition(_) => true,
            Self::Summaries { holds, .. } => *holds,
            Self::Classes { reached, .. } => reached.is_some(),
        }
    }
}
