//! LTL questions as parity games.
//!
//! A [`Variant`] is a specification under one valuation, pruned. Its [`Product`] with a Büchi
//! automaton of the negation holds the violating runs, and its [`Synthesis`] game with a
//! deterministic automaton holds the satisfying implementations. [`Valuations`] and
//! [`Symbolic`] find the variant that is worth looking at.

mod product;
mod relax;
mod symbolic;
mod synthesis;
mod valuations;
mod variant;
mod witness;

pub use product::Product;
pub use symbolic::Symbolic;
pub use synthesis::Synthesis;
pub use valuations::Valuations;
pub use variant::{Step, Variant};
pub use witness::{Run, Witness};

/// Which runs of an implementation must satisfy a property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Runs {
    /// The infinite runs, and those that end in a deadlock.
    #[default]
    Maximal,
    /// The infinite runs.
    Infinite,
    /// The infinite runs, and only implementations without a reachable deadlock count.
    DeadlockFree,
}
