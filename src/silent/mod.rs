//! Weak and branching refinement: comparing MTS up to silent steps.
//!
//! ```
//! use maymust::silent::{Observation, SilentRefinement};
//! use maymust::{Options, Question, Spec};
//!
//! let slow: Spec = "state s { must tau -> t }; state t { must go -> s }".parse()?;
//! let quick: Spec = "state u { must go -> u }".parse()?;
//! assert!(SilentRefinement::new(&slow, &quick, Observation::Branching).ask(&Options::default())?.holds());
//! # Ok::<(), maymust::Error>(())
//! ```

mod answer;
pub(crate) mod certify;
mod explain;
mod json;
#[cfg(test)]
mod tests;

use maymust_analysis::silent::{self, Failure, Routes};
pub use maymust_analysis::silent::{Observation, Silent};
use maymust_base::phase::{self, Phase};
use maymust_base::{Error, Limits, Result};
use maymust_checker::format::ClassEvidence;
use maymust_encoders::silent::encode;
use maymust_model::{Spec, admit};
use maymust_solvers::Instance;
use serde_json::Value;

pub use answer::{Answer, ClassRelation};

use crate::certificate::Certificate;
use crate::draw::Picture;
use crate::refine::hints;
use crate::{Decide, Options, Question, question};

/// Does one MTS refine another, if silent steps are not seen?
#[derive(Clone, Debug)]
pub struct SilentRefinement<'a> {
    specs: [&'a Spec; 2],
    observation: Observation,
    silent: Silent,
}

impl<'a> SilentRefinement<'a> {
    /// Whether `left` refines `right`, with the default silent actions.
    pub fn new(left: &'a Spec, right: &'a Spec, observation: Observation) -> Self {
        Self { specs: [left, right], observation, silent: Silent::default() }
    }

    /// Chooses which actions are silent.
    #[must_use]
    pub fn with_silent(self, silent: Silent) -> Self {
        Self { silent, ..self }
    }

    /// The evidence, which is not yet checked, and for a no its reason.
    fn evidence(&self, options: &Options) -> Result<(ClassEvidence, Option<Failure>)> {
        let Self { specs, observation, silent } = self;
        let directly =
            || silent::refines(*specs, *observation, silent, Routes::Both, &options.limits).map(certify::evidence);
        let Some(solver) = &options.solver else { return directly() };
        phase::enter(Phase::Encode);
        let (formula, decoder) = encode(*specs, *observation, silent, &options.limits)?;
        options.instance_decides();
        let answer = solver.solve_qbf(&formula, &options.limits)?;
        if answer.truth {
            return Ok((certify::of_states(*specs, decoder.relation(&answer.outer.unwrap_or_default()))?, None));
        }
        // A solver's no comes without a reason. Finding one also gives the evidence.
        match directly()? {
            (_, None) => Err(Error::refuted("the solver's answer is wrong: there is a refinement relation")),
            failure => Ok(failure),
        }
    }
}

impl<'a> Question for SilentRefinement<'a> {
    type Answer = Answer<'a>;

    fn ask(&self, options: &Options) -> Result<Answer<'a>> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        self.admit()?;
        Ok(Instance::Qbf(encode(self.specs, self.observation, &self.silent, &options.limits)?.0))
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        certify::certify(self, &answer.evidence, &options.limits)
    }
}

impl<'a> Decide for SilentRefinement<'a> {
    fn admit(&self) -> Result<()> {
        admit::plain("weak or branching refinement", &self.specs)
    }

    fn find(&self, options: &Options) -> Result<Answer<'a>> {
        let (evidence, failure) = self.evidence(options)?;
        options.answer_found(failure.is_none());
        certify::check(self.specs, self.observation, &self.silent, &evidence, &options.limits)?;
        Ok(Answer { question: self.clone(), evidence, failure })
    }

    fn holds(&self, answer: &Answer<'a>) -> bool {
        answer.holds()
    }

    fn is_checked(&self, _: &Answer<'a>) -> bool {
        true
    }

    fn json(&self, answer: &Answer<'a>, limits: &Limits) -> Result<Value> {
        Ok(json::keys(self, answer, limits))
    }

    fn picture<'r>(&'r self, answer: &'r Answer<'a>) -> Option<Picture<'r>> {
        Some(answer.picture())
    }

    fn hints(&self, _: &Answer<'a>) -> Vec<String> {
        let [left, right] = self.specs;
        let shared = left.actions().iter().filter(|name| right.actions().find(name).is_some());
        let one_sided = shared.filter(|name| self.silent.contains(left, name) != self.silent.contains(right, name));
        let hint =
            |name| format!("`{name}` is silent in the .aut file only; --silent {name},tau makes it silent in both");
        let made_visible = |name: &&str| {
            let is_lost = |spec: &&Spec| Silent::default().contains(spec, name) && !self.silent.contains(spec, name);
            self.specs.iter().any(|spec| spec.actions().find(name).is_some() && is_lost(spec))
        };
        let visible = [silent::TAU, "i"].into_iter().filter(made_visible).map(|name| {
            format!("`{name}` is visible, because --silent replaces the default; add --silent {name} to keep it silent")
        });
        hints::near_misses(left, right).into_iter().chain(one_sided.map(hint)).chain(visible).collect()
    }
}
