//! Modal refinement: does one specification allow no more, and require no less, than another?

mod answer;
pub(crate) mod certify;
mod explanation;
pub(crate) mod hints;
mod json;
pub(crate) mod same_params;
mod solver_route;
#[cfg(test)]
mod tests;

use maymust_analysis::refine::{self as search, Decision, Portfolio, Proof, Sides, Verdict};
use maymust_base::{Error, Limits, Result};
pub use maymust_encoders::refine::Encoding;
use maymust_model::features::{check_fixed, tie};
use maymust_model::{Spec, admit};
use maymust_solvers::Instance;
use serde_json::Value;

pub use answer::{Refinement, Route};
pub use explanation::Explanation;

use self::answer::Finding;
use crate::certificate::Certificate;
use crate::draw::Picture;
use crate::relation::NamedPairs;
use crate::{Decide, Options, Question, check, question};

/// Whether `left` modally refines `right`, by the fastest route.
pub fn refine<'a>(left: &'a Spec, right: &'a Spec) -> Result<Refinement<'a>> {
    Refine::new(left, right).ask(&Options::default())
}

/// How to decide modal refinement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The fastest route, or the solver route if [`Options::solver`] is set.
    #[default]
    Auto,
    /// A greatest fixed point over pairs of states.
    Fixpoint,
    /// One quantified Boolean formula.
    Qbf,
}

/// The question whether one specification modally refines another.
#[derive(Clone, Copy, Debug)]
pub struct Refine<'a> {
    left: &'a Spec,
    right: &'a Spec,
    method: Method,
    encoding: Encoding,
    same_params: bool,
}

impl<'a> Refine<'a> {
    /// Does `left` refine `right`?
    pub fn new(left: &'a Spec, right: &'a Spec) -> Self {
        Self { left, right, method: Method::default(), encoding: Encoding::default(), same_params: false }
    }

    /// Sets the method.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the encoding of the solver route. With [`Method::Auto`], [`Encoding::Textbook`] implies that route.
    #[must_use]
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    /// Whether the left side also sets the right parameters of the same names. See [`features`](crate::features).
    #[must_use]
    pub fn same_params(self, same_params: bool) -> Self {
        Self { same_params, ..self }
    }

    /// The plain question about the sides that [`tie`] has made.
    fn on_tied<'t>(&self, [left, right]: &'t [Spec; 2]) -> Refine<'t> {
        Refine::new(left, right).method(self.method).encoding(self.encoding)
    }

    /// Chooses the route, takes it, and has its evidence checked.
    fn answer(&self, sides: &Sides, options: &Options) -> Result<Refinement<'a>> {
        let Options { limits, checked, .. } = options;
        let (route, finding) = match (self.method, &options.solver) {
            (Method::Fixpoint, Some(_)) => return Err(no_solver()),
            (Method::Fixpoint, None) => {
                let Decision { stage, verdict } = Portfolio::new(sides).finish(limits)?;
                (stage.into(), Finding::Evidence(verdict))
            }
            (Method::Auto, None) if self.encoding == Encoding::Pruned => {
                solver_route::by_turns(sides, *checked, limits)?
            }
            (_, solver) => {
                let solver = solver.clone().unwrap_or_default();
                options.instance_decides();
                (Route::Qbf, solver_route::decide(sides, self.encoding, &solver, *checked, limits)?)
            }
        };
        if let Finding::Evidence(verdict) = &finding {
            options.answer_found(verdict.holds());
            check::verdict(sides, verdict, limits)?;
        }
        Ok(Refinement::new(self.left, self.right, route, finding, limits))
    }
}

impl<'a> Question for Refine<'a> {
    type Answer = Refinement<'a>;

    fn ask(&self, options: &Options) -> Result<Refinement<'a>> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        self.admit()?;
        if self.method == Method::Fixpoint {
            return Err(no_solver());
        }
        if self.same_params {
            return self.on_tied(&tie(self.left, self.right)).instance(options);
        }
        let sides = Sides::new(self.left, self.right);
        Ok(Instance::Qbf(maymust_encoders::refine::encode(&sides, self.encoding, &options.limits)?.0))
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        certify::certify(answer, &options.limits)
    }
}

impl<'a> Decide for Refine<'a> {
    fn admit(&self) -> Result<()> {
        check_fixed(&[self.left, self.right], self.same_params)?;
        admit::with_groups(&[self.left, self.right])
    }

    fn find(&self, options: &Options) -> Result<Refinement<'a>> {
        let Self { left, right, method, encoding, same_params } = *self;
        if same_params {
            let tied = tie(left, right);
            return same_params::untied(self.on_tied(&tied).find(options)?, [left, right], &tied, &options.limits);
        }
        let is_direct = method == Method::Fixpoint || (method == Method::Auto && encoding == Encoding::Pruned);
        // Large state spaces are mostly bisimilar, and this route needs no index of their transitions.
        if is_direct
            && options.solver.is_none()
            && let Some(Decision { stage, verdict }) = search::by_bisimulation(left, right, &options.limits)?
            && let Verdict::Holds(Proof::Partition(classes)) = &verdict
        {
            options.answer_found(true);
            check::partition(left, right, classes, &options.limits)?;
            return Ok(Refinement::new(left, right, stage.into(), Finding::Evidence(verdict), &options.limits));
        }
        self.answer(&Sides::new(left, right), options)
    }

    fn holds(&self, answer: &Refinement<'a>) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Refinement<'a>) -> bool {
        answer.is_checked()
    }

    fn json(&self, answer: &Refinement<'a>, limits: &Limits) -> Result<Value> {
        json::keys(answer, limits)
    }

    fn relation<'r>(&'r self, answer: &'r Refinement<'a>) -> Option<Result<NamedPairs<'r>>> {
        answer.named_pairs()
    }

    fn picture<'r>(&'r self, answer: &'r Refinement<'a>) -> Option<Picture<'r>> {
        answer.picture()
    }

    fn hints(&self, _: &Refinement<'a>) -> Vec<String> {
        hints::near_misses(self.left, self.right)
    }
}

pub(crate) fn no_solver() -> Error {
    Error::input("the fixpoint method has no solver instance").help("use the method `qbf`, or leave the method out")
}
