//! The terminal sets that violate progress, under one valuation.
//!
//! An implementation of an MTS can drop all optional steps, so the terminal sets of the required steps decide every plain
//! progress set at once, in linear time. Otherwise each set has a greatest fixed point of its own: the states that can
//! avoid its actions for ever and, if it has a condition, can always still reach one of the condition's. Any choice of
//! admissible sets that stays there, and heads for the condition, has a terminal set that violates it. That is linear
//! without a condition, and at worst quadratic with one.

use fixedbitset::FixedBitSet;
use maymust_automata::Graph;
use maymust_base::{Limits, Result};
use maymust_model::declared::ProgressSet;
use maymust_model::{ActionId, Id, Spec, StateId, Step};

use super::reach::{Reached, STRIDE};
use super::{Choices, Path};
use crate::bisimulation::components::components;

/// A progress set in the actions of one specification.
pub struct Goal {
    /// These are sorted.
    actions: Vec<ActionId>,
    condition: Option<Vec<ActionId>>,
}

impl Goal {
    /// Leaves out the actions that `spec` lacks.
    pub fn new(set: &ProgressSet, spec: &Spec) -> Self {
        let known = |names: &Vec<String>| {
            let mut actions: Vec<_> = names.iter().filter_map(|name| spec.actions().find(name)).collect();
            actions.sort_unstable();
            actions
        };
        Self { actions: known(&set.actions), condition: set.condition.as_ref().map(known) }
    }

    /// Whether `action` is one of those that must recur.
    pub fn wants(&self, action: ActionId) -> bool {
        self.actions.binary_search(&action).is_ok()
    }

    /// Whether it applies only to the terminal sets with certain actions.
    pub fn has_condition(&self) -> bool {
        self.condition.is_some()
    }

    /// Whether `action` is one of those.
    pub fn is_triggered_by(&self, action: ActionId) -> bool {
        self.condition.as_ref().is_some_and(|condition| condition.binary_search(&action).is_ok())
    }
}

/// A terminal set of some implementation.
#[derive(Clone, Debug)]
pub struct Trap {
    /// The way into it.
    pub path: Path,
    /// The transitions that its states have, by their positions, sorted. There are none in a deadlock.
    pub steps: Vec<(StateId, usize)>,
    /// The positions of goals that it violates.
    pub goals: Vec<usize>,
}

/// Traps for as many as possible of the goals at the positions `open`, which loses those. Each goal gets one trap.
pub(super) fn traps(choices: &Choices, goals: &[Goal], open: &mut Vec<usize>, limits: &Limits) -> Result<Vec<Trap>> {
    let reached = Reached::search(choices, usize::MAX, limits, |_| Ok(false))?.0;
    let (flat, mut traps) = (choices.flat, Vec::new());
    let search = TrapSearch { choices, goals, reached: &reached, limits };
    let mut undecided = open.clone();
    if choices.is_mts() {
        let mut required = FixedBitSet::with_capacity(flat.all_steps().len());
        required.extend(flat.all_steps().iter().enumerate().filter(|(_, step)| step.is_required()).map(|(at, _)| at));
        traps = search.terminal_sets(&reached.order, &required, open)?;
        let has_optional = !flat.requires_all();
        undecided.retain(|&goal| has_optional && goals[goal].condition.is_some());
    }
    if !undecided.is_empty() {
        let sources = search.sources();
        for goal in undecided {
            if open.binary_search(&goal).is_ok() {
                let (states, kept) = search.starving(&goals[goal], &sources)?;
                traps.extend(search.terminal_sets(&states, &kept, open)?);
            }
        }
    }
    Ok(traps)
}

struct TrapSearch<'a> {
    choices: &'a Choices<'a>,
    goals: &'a [Goal],
    reached: &'a Reached,
    limits: &'a Limits,
}

impl TrapSearch<'_> {
    fn action(&self, step: Step) -> ActionId {
        self.choices.flat.letters()[step.letter()].action
    }

    /// The traps among `states` if they have just the steps that are `kept`, which lead nowhere else. The nearest come first.
    fn terminal_sets(&self, states: &[StateId], kept: &FixedBitSet, open: &mut Vec<usize>) -> Result<Vec<Trap>> {
        let (flat, mut traps) = (self.choices.flat, Vec::new());
        if states.is_empty() {
            return Ok(traps);
        }
        let steps = |state: StateId| flat.range(state).filter(|&at| kept[at]).map(|at| (at, flat.all_steps()[at]));
        let targets = |state: u32| steps(StateId::new(state as usize)).map(|(_, step)| step.target().index() as u32);
        let component = components(flat.state_count(), targets);
        self.limits.check_time()?;
        let of = |state: StateId| component[state.index()] as usize;
        let mut is_left = vec![false; flat.state_count()];
        states.iter().for_each(|&state| is_left[of(state)] |= steps(state).any(|(_, it)| of(it.target()) != of(state)));

        // Group the states of the terminal components, each group behind its nearest state.
        let mut rank = vec![u32::MAX; flat.state_count()];
        let mut terminal: Vec<_> = states.iter().copied().filter(|&state| !is_left[of(state)]).collect();
        terminal.iter().zip(0..).for_each(|(&state, at)| rank[of(state)] = rank[of(state)].min(at));
        terminal.sort_by_key(|&state| rank[of(state)]);
        let mut last_seen_in = vec![usize::MAX; self.choices.spec.actions().len()];
        for (number, members) in terminal.chunk_by(|&a, &b| of(a) == of(b)).enumerate() {
            self.limits.check_time()?;
            let all_steps = || members.iter().flat_map(|&state| steps(state).map(move |step| (state, step)));
            all_steps().for_each(|(_, (_, step))| last_seen_in[self.action(step).index()] = number);
            let has_any = |actions: &Vec<ActionId>| actions.iter().any(|it| last_seen_in[it.index()] == number);
            let is_violated = |goal: &Goal| !has_any(&goal.actions) && goal.condition.as_ref().is_none_or(has_any);
            let goals: Vec<_> = open.extract_if(.., |goal| is_violated(&self.goals[*goal])).collect();
            if !goals.is_empty() {
                let mut steps: Vec<_> =
                    all_steps().map(|(state, (at, _))| (state, at - flat.range(state).start)).collect();
                steps.sort_unstable();
                traps.push(Trap { path: self.reached.path(self.choices, members[0], self.limits)?, steps, goals });
            }
        }
        Ok(traps)
    }

    /// The reachable steps, turned round.
    fn sources(&self) -> Graph {
        let flat = self.choices.flat;
        let arcs = |&state: &StateId| flat.steps(state).iter().map(move |it| (it.target(), state.index() as u32));
        let mut arcs: Vec<_> = self.reached.order.iter().flat_map(arcs).collect();
        arcs.sort_unstable();
        arcs.dedup();
        let (mut graph, mut rest) = (Graph::default(), &arcs[..]);
        for state in self.choices.spec.state_ids() {
            let (own, later) = rest.split_at(rest.iter().take_while(|arc| arc.0 == state).count());
            graph.push(own.iter().map(|arc| arc.1));
            rest = later;
        }
        graph
    }

    /// The greatest fixed point for `goal`, nearest first, and the steps of an admissible set for each of its states.
    fn starving(&self, goal: &Goal, sources: &Graph) -> Result<(Vec<StateId>, FixedBitSet)> {
        let (choices, limits, flat) = (self.choices, self.limits, self.choices.flat);
        let before = |state: StateId| sources.edges(state.index()).map(|edge| StateId::new(sources.target(edge)));
        let allows = |inside: &[bool], step: Step| inside[step.target().index()] && !goal.wants(self.action(step));
        let (mut states, mut inside) = (self.reached.order.clone(), vec![false; flat.state_count()]);
        states.iter().for_each(|state| inside[state.index()] = true);
        let (mut waiting, mut is_waiting, mut heading) = (states.clone(), inside.clone(), Vec::new());
        while !waiting.is_empty() {
            // Remove the states that cannot stay inside without a wanted action.
            while let Some(state) = waiting.pop() {
                limits.check_time()?;
                is_waiting[state.index()] = false;
                if inside[state.index()] && !choices.has_set(state, |step| allows(&inside, step), limits)? {
                    inside[state.index()] = false;
                    waiting.extend(before(state).filter(|it| !std::mem::replace(&mut is_waiting[it.index()], true)));
                }
            }
            states.retain(|state| inside[state.index()]);
            // Remove those that cannot get to the condition, and look again at what led to them.
            if goal.condition.is_some() {
                heading = self.headings(goal, &states, |step| allows(&inside, step))?;
                for &state in states.iter().filter(|state| heading[state.index()].is_none()) {
                    inside[state.index()] = false;
                    waiting.extend(before(state).filter(|it| !std::mem::replace(&mut is_waiting[it.index()], true)));
                }
                states.retain(|state| inside[state.index()]);
            }
        }
        let mut kept = FixedBitSet::with_capacity(flat.all_steps().len());
        for &state in &states {
            let with = heading.get(state.index()).copied().flatten();
            let set = choices.some_set(state, |step| allows(&inside, step), with, limits)?;
            kept.extend(set.into_iter().map(|position| flat.range(state).start + position));
        }
        Ok((states, kept))
    }

    /// For each of `states` from which `allowed` steps lead to one of the condition, the position of the first on the way.
    fn headings(&self, goal: &Goal, states: &[StateId], allowed: impl Fn(Step) -> bool) -> Result<Vec<Option<usize>>> {
        let (mut heading, mut found, mut arcs) = (vec![None; self.choices.flat.state_count()], Vec::new(), Vec::new());
        for (count, &state) in states.iter().enumerate() {
            if count.is_multiple_of(STRIDE) {
                self.limits.check_time()?;
            }
            self.choices.for_each_usable(state, &allowed, self.limits, |position, step| {
                match goal.is_triggered_by(self.action(step)) {
                    true => heading[state.index()] = Some(position),
                    false => arcs.push((step.target(), state, position)),
                }
            })?;
            found.extend(heading[state.index()].map(|_| state));
        }
        arcs.sort_unstable();
        while let Some(target) = found.pop() {
            let into = arcs[arcs.partition_point(|arc| arc.0 < target)..].iter().take_while(|arc| arc.0 == target);
            for &(_, source, position) in into {
                if heading[source.index()].is_none() {
                    heading[source.index()] = Some(position);
                    found.push(source);
                }
            }
        }
        Ok(heading)
    }
}
