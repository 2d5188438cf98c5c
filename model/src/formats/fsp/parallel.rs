//! Parallel composition: all processes that know an action take it together, and `tau` alone.
//!
//! The tuples of states are explored breadth first, and a tuple's position in that order is its state in the result.
//! The cost is the number of reachable tuples times the steps of their parts.

use std::rc::Rc;

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::FxBuildHasher;

use super::machine::{Machine, Step};
use crate::{ActionId, Id, StateId};

/// Up to this length a state is named by its parts, and beyond it by a number.
const LONGEST_NAME: usize = 120;

/// Whether an action, by name, has high priority.
pub(super) type IsHigh<'a> = &'a dyn Fn(&str) -> bool;

struct Product<'a> {
    parts: &'a [Rc<Machine>],
    limits: &'a Limits,
    /// For each part and state, the steps with the actions of the result, sorted.
    steps: Vec<Vec<Vec<Step>>>,
    /// For each action, the parts that know it.
    owners: Vec<Vec<usize>>,
    /// The states of the result. The empty tuple is ERROR.
    tuples: IndexSet<Box<[StateId]>, FxBuildHasher>,
    transitions: usize,
}

pub(super) fn compose(name: &str, parts: &[Rc<Machine>], priority: Option<IsHigh>, limits: &Limits) -> Result<Machine> {
    let mut result = Machine::new();
    let mut product = Product::new(parts, &mut result, limits);
    let is_high: Vec<_> = result.actions.iter().map(|action| priority.is_none_or(|is_high| is_high(action))).collect();
    let longest = |part: &Rc<Machine>| part.states.iter().map(|state| state.name.len() + 1).max().unwrap_or(0);
    let shared_name = (parts.iter().map(longest).sum::<usize>() > LONGEST_NAME).then(|| Rc::<str>::from(name));
    product.tuples.insert(parts.iter().map(|_| StateId::new(0)).collect());

    while let Some(tuple) = product.tuples.get_index(result.states.len()).cloned() {
        if tuple.len() < parts.len() {
            result.error_state(limits)?;
            continue;
        }
        let state = result.add_state(shared_name.clone().unwrap_or_else(|| product.name(&tuple)), limits)?;
        // Actions of low priority are taken only where none of high priority is enabled.
        let mut enabled = product.enabled(&tuple);
        if enabled.iter().any(|(_, steps)| is_high[steps[0].action.index()]) {
            enabled.retain(|(_, steps)| is_high[steps[0].action.index()]);
        }
        let moves: Vec<_> = enabled.into_iter().map(|(part, steps)| (part, steps[0].action)).collect();
        for (part, action) in moves {
            product.take(&tuple, part, action, result.steps_mut(state))?;
        }
    }
    product.merge_ends(&mut result);
    Ok(result.finish(StateId::new(0)))
}

/// The steps with `action`, out of sorted ones.
fn with_action(steps: &[Step], action: ActionId) -> &[Step] {
    let rest = &steps[steps.partition_point(|step| step.action < action)..];
    &rest[..rest.partition_point(|step| step.action == action)]
}

impl<'a> Product<'a> {
    /// Prepares the parts, and gives `result` the union of their alphabets.
    fn new(parts: &'a [Rc<Machine>], result: &mut Machine, limits: &'a Limits) -> Self {
        let (mut steps, mut owners) = (Vec::new(), vec![Vec::new()]);
        for (position, part) in parts.iter().enumerate() {
            let actions: Vec<_> = part.actions.iter().map(|name| result.actions.intern(name)).collect();
            owners.resize(result.actions.len(), Vec::new());
            actions[1..].iter().for_each(|action| owners[action.index()].push(position));
            let translate = |state| {
                let step = |step: &Step| Step { action: actions[step.action.index()], ..*step };
                let mut steps: Vec<_> = part.steps(state).iter().map(step).collect();
                steps.sort_unstable();
                steps
            };
            steps.push(part.ids().map(translate).collect());
        }
        Self { parts, limits, steps, owners, tuples: IndexSet::default(), transitions: 0 }
    }

    fn name(&self, tuple: &[StateId]) -> Rc<str> {
        let names: Vec<_> = self.parts.iter().zip(tuple).map(|(part, at)| &*part.states[at.index()].name).collect();
        match names[..] {
            [] => "STOP".into(),
            [name] => name.into(),
            _ => format!("({})", names.join(",")).into(),
        }
    }

    /// The actions that are enabled in `tuple`. Each is given by the first part that takes it, and that part's steps with it.
    fn enabled(&self, tuple: &[StateId]) -> Vec<(usize, &[Step])> {
        let steps = |part: usize| &self.steps[part][tuple[part].index()];
        let mut enabled = Vec::new();
        for part in 0..tuple.len() {
            for group in steps(part).chunk_by(|a, b| a.action == b.action) {
                let action = group[0].action;
                let joins = |&other: &usize| !with_action(steps(other), action).is_empty();
                let owners = self.owners[action.index()].split_first();
                if owners.is_none_or(|(&first, others)| first == part && others.iter().all(joins)) {
                    enabled.push((part, group));
                }
            }
        }
        enabled
    }

    /// Adds a step for each way in which the owners of an enabled action, or `part` alone, can take it.
    fn take(&mut self, tuple: &[StateId], part: usize, action: ActionId, steps: &mut Vec<Step>) -> Result<()> {
        let owners = if action.index() == 0 { &[part] } else { &self.owners[action.index()][..] };
        let options = |owner: usize| with_action(&self.steps[owner][tuple[owner].index()], action);
        let ways = owners.iter().fold(1_usize, |ways, &owner| ways.saturating_mul(options(owner).len()));
        self.transitions = self.transitions.saturating_add(ways);
        self.limits.check(Limit::Product, self.transitions, "the composition")?;
        let mut next = tuple.to_vec();
        // A way is a number with one digit for each owner: the step that it takes.
        for mut way in 0..ways {
            let (mut maybe, mut fails) = (false, false);
            for &owner in owners {
                let options = options(owner);
                let step = options[way % options.len()];
                way /= options.len();
                next[owner] = step.target;
                maybe |= step.maybe;
                fails |= self.parts[owner].error == Some(step.target);
            }
            let next = if fails { &[] } else { &next[..] };
            let target = self.tuples.get_index_of(next).unwrap_or_else(|| self.tuples.insert_full(next.into()).0);
            self.limits.check(Limit::States, self.tuples.len(), "the composition")?;
            // A wide tuple takes the memory of several elements.
            self.limits.check(Limit::Product, self.tuples.len() * tuple.len().div_ceil(8), "the composition")?;
            steps.push(Step { action, target: StateId::new(target), maybe });
        }
        Ok(())
    }

    /// Makes one END state of the tuples in which every part that has an END is there, and nothing moves.
    ///
    /// The result has no END if some action belongs only to parts without one.
    fn merge_ends(&self, result: &mut Machine) {
        let ends = |&part: &usize| self.parts[part].can_end();
        if !(0..self.parts.len()).any(|part| ends(&part))
            || !self.owners[1..].iter().all(|owners| owners.iter().any(ends))
        {
            return;
        }
        let has_ended = |state: StateId| {
            let tuple = &self.tuples[state.index()];
            let parts_have = self.parts.iter().zip(tuple).all(|(part, &at)| !part.can_end() || part.has_ended(at));
            parts_have && result.error != Some(state)
        };
        let (still, moving): (Vec<_>, _) =
            result.ids().filter(|&id| has_ended(id)).partition(|&id| result.steps(id).is_empty());
        (result.end, result.ending) = (still.first().copied(), moving);
        let Some(end) = result.end else { return };
        let steps = result.states.iter_mut().flat_map(|state| &mut state.steps);
        steps.filter(|step| still.binary_search(&step.target).is_ok()).for_each(|step| step.target = end);
    }
}
