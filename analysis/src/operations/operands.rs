//! Several specifications over one vocabulary, and the transitions that they take together.

use std::ops::Range;

use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::features::check_fixed;
use maymust_model::{ActionId, Atom, Costs, Formula, Id, Names, Span, Spec, SpecBuilder, State, StateId, admit};
use rustc_hash::FxHashMap;

use super::rewrite::present;

/// What a tuple or joint transition counts towards [`Limit::Product`], besides one for each operand.
const TUPLE_WEIGHT: usize = 4;

/// Copies of `specs` that agree on the ids of actions, labels and parameters, and on all costs.
///
/// Parameters stay apart, and so do groups that differ in their actions: one whose name is taken gets a suffix.
/// Transitions are sorted by action.
pub(super) fn aligned(specs: &[&Spec]) -> Result<Vec<Spec>> {
    aligned_with(specs, false)
}

/// As [`aligned`], but if `same_params`, parameters with one name are one.
pub(super) fn aligned_with(specs: &[&Spec], same_params: bool) -> Result<Vec<Spec>> {
    check_fixed(specs, same_params)?;
    let add_param = if same_params { Names::intern } else { Names::fresh };
    if specs.is_empty() {
        return Err(Error::input("the operation needs at least one specification"));
    }
    let mut shared = SpecBuilder::default();
    admit::with_groups(specs)?;
    shared.weights = admit::shared_weights(specs)?.to_vec();
    specs.iter().for_each(|spec| spec.concrete_actions().iter().for_each(|name| _ = shared.actions.intern(name)));
    let (mut builders, mut groups) = (Vec::new(), FxHashMap::default());
    for spec in specs {
        add_costs(&mut shared.costs, spec.costs())?;
        let label = |id: ActionId| match spec.groups().is_group(id) {
            false => shared.actions.intern(&spec.actions()[id]),
            true => {
                *groups.entry((&spec.actions()[id], spec.concrete_names(id))).or_insert_with_key(|(name, members)| {
                    let members = members.iter().map(|member| shared.actions.intern(member)).collect();
                    let group = shared.actions.fresh(name);
                    shared.groups.insert(group, members);
                    group
                })
            }
        };
        let actions: Vec<_> = spec.actions().ids().map(label).collect();
        let labels: Vec<_> = spec.labels().iter().map(|name| shared.labels.intern(name)).collect();
        let params: Vec<_> = spec.params().iter().map(|name| add_param(&mut shared.params, name)).collect();
        let mut builder = (*spec).clone().into_builder();
        for id in spec.state_ids() {
            let state = builder.state_mut(id);
            state.labels.iter_mut().for_each(|label| *label = labels[label.index()]);
            state.transitions.iter_mut().for_each(|step| step.action = actions[step.action.index()]);
            state.obligation = state.obligation.map_params(|param| Formula::Atom(Atom::Param(params[param.index()])));
            sort_by_action(state);
        }
        builders.push(builder);
    }
    let finish = |mut builder: SpecBuilder| {
        let SpecBuilder { actions, labels, params, costs, weights, groups, .. } = shared.clone();
        (builder.weights, builder.groups) = (weights, groups);
        (builder.actions, builder.labels, builder.params, builder.costs) = (actions, labels, params, costs);
        builder.finish()
    };
    Ok(builders.into_iter().map(finish).collect())
}

/// Transitions with one action keep their order.
pub(super) fn sort_by_action(state: &mut State) {
    let mut order: Vec<_> = (0..state.transitions.len()).collect();
    order.sort_by_key(|&position| state.transitions[position].action);
    let mut moved = vec![0; order.len()];
    order.iter().enumerate().for_each(|(new, &old)| moved[old] = new);
    state.transitions = order.iter().map(|&position| state.transitions[position]).collect();
    state.obligation = state.obligation.map_transitions(|position| present(moved[position]));
}

/// Adds `more` to `costs`. What both state must agree, since a result has room for only one value.
fn add_costs(costs: &mut Costs, more: &Costs) -> Result<()> {
    let conflict = |what: String| {
        Err(Error::input(format!("the operands disagree on {what}")).help("state it alike in both, or in only one"))
    };
    let mut hardware = Vec::new();
    for id in more.hardware().ids() {
        let (name, investment) = (&more.hardware()[id], more.investment(id));
        hardware.push(costs.add_hardware(name, investment));
        let known = costs.investment(hardware[id.index()]);
        if known != investment {
            return conflict(format!("the investment in `{name}`: {known} and {investment}"));
        }
    }
    for (action, &price) in &more.prices {
        let known = *costs.prices.entry(action.clone()).or_insert(price);
        if known != price {
            return conflict(format!("the price of `{action}`: {known} and {price}"));
        }
    }
    for (action, condition) in &more.needs {
        let condition = condition.substitute(&mut |id| Formula::Atom(hardware[id.index()]));
        if *costs.needs.entry(action.clone()).or_insert_with(|| condition.clone()) != condition {
            return conflict(format!("the hardware that `{action}` needs"));
        }
    }
    Ok(())
}

/// The positions of the transitions with `action`, in a state of an aligned specification.
pub(super) fn with_action(state: &State, action: ActionId) -> Range<usize> {
    let steps = &state.transitions;
    steps.partition_point(|step| step.action < action)..steps.partition_point(|step| step.action <= action)
}

/// The actions of a state of an aligned specification, each once.
pub(super) fn actions_of(state: &State) -> impl Iterator<Item = ActionId> {
    state.transitions.chunk_by(|left, right| left.action == right.action).map(|run| run[0].action)
}

/// The name of a tuple with a state of each operand.
pub(super) fn tuple_name(specs: &[Spec], tuple: &[StateId]) -> String {
    specs.iter().zip(tuple).map(|(spec, &id)| &spec.state_names()[id]).collect::<Vec<_>>().join("_")
}

/// The tuples with an element of each list, in which each element `fits` the tuple before it.
pub(super) fn tuples<T: Clone>(
    lists: &[&[T]],
    fits: impl Fn(&[T], &T) -> bool,
    limits: &Limits,
) -> Result<Vec<Vec<T>>> {
    let mut tuples = vec![Vec::new()];
    for list in lists {
        let mut longer = Vec::new();
        for tuple in &tuples {
            limits.check_time()?;
            let fitting = list.iter().filter(|element| fits(tuple, element));
            longer.extend(fitting.map(|element| [tuple, std::slice::from_ref(element)].concat()));
            limits.check(Limit::Product, longer.len() * (TUPLE_WEIGHT + lists.len()), "the list of initial states")?;
        }
        tuples = longer;
    }
    Ok(tuples)
}

/// Transitions that some states take together.
pub(super) struct Joint {
    pub span: Span,
    /// The position of the transition of each state.
    pub positions: Vec<usize>,
}

/// The ways for all `states` to take `action` together.
///
/// `join` gives the span, if there is one, when the next state adds the transition at a position to a joint one.
pub(super) fn joint_transitions(
    states: &[&State],
    action: ActionId,
    join: impl Fn(&Joint, usize) -> Result<Option<Span>>,
    limits: &Limits,
) -> Result<Vec<Joint>> {
    if states.iter().any(|state| with_action(state, action).is_empty()) {
        return Ok(Vec::new());
    }
    let alone = |position: usize| Joint { span: states[0].transitions[position].span, positions: vec![position] };
    let mut joints: Vec<_> = with_action(states[0], action).map(alone).collect();
    for state in &states[1..] {
        let mut longer = Vec::new();
        for joint in &joints {
            for position in with_action(state, action) {
                let longer_by = |span| Joint { span, positions: [&joint.positions[..], &[position]].concat() };
                longer.extend(join(joint, position)?.map(longer_by));
            }
            check_degree(longer.len(), states.len(), limits)?;
        }
        joints = longer;
    }
    Ok(joints)
}

/// Fails if one state has too many transitions, each described by `length` ids.
pub(super) fn check_degree(count: usize, length: usize, limits: &Limits) -> Result<()> {
    limits.check_time()?;
    limits.check(Limit::Product, count.saturating_mul(4 * TUPLE_WEIGHT + 2 * length), "a state of the result")
}
