//! The answer to a question of thorough refinement.

use maymust_analysis::thorough::{Part, Reason, Route};
use maymust_model::Spec;

/// The answer to [`Thorough`](super::Thorough).
#[derive(Clone, Debug)]
pub struct Inclusion {
    pub(super) route: Route,
    pub(super) counterexample: Option<Spec>,
    pub(super) left_params: Vec<(String, bool)>,
    /// The reasons for a yes. Without any, the left side modally refines the right.
    pub(super) parts: Vec<Part>,
    pub(crate) is_checked: bool,
    /// With shared parameters, the answer about the tied sides, from which a certificate is made.
    pub(super) on_tied_sides: Option<Box<Self>>,
}

impl Inclusion {
    pub(crate) fn unchecked(route: Route, counterexample: Option<Spec>) -> Self {
        Self {
            route,
            counterexample,
            left_params: Vec::new(),
            parts: Vec::new(),
            is_checked: false,
            on_tied_sides: None,
        }
    }

    /// For a yes, whether it rests on one modal refinement between the two sides as they are.
    pub(super) fn is_modal(&self) -> bool {
        matches!(self.parts[..], [] | [Part { reason: Reason::Modal, .. }])
    }

    /// Whether every implementation of the left side is one of the right.
    pub fn holds(&self) -> bool {
        self.counterexample.is_none()
    }

    /// For a no, an implementation of the left side that is none of the right.
    pub fn counterexample(&self) -> Option<&Spec> {
        self.counterexample.as_ref()
    }

    /// The valuation under which the counterexample implements the left side.
    pub fn left_params(&self) -> impl Iterator<Item = (&str, bool)> {
        self.left_params.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// How the answer was found.
    pub fn route(&self) -> Route {
        self.route
    }
}
