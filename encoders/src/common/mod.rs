//! Is there one implementation of several specifications?
//!
//! Everything here works on sets of states that one state of the implementation must refine together.
//!
//! | route | explores | gives |
//! |---|---|---|
//! | [`Search`] | only the sets that the obligations lead to | an implementation, or a conflict |
//! | [`Product`] | every reachable set, as CNF | an implementation |
//! | [`Bounded`] | implementations of a given size, as CNF | an implementation |

mod arena;
mod bounded;
mod conflict;
mod machine;
mod partial;
mod product;
mod search;

pub use arena::{Arena, Member};
pub use bounded::Bounded;
pub use conflict::{Cause, Conflict, Place, Stage};
pub use machine::Machine;
pub use product::Product;
pub use search::{Clash, Lemma, LemmaId, Refutation, Search};
