//! LTSA's two checks, for every kind of specification.
//!
//! *Safety*: no implementation reaches `ERROR`, or a deadlock other than `END`. *Progress*: in every implementation, each
//! reachable terminal set has an action of a progress set. Under one valuation both are searches of a graph, on
//! [`Choices`]. With parameters, the portfolio of the temporal questions finds the valuations to look at. A composition of
//! FSP processes is searched for safety state by state, and never built.

mod choices;
mod composition;
mod progress;
mod reach;
mod symbolic;
mod table;
mod valuations;
mod witness;

pub use choices::Choices;
pub use composition::{Exploration, JointStep, explore};
pub use progress::{Goal, Trap};
pub use reach::Path;
pub use valuations::{Outcome, all_choices, shortest_violation, starving_traps};
pub use witness::implementation;
