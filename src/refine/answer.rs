//! The answer to a refinement question, in the user's names.

use maymust_analysis::refine::{Binding, Case, Failure};
use maymust_model::Spec;
use maymust_model::formats::mts::Name;

use super::Explanation;
use crate::draw::Picture;

/// How an answer was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Two implementations, by partition refinement.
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
}

impl Route {
    /// The name in JSON.
    pub fn name(self) -> &'static str {
        ["bisimulation", "fixpoint", "substitution", "symbolic", "split", "qbf"][self as usize]
    }
}

/// Whether one specification modally refines another, and why.
#[derive(Clone, Debug)]
pub struct Refinement<'a> {
    pub(crate) left: &'a Spec,
    pub(crate) right: &'a Spec,
    route: Route,
    /// A yes may come without cases.
    pub(crate) verdict: Result<Vec<Case>, Failure>,
}

impl<'a> Refinement<'a> {
    pub(super) fn new(left: &'a Spec, right: &'a Spec, route: Route, verdict: Result<Vec<Case>, Failure>) -> Self {
        Self { left, right, route, verdict }
    }

    /// Whether the left side refines the right one.
    pub fn holds(&self) -> bool {
        self.verdict.is_ok()
    }

    /// How the answer was found.
    pub fn route(&self) -> Route {
        self.route
    }

    /// Whether this is a yes whose relations, for all valuations, passed the check against the definition.
    pub fn has_checked_relations(&self) -> bool {
        self.verdict.as_ref().is_ok_and(|cases| !cases.is_empty() || self.left.initial().is_empty())
    }

    fn only_case(&self) -> Option<&Case> {
        match self.verdict.as_deref() {
            Ok([case]) if case.cube.iter().all(Option::is_none) => Some(case),
            _ => None,
        }
    }

    /// For a yes without left parameters, a refinement relation, if one serves all initial states.
    ///
    /// There always is one if the right side has no parameters either.
    pub fn relation(&self) -> Option<impl ExactSizeIterator<Item = (&'a str, &'a str)>> {
        let (left, right) = (self.left.state_names(), self.right.state_names());
        let case = self.only_case().filter(|_| self.left.params().is_empty())?;
        Some(case.relation.iter().map(|&(s, t)| (&left[s], &right[t])))
    }

    /// For a yes, each right parameter as `true`, `false`, `p` or `!p` for a left parameter `p`, if one
    /// such choice serves all valuations.
    pub fn substitution(&self) -> Option<Vec<(&'a str, String)>> {
        let spell = |binding: &Binding| match *binding {
            Binding::Constant(value) => value.to_string(),
            Binding::Left(param, value) => {
                format!("{}{}", if value { "" } else { "!" }, Name(&self.left.params()[param]))
            }
        };
        Some(self.right.params().iter().zip(self.only_case()?.substitution.iter().map(spell)).collect())
    }

    /// For a no, a valuation of the left parameters under which refinement fails.
    pub fn left_params(&self) -> Option<Vec<(&'a str, bool)>> {
        Some(self.left.params().iter().zip(self.verdict.as_ref().err()?.valuation.iter().copied()).collect())
    }

    /// For a no, the way to a mismatch.
    pub fn explanation(&self) -> Option<Explanation<'_>> {
        self.verdict.as_ref().err().map(|failure| Explanation::new(self.left, self.right, failure))
    }

    /// The relation, or the failing path, across both sides.
    pub fn picture(&self) -> Option<Picture<'a>> {
        let (left, right) = (self.left, self.right);
        Some(match &self.verdict {
            Ok(_) => Picture::Relation { left, right, pairs: self.only_case()?.relation.clone() },
            Err(failure) => Explanation::picture(left, right, failure.explanation.as_ref()?),
        })
    }
}
