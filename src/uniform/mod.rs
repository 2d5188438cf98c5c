//! Uniform refinement: modal refinement by one relation, which is chosen before the parameters.
//!
//! ```
//! use maymust::uniform::Uniform;
//! use maymust::{Options, Question, Spec};
//!
//! let left: Spec = "params p; state s { must a -> u }; state u { may b -> v; require b <-> p }; state v {}".parse()?;
//! let right: Spec = "state t { may a -> x; may a -> y; require a }; state x { must b -> y }; state y {}".parse()?;
//! assert!(maymust::refine(&left, &right)?.holds());
//! assert!(!Uniform::new(&left, &right).ask(&Options::default())?.holds());
//! # Ok::<(), maymust::Error>(())
//! ```

mod answer;
mod search;
#[cfg(test)]
mod tests;

use maymust_analysis::refine::{Pair, Sides};
use maymust_base::phase::{self, Phase};
use maymust_checker::format::{self, Evidence};
use maymust_checker::{rejected, uniform};
use maymust_encoders::refine::encode_uniform;
use maymust_model::features::{check_fixed, tie_ahead};
use maymust_model::{Id, admit};
use serde_json::{Value, json};

use self::answer::Finding;
pub use self::answer::UniformAnswer;
use self::search::Search;
use crate::certificate::{Certificate, unfounded, with_same_params};
use crate::draw::Picture;
use crate::json::valuation;
use crate::refine::{Encoding, Method, Refine, certify, hints, no_solver};
use crate::relation::NamedPairs;
use crate::{Decide, Instance, Limits, Options, Question, Result, Spec, check, question};

/// The question whether one relation shows modal refinement under all valuations of the left parameters.
#[derive(Clone, Copy, Debug)]
pub struct Uniform<'a> {
    left: &'a Spec,
    right: &'a Spec,
    method: Method,
    encoding: Encoding,
    same_params: bool,
}

impl<'a> Uniform<'a> {
    /// Does `left` refine `right` uniformly?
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

    /// The plain question about the sides that [`tie_ahead`] has made.
    fn on_tied<'t>(&self, [left, right]: &'t [Spec; 2]) -> Uniform<'t> {
        Uniform::new(left, right).method(self.method).encoding(self.encoding)
    }

    /// What is found on the tied sides, in terms of the given ones.
    fn with_shared_params(&self, options: &Options) -> Result<Finding<'a>> {
        let tied = tie_ahead(self.left, self.right);
        let found = self.on_tied(&tied).find(options)?;
        if let Some(pairs) = found.pairs().transpose()? {
            let is_given = |(s, t): &&Pair| s.index() < self.left.state_count() && t.index() < self.right.state_count();
            return Ok(Finding::Relation(pairs.iter().filter(is_given).copied().collect()));
        }
        if let Finding::Valuations(valuations) = &found.finding {
            return Ok(Finding::Valuations(valuations.clone()));
        }
        let modal = Refine::new(self.left, self.right).same_params(true).ask(&self.search(&options.limits).options)?;
        if modal.holds() == found.holds() { Ok(Finding::Modal(Box::new(modal))) } else { Err(unfounded()) }
    }

    /// The evidence that a certificate stores for `answer`.
    fn evidence(&self, answer: &UniformAnswer, limits: &Limits) -> Result<Evidence> {
        let Self { left, right, .. } = *self;
        if self.same_params {
            let tied = tie_ahead(left, right);
            let question = self.on_tied(&tied);
            let found = UniformAnswer { left: &tied[0], right: &tied[1], finding: question.search(limits).run()? };
            return question.evidence(&found, limits);
        }
        let between = |sides: [Spec; 2]| certify::evidence(&self.search(limits).modal(&sides[0], &sides[1])?, limits);
        let (sides, modal) = match &answer.finding {
            Finding::Modal(modal) => (uniform::Sides::Given, certify::evidence(modal, limits)?),
            Finding::Relation(pairs) => (
                uniform::Sides::WithRelation(pairs.iter().copied().map(check::numbers).collect()),
                between(uniform::with_relation(left, right, pairs, limits)?)?,
            ),
            Finding::Valuations(valuations) => (
                uniform::Sides::UnderValuations(valuations.clone()),
                between(uniform::under_valuations(left, right, valuations, limits)?)?,
            ),
        };
        Ok(Evidence::Uniform(Box::new(uniform::Evidence { sides, modal })))
    }

    /// A solver's relation is checked. For its no, the search finds the evidence.
    fn by_solver(&self, search: &Search<'a>, options: &Options) -> Result<Finding<'a>> {
        phase::enter(Phase::Encode);
        let (formula, decoder) = encode_uniform(&Sides::new(self.left, self.right), self.encoding, &options.limits)?;
        options.instance_decides();
        let answer = options.solver.clone().unwrap_or_default().solve_qbf(&formula, &options.limits)?;
        phase::enter(Phase::Check);
        if let Some(pairs) = answer.outer.as_ref().filter(|_| answer.truth).map(|outer| decoder.pairs(outer))
            && search.unserved_valuation(&pairs)?.is_none()
        {
            return Ok(Finding::Relation(pairs));
        }
        let finding = search.run()?;
        match finding.holds() == answer.truth {
            true => Ok(finding),
            false => Err(rejected("the solver's answer", "the search finds checked evidence for the opposite")),
        }
    }

    fn search(&self, limits: &Limits) -> Search<'a> {
        let options = Options::default().with_limits(limits.clone()).with_checked(true);
        let method = if self.method == Method::Fixpoint { Method::Fixpoint } else { Method::Auto };
        Search { left: self.left, right: self.right, method, options }
    }
}

impl<'a> Question for Uniform<'a> {
    type Answer = UniformAnswer<'a>;

    fn ask(&self, options: &Options) -> Result<UniformAnswer<'a>> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        if self.method == Method::Fixpoint {
            return Err(no_solver());
        }
        if self.same_params {
            return self.on_tied(&tie_ahead(self.left, self.right)).instance(options);
        }
        Ok(Instance::Qbf(encode_uniform(&Sides::new(self.left, self.right), self.encoding, &options.limits)?.0))
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        let (question, limits) = (with_same_params(format::Question::Uniform, self.same_params), &options.limits);
        Certificate::checked(answer.holds(), question, &[self.left, self.right], self.evidence(answer, limits)?, limits)
    }
}

impl<'a> Decide for Uniform<'a> {
    fn admit(&self) -> Result<()> {
        check_fixed(&[self.left, self.right], self.same_params)?;
        admit::with_groups(&[self.left, self.right])
    }

    fn find(&self, options: &Options) -> Result<UniformAnswer<'a>> {
        let search = self.search(&options.limits);
        let finding = match (self.method, &options.solver, self.encoding) {
            _ if self.same_params => self.with_shared_params(options)?,
            (Method::Fixpoint, Some(_), _) => return Err(no_solver()),
            (Method::Fixpoint, None, _) | (Method::Auto, None, Encoding::Pruned) => search.run()?,
            _ => self.by_solver(&search, options)?,
        };
        Ok(UniformAnswer { left: self.left, right: self.right, finding })
    }

    fn holds(&self, answer: &UniformAnswer<'a>) -> bool {
        answer.holds()
    }

    /// Every modal refinement on the way is asked for with checked evidence.
    fn is_checked(&self, _: &UniformAnswer<'a>) -> bool {
        true
    }

    fn json(&self, answer: &UniformAnswer<'a>, limits: &Limits) -> Result<Value> {
        let mut reply = match &answer.finding {
            Finding::Modal(modal) => Refine::new(self.left, self.right).json(modal, limits)?,
            _ => json!({}),
        };
        reply["semantics"] = "uniform".into();
        if let Some(explanation) = answer.explanation() {
            reply["valuations"] = answer.valuations().into_iter().map(valuation).collect();
            reply["explanation"] = explanation.into();
        }
        Ok(reply)
    }

    fn relation<'r>(&'r self, answer: &'r UniformAnswer<'a>) -> Option<Result<NamedPairs<'r>>> {
        Some(answer.pairs()?.map(|pairs| NamedPairs { left: self.left, right: self.right, pairs }))
    }

    fn picture<'r>(&'r self, answer: &'r UniformAnswer<'a>) -> Option<Picture<'r>> {
        match &answer.finding {
            Finding::Modal(modal) => modal.picture(),
            Finding::Relation(pairs) => {
                Some(Picture::Relation { left: self.left, right: self.right, pairs: pairs.clone() })
            }
            Finding::Valuations(_) => None,
        }
    }

    fn hints(&self, answer: &UniformAnswer<'a>) -> Vec<String> {
        if matches!(answer.finding, Finding::Modal(_)) { hints::near_misses(self.left, self.right) } else { Vec::new() }
    }
}
