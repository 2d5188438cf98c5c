//! The `.mts` format. Its tokens and names also serve the other text formats of this project.

mod formula;
pub mod lexer;
mod parser;
mod resolve;
#[cfg(test)]
mod tests;
mod writer;

use maymust_base::{Limits, Result, Source};

pub use writer::{Name, obligation_text, transition_text, write};

use crate::Spec;

/// Reads `.mts` text.
pub fn read(source: &Source, limits: &Limits) -> Result<Spec> {
    resolve::resolve(parser::parse(source, limits)?, source)
}
