//! Parts of a specification that no implementation uses, or that say less than they seem to.
//!
//! Everything is computed for all valuations at once: each state and transition gets the set of
//! valuations under which some implementation reaches or takes it.

mod choices;
mod instance;
mod sets;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use maymust_base::phase::{self, Phase};
use maymust_base::{Limits, Result};
use maymust_model::{Atom, Formula, Id, Logic, ParamId, Spec, StateId};

use self::choices::Choices;
use self::sets::{Set, Sets};
use crate::obligation::{Bdd, Demands, Diagrams, Feasibility, live_conditions, live_conditions_from_start};

/// What is odd about a state or transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Fault {
    /// No implementation takes the transition. The valuation, if any, reaches its source.
    Dead,
    /// The transition is not stated as required, yet every implementation that reaches its source
    /// has it. The valuation reaches the source.
    FalseOptional,
    /// The state has transitions, but under the valuation an implementation reaches it and has none.
    HiddenDeadlock,
    /// The state has no implementation under any valuation that an initial state's own obligation allows.
    Inconsistent,
    /// The state has no implementation under the valuation, although an initial state's own obligation allows that.
    SometimesInconsistent,
    /// No implementation reaches the state, although it has implementations.
    Unreachable,
}

/// One odd state or transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What is odd.
    pub fault: Fault,
    /// The state, or the source of the transition.
    pub state: StateId,
    /// The position of the transition, if it is about one.
    pub position: Option<usize>,
    /// The position of its valuation among those of the [`Findings`].
    valuation: Option<usize>,
}

/// Everything that is odd about a specification.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Findings {
    /// By fault, then by state and position.
    pub all: Vec<Finding>,
    /// There is none if there are no parameters.
    valuations: Vec<Vec<bool>>,
    /// The parameters that no obligation mentions.
    pub unused_params: Vec<ParamId>,
}

impl Findings {
    /// The valuation that shows `finding`, in the order of the parameters.
    pub fn valuation(&self, finding: &Finding) -> Option<&[bool]> {
        finding.valuation.map(|number| &self.valuations[number][..])
    }
}

/// Examines `spec`. Each valuation is checked to show its finding.
pub fn lint(spec: &Spec, limits: &Limits) -> Result<Findings> {
    let mut diagrams = Diagrams::for_params(spec, limits)?;
    let intended = intended(spec, &mut diagrams)?;
    let conditions = if intended.as_bool().is_some() { live_conditions } else { live_conditions_from_start };
    let live = conditions(spec, &mut diagrams, 0, Demands::default())?;
    let mut sets = Sets::new(diagrams);
    let live: Vec<_> = live.into_iter().map(|condition| sets.intern(condition)).collect::<Result<_>>()?;
    let intended = sets.intern(intended)?;
    let choices = Choices::new(spec, &live, &mut sets)?;
    let reached = reached(spec, &live, &choices, &mut sets)?;

    let mut all = Vec::new();
    for state in spec.state_ids() {
        limits.check_time()?;
        let (live, reached) = (live[state.index()], reached[state.index()]);
        let mut faults = transition_faults(spec, state, reached, &choices, &mut sets)?;
        if !spec[state].transitions.is_empty() && reached != Set::NONE {
            let idle = sets.of_formula(&spec[state].obligation.map_transitions(|_| Formula::FALSE))?;
            let stuck = sets.both(reached, idle)?;
            faults.extend((stuck != Set::NONE).then_some((Fault::HiddenDeadlock, None, stuck)));
        }
        if live == Set::NONE {
            faults.push((Fault::Inconsistent, None, Set::NONE));
        } else {
            let lacking = sets.without(intended, live)?;
            faults.extend((lacking != Set::NONE).then_some((Fault::SometimesInconsistent, None, lacking)));
            faults.extend((reached == Set::NONE).then_some((Fault::Unreachable, None, Set::NONE)));
        }
        all.extend(faults.into_iter().map(|(fault, position, shown_by)| {
            let valuation = if spec.params().is_empty() { None } else { sets.example(shown_by) };
            Finding { fault, state, position, valuation }
        }));
    }
    all.sort_by_key(|finding| finding.fault);
    let findings = Findings { all, valuations: sets.into_examples(), unused_params: unused_params(spec) };
    phase::enter(Phase::Check);
    instance::check(spec, &findings, limits).map(|()| findings)
}

/// The valuations that the obligation of some initial state allows: the products of a featured system.
fn intended(spec: &Spec, diagrams: &mut Diagrams) -> Result<Bdd> {
    let (always, mut intended) = (diagrams.constant(true), diagrams.constant(false));
    for &state in spec.initial() {
        if spec[state].obligation.params().is_empty() {
            return Ok(always);
        }
        let allowed = Feasibility::new(&spec[state].obligation, diagrams, 0)?.condition(diagrams, |_| &always)?;
        intended = diagrams.either(&intended, &allowed)?;
    }
    Ok(intended)
}

/// For each state, the valuations under which some implementation reaches it.
///
/// Large sets are passed on first. They absorb most small ones, whose unions would have large diagrams.
fn reached(spec: &Spec, live: &[Set], choices: &Choices, sets: &mut Sets) -> Result<Vec<Set>> {
    let (mut reached, mut has_grown) = (vec![Set::NONE; live.len()], vec![true; live.len()]);
    spec.initial().iter().for_each(|state| reached[state.index()] = live[state.index()]);
    let mut turns = 0u64..;
    let mut entry = |sets: &Sets, state: StateId, set: Set| (sets.magnitude(set), Reverse(turns.next()), state);
    let mut queue: BinaryHeap<_> =
        spec.initial().iter().map(|&state| entry(sets, state, live[state.index()])).collect();
    while let Some((.., state)) = queue.pop() {
        sets.limits().check_time()?;
        if !std::mem::take(&mut has_grown[state.index()]) {
            continue;
        }
        for (step, choice) in spec[state].transitions.iter().zip(choices.of(state)) {
            let arriving = sets.both(reached[state.index()], choice.present)?;
            let known = &mut reached[step.target.index()];
            if sets.without(arriving, *known)? != Set::NONE {
                *known = sets.either(*known, arriving)?;
                has_grown[step.target.index()] = true;
                queue.push(entry(sets, step.target, *known));
            }
        }
    }
    Ok(reached)
}

/// The odd transitions of `state`, each with the valuations that show it.
fn transition_faults(
    spec: &Spec,
    state: StateId,
    reached: Set,
    choices: &Choices,
    sets: &mut Sets,
) -> Result<Vec<(Fault, Option<usize>, Set)>> {
    let (mut faults, mut musts) = (Vec::new(), spec[state].musts().peekable());
    for (position, choice) in choices.of(state).iter().enumerate() {
        let is_stated_required = musts.next_if_eq(&position).is_some();
        if sets.both(reached, choice.present)? == Set::NONE {
            faults.push((Fault::Dead, Some(position), reached));
        } else if !is_stated_required && sets.both(reached, choice.absent)? == Set::NONE {
            faults.push((Fault::FalseOptional, Some(position), reached));
        }
    }
    Ok(faults)
}

fn unused_params(spec: &Spec) -> Vec<ParamId> {
    let mut is_used = vec![false; spec.params().len()];
    for state in spec.states() {
        state.obligation.for_each_atom(&mut |atom| {
            if let Atom::Param(param) = atom {
                is_used[param.index()] = true;
            }
        });
    }
    spec.params().ids().filter(|param| !is_used[param.index()]).collect()
}
