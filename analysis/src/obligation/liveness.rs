//! Which states are consistent, or *live*: the greatest set of states that each have an admissible set leading into it.
//!
//! All states start as live, and one that has no admissible set into live states is removed. So the live states always
//! include the consistent ones. A state is looked at again only when a successor changes, so under one valuation the
//! cost is at most one test of an obligation for each state and transition. For all valuations at once, each state has
//! a decision diagram that shrinks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use biodivine_lib_bdd::Bdd;
use maymust_base::{Limits, Result};
use maymust_model::{Atom, Formula, Id, Logic, Spec, State, StateId, Transition};

use super::{Admissible, Diagrams, Feasibility, Wanted};

/// What an implementation has to meet besides the specification. The default is nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demands<'a> {
    /// Every state takes a transition.
    pub deadlock_free: bool,
    /// For each action, whether it must not be taken. Actions past the end may be.
    pub forbidden: &'a [bool],
}

impl Demands<'_> {
    fn permits(&self, step: &Transition) -> bool {
        self.forbidden.get(step.action.index()) != Some(&true)
    }

    fn are_met(
        &self,
        state: &State,
        valuation: &[bool],
        allowed: impl Fn(usize) -> bool,
        limits: &Limits,
    ) -> Result<bool> {
        // Most states admit all that is allowed, and that takes no allocation to see.
        if state.admits(&allowed, valuation) && (!self.deadlock_free || (0..state.transitions.len()).any(&allowed)) {
            return Ok(true);
        }
        let wanted = if self.deadlock_free { Wanted::NonEmpty } else { Wanted::Any };
        Ok(Admissible::new(state, valuation, allowed).find(wanted, limits)?.is_some())
    }
}

/// Which states have an implementation under one valuation.
#[derive(Clone, Debug)]
pub struct Liveness {
    /// For each state, whether it has one.
    pub live: Vec<bool>,
    /// The other states. Each has no admissible set that avoids those before it.
    pub removed: Vec<StateId>,
}

impl Liveness {
    /// Computes the greatest fixed point.
    pub fn new(spec: &Spec, valuation: &[bool], demands: Demands<'_>, limits: &Limits) -> Result<Self> {
        let (mut live, mut removed) = (vec![true; spec.states().len()], Vec::new());
        stabilise(spec, limits, |id| {
            let steps = &spec[id].transitions;
            let allowed = |position: usize| live[steps[position].target.index()] && demands.permits(&steps[position]);
            let dies = live[id.index()] && !demands.are_met(&spec[id], valuation, allowed, limits)?;
            if dies {
                live[id.index()] = false;
                removed.push(id);
            }
            Ok(dies)
        })?;
        Ok(Self { live, removed })
    }

    /// Whether `state` has an implementation.
    pub fn is_live(&self, state: StateId) -> bool {
        self.live[state.index()]
    }
}

/// For each state, the valuations under which it has an implementation.
///
/// Parameter `n` is variable `first_param + n` of `diagrams`.
pub fn live_conditions(
    spec: &Spec,
    diagrams: &mut Diagrams,
    first_param: usize,
    demands: Demands<'_>,
) -> Result<Vec<Bdd>> {
    let always = diagrams.constant(true);
    live_conditions_within(&always, spec, diagrams, first_param, demands)
}

/// As [`live_conditions`], but false under the valuations that leave no initial state an admissible set.
///
/// Those have no implementation anyway. On a product line they are the valuations that break the feature model. Under
/// them a state is live only if it can avoid the initial state for ever, which takes a large diagram to express.
pub fn live_conditions_from_start(
    spec: &Spec,
    diagrams: &mut Diagrams,
    first_param: usize,
    demands: Demands<'_>,
) -> Result<Vec<Bdd>> {
    let (always, mut feasible) = (diagrams.constant(true), diagrams.constant(false));
    for &id in spec.initial() {
        let own = Feasibility::new(&spec[id].obligation, diagrams, first_param)?.condition(diagrams, |_| &always)?;
        feasible = diagrams.either(&feasible, &own)?;
    }
    live_conditions_within(&feasible, spec, diagrams, first_param, demands)
}

fn live_conditions_within(
    valuations: &Bdd,
    spec: &Spec,
    diagrams: &mut Diagrams,
    first_param: usize,
    demands: Demands<'_>,
) -> Result<Vec<Bdd>> {
    let (limits, never) = (diagrams.limits().clone(), diagrams.constant(false));
    limits.spend(valuations.size().saturating_mul(spec.states().len()))?;
    let mut live = vec![valuations.clone(); spec.states().len()];
    let mut prepared: Vec<Option<Feasibility>> = vec![None; live.len()];
    stabilise(spec, &limits, |id| {
        let (state, steps) = (&spec[id], &spec[id].transitions);
        let allowed = |at: usize| if demands.permits(&steps[at]) { &live[steps[at].target.index()] } else { &never };
        let is_plain =
            || (0..steps.len()).all(|at| allowed(at).as_bool().is_some()) && state.obligation.params().is_empty();
        // A state that no parameter bears on needs no diagram. Another has its obligation prepared once.
        let condition = match &mut prepared[id.index()] {
            _ if live[id.index()].is_false() => return Ok(false),
            Some(feasibility) => feasibility.condition(diagrams, allowed)?,
            None if is_plain() => {
                diagrams.constant(demands.are_met(state, &[], |at| allowed(at).is_true(), &limits)?)
            }
            slot @ None => {
                let mut obligation = state.obligation.clone();
                if demands.deadlock_free {
                    let some = Formula::or((0..steps.len()).map(|at| Formula::Atom(Atom::Transition(at))));
                    obligation = Formula::and([obligation, some]);
                }
                slot.insert(Feasibility::new(&obligation, diagrams, first_param)?).condition(diagrams, allowed)?
            }
        };
        let condition = diagrams.both(&condition, valuations)?;
        // Conditions only shrink. Equal functions may be stored in different node orders.
        let shrinks = condition != live[id.index()] && !diagrams.without(&live[id.index()], &condition)?.is_false();
        live[id.index()] = condition;
        Ok(shrinks)
    })?;
    Ok(live)
}

/// Updates every state, and again the predecessors of each that `update` reports as changed.
pub(crate) fn stabilise(spec: &Spec, limits: &Limits, mut update: impl FnMut(StateId) -> Result<bool>) -> Result<()> {
    let mut changed = Vec::new();
    for id in spec.state_ids().rev() {
        limits.check_time()?;
        if update(id)? {
            changed.push(id);
        }
    }
    if changed.is_empty() {
        return Ok(());
    }
    let mut predecessors = vec![Vec::new(); spec.states().len()];
    for id in spec.state_ids() {
        spec[id].transitions.iter().for_each(|step| predecessors[step.target.index()].push(id));
    }
    // Wide states wait for the narrow ones, so that one update of theirs covers many changes.
    let (mut queue, mut queued) = (BinaryHeap::new(), vec![false; spec.states().len()]);
    for turn in 0usize.. {
        for &source in changed.drain(..).flat_map(|id| &predecessors[id.index()]) {
            if !std::mem::replace(&mut queued[source.index()], true) {
                queue.push(Reverse((spec[source].transitions.len().ilog2() / 4, turn, source)));
            }
        }
        let Some(Reverse((_, _, id))) = queue.pop() else { break };
        limits.check_time()?;
        queued[id.index()] = false;
        if update(id)? {
            changed.push(id);
        }
    }
    Ok(())
}
