//! `.hml`: Hennessy-Milner equations with greatest fixed points, to a specification and back.
//!
//! The two directions follow Beneš, Delahaye, Fahrenberg, Křetínský and Legay, "Hennessy-Milner
//! logic with greatest fixed points as a complete behavioural specification theory".

mod beside;
mod characteristic;
pub(super) mod definitions;
mod goals;
mod parser;
mod satisfaction;
mod terms;
#[cfg(test)]
pub(super) mod tests;
pub(super) mod translate;
mod unfold;
mod writer;

use maymust_base::{Error, Limits, Result, Source};

pub use goals::{Demand, Goal, Goals, Semantics};
pub use terms::{Actions, Node, Term, Terms, Variable};
pub use writer::formula_text;

use super::ReadOptions;
use crate::{ActionId, Id, Names, Spec};

/// A system of equations, with the variables of which one must hold at the start.
#[derive(Clone, Debug, Default)]
pub struct Equations {
    terms: Terms,
    actions: Names<ActionId>,
    names: Names<Variable>,
    bodies: Vec<Term>,
    initial: Vec<Variable>,
}

impl Equations {
    /// Reads equations, or one bare formula. `start` names an equation in place of the text's own `init`.
    pub fn parse(source: &Source, start: Option<&str>, limits: &Limits) -> Result<Self> {
        parser::parse(source, start, limits)
    }

    /// The actions that the text mentions.
    pub fn actions(&self) -> &Names<ActionId> {
        &self.actions
    }

    /// The specification whose implementations are the models over these actions and `more_actions`.
    pub fn to_spec<'a>(&self, more_actions: impl IntoIterator<Item = &'a str>, limits: &Limits) -> Result<Spec> {
        if self.has_spans() {
            let error = Error::input("equations with spans have a meaning only beside the weights of a specification");
            return Err(error.help("use them with `check --hml`, `synth --hml`, `common` or `conjoin`"));
        }
        let (mut terms, mut actions) = (self.terms.clone(), self.actions.clone());
        more_actions.into_iter().for_each(|action| _ = actions.intern(action));
        let solved = unfold::solve(&mut terms, &self.bodies, limits)?;
        let system = translate::System { terms, actions, solved, initial: &self.initial };
        system.translate(&|variable| self.names[variable].to_owned(), limits)
    }

    fn body(&self, variable: Variable) -> Term {
        self.bodies[variable.index()]
    }
}

/// Reads equations as a specification over their own actions.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Spec> {
    Equations::parse(source, options.start.as_deref(), &options.limits)?.to_spec([], &options.limits)
}

/// The characteristic formula: equations whose models over the alphabet of `spec` are its implementations.
pub fn write(spec: &Spec, limits: &Limits) -> Result<String> {
    Ok(characteristic::equations(spec, limits)?.to_string())
}
