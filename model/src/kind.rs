//! The family of formalisms, told apart by the shape of their obligations.

use std::fmt;

use crate::{Formula, State};

/// A class of specifications. Each one includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Every transition is required.
    Lts,
    /// Obligations are conjunctions of transitions.
    Mts,
    /// Obligations are conjunctions of disjunctions of transitions.
    Dmts,
    /// Obligations have no negation.
    Ots,
    /// Obligations are any formulas over transitions.
    Bmts,
    /// Obligations may also use parameters.
    Pmts,
}

impl Kind {
    /// All kinds, from the most special.
    #[doc(hidden)]
    pub const ALL: [Self; 6] = [Self::Lts, Self::Mts, Self::Dmts, Self::Ots, Self::Bmts, Self::Pmts];

    /// The name in lower case, as in JSON and on the command line.
    pub fn name(self) -> &'static str {
        ["lts", "mts", "dmts", "ots", "bmts", "pmts"][self as usize]
    }

    /// The first kind that allows the obligation of a normalised state without parameters.
    pub(crate) fn of_state(state: &State) -> Self {
        let conjuncts = state.obligation.conjuncts();
        let is_clause = |clause: &Formula<_>| clause.disjuncts().iter().all(|atom| atom.as_transition().is_some());
        if state.musts().count() == conjuncts.len() {
            if conjuncts.len() == state.transitions.len() { Self::Lts } else { Self::Mts }
        } else if conjuncts.iter().all(is_clause) {
            Self::Dmts
        } else if state.obligation.is_monotone() {
            Self::Ots
        } else {
            Self::Bmts
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
