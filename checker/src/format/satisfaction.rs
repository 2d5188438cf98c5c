//! What a certificate stores of equations that are read on a specification's states.

use maymust_base::{Limits, Result, Source};
use maymust_model::Spec;
use maymust_model::formats::hml::{Goals, Semantics};
use serde::{Deserialize, Serialize};

/// Equations as the user wrote them, and their semantics.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reading {
    pub equations: String,
    /// The equation to start at, in place of the text's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<String>,
    pub semantics: Semantics,
}

impl Reading {
    pub fn goals(&self, spec: &Spec, limits: &Limits) -> Result<Goals> {
        Goals::new(&Source::new("<equations>", &self.equations), self.start.as_deref(), self.semantics, spec, limits)
    }

    /// The flags that ask for it.
    pub fn flags(&self) -> String {
        let start = self.start.as_ref().map(|name| format!(" (from {name:?})")).unwrap_or_default();
        format!("--hml {:?}{start} --semantics {}", self.equations.trim(), self.semantics.name())
    }
}

/// The order in which to update the bounds of claims, each of which is a state and a goal.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Schedule {
    /// For a no, the valuation that fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub valuation: Option<Vec<bool>>,
    /// After these, the bounds are a solution under each passing valuation.
    pub updates: Vec<(usize, usize)>,
    /// After these too, the bounds of the initial claims are exact.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub closing: Vec<(usize, usize)>,
}
