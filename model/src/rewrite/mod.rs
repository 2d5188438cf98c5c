//! Modal process rewrite systems: finitely many rules that describe an MTS whose states are terms.
//!
//! They follow Beneš and Křetínský, "Modal process rewrite systems". The MTS can be infinite, so it is built on demand.
//!
//! | file | job |
//! |---|---|
//! | `terms.rs`, `text.rs` | terms up to the laws of `.` and `\|`, each stored once; their text |
//! | `steps.rs` | the transitions of a term |
//! | `system.rs` | the live rules from one start term, and their class |
//! | `unfold.rs` | the whole MTS, if it is finite |
//! | `sides.rs` | two systems or specifications under one numbering of terms and actions |

mod pumps;
mod sides;
mod steps;
mod system;
mod terms;
#[cfg(test)]
mod tests;
mod text;
mod unfold;

pub use sides::{Letter, Side, Sides};
pub use steps::{Rule, TermStep};
pub use system::{Class, System};
pub use terms::{BOTTOM, EMPTY, Term, Terms, View};
pub use unfold::Unfolding;
