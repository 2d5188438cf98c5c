//! `.proc`: the process algebra of Beneš and Křetínský, "Process algebra for modal transition systemses".
//!
//! A term allows some transitions and requires a positive formula over others. That is an equation
//! of Hennessy-Milner logic, with a box for what is allowed and diamonds for what is required, and
//! the translation of equations into sets of formulas is the paper's Definition 4.3.

mod behaviour;
mod parser;
mod recursion;
mod syntax;
#[cfg(test)]
mod tests;

use maymust_base::{Result, Source};

use super::ReadOptions;
use crate::Spec;

/// Reads process definitions.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Spec> {
    let program = parser::parse(source, options.start.as_deref(), &options.limits)?;
    recursion::check(&program, source)?;
    behaviour::translate(program, &options.limits)
}
