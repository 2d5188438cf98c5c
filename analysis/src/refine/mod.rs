//! Modal refinement as a greatest fixed point.
//!
//! Without parameters, one local search over pairs of states decides it. With them, the stages of
//! [`decide`] go from what is cheap and usual to what always works.

mod attempt;
mod candidates;
mod decide;
mod explain;
mod lockstep;
mod matcher;
mod order;
mod probe;
mod profile;
mod search;
mod shape;
mod sides;
mod split;
mod substitution;
mod symbolic;
mod table;
#[cfg(test)]
mod tests;
mod wide;

use maymust_model::{Atom, Formula, Obligation, ParamId, StateId};

pub use attempt::responses;
pub use candidates::{Candidates, Related};
pub use decide::{begin, cases, decide, decide_under, refines};
pub use explain::{Explanation, Mismatch};
pub use order::{Failing, failing_order};
pub use sides::{Link, Pair, Sides};
pub use split::Split;

use shape::Modality;

/// The value of a right parameter, in terms of the left ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// The same whatever the left parameters are.
    Constant(bool),
    /// True exactly when this left parameter has this value.
    Left(ParamId, bool),
}

impl Binding {
    /// The binding as a formula over the left parameters.
    pub fn formula(self) -> Obligation {
        match self {
            Self::Constant(value) => Formula::Constant(value),
            Self::Left(param, true) => Formula::Atom(Atom::Param(param)),
            Self::Left(param, false) => !Formula::Atom(Atom::Param(param)),
        }
    }
}

/// One relation that serves a whole set of left valuations.
#[derive(Clone, Debug)]
pub struct Case {
    /// The left valuations that it serves: those with these values, whatever the others are.
    pub cube: Vec<Option<bool>>,
    /// The right valuation to take for each of them.
    pub substitution: Vec<Binding>,
    /// The left initial states that it serves, each with its right initial state.
    pub roots: Vec<Pair>,
    /// The relation, with the roots first.
    pub relation: Vec<Pair>,
}

/// A left valuation and initial state for which nothing on the right will do.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The left valuation.
    pub valuation: Vec<bool>,
    /// The left initial state.
    pub initial: StateId,
    /// Why, unless the right side has no initial state.
    pub explanation: Option<Explanation>,
}

/// Which stage of [`decide`] found the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Two implementations, by partition refinement.
    Bisimulation,
    /// One search, or a few under chosen valuations.
    Search,
    /// The right parameters were found as literals of the left ones.
    Substitution,
    /// Each pair carried a decision diagram of valuations. There are no [`Case`]s.
    Symbolic,
    /// The left valuations were split until each part had a substitution.
    Split,
}

/// The answer, with its evidence.
#[derive(Clone, Debug)]
pub struct Decision {
    /// How it was found.
    pub stage: Stage,
    /// Cases that cover every left valuation and initial state, or one that fails.
    pub verdict: Result<Vec<Case>, Failure>,
}

/// A way to answer left sets: take the right transition of each `(left, right)` whose left one is in the set.
pub type Response = Vec<(usize, usize)>;

/// An admissible left set that has no match, and the values of those left parameters that matter to that.
#[derive(Clone, Debug, Default)]
struct Challenge {
    set: Vec<usize>,
    params: Vec<(ParamId, bool)>,
}

impl Challenge {
    /// The required transitions of an MTS state, and perhaps one more.
    fn least(modalities: &[Modality], with: Option<usize>) -> Self {
        let is_in = |&position: &usize| modalities[position] == Modality::Required || Some(position) == with;
        Self { set: (0..modalities.len()).filter(is_in).collect(), params: Vec::new() }
    }
}
