//! The answer to a refinement question, in the user's names.

use std::sync::OnceLock;

use maymust_analysis::refine::{Case, Failure, Pair, Proof, Sides, Stage, Verdict, bisimilar_pairs, is_literal};
use maymust_base::{Limit, Limits, Result};
use maymust_model::formats::mts::obligation_text;
use maymust_model::{Id, Spec, StateId};

use super::Explanation;
use crate::check;
use crate::draw::Picture;
use crate::relation::NamedPairs;

/// How an answer was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Two bisimilar MTS, by partition refinement.
    Bisimulation,
    /// A search over pairs of states.
    Fixpoint,
    /// A search over pairs of states, and for the right parameters as constants or literals of the left ones.
    Substitution,
    /// A search in which each pair carries a decision diagram of valuations.
    Symbolic,
    /// A case split over the left parameters.
    Split,
    /// A QBF solver.
    Qbf,
    /// A search over pairs of states, and for the right parameters as other functions of the left ones.
    Functions,
}

impl Route {
    /// The name in JSON.
    pub fn name(self) -> &'static str {
        ["bisimulation", "fixpoint", "substitution", "symbolic", "split", "qbf", "functions"][self as usize]
    }
}

#[doc(hidden)]
impl From<Stage> for Route {
    fn from(stage: Stage) -> Self {
        match stage {
            Stage::Bisimulation => Self::Bisimulation,
            Stage::Search => Self::Fixpoint,
            Stage::Substitution => Self::Substitution,
            Stage::Functions => Self::Functions,
            Stage::Symbolic => Self::Symbolic,
            Stage::Split => Self::Split,
        }
    }
}

/// What a route found.
#[derive(Clone, Debug)]
pub(super) enum Finding {
    Evidence(Verdict),
    /// A solver's yes, or its no with the valuation that it names, for which no evidence was found in time.
    Hearsay(Option<Failure>),
}

/// Whether one specification modally refines another, and why.
#[derive(Clone, Debug)]
pub struct Refinement<'a> {
    pub(crate) left: &'a Spec,
    pub(crate) right: &'a Spec,
    route: Route,
    pub(super) finding: Finding,
    /// With shared parameters, what was found on the tied sides. `finding` then only retells it.
    pub(super) on_tied_sides: Option<Box<Finding>>,
    /// The pairs of a relation that was found in another form, once they have been asked for, and the limits for that.
    listed: OnceLock<Result<Vec<Pair>>>,
    listing_limits: Limits,
}

impl<'a> Refinement<'a> {
    /// An answer whose evidence, if it has any, has passed the checker.
    pub(super) fn new(left: &'a Spec, right: &'a Spec, route: Route, finding: Finding, limits: &Limits) -> Self {
        // The pairs may be asked for long after the deadline.
        let listing_limits =
            Limits::default().with(Limit::Product, limits.bound(Limit::Product)).with_threads(limits.threads());
        Self { left, right, route, finding, on_tied_sides: None, listed: OnceLock::new(), listing_limits }
    }

    /// Whether the left side refines the right one.
    pub fn holds(&self) -> bool {
        self.failure().is_none()
    }

    fn failure(&self) -> Option<&Failure> {
        match &self.finding {
            Finding::Evidence(verdict) => verdict.failure(),
            Finding::Hearsay(failure) => failure.as_ref(),
        }
    }

    pub(super) fn is_checked(&self) -> bool {
        !matches!(self.finding, Finding::Hearsay(_))
    }

    /// How the answer was found.
    pub fn route(&self) -> Route {
        self.route
    }

    /// Whether this is a yes whose relations, for all valuations, passed the check against the definition.
    pub fn has_checked_relations(&self) -> bool {
        self.holds() && self.is_checked()
    }

    pub(super) fn proof(&self) -> Option<&Proof> {
        if let Finding::Evidence(Verdict::Holds(proof)) = &self.finding { Some(proof) } else { None }
    }

    pub(crate) fn only_case(&self) -> Option<&Case> {
        let Proof::Cases(cases) = self.proof()? else { return None };
        cases.first().filter(|case| cases.len() == 1 && case.cube.iter().all(Option::is_none))
    }

    /// The pairs of the one relation that serves all valuations, if there is one. Listing them can reach a limit.
    pub(crate) fn pairs(&self) -> Option<Result<&[Pair]>> {
        match self.proof()? {
            Proof::Partition(classes) => Some(self.list(|sides, limits| bisimilar_pairs(sides, classes, limits))),
            Proof::Blocks(blocks) => Some(self.list(|sides, limits| blocks.pairs(sides, limits))),
            _ => self.only_case().map(|case| Ok(&case.relation[..])),
        }
    }

    /// The `relation` of the JSON reply.
    pub(crate) fn named_pairs(&self) -> Option<Result<NamedPairs<'_>>> {
        let pairs = self.left.params().is_empty().then(|| self.pairs())??;
        Some(pairs.map(|pairs| NamedPairs { left: self.left, right: self.right, pairs }))
    }

    /// The pairs that `pick` gives, once they have passed a check of their own.
    fn list(&self, pick: impl FnOnce(&Sides, &Limits) -> Result<Vec<Pair>>) -> Result<&[Pair]> {
        let listed = self.listed.get_or_init(|| {
            let (sides, limits) = (Sides::new(self.left, self.right), &self.listing_limits);
            let pairs = pick(&sides, limits)?;
            check::listed_pairs(&sides, &pairs, limits).map(|()| pairs)
        });
        listed.as_deref().map_err(Clone::clone)
    }

    /// The size of [`Self::relation`], if that is listed already or quick to list.
    #[doc(hidden)]
    pub fn known_relation_size(&self) -> Option<usize> {
        const FEW_PAIRS: usize = 1 << 16;
        let is_quick =
            self.only_case().is_some() || self.left.state_count().saturating_mul(self.right.state_count()) <= FEW_PAIRS;
        (is_quick && self.left.params().is_empty()).then(|| self.pairs()?.ok()).flatten().map(<[_]>::len)
    }

    /// For a yes without left parameters, a refinement relation, if one serves all initial states.
    ///
    /// There always is one if the right side has no parameters either, unless it has more pairs than
    /// [`Limit::Product`] allows. A large relation is listed on the first call.
    pub fn relation(&self) -> Option<impl ExactSizeIterator<Item = (&'a str, &'a str)>> {
        let pairs = self.pairs().filter(|_| self.left.params().is_empty())?.ok()?;
        let (left, right) = (self.left.state_names(), self.right.state_names());
        Some(pairs.iter().map(|&(s, t)| (&left[s], &right[t])))
    }

    /// For a yes, each right parameter as `true`, `false`, `p` or `!p` for a left parameter `p`, if one
    /// such choice serves all valuations.
    pub fn substitution(&self) -> Option<Vec<(&'a str, String)>> {
        self.functions().filter(|_| self.only_case().is_none_or(|case| case.functions.iter().all(is_literal)))
    }

    /// For a yes, each right parameter as a formula over the left ones, if one such choice and one relation serve all
    /// valuations. The formulas are in the syntax of `.mts` files.
    pub fn functions(&self) -> Option<Vec<(&'a str, String)>> {
        if matches!(self.proof()?, Proof::Partition(_) | Proof::Blocks(_)) {
            return Some(Vec::new());
        }
        // A function has no transitions, so any state will do to spell it.
        let spell = |function| obligation_text(self.left, StateId::new(0), function);
        Some(self.right.params().iter().zip(self.only_case()?.functions.iter().map(spell)).collect())
    }

    /// For a no, a valuation of the left parameters under which refinement fails.
    pub fn left_params(&self) -> Option<Vec<(&'a str, bool)>> {
        Some(self.left.params().iter().zip(self.failure()?.valuation.iter().copied()).collect())
    }

    /// For a no, the way to a mismatch.
    pub fn explanation(&self) -> Option<Explanation<'_>> {
        let same_params = self.on_tied_sides.is_some();
        self.failure().map(|failure| Explanation::new(self.left, self.right, failure, same_params))
    }

    /// The relation, or the failing path, across both sides.
    pub fn picture(&self) -> Option<Picture<'a>> {
        let (left, right) = (self.left, self.right);
        Some(match self.failure() {
            None => Picture::Relation { left, right, pairs: self.pairs()?.ok()?.to_vec() },
            Some(failure) => Explanation::picture(left, right, failure.explanation.as_ref()?),
        })
    }
}
