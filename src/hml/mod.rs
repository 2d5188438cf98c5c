//! Hennessy-Milner equations with greatest fixed points, as properties of a specification.
//!
//! The equations are translated to a specification. [`Check`] then is a question of [thorough] refinement and [`Synth`]
//! one of a [common] implementation, and they have the answers, certificates and JSON of those. [`Satisfies`] reads the equations
//! on the specification itself.

pub(crate) mod satisfaction;
#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use maymust_analysis::hml::{meeting, without_labels_and_spans};
use maymust_base::{Limits, Result};
pub use maymust_model::formats::hml::Semantics;
use maymust_model::{Kind, Spec, admit};
use maymust_solvers::Instance;
use serde_json::Value;

pub use self::satisfaction::{Satisfaction, Satisfies};
use crate::certificate::{Certificate, unfounded};
use crate::common::{self, Agreement, Common};
pub use crate::distinguish::distinguishing_formula;
pub use crate::equations::Equations;
use crate::thorough::{self, Inclusion, Route, Thorough};
use crate::{Decide, Options, Question, question};

/// Up to this product of transitions and actions, the route that checks its answer is quick whatever the groups.
const MODEST_EXPANSION: usize = 10_000;

/// The question whether every implementation of a specification satisfies equations.
#[derive(Clone, Copy, Debug)]
pub struct Check<'a> {
    spec: &'a Spec,
    equations: &'a Equations,
}

impl<'a> Check<'a> {
    /// Does every implementation of `spec` satisfy `equations`?
    pub fn new(spec: &'a Spec, equations: &'a Equations) -> Self {
        Self { spec, equations }
    }
}

impl Question for Check<'_> {
    type Answer = Inclusion;

    fn ask(&self, options: &Options) -> Result<Inclusion> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        Thorough::new(self.spec, &self.equations.beside(self.spec, &options.limits)?).instance(options)
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        let models = self.equations.beside(self.spec, &options.limits)?;
        let question = Thorough::new(self.spec, &models);
        if answer.route() != Route::Direct {
            return question.certificate(answer, options);
        }
        // The direct reading leaves no evidence, so the search has to find some.
        let searched = question.find(&Options::default().with_limits(options.limits.clone()))?;
        if searched.holds() { question.certificate(&searched, options) } else { Err(unfounded()) }
    }
}

impl Decide for Check<'_> {
    fn admit(&self) -> Result<()> {
        admit::with_groups(&[self.spec])
    }

    fn find(&self, options: &Options) -> Result<Inclusion> {
        let (spec, equations, limits) = (self.spec, self.equations.over(&[self.spec])?, &options.limits);
        // The meaning of the equations is the search here, so it cannot be the check too.
        if spec.is_implementation() && options.solver.is_none() {
            let counterexample = (!equations.system.hold_in(spec, limits)?).then(|| spec.clone());
            return Ok(Inclusion::unchecked(Route::Sample, counterexample));
        }
        // Groups and spans multiply the transitions that the translation has to compare, which a large MTS can avoid.
        let is_multiplied = !spec.groups().is_empty() || equations.system.has_spans();
        let is_large = spec.transition_count().saturating_mul(spec.actions().len()) > MODEST_EXPANSION;
        let may_skip_evidence = options.solver.is_none() && !options.checked;
        if is_multiplied
            && is_large
            && may_skip_evidence
            && spec.kind() <= Kind::Mts
            && equations.system.hold_in(spec, limits)?
        {
            return Ok(Inclusion::unchecked(Route::Direct, None));
        }
        let answer = Thorough::new(spec, &self.equations.beside(spec, limits)?).find(options)?;
        equations.confirm(answer.counterexample(), false, limits).map(|()| answer)
    }

    fn holds(&self, answer: &Inclusion) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Inclusion) -> bool {
        answer.is_checked
    }

    fn json(&self, answer: &Inclusion, _: &Limits) -> Result<Value> {
        Ok(thorough::json::keys(answer, None))
    }

    fn witness<'r>(&self, answer: &'r Inclusion) -> Option<&'r Spec> {
        answer.counterexample()
    }

    fn warnings(&self, answer: &Inclusion, limits: &Limits) -> Result<Vec<String>> {
        let options = Options::default().with_limits(limits.clone());
        // An MTS with an initial state has an implementation.
        let is_consistent = self.spec.kind() <= Kind::Mts && !self.spec.initial().is_empty();
        let is_vacuous = answer.holds() && !is_consistent && !Common::new([self.spec]).ask(&options)?.holds();
        Ok(Vec::from_iter(is_vacuous.then(|| "the specification has no implementation".into())))
    }
}

/// The question whether some implementation of a specification satisfies equations.
///
/// In the answer, the specification has position 0 and the equations position 1.
#[derive(Clone, Copy, Debug)]
pub struct Synth<'a> {
    spec: &'a Spec,
    equations: &'a Equations,
}

impl<'a> Synth<'a> {
    /// Does some implementation of `spec` satisfy `equations`?
    pub fn new(spec: &'a Spec, equations: &'a Equations) -> Self {
        Self { spec, equations }
    }
}

impl Question for Synth<'_> {
    type Answer = Agreement;

    fn ask(&self, options: &Options) -> Result<Agreement> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        Common::new([self.spec, &self.equations.beside(self.spec, &options.limits)?]).instance(options)
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        Common::new([self.spec, &self.equations.beside(self.spec, &options.limits)?]).certificate(answer, options)
    }
}

impl Decide for Synth<'_> {
    fn admit(&self) -> Result<()> {
        admit::with_groups(&[self.spec])
    }

    fn find(&self, options: &Options) -> Result<Agreement> {
        let answer = Common::new([self.spec, &self.equations.beside(self.spec, &options.limits)?]).find(options)?;
        self.equations.over(&[self.spec])?.confirm(answer.implementation(), true, &options.limits).map(|()| answer)
    }

    fn holds(&self, answer: &Agreement) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Agreement) -> bool {
        answer.holds() || answer.is_proved
    }

    fn json(&self, answer: &Agreement, _: &Limits) -> Result<Value> {
        Ok(common::json::keys(answer, &["spec".into(), "hml".into()]))
    }

    fn witness<'r>(&self, answer: &'r Agreement) -> Option<&'r Spec> {
        answer.implementation()
    }

    fn warnings(&self, answer: &Agreement, _: &Limits) -> Result<Vec<String>> {
        Ok(answer.warnings())
    }
}
