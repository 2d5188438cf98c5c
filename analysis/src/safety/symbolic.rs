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

#[cfg(test)]
mod tests {
    use maymust_model::declared::ProgressSet;
    use maymust_model::random::{self, Shape};
    use maymust_model::{Kind, definition};

    use super::*;
    use crate::safety::{Choices, progress, reach};

    /// The portfolio gives the diagrams a turn only on inputs that are too large for other tests.
    #[test]
    fn the_diagrams_find_a_valuation_that_is_as_good_as_any() {
        let (rng, limits, mut found) = (&mut fastrand::Rng::with_seed(1), Limits::default(), [0; 2]);
        for _ in 0..200 {
            let spec = random::spec(rng, &Shape::small(Kind::Pmts));
            let (below, goals) = (rng.usize(1..5), [Goal::new(&ProgressSet::new("A", ["a"]), &spec)]);
            let under = |valuation| Choices::new(&spec, valuation, &limits).unwrap();
            let distance = |valuation| Some(reach::to_unsafe(&under(valuation), below, &limits).unwrap()?.steps.len());
            let least = definition::valuations(&spec).filter_map(distance).min();
            assert_eq!(unsafe_valuation(&spec, below, &limits).unwrap().map(distance), least.map(Some), "{spec}");

            let starves =
                |valuation| !progress::traps(&under(valuation), &goals, &mut vec![0], &limits).unwrap().is_empty();
            let any = definition::valuations(&spec).any(starves);
            assert_eq!(
                starving_valuation(&spec, &goals[0], &limits).unwrap().map(starves),
                any.then_some(true),
                "{spec}"
            );
            found = [found[0] + usize::from(least.is_some()), found[1] + usize::from(any)];
        }
        assert!(found.iter().all(|count| (10..=190).contains(count)), "{found:?}");
    }
}
