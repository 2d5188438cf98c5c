//! The valuations under which an obligation has a model, as a gate.
//!
//! The transitions are set one at a time, to both values. Conjuncts that have none left become a condition on the way
//! there, and ways that leave the same formula are joined. That is quadratic for guards, clauses and their like, and
//! exponential at worst.

use std::collections::BTreeMap;

use maymust_base::{Limit, Limits, Result};
use maymust_model::{Atom, Formula, Id, Obligation, Spec, StateId};
use maymust_solvers::Lit;
use rustc_hash::FxHashSet;

use crate::boolean::Gates;

/// The gate that says that some set satisfies `obligation`, and has only positions whose gate in `allowed` holds.
pub(crate) fn exists_set(
    gates: &mut Gates,
    obligation: &Obligation,
    allowed: &[Lit],
    params: &[Lit],
    limits: &Limits,
) -> Result<Lit> {
    let mut ways = Vec::new();
    // Setting a transition makes a formula smaller, so the largest one has been reached in every way already.
    let mut pending = BTreeMap::<_, Vec<Lit>>::new();
    let (condition, rest) = split(gates, obligation.clone(), params);
    pending.insert((rest.size(), rest), vec![condition]);
    while let Some(((size, formula), conditions)) = pending.pop_last() {
        limits.check_time()?;
        limits.spend(10 * size)?;
        limits.check(Limit::Product, gates.0.size() + 64 * pending.len(), "the check of an obligation")?;
        let is_reached = gates.0.or(conditions);
        let Some(next) = first_transition(&formula) else {
            ways.push(is_reached);
            continue;
        };
        let [(without, rest_without), (with, rest_with)] = [false, true].map(|value| {
            let replace = |at| if at == next { Formula::Constant(value) } else { Formula::Atom(Atom::Transition(at)) };
            split(gates, formula.map_transitions(replace), params)
        });
        let with = gates.0.and([with, allowed[next]]);
        let branches = match rest_without == rest_with {
            true => vec![(gates.0.or([without, with]), rest_with)],
            false => vec![(without, rest_without), (with, rest_with)],
        };
        for (condition, rest) in branches.into_iter().filter(|&(condition, _)| condition != Lit::FALSE) {
            pending.entry((rest.size(), rest)).or_default().push(gates.0.and([is_reached, condition]));
        }
    }
    Ok(gates.0.or(ways))
}

/// The gate of the conjuncts that have no transition, and the conjunction of the others.
fn split(gates: &mut Gates, formula: Obligation, params: &[Lit]) -> (Lit, Obligation) {
    let conjuncts = if let Formula::And(conjuncts) = formula { conjuncts } else { vec![formula] };
    let (closed, open): (Vec<_>, Vec<_>) = conjuncts.into_iter().partition(is_over_params);
    (gate(gates, &Formula::and(closed), params), Formula::and(open))
}

/// The gate of a formula in which no transition is present.
pub(crate) fn gate(gates: &mut Gates, formula: &Obligation, params: &[Lit]) -> Lit {
    formula.interpret(gates, &mut |_, atom| match atom {
        Atom::Param(param) => params[param.index()],
        Atom::Transition(_) => Lit::FALSE,
    })
}

fn first_transition(formula: &Obligation) -> Option<usize> {
    formula.as_transition().or_else(|| formula.operands().iter().find_map(first_transition))
}

/// Whether no transition occurs in `formula`.
pub(crate) fn is_over_params(formula: &Obligation) -> bool {
    first_transition(formula).is_none()
}

/// The *feature model* of `spec`, and `spec` without it: the conjuncts over parameters that all initial states have.
///
/// No valuation that breaks it has an implementation, and under the others it is true.
pub fn without_feature_model(spec: &Spec) -> (Obligation, Spec) {
    let conjuncts = |id: StateId| spec[id].obligation.conjuncts().iter();
    let mut each =
        spec.initial().iter().map(|&id| conjuncts(id).filter(|it| is_over_params(it)).collect::<FxHashSet<_>>());
    let first = each.next().unwrap_or_default();
    let (common, mut rest) = (each.fold(first, |common, own| &common & &own), spec.clone().into_builder());
    for &id in spec.initial() {
        rest.state_mut(id).obligation = Formula::and(conjuncts(id).filter(|it| !common.contains(it)).cloned());
    }
    let model = spec.initial().iter().take(1).flat_map(|&id| conjuncts(id)).filter(|it| common.contains(it));
    (Formula::and(model.cloned()), rest.finish())
}
