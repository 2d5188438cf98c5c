//! Breadth-first search for all valuations at once.
//!
//! Each state has a decision diagram of the valuations under which it has been reached, and each layer passes on only
//! those that are new. A state can be in many layers, but the number of operations is polynomial. A diagram can be
//! exponential.

use std::collections::BTreeMap;

use maymust_base::{Limits, Result};
use maymust_model::declared::is_end;
use maymust_model::{Atom, Formula, Id, Logic, Spec, StateId};

use super::Goal;
use crate::obligation::{Bdd, Demands, Diagrams, Feasibility, live_conditions_from_start};

/// A valuation with the shortest path to an unsafe state, if that has fewer than `below` steps.
pub(super) fn unsafe_valuation(spec: &Spec, below: usize, limits: &Limits) -> Result<Option<Vec<bool>>> {
    nearest(spec, Diagrams::for_params(spec, limits)?, below, |diagrams, state| {
        if spec.error_state() == Some(state) || is_end(&spec.state_name(state)) {
            return Ok(diagrams.constant(spec.error_state() == Some(state)));
        }
        let never = diagrams.constant(false);
        Feasibility::new(&spec[state].obligation, diagrams, 0)?.condition(diagrams, |_| &never)
    })
}

/// A valuation under which `goal`, which has no condition, is violated.
pub(super) fn starving_valuation(spec: &Spec, goal: &Goal, limits: &Limits) -> Result<Option<Vec<bool>>> {
    let mut diagrams = Diagrams::for_params(spec, limits)?;
    let forbidden: Vec<_> = spec.actions().ids().map(|action| goal.wants(action)).collect();
    let demands = Demands { deadlock_free: false, forbidden: &forbidden };
    let starving = live_conditions_from_start(spec, &mut diagrams, 0, demands)?;
    nearest(spec, diagrams, usize::MAX, |_, state| Ok(starving[state.index()].clone()))
}

/// A valuation under which the fewest steps, and fewer than `below`, lead to a state whose `goal` has that valuation.
fn nearest(
    spec: &Spec,
    mut diagrams: Diagrams,
    below: usize,
    goal: impl Fn(&mut Diagrams, StateId) -> Result<Bdd>,
) -> Result<Option<Vec<bool>>> {
    let live = live_conditions_from_start(spec, &mut diagrams, 0, Demands::default())?;
    let never = diagrams.constant(false);
    let mut reached = vec![never.clone(); live.len()];
    // For each state that has been met: its goal, and for each transition the valuations under which it is usable.
    let mut known: Vec<Option<(Bdd, Vec<Bdd>)>> = vec![None; live.len()];
    let mut layer: BTreeMap<_, _> = spec.initial().iter().map(|&state| (state, live[state.index()].clone())).collect();
    for _ in 0..below {
        for (state, arriving) in std::mem::take(&mut layer) {
            let new = diagrams.without(&arriving, &reached[state.index()])?;
            if new.is_false() {
                continue;
            }
            reached[state.index()] = diagrams.either(&reached[state.index()], &new)?;
            let steps = &spec[state].transitions;
            if known[state.index()].is_none() {
                let guard = |position| {
                    let taking =
                        Formula::and([spec[state].obligation.clone(), Formula::Atom(Atom::Transition(position))]);
                    Feasibility::new(&taking, &mut diagrams, 0)?
                        .condition(&mut diagrams, |at| &live[steps[at].target.index()])
                };
                let guards = (0..steps.len()).map(guard).collect::<Result<_>>()?;
                known[state.index()] = Some((goal(&mut diagrams, state)?, guards));
            }
            let (goal, guards) = known[state.index()].as_ref().expect("it has just been set");
            if let Some(valuation) = diagrams.pick(&diagrams.both(&new, goal)?) {
                return Ok(Some(valuation));
            }
            for (step, guard) in steps.iter().zip(guards) {
                let next = layer.entry(step.target).or_insert_with(|| never.clone());
                *next = diagrams.either(next, &diagrams.both(&new, guard)?)?;
            }
        }
        if layer.is_empty() {
            break;
        }
    }
    Ok(None)
}
