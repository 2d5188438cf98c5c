//! The syntax of linear temporal logic, and what its names mean in a specification.
//!
//! The crate `maymust-automata` translates formulas to automata.

mod atoms;
mod binders;
mod letters;
mod lexer;
mod names;
mod parser;
pub mod random;
mod syntax;

pub use atoms::{Referent, Referents};
pub use letters::{LetterId, Letters, Meaning};
pub use names::quote_names;
pub use parser::parse;
pub use syntax::{Letter, Ltl, Proposition, Syntax, Word};
