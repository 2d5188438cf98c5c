//! Modal refinement straight from its definition, by enumeration: the twin that tests hold every
//! fast route to. For small specifications only.

use crate::{Id, Spec, State, Transition};

/// All valuations of the parameters.
pub fn valuations(spec: &Spec) -> impl Iterator<Item = Vec<bool>> + use<> {
    let count = spec.params().len();
    (0..1_usize << count).map(move |bits| (0..count).map(|param| bits >> param & 1 == 1).collect())
}

/// All admissible sets of a state.
pub fn admissible_sets(state: &State, valuation: &[bool]) -> Vec<Vec<Transition>> {
    let has = |set: usize, position: usize| set >> position & 1 == 1;
    let members = |set| (0..).zip(&state.transitions).filter(|(at, _)| has(set, *at)).map(|(_, step)| *step).collect();
    (0..1 << state.transitions.len()).filter(|&set| state.admits(|at| has(set, at), valuation)).map(members).collect()
}

/// The greatest refinement relation under two valuations, by left and right state.
pub fn greatest_relation(left: &Spec, ours: &[bool], right: &Spec, theirs: &[bool]) -> Vec<Vec<bool>> {
    let sets = |spec: &Spec, valuation| spec.states().iter().map(|state| admissible_sets(state, valuation)).collect();
    let (left_sets, right_sets): (Vec<_>, Vec<_>) = (sets(left, ours), sets(right, theirs));
    let same_labels = |s| right.state_ids().map(|t| left.label_names(s) == right.label_names(t)).collect();
    let mut related: Vec<Vec<bool>> = left.state_ids().map(same_labels).collect();
    loop {
        let before = related.clone();
        let fits = |x: &Transition, y: &Transition| {
            before[x.target.index()][y.target.index()]
                && left.concrete_names(x.action).iter().all(|name| right.concrete_names(y.action).contains(name))
                && x.span.refines(y.span)
        };
        let matched = |m: &[Transition], n: &[Transition]| {
            m.iter().all(|x| n.iter().any(|y| fits(x, y))) && n.iter().all(|y| m.iter().any(|x| fits(x, y)))
        };
        for (row, ours) in related.iter_mut().zip(&left_sets) {
            for (cell, theirs) in row.iter_mut().zip(&right_sets) {
                *cell = *cell && ours.iter().all(|m| theirs.iter().any(|n| matched(m, n)));
            }
        }
        if related == before {
            return related;
        }
    }
}

/// Whether `left` modally refines `right`.
pub fn refines(left: &Spec, right: &Spec) -> bool {
    valuations(left).all(|ours| {
        let relations: Vec<_> =
            valuations(right).map(|theirs| greatest_relation(left, &ours, right, &theirs)).collect();
        let has_partner =
            |s: usize| relations.iter().any(|related| right.initial().iter().any(|t| related[s][t.index()]));
        left.initial().iter().all(|s| has_partner(s.index()))
    })
}
