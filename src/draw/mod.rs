//! Pictures of specifications and of answers.

use maymust_model::{Spec, StateId};

/// What to draw.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Picture<'a> {
    /// One specification.
    Spec(&'a Spec),
    /// A specification with a run: each step is a state and the position of a transition of it.
    Run {
        /// The specification.
        spec: &'a Spec,
        /// The steps, in order. The last step of a lasso leads back to an earlier state.
        steps: Vec<(StateId, usize)>,
    },
    /// Two sides and pairs of their states.
    Relation {
        /// The refining side.
        left: &'a Spec,
        /// The refined side.
        right: &'a Spec,
        /// The related pairs.
        pairs: Vec<(StateId, StateId)>,
    },
    /// Two sides and a path of pairs from an initial one to one that fails.
    Failure {
        /// The side that does not refine.
        left: &'a Spec,
        /// The other side.
        right: &'a Spec,
        /// The pairs, in order.
        path: Vec<(StateId, StateId)>,
    },
}
