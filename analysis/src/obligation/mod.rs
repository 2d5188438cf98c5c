//! Deciding obligations: the admissible sets of one state, and the states that have an implementation.
//!
//! | question | under one valuation | for all valuations at once |
//! |---|---|---|
//! | the admissible sets of a state | [`Admissible`] | [`Feasibility`] |
//! | the consistent states | [`Liveness`] | [`live_conditions`] |
//!
//! [`Gates`] and [`Diagrams`] read a formula as a circuit or a decision diagram, through
//! [`Formula::interpret`](maymust_model::Formula::interpret), and [`truth_table`] as a machine word.

mod admissible;
mod diagrams;
mod feasibility;
mod gates;
pub(crate) mod groups;
mod liveness;
mod order;
mod table;
#[cfg(test)]
mod tests;

pub use admissible::{Admissible, Wanted};
pub use biodivine_lib_bdd::Bdd;
pub use diagrams::Diagrams;
pub use feasibility::Feasibility;
pub(crate) use feasibility::has_transition;
pub use gates::Gates;
pub(crate) use liveness::stabilise;
pub use liveness::{Demands, Liveness, live_conditions, live_conditions_from_start};
pub use order::{param_groups, variable_order};
pub use table::{COLUMNS, truth_table};
pub(crate) use table::{bits, column};
