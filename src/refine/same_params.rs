//! Refinement with shared parameters. It is decided and checked on the sides that `features::tie` makes, and then told in terms
//! of the sides that the user gave.

use maymust_analysis::refine::{self as search, Case, Explanation, Failure, Pair, Proof, Sides, Verdict};
use maymust_base::{Limits, Result, within_limits};
use maymust_model::{Id, Spec, StateId};

use super::answer::{Finding, Refinement};
use crate::certificate::unfounded;

/// `right`, with the values that `valuation` gives the parameters of `left` put in.
pub(crate) fn under_left_values(right: &Spec, left: &Spec, valuation: &[bool]) -> Spec {
    right.clone().with_fixed(&Vec::from_iter(left.params().iter().map(String::from).zip(valuation.iter().copied())))
}

/// An answer about the `tied` sides, as one about the `given` sides.
pub(super) fn untied<'a>(
    found: Refinement,
    given: [&'a Spec; 2],
    tied: &[Spec; 2],
    limits: &Limits,
) -> Result<Refinement<'a>> {
    let retold = retold(&found.finding, given, tied, limits)?;
    let mut answer = Refinement::new(given[0], given[1], found.route(), retold, limits);
    answer.on_tied_sides = Some(Box::new(found.finding));
    Ok(answer)
}

/// What was found on the `tied` sides, with the states of the `given` ones. It is for people, not for the checker.
fn retold(finding: &Finding, given: [&Spec; 2], tied: &[Spec; 2], limits: &Limits) -> Result<Finding> {
    // A new state is the copy of an initial one, or else the end of the markers.
    let original = |side: usize, id: StateId| match id.index() < given[side].state_count() {
        true => Some(id),
        false => tied[side].initial().iter().position(|&copy| copy == id).map(|at| given[side].initial()[at]),
    };
    let pairs = |pairs: &[Pair]| {
        let pairs = pairs.iter().filter_map(|&(s, t)| original(0, s).zip(original(1, t)));
        pairs.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    };
    let failure = |failure: &Failure| -> Result<Failure> {
        let initial = original(0, failure.initial).expect("an initial state is no end of the markers");
        let explanation = within_limits(explain(given, &failure.valuation, limits))?.flatten();
        Ok(Failure { valuation: failure.valuation.clone(), initial, explanation, refutation: Default::default() })
    };
    Ok(match finding {
        Finding::Evidence(Verdict::Holds(Proof::Cases(cases))) => {
            let case =
                |case: &Case| Case { roots: pairs(&case.roots), relation: pairs(&case.relation), ..case.clone() };
            Finding::Evidence(Verdict::Holds(Proof::Cases(cases.iter().map(case).collect())))
        }
        Finding::Evidence(Verdict::Fails(found)) => Finding::Evidence(Verdict::Fails(failure(found)?)),
        Finding::Hearsay(Some(found)) => Finding::Hearsay(Some(failure(found)?)),
        other => other.clone(),
    })
}

/// The path to a mismatch under `valuation`, which also sets the right parameters of the same names.
fn explain([left, right]: [&Spec; 2], valuation: &[bool], limits: &Limits) -> Result<Option<Explanation>> {
    let rest = under_left_values(right, left, valuation);
    let Verdict::Fails(failure) = search::decide_under(&Sides::new(left, &rest), valuation, limits)? else {
        return Err(unfounded());
    };
    Ok(failure.explanation.map(|mut path| {
        let own = path.right_valuation.take().or_else(|| rest.params().is_empty().then(Vec::new));
        let value = |own: &[bool], name| match left.params().find(name) {
            Some(param) => valuation[param.index()],
            None => rest.params().find(name).is_some_and(|param| own[param.index()]),
        };
        path.right_valuation = own.map(|own| right.params().iter().map(|name| value(&own, name)).collect());
        path
    }))
}
