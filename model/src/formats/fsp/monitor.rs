//! `ltl_property` and `constraint` as processes.
//!
//! A state is what is left of the formula, with the values of its fluents. Each action of the alphabet makes one letter,
//! and the first after which nothing is left leads to ERROR. Equivalent states are merged at the end. Before that, their
//! number can be exponential in the fluents.

use indexmap::IndexSet;
use maymust_base::{Limit, Result, Source};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::assertion;
use super::machine::{Machine, Step};
use super::residuals::Residuals;
use super::values::{Evaluator, Value};
use crate::{Id, StateId, ltl};

/// The process of the declaration `name`, whose `keyword` is `ltl_property` or `constraint`.
pub(super) fn compile<'a>(
    values: &Evaluator<'a>,
    name: &'a str,
    keyword: &str,
    arguments: Vec<Value>,
) -> Result<Machine> {
    let (limits, assert) = (values.limits, values.file.asserts[&(name, true)].as_ref().map_err(Clone::clone)?);
    let scope = values.bind(name, &assert.parameters, arguments.clone())?;
    let spelt = assertion::spell(values, name, assert, arguments)?;
    let (formula, propositions) = ltl::parse(&Source::new(name, &spelt.ltl), limits)?;
    let refused = |why: String| values.error(name, why).help(format!("check it with `--assert {name}`"));
    let residuals = Residuals::new(&formula, propositions.len(), limits)?;
    if !residuals.is_safety()? {
        return Err(refused(format!("`{name}` is not a safety property, so `{keyword}` cannot make a process of it")));
    }

    let mut machine = Machine::new();
    let switching = spelt.fluents.iter().flat_map(|fluent| fluent.on.iter().chain(&fluent.off));
    let added = assert.extension.as_ref().map(|set| values.actions(set, &scope)).transpose()?;
    spelt.actions.iter().chain(switching).chain(added.iter().flatten()).for_each(|it| _ = machine.actions.intern(it));
    // For each action, the values that it gives to propositions. The other fluents stay, and the other actions are false.
    let (mut effects, mut first) = (vec![Vec::new(); machine.actions.len()], vec![false; propositions.len()]);
    for (index, atom) in propositions.iter().enumerate() {
        let mut set = |action, value| effects[machine.actions.intern(action).index()].push((index, value));
        match spelt.fluents.iter().find(|fluent| fluent.name == atom.name) {
            _ if atom.is_action => set(&atom.name, true),
            Some(fluent) => {
                first[index] = fluent.initially;
                fluent.switches().for_each(|(action, value)| set(action, value));
            }
            None => return Err(refused(format!("the process `{name}` sees only actions, and not `{}`", atom.name))),
        }
    }

    let mut left: IndexSet<_, FxBuildHasher> = IndexSet::from_iter([residuals.initial()]);
    // `None` stands for ERROR.
    let mut states: IndexSet<_, FxBuildHasher> = IndexSet::from_iter([Some((0, first))]);
    let (mut known, mut size) = (FxHashMap::default(), 0);
    while let Some(state) = states.get_index(machine.states.len()).cloned() {
        let Some((residual, held)) = state else {
            machine.error_state(limits)?;
            continue;
        };
        let source = machine.add_state(name.into(), limits)?;
        for action in machine.actions.ids().skip(1) {
            let mut letter = held.clone();
            effects[action.index()].iter().for_each(|&(index, value)| letter[index] = value);
            let key = (residual, letter);
            if !known.contains_key(&key) {
                let after = residuals.after(&left[residual], &key.1)?;
                size += key.1.len() / 8 + after.size();
                known.insert(key.clone(), (!after.is_false()).then(|| left.insert_full(after).0));
            }
            let held = || key.1.iter().zip(&propositions).map(|(&value, atom)| value && !atom.is_action).collect();
            let target = known[&key].map(|residual| (residual, held()));
            let target = StateId::new(states.insert_full(target).0);
            machine.steps_mut(source).push(Step { action, target, maybe: false });
            size += 1;
            limits.check(Limit::Product, size, "the process of the formula")?;
        }
    }

    // A residual may be hopeless without being `false`. A run that never fails often shows that it is not.
    let (error, is_endless) = (machine.error_state(limits)?, machine.endless_states());
    let (is_proof, mut is_hopeless) = (!residuals.has_eventuality(), vec![true; machine.states.len()]);
    for (state, (residual, _)) in states.iter().enumerate().filter_map(|(state, it)| Some((state, it.as_ref()?))) {
        is_hopeless[state] = !((is_proof && is_endless[state]) || residuals.is_satisfiable(&left[*residual])?);
    }
    for state in &mut machine.states {
        state.steps.iter_mut().filter(|step| is_hopeless[step.target.index()]).for_each(|step| step.target = error);
        state.steps.retain(|step| step.target != error || keyword == "ltl_property");
    }
    machine.finish(StateId::new(0)).quotient(limits)
}
