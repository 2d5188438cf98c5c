//! The answer of `configure`, in the user's names.

use maymust_analysis::configure::Models;
use maymust_model::formats::mts::obligation_text;
use maymust_model::{Formula, Id, Obligation, ParamId, Spec};
use num_bigint::BigUint;

use crate::certificate::Certificate;

/// How many products there are, and which of them pass.
#[derive(Debug)]
pub struct Configurations<'a> {
    pub(super) spec: &'a Spec,
    pub(super) products: BigUint,
    /// The products that pass.
    pub(super) models: Models,
    pub(super) formula: Option<Obligation>,
    pub(super) failing: Option<FailingProduct<'a>>,
    /// Set if the whole answer was checked on the way.
    pub(super) certificate: Option<Certificate>,
}

/// One product that does not pass.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FailingProduct<'a> {
    /// Each parameter that is not fixed, with its value.
    pub params: Vec<(&'a str, bool)>,
    /// Why it fails, as lines for people: a violating run, or the path to a mismatch.
    pub reason: String,
}

impl<'a> Configurations<'a> {
    /// Whether some product passes.
    pub fn holds(&self) -> bool {
        *self.models.count() != BigUint::ZERO
    }

    /// The number of products, in decimal. It can have any length.
    pub fn products(&self) -> String {
        self.products.to_string()
    }

    /// The number of products that pass, in decimal.
    pub fn count(&self) -> String {
        self.models.count().to_string()
    }

    /// The number of products that do not pass, in decimal.
    pub fn failing_count(&self) -> String {
        (&self.products - self.models.count()).to_string()
    }

    /// A formula in the syntax of `require` that is true of exactly those products that pass. Of a valuation that is no
    /// product, it may say anything. There is none if all that were found are too long to read.
    pub fn formula(&self) -> Option<String> {
        self.formula.as_ref().map(|formula| text(self.spec, formula))
    }

    /// The formula of the products that fail, if that is the more natural way to say which pass.
    pub fn exception(&self) -> Option<String> {
        match self.formula.as_ref()? {
            Formula::Not(failing) if !failing.operands().is_empty() => Some(text(self.spec, failing)),
            _ => None,
        }
    }

    /// Disjoint partial valuations that cover exactly the products that pass. A parameter that one leaves out is free.
    ///
    /// There can be far too many to list. Each is made when it is asked for, and they end after `usize::MAX`.
    pub fn valuations(&self) -> impl ExactSizeIterator<Item = Vec<(&'a str, bool)>> {
        let params = self.spec.params();
        self.models
            .cubes()
            .map(move |cube| cube.into_iter().map(|(at, value)| (&params[ParamId::new(at)], value)).collect())
    }

    /// One of the products that fail, if any does.
    pub fn failing_product(&self) -> Option<&FailingProduct<'a>> {
        self.failing.as_ref()
    }
}

/// A formula over parameters, as it follows `require`.
pub(super) fn text(spec: &Spec, formula: &Obligation) -> String {
    match (formula, spec.state_ids().next()) {
        (_, Some(any)) => obligation_text(spec, any, formula),
        (formula, None) => (*formula == Formula::TRUE).to_string(),
    }
}
