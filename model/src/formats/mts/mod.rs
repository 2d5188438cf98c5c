//! The `.mts` format. Its tokens and names also serve the other text formats of this project.

mod condition;
mod formula;
pub mod lexer;
mod parser;
mod plain;
mod resolve;
#[cfg(test)]
mod tests;
mod writer;

use maymust_base::{Error, Limits, Result, Source, WrittenTransition};

pub(crate) use condition::condition;
pub(super) use formula::{is_unknown_name, span};
pub use writer::{Name, obligation_text, transition_text, write};

use crate::{Spec, StateId, Transition};

/// Reads `.mts` text.
pub fn read(source: &Source, limits: &Limits) -> Result<Spec> {
    resolve::resolve(parser::parse(source, limits)?, source, limits)
}

/// Has `error` blame a transition of `state`, which [`locate`] can then find.
pub fn blame(error: Error, spec: &Spec, state: StateId, transition: &Transition) -> Error {
    error.about(WrittenTransition {
        state: spec.state_names()[state].into(),
        action: spec.actions()[transition.action].into(),
        span: transition.span.to_string(),
        target: spec.state_names()[transition.target].into(),
    })
}

/// Names the file of `error` and, if that is `.mts` text with the transition that it blames, the line.
pub fn locate(error: Error, source: &Source, limits: &Limits) -> Error {
    match error.transition().and_then(|transition| parser::find(source, transition, limits)) {
        Some(offset) => source.locate(offset, error),
        None => error.in_file(source.name()),
    }
}
