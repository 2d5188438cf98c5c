//! A formula that tells why an implementation fails a specification. It adds to a no of modal or thorough refinement.

use maymust_analysis::expansion::{Keep, expand_one};
use maymust_analysis::hml::without_labels_and_spans;
use maymust_analysis::refine::{self, Sides};
use maymust_analysis::thorough::{self, InclusionSearch, Values};
use maymust_base::{Limit, Limits, Result, Source, within_limits};
use maymust_model::Spec;
use maymust_model::formats::hml::Equations;

use crate::check::rejected;

/// The most that checking a distinguishing formula may explore, since it only adds to an explanation.
const MODEST_PRODUCT: usize = 2_000_000;

/// A short formula that every implementation of `spec` satisfies and `implementation` does not.
///
/// There is none if `implementation` is not one, if it refines `spec` but for labels and spans, or if
/// finding and checking a formula would take long.
pub fn distinguishing_formula(implementation: &Spec, spec: &Spec, limits: &Limits) -> Result<Option<String>> {
    if !implementation.is_implementation() {
        return Ok(None);
    }
    let limits = &limits.capped(Limit::Product, MODEST_PRODUCT);
    let checked = || {
        let expanded = expand_one(spec, Keep::All, limits)?;
        let spec = expanded.as_ref().unwrap_or(spec);
        let Some(formula) = thorough::distinguishing_formula(implementation, spec, limits)? else { return Ok(None) };
        let equations = Equations::parse(&Source::new("<formula>", &formula), None, limits)?;
        maymust_checker::hml::check_witness(&equations, implementation, false, limits)?;
        if !guarantees(&without_labels_and_spans(spec), &equations, limits)? {
            return Err(rejected("the distinguishing formula", "the specification does not guarantee it"));
        }
        Ok(Some(formula))
    };
    Ok(within_limits(checked())?.flatten())
}

/// Whether every implementation of `spec`, which has no labels or spans, satisfies `equations`.
fn guarantees(spec: &Spec, equations: &Equations, limits: &Limits) -> Result<bool> {
    if spec.is_implementation() {
        return equations.hold_in(spec, limits);
    }
    let models = equations.to_spec(spec.actions().iter(), limits)?;
    let modal_failure = |left: &Spec, right: &Spec| {
        Ok(refine::decide(&Sides::new(left, right), limits)?.verdict.failure().map(|failure| failure.valuation.clone()))
    };
    Ok(InclusionSearch::new(&models, Values::Single, &modal_failure, limits).counterexample(spec)?.is_none())
}
