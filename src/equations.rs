//! Hennessy-Milner equations, as users give them: as a property, or in place of a specification.

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use maymust_analysis::hml::{meeting, with_labels_of};
use maymust_base::{Error, Limits, Result, Source};
use maymust_checker::format::satisfaction::Reading;
use maymust_model::Spec;
use maymust_model::formats::hml;

/// A system of equations, or one formula. It says nothing of labels, nor of actions and spans that it does not mention.
#[derive(Clone, Debug)]
pub struct Equations {
    pub(crate) system: hml::Equations,
    /// Where they were read from.
    pub(crate) name: String,
    /// Their text, and the equation to start at if it is not the text's own.
    written: Arc<(String, Option<String>)>,
}

impl Equations {
    /// Reads an `.hml` file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(&Source::read(path.as_ref(), &Limits::default())?, None, &Limits::default())
    }

    #[doc(hidden)]
    pub fn parse(source: &Source, start: Option<&str>, limits: &Limits) -> Result<Self> {
        let system = hml::Equations::parse(source, start, limits).map_err(|error| error.in_file(source.name()))?;
        let written = Arc::new((source.text().into(), start.map(String::from)));
        Ok(Self { system, name: source.name().into(), written })
    }

    /// The actions that the equations mention.
    pub fn actions(&self) -> impl Iterator<Item = &str> {
        self.system.actions().iter()
    }

    /// The specification of the models over the equations' own actions and `more_actions`.
    pub fn to_spec<'a>(&self, more_actions: impl IntoIterator<Item = &'a str>, limits: &Limits) -> Result<Spec> {
        self.system.to_spec(more_actions, limits)
    }

    /// A specification that an implementation of `spec` refines exactly if it is a model.
    pub(crate) fn beside(&self, spec: &Spec, limits: &Limits) -> Result<Spec> {
        self.beside_all(&[spec], &[], limits)
    }

    /// As [`Self::beside`], for an implementation of any of `specs`, which may also have `more_actions`.
    pub(crate) fn beside_all(&self, specs: &[&Spec], more_actions: &[String], limits: &Limits) -> Result<Spec> {
        if self.system.has_spans() || specs.iter().any(|spec| !spec.groups().is_empty()) {
            return with_labels_of(self.system.to_spec_beside(specs, more_actions, limits)?, specs, limits);
        }
        let actions = more_actions.iter().map(String::as_str).chain(specs.iter().flat_map(|it| it.actions().iter()));
        meeting(self.to_spec(actions, limits)?, specs, limits)
    }

    /// The equations with the actions of each group of `specs` in place of its name.
    pub(crate) fn over(&self, specs: &[&Spec]) -> Result<Self> {
        Ok(Self { system: self.system.over(specs)?, name: self.name.clone(), written: self.written.clone() })
    }

    /// The equations as a certificate states them.
    pub(crate) fn reading(&self, semantics: hml::Semantics) -> Reading {
        let (equations, start) = (*self.written).clone();
        Reading { equations, start, semantics }
    }

    pub(crate) fn confirm(&self, witness: Option<&Spec>, is_model: bool, limits: &Limits) -> Result<()> {
        witness.map_or(Ok(()), |witness| maymust_checker::hml::check_witness(&self.system, witness, is_model, limits))
    }
}

/// Reads equations, or one bare formula.
impl FromStr for Equations {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(&Source::new("<text>", text), None, &Limits::default())
    }
}
