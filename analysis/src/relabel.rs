//! Renaming actions, which includes hiding them.

use indexmap::{IndexMap, IndexSet};
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::formats::mts::Name;
use maymust_model::{
    ActionId, Atom, FlatBuilder, Formula, Groups, Id, Names, Obligation, Spec, SpecBuilder, State, StateId, Transition,
    admit,
};
use rustc_hash::FxHashMap;

/// `spec` with each action called what `new_name` says. Several may get one name.
///
/// Its implementations are the renamed implementations of `spec`, and others only where actions
/// merge. Prices and needs follow their actions, so actions that merge must agree on them.
pub fn relabel<'a>(spec: &'a Spec, new_name: impl Fn(&'a str) -> &'a str, limits: &Limits) -> Result<Spec> {
    admit::known_spans(spec)?;
    let is_mts = spec.flat().beyond_mts().is_empty();
    let mut builder = if is_mts { SpecBuilder::like(spec) } else { spec.clone().into_builder() };
    builder.initial = spec.initial().to_vec();
    builder.actions = Names::default();
    let renamed: Vec<_> = spec.actions().iter().map(|name| builder.actions.intern(new_name(name))).collect();
    builder.groups = renamed_groups(spec, &renamed, &builder.actions)?;
    builder.costs.prices = moved(spec, &spec.costs().prices, &0, &new_name, "prices")?;
    builder.costs.needs = moved(spec, &spec.costs().needs, &Formula::TRUE, &new_name, "needs")?;

    // An MTS stays flat. Its transitions merge when they become equal, since no obligation can tell them apart.
    if is_mts {
        let (flat, mut states) = (spec.flat(), FlatBuilder::default());
        for state in spec.state_ids() {
            for &step in flat.steps(state) {
                let old = flat.transition(step);
                states.push(Transition { action: renamed[old.action.index()], ..old }, step.is_required());
            }
            states.end_state(flat.labels(state));
        }
        return Ok(builder.finish_flat(spec.state_names().clone(), states));
    }

    // Otherwise some transitions may need copies of their targets, which are renamed in their turn.
    let mut originals: Vec<_> = spec.state_ids().collect();
    let mut copies = FxHashMap::default();
    let mut next = 0;
    while let Some(&original) = originals.get(next) {
        limits.check_time().and_then(|()| limits.check(Limit::States, originals.len(), "the renamed specification"))?;
        let image = |step: Transition| Transition { action: renamed[step.action.index()], ..step };
        let state = rewrite(&spec[original], image, |target, nth| match nth {
            0 => target,
            _ => *copies.entry((target, nth)).or_insert_with(|| {
                originals.push(target);
                builder.copy_of_state(&spec.state_names()[target])
            }),
        });
        *builder.state_mut(StateId::new(next)) = state;
        next += 1;
    }
    Ok(builder.finish())
}

/// The groups of `spec` over the `renamed` actions. A group may get a new name, but cannot share it.
fn renamed_groups(spec: &Spec, renamed: &[ActionId], names: &Names<ActionId>) -> Result<Groups> {
    let mut uses = vec![0; names.len()];
    renamed.iter().for_each(|action| uses[action.index()] += 1);
    if let Some((group, _)) = spec.groups().iter().find(|(group, _)| uses[renamed[group.index()].index()] > 1) {
        let (old, new) = (Name(&spec.actions()[group]), Name(&names[renamed[group.index()]]));
        return Err(Error::input(format!("the group {old} and something else would both be {new}"))
            .help("rename the actions of the group instead"));
    }
    Ok(spec.groups().mapped(|action| renamed[action.index()]))
}

/// A table by action, under the new names. An action without an entry has `default`.
fn moved<'a, T: Clone + PartialEq>(
    spec: &'a Spec,
    table: &IndexMap<String, T>,
    default: &T,
    new_name: impl Fn(&'a str) -> &'a str,
    what: &str,
) -> Result<IndexMap<String, T>> {
    let value = |action: &str| table.get(action).unwrap_or(default);
    let mut first_with_name = FxHashMap::default();
    for action in spec.actions().iter().filter(|_| !table.is_empty()) {
        let first = *first_with_name.entry(new_name(action)).or_insert(action);
        if value(first) != value(action) {
            let (first, action, merged) = (Name(first), Name(action), Name(new_name(action)));
            return Err(Error::input(format!("{first} and {action} would both be {merged}, but their {what} differ"))
                .help(format!("give them the same {what}, or keep them apart")));
        }
    }
    let entries = table.iter().filter_map(|(action, value)| match spec.actions().find(action) {
        Some(id) => Some((new_name(&spec.actions()[id]).to_owned(), value.clone())),
        // An entry for an action outside the alphabet must not fall to an action that takes its name.
        None => (!first_with_name.contains_key(action.as_str())).then(|| (action.clone(), value.clone())),
    });
    Ok(entries.collect())
}

/// `state` with each transition replaced by its `image`, which several may share.
///
/// They may become one transition unless the obligation can tell them apart, as `a.s ^ b.s` does.
/// Then they lead to distinct equivalents of their target: `equivalent(target, n)` is the `n`th.
pub(crate) fn rewrite(
    state: &State,
    image: impl Fn(Transition) -> Transition,
    mut equivalent: impl FnMut(StateId, usize) -> StateId,
) -> State {
    let mut state = state.clone();
    let (may_merge, mut taken) = (is_positive(&state.obligation), FxHashMap::default());
    for step in &mut state.transitions {
        *step = image(*step);
        let nth = if may_merge { 0 } else { *taken.entry(*step).and_modify(|count| *count += 1).or_insert(0) };
        step.target = equivalent(step.target, nth);
    }
    if may_merge && state.musts().count() < state.obligation.conjuncts().len() {
        let mut first = FxHashMap::default();
        let atom = |at: usize| Formula::Atom(Atom::Transition(*first.entry(state.transitions[at]).or_insert(at)));
        state.obligation = without_repeats(&state.obligation.map_transitions(atom));
    }
    state
}

/// Whether transitions occur under `&` and `|` only.
pub(crate) fn is_positive(formula: &Obligation) -> bool {
    match formula {
        Formula::Atom(_) => true,
        Formula::And(operands) | Formula::Or(operands) => operands.iter().all(is_positive),
        _ => is_about_params(formula),
    }
}

fn is_about_params(formula: &Obligation) -> bool {
    formula.as_transition().is_none() && formula.operands().iter().all(is_about_params)
}

/// The formula with `x` for `x | x` and `x & x`.
fn without_repeats(formula: &Obligation) -> Obligation {
    let distinct = || formula.operands().iter().map(without_repeats).collect::<IndexSet<_>>();
    match formula {
        Formula::And(_) => Formula::and(distinct()),
        Formula::Or(_) => Formula::or(distinct()),
        other => other.clone(),
    }
}
