//! Evidence for and against modal refinement.

use maymust_base::Limits;
use maymust_model::{Atom, Formula, Id, Obligation, ParamId, Spec, StateId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::{Binding, Case, Cube, Failures, Pair, Refutation, Witness};
use crate::refinement::Claim;
use crate::{Check, boolean, ensure, invalid, read, state};

fn pair(left: &Spec, right: &Spec, (s, t): Pair) -> Check<(StateId, StateId)> {
    Ok((state(left, s)?, state(right, t)?))
}

fn names(left: &Spec, right: &Spec, (s, t): (StateId, StateId)) -> String {
    format!("the pair of `{}` and `{}`", &left.state_names()[s], &right.state_names()[t])
}

/// Each case has a refinement relation, and for each left initial state those that relate it cover all valuations.
pub(crate) fn refines(left: &Spec, right: &Spec, cases: &[Case], limits: &Limits) -> Check {
    let partners: FxHashSet<_> = right.initial().iter().map(|id| id.index()).collect();
    let mut serving: FxHashMap<_, Vec<&Cube>> = left.initial().iter().map(|id| (id.index(), Vec::new())).collect();
    for case in cases {
        relation(left, right, case, limits)?;
        for (s, _) in case.relation.iter().filter(|(_, t)| partners.contains(t)) {
            serving.entry(*s).and_modify(|cubes| cubes.push(&case.cube));
        }
    }
    serving.into_values().try_for_each(|cubes| {
        ensure(!cubes.is_empty(), "an initial state is not related")?;
        boolean::covers(cubes, left.params().len(), limits)
    })
}

fn relation(left: &Spec, right: &Spec, case: &Case, limits: &Limits) -> Check {
    let cube = case.cube.values(left.params().len())?;
    ensure(case.substitution.len() == right.params().len(), "a substitution does not fit the right parameters")?;
    let formula = |binding: &Binding| -> Check<Obligation> {
        let literal = match *binding {
            Binding::Constant(value) => return Ok(Formula::Constant(value)),
            Binding::Literal(literal) => literal,
        };
        ensure((1..=cube.len() as u64).contains(&literal.unsigned_abs()), "a substitution has an unknown parameter")?;
        let param = Formula::Atom(Atom::Param(ParamId::new(literal.unsigned_abs() as usize - 1)));
        Ok(if literal > 0 { param } else { !param })
    };
    let substitution = case.substitution.iter().map(formula).collect::<Check<Vec<_>>>()?;
    let pairs = case.relation.iter().map(|&numbers| pair(left, right, numbers)).collect::<Check<Vec<_>>>()?;
    let responses: FxHashMap<_, _> = case.responses.iter().map(|(pair, responses)| (*pair, responses)).collect();
    let stored = |&(s, t): &(StateId, StateId)| {
        responses.get(&(s.index(), t.index())).map_or(Vec::new(), |found| found.to_vec())
    };
    let unmatched = Claim::new(left, right, &cube, &substitution, &pairs)
        .first_unmatched(|wide| Ok(wide.iter().map(stored).collect()), limits)?;
    unmatched
        .map_or(Ok(()), |pair| Err(invalid(format!("{} is related, but does not match", names(left, right, pair)))))
}

/// The witness, if it is an implementation of all `specs`.
pub(crate) fn implementation(witness: &Witness, specs: &[Spec], limits: &Limits) -> Check<Spec> {
    let found = read(&witness.implementation, limits)?;
    ensure(found.is_implementation(), "the witness is not an implementation")?;
    ensure(witness.relations.len() == specs.len(), "there is not one relation for each specification")?;
    specs
        .iter()
        .zip(&witness.relations)
        .try_for_each(|(spec, case)| refines(&found, spec, std::slice::from_ref(case), limits))?;
    Ok(found)
}

/// Under every right valuation, all pairs of the initial state fail.
pub(crate) fn does_not_refine(left: &Spec, right: &Spec, refutation: &Refutation, limits: &Limits) -> Check {
    let initial = state(left, refutation.initial)?;
    ensure(left.initial().contains(&initial), "the state that fails is not initial")?;
    ensure(refutation.valuation.len() == left.params().len(), "the valuation does not fit the left parameters")?;
    boolean::covers(refutation.cases.iter().map(|case| &case.cube), right.params().len(), limits)?;
    refutation
        .cases
        .iter()
        .try_for_each(|case| fail_in_order(left, &refutation.valuation, initial, right, case, limits))
}

fn fail_in_order(
    left: &Spec,
    valuation: &[bool],
    initial: StateId,
    right: &Spec,
    case: &Failures,
    limits: &Limits,
) -> Check {
    let (cube, actions) = (case.cube.values(right.params().len())?, left.actions().translate(right.actions()));
    let mut failed = FxHashSet::default();
    let may_hold =
        |failed: &FxHashSet<_>, (s, t)| !failed.contains(&(s, t)) && left.label_names(s) == right.label_names(t);
    for (numbers, set) in &case.order {
        let (s, t) = pair(left, right, *numbers)?;
        let (ours, theirs) = (&left[s], &right[t]);
        let is_set = set.is_sorted() && set.iter().all(|&position| position < ours.transitions.len());
        ensure(
            is_set && ours.admits(|position| set.binary_search(&position).is_ok(), valuation),
            "a left set is not admissible",
        )?;
        let mut present = vec![Formula::FALSE; theirs.transitions.len()];
        let mut by_action: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        theirs
            .transitions
            .iter()
            .enumerate()
            .for_each(|(position, y)| by_action.entry(Some(y.action)).or_default().push(position));
        let mut conditions = Vec::new();
        for x in set.iter().map(|&position| ours.transitions[position]) {
            let mut partners = by_action.get(&actions[x.action.index()]).cloned().unwrap_or_default();
            partners.retain(|&j| {
                x.span.refines(theirs.transitions[j].span)
                    && may_hold(&failed, (x.target, theirs.transitions[j].target))
            });
            partners.iter().for_each(|&j| present[j] = Formula::Atom(j));
            conditions.push(Formula::or(partners.into_iter().map(Formula::Atom)));
        }
        conditions.push(boolean::obligation(theirs, &present, &cube, present.len()));
        if boolean::satisfiable(&Formula::and(conditions), limits)? {
            return Err(invalid(format!("{} is said to fail, but its set has a match", names(left, right, (s, t)))));
        }
        failed.insert((s, t));
    }
    ensure(!right.initial().iter().any(|&t| may_hold(&failed, (initial, t))), "an initial pair is not shown to fail")
}
