//! Operations that make specifications from specifications.
//!
//! Each one explores its result from the initial states, through `construction`, which simplifies every
//! obligation before it follows a transition. None removes inconsistent states but [`prune`] and the
//! translations that only promise the same implementations: modal refinement can tell the difference.

mod compose;
mod conjoin;
mod construction;
mod greatest;
mod groups;
mod hull;
mod operands;
mod prune;
mod quotient;
mod rewrite;
#[cfg(test)]
mod tests;
mod translate;
mod usage;
mod weights;

pub use compose::{Composition, Synchronisation, compose};
pub use conjoin::{conjoin, conjoin_with_same_params, disjoin};
pub use greatest::greatest_implementation;
pub use hull::{deterministic_hull, parameter_free_hull};
pub use prune::prune;
pub use quotient::{Division, blocked_actions, quotient};
pub use translate::{expand_groups, single_initial, to_kind, without_params};
pub use weights::Weights;
