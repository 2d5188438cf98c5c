//! The greatest lower and the least upper bound under modal refinement.
//!
//! The conjunction is the product of the operands on labels that share an action, so it has at worst the product of
//! their states. The disjunction puts them side by side.

use std::borrow::Cow;
use std::cell::RefCell;

use maymust_base::{Limits, Result};
use maymust_model::{ActionId, Formula, Id, Spec, State, StateId};

use super::construction::{Construction, Draft, Step};
use super::groups::LabelTable;
use super::operands::{
    Joint, actions_of, aligned, aligned_with, check_degree, joint_transitions, sort_by_action, tuple_name, tuples,
};
use super::rewrite::present;

/// The conjunction: a specification refines it exactly if it refines each of `specs`.
///
/// Its states are tuples with equal labels. A set of joint transitions is admissible if each operand's
/// part of it is. A joint transition has the actions that the labels of all its parts share.
pub fn conjoin(specs: &[&Spec], limits: &Limits) -> Result<Spec> {
    conjunction(specs, false, limits)
}

/// As [`conjoin`], but parameters with one name are one parameter, which keeps that name.
pub fn conjoin_with_same_params(specs: &[&Spec], limits: &Limits) -> Result<Spec> {
    conjunction(specs, true, limits)
}

fn conjunction(specs: &[&Spec], same_params: bool, limits: &Limits) -> Result<Spec> {
    let specs = aligned_with(specs, same_params)?;
    let agrees = |tuple: &[StateId], &next: &StateId| {
        tuple.first().is_none_or(|&first| specs[0][first].labels == specs[tuple.len()][next].labels)
    };
    let initial = tuples(&specs.iter().map(Spec::initial).collect::<Vec<_>>(), agrees, limits)?;
    let (table, families) =
        (RefCell::new(LabelTable::new(&specs[0], limits)), specs[0].groups().families(specs[0].actions().len()));
    let result = Construction::new("the conjunction", &specs[0], |tuple: &Vec<_>| tuple_name(&specs, tuple), limits)
        .explore(initial, |tuple, _| joint_state(&specs, tuple, &families, &table, limits))?;
    Ok(table.into_inner().declare_in(result))
}

/// `state` with the family of each transition in place of its label, and the labels at their new positions.
fn by_family<'a>(state: &'a State, families: &[ActionId]) -> (Cow<'a, State>, Vec<ActionId>) {
    let mut labels: Vec<_> = state.transitions.iter().map(|step| step.action).collect();
    if labels.iter().all(|&label| families[label.index()] == label) {
        return (Cow::Borrowed(state), labels);
    }
    let mut state = state.clone();
    state.transitions.iter_mut().for_each(|step| step.action = families[step.action.index()]);
    // Both sorts are stable, so they agree.
    sort_by_action(&mut state);
    labels.sort_by_key(|label| families[label.index()]);
    (Cow::Owned(state), labels)
}

fn joint_state(
    specs: &[Spec],
    tuple: &[StateId],
    families: &[ActionId],
    table: &RefCell<LabelTable>,
    limits: &Limits,
) -> Result<Draft<Vec<StateId>>> {
    let views: Vec<_> = specs.iter().zip(tuple).map(|(spec, &id)| by_family(&spec[id], families)).collect();
    let states: Vec<_> = views.iter().map(|(state, _)| &**state).collect();
    let shared_label = |positions: &[usize], last: ActionId| {
        let mut labels = positions.iter().zip(&views).map(|(&position, (_, labels))| labels[position]);
        labels.try_fold(Some(last), |shared, label| {
            shared.map_or(Ok(None), |it| table.borrow_mut().intersection(it, label))
        })
    };
    let labels_after =
        |operand: usize, position: usize| &specs[operand][states[operand].transitions[position].target].labels;
    let join = |joint: &Joint, position: usize| {
        let next = joint.positions.len();
        let agree = labels_after(0, joint.positions[0]) == labels_after(next, position)
            && shared_label(&joint.positions, views[next].1[position])?.is_some();
        Ok(joint.span.meet(states[next].transitions[position].span).filter(|_| agree))
    };
    let mut steps = Vec::new();
    let mut users: Vec<_> = states.iter().map(|state| vec![Vec::new(); state.transitions.len()]).collect();
    for family in actions_of(states[0]) {
        for Joint { span, positions } in joint_transitions(&states, family, join, limits)? {
            let action = shared_label(&positions, views[0].1[positions[0]])?.expect("the parts share an action");
            users.iter_mut().zip(&positions).for_each(|(users, &position)| users[position].push(steps.len()));
            let target = states.iter().zip(positions).map(|(state, at)| state.transitions[at].target).collect();
            steps.push(Step { action, span, target });
        }
        check_degree(steps.len(), states.len(), limits)?;
    }
    let parts = states.iter().zip(&users).map(|(state, users)| {
        state.obligation.map_transitions(|position| Formula::or(users[position].iter().copied().map(present)))
    });
    Ok(Draft { labels: states[0].labels.clone(), steps, obligation: Formula::and(parts) })
}

/// The disjunction: it refines a specification exactly if each of `specs` does.
///
/// It has the operands side by side, with all their initial states.
pub fn disjoin(specs: &[&Spec], limits: &Limits) -> Result<Spec> {
    let specs = aligned(specs)?;
    let initial =
        specs.iter().enumerate().flat_map(|(operand, spec)| spec.initial().iter().map(move |&id| (operand, id)));
    let name = |&(operand, id): &(usize, StateId)| specs[operand].state_names()[id].to_owned();
    let result = Construction::new("the disjunction", &specs[0], name, limits)
        .explore(initial, |&(operand, id), _| Ok(Draft::copy(&specs[operand][id], |target| (operand, target))))?;
    Ok(LabelTable::new(&specs[0], limits).declare_in(result))
}
