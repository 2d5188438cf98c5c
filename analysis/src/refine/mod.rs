//! Modal refinement as a greatest fixed point over pairs of states.
//!
//! | layer | files | question |
//! |---|---|---|
//! | one state | `sides`, `shape`, `table` | what are its transitions and admissible sets? |
//! | one pair | `matcher`, `wide` | is every left set matched, given which targets are related? |
//! | one relation | `search`, with `profile` and `filter` to rule pairs out | which pairs are related? |
//! | one cube of left valuations | `attempt`, `functions`, `premise` | which right parameters and relation serve them all? |
//! | all valuations | `portfolio`, with `guess`, `symbolic` and `split` | which route answers first? |
//! | the evidence | `evidence`, `blocks`, `refutation`, `explain` | what does the checker get, and what the user? |
//!
//! `candidates` lists the pairs that the QBF encoding and the decision diagrams need.

mod attempt;
mod blocks;
mod candidates;
mod evidence;
mod explain;
mod filter;
mod functions;
mod guess;
mod letters;
mod matcher;
mod portfolio;
mod premise;
mod profile;
mod refutation;
mod search;
mod shape;
mod sides;
mod split;
mod symbolic;
mod table;
#[cfg(test)]
mod tests;
mod wide;

use maymust_model::ParamId;

pub use attempt::{decide_under, responses};
pub use blocks::{Blocks, bisimilar_pairs};
pub use candidates::{Candidates, Related};
pub use evidence::{Case, Conditions, Decision, Failing, Failure, Proof, Refutation, Stage, Verdict, is_literal};
pub use explain::{Explanation, Mismatch};
pub use portfolio::{Portfolio, by_bisimulation, decide, implementation_case, refines};
pub use sides::{Link, Pair, Sides};
pub(crate) use symbolic::refining_valuations;

/// A way to answer left sets: take the right transition of each `(left, right)` whose left one is in the set.
pub type Response = Vec<(usize, usize)>;

/// An admissible left set for the right side to match, and values of left parameters under which it is admissible.
/// Where a challenge is said to fail, it fails whatever the other parameters are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Challenge {
    set: Vec<usize>,
    params: Vec<(ParamId, bool)>,
}
