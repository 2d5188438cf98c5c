//! How many products does a product line have, and which of them meet a requirement?
//!
//! A *product* is a valuation of the parameters under which the specification has an implementation. The answer is an
//! exact count and a short formula. Products are never looked at one by one.
//!
//! ```
//! use maymust::configure::Configure;
//! use maymust::temporal::Property;
//! use maymust::{Limits, Options, Question, Spec};
//!
//! let spec: Spec = "params tea, retry
//!     state idle { must order -> busy }
//!     state busy { must serve -> idle; may wait -> busy; require wait <-> (tea & retry) }".parse()?;
//! let property = Property::ltl("G(order -> F serve)", &Limits::default())?;
//! let answer = Configure::new(&spec).satisfying(&property).ask(&Options::default())?;
//! assert_eq!((answer.count(), answer.products()), ("3".into(), "4".into()));
//! assert_eq!(answer.formula().as_deref(), Some("!(tea & retry)"));
//! # Ok::<(), maymust::Error>(())
//! ```

mod answer;
mod certify;
#[cfg(test)]
mod equation_tests;
mod json;
mod sample;
mod solver_route;
#[cfg(test)]
mod tests;

use maymust_analysis::configure::{Family, GuardedProduct, Refining, describe};
use maymust_analysis::satisfaction;
use maymust_automata::Violations;
use maymust_base::phase::{self, Phase};
use maymust_base::{ErrorKind, Limits, Result, within_limits};
use maymust_model::ltl::{Letters, Meaning};
use maymust_model::{Spec, admit};
use maymust_solvers::{Instance, Lit};
use serde_json::Value;

pub use answer::{Configurations, FailingProduct};

use crate::certificate::Certificate;
use crate::hml::{Equations, Semantics};
use crate::temporal::atoms::Prepared;
use crate::temporal::{Property, Runs};
use crate::{Decide, Options, Question, question};

/// The work that the check of the whole answer gets unless it is asked for: about a quarter of a second.
const MODEST_CHECK: usize = 12_000_000;

/// What a product must meet to pass.
#[derive(Clone, Copy, Debug)]
enum Requirement<'a> {
    Nothing,
    Temporal(&'a Property),
    Equations(&'a Equations, Semantics),
    Refines(&'a Spec),
}

/// Which products of a specification meet a requirement. The answer is yes if one does.
#[derive(Clone, Copy, Debug)]
pub struct Configure<'a> {
    spec: &'a Spec,
    requirement: Requirement<'a>,
    runs: Runs,
    same_params: bool,
}

impl<'a> Configure<'a> {
    /// Counts the products. Without a requirement, all of them pass.
    pub fn new(spec: &'a Spec) -> Self {
        Self { spec, requirement: Requirement::Nothing, runs: Runs::default(), same_params: false }
    }

    /// A product passes if all its implementations have `property`.
    #[must_use]
    pub fn satisfying(self, property: &'a Property) -> Self {
        Self { requirement: Requirement::Temporal(property), ..self }
    }

    /// A product passes if the specification, under its values, satisfies `equations` in this semantics.
    #[must_use]
    pub fn satisfying_equations(self, equations: &'a Equations, semantics: Semantics) -> Self {
        Self { requirement: Requirement::Equations(equations, semantics), ..self }
    }

    /// Sets which runs must have the property. It does not change what a product is.
    #[must_use]
    pub fn runs(self, runs: Runs) -> Self {
        Self { runs, ..self }
    }

    /// A product passes if the specification, under its values, modally refines `right`.
    #[must_use]
    pub fn refining(self, right: &'a Spec) -> Self {
        Self { requirement: Requirement::Refines(right), ..self }
    }

    /// Sets whether a product also sets the right side's parameters of the same names.
    #[must_use]
    pub fn same_params(self, same_params: bool) -> Self {
        Self { same_params, ..self }
    }

    /// The right side, in which a shared parameter that the left side has fixed is fixed too.
    fn right_side(&self, right: &Spec) -> Spec {
        right.clone().with_fixed(if self.same_params { self.spec.fixed() } else { &[] })
    }

    /// The violating runs of all products.
    fn violations(
        &self,
        property: &Property,
        family: &mut Family,
        limits: &Limits,
    ) -> Result<(GuardedProduct, Prepared)> {
        let rest = family.rest.clone();
        let prepared = Prepared::new(&rest, self.spec, &property.0, limits)?;
        let (spec, property) = (prepared.spec(&rest), prepared.property(&property.0));
        let meaning = Meaning::new(property.source(), property.propositions(), spec)?;
        let letters = Letters::new(spec, &meaning, self.runs == Runs::Maximal);
        let mut automaton = Violations::new(property, &letters, limits)?;
        Ok((GuardedProduct::new(family, (spec, self.runs), &letters, &mut automaton, limits)?, prepared))
    }

    /// The gate of the products that pass.
    fn passing(&self, family: &mut Family, limits: &Limits) -> Result<Lit> {
        match self.requirement {
            Requirement::Nothing => Ok(Lit::TRUE),
            Requirement::Temporal(property) => self.violations(property, family, limits)?.0.passing(family, limits),
            Requirement::Equations(equations, semantics) => {
                let goals = equations.reading(semantics).goals(self.spec, limits)?;
                Ok(satisfaction::passing(family, &goals, limits)?.gate)
            }
            Requirement::Refines(right) => {
                Refining::new(self.spec, &self.right_side(right), self.same_params).passing(family, limits)
            }
        }
    }
}

impl<'a> Question for Configure<'a> {
    type Answer = Configurations<'a>;

    fn ask(&self, options: &Options) -> Result<Configurations<'a>> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        self.admit()?;
        self.encode(&mut Family::new(self.spec, &options.limits)?, &options.limits)
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        answer.certificate.clone().map_or_else(|| self.certify(answer, &options.limits), Ok)
    }
}

impl<'a> Decide for Configure<'a> {
    fn admit(&self) -> Result<()> {
        match self.requirement {
            Requirement::Refines(right) => admit::plain("`configure`", &[self.spec, right]),
            _ => admit::plain("`configure`", &[self.spec]),
        }
    }

    fn find(&self, options: &Options) -> Result<Configurations<'a>> {
        let limits = &options.limits;
        let mut family = Family::new(self.spec, limits)?;
        let word = options.solver.as_ref().map(|solver| self.ask_solver(solver, &mut family, options)).transpose()?;
        phase::enter(Phase::Solve);
        let passing = self.passing(&mut family, limits)?;
        let formula = describe(&mut family, passing, limits)?;
        let passing = family.smaller(passing, formula.as_ref());
        let models = family.models(passing, limits)?;
        let products = if passing == Lit::TRUE {
            models.count().clone()
        } else {
            family.models(Lit::TRUE, limits)?.count().clone()
        };
        let mut answer =
            Configurations { spec: self.spec, products, models, formula, failing: None, certificate: None };
        word.map_or(Ok(()), |word| word.confirm(&mut family, passing, limits))?;
        options.answer_found(answer.holds());

        phase::enter(Phase::Check);
        answer.failing = self.try_samples(&mut family, passing, limits)?;
        if !options.checked {
            answer.certificate =
                match within_limits(limits.within_work(MODEST_CHECK, |limits| self.certify(&answer, limits))) {
                    // Some requirements have no certificates.
                    Err(error) if error.kind() == ErrorKind::Input => None,
                    outcome => outcome?.flatten(),
                };
        }
        Ok(answer)
    }

    fn holds(&self, answer: &Configurations<'a>) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Configurations<'a>) -> bool {
        answer.certificate.is_some()
    }

    fn json(&self, answer: &Configurations<'a>, _: &Limits) -> Result<Value> {
        Ok(json::keys(answer))
    }

    fn warnings(&self, answer: &Configurations<'a>, _: &Limits) -> Result<Vec<String>> {
        Ok(Vec::from_iter(answer.formula.is_none().then(|| "no formula of a readable length was found".into())))
    }

    fn hints(&self, _: &Configurations<'a>) -> Vec<String> {
        match self.requirement {
            Requirement::Refines(right) => crate::refine::hints::near_misses(self.spec, right),
            _ => Vec::new(),
        }
    }
}
