//! Saturation, which turns a weak common implementation into a plain one.
//!
//! The *saturation* of an MTS keeps its required transitions, and allows a transition wherever the MTS has a path with
//! at most one visible action. Whatever modally refines it weakly refines the MTS. Conversely, if an implementation
//! weakly refines the MTS, then that implementation with a transition for each such path modally refines the saturation.
//! The second implementation is the same for all views and has the same states, so the question is exact for any number
//! of views, and so is the least number of states.
//!
//! An implementation can do without the actions that no view requires, so they are left out. Each state costs one
//! search over the silent transitions for each letter, and the result can be quadratic in the states.

use maymust_base::{Limit, Limits, Result};
use maymust_model::{Flat, FlatBuilder, Id, Spec, SpecBuilder, StateId, Transition};
use rustc_hash::FxHashSet;

/// A transition in the general form takes the memory of about this many elements of a product.
const TRANSITION_WEIGHT: usize = 4;

/// The saturation of each of `views`, with the same states. In all of them, `silent` is the one silent action.
pub fn saturate(views: &[&Spec], silent: &str, limits: &Limits) -> Result<Vec<Spec>> {
    let mut required = FxHashSet::default();
    for view in views {
        let musts = view.flat().all_steps().iter().filter(|step| step.is_required());
        required.extend(musts.map(|&step| &view.actions()[view.flat().transition(step).action]));
    }
    let (mut saturated, mut size) = (Vec::new(), 0);
    for view in views {
        let (flat, mut builder, mut states) = (view.flat(), SpecBuilder::like(view), FlatBuilder::default());
        builder.initial = view.initial().to_vec();
        let tau = builder.actions.intern(silent);
        let is_needed: Vec<_> = builder.actions.iter().map(|name| required.contains(name)).collect();
        let is_silent = flat.letters().iter().map(|letter| letter.action == tau).collect();
        let mut closure = Closure { flat, is_silent, is_reached: vec![false; view.state_count()], reached: Vec::new() };
        let mut visible = Vec::new();
        for state in view.state_ids() {
            limits.check_time()?;
            let musts = flat.steps(state).iter().filter(|step| step.is_required());
            musts.for_each(|&step| states.push(flat.transition(step), true));
            let mut allow = |transition: Transition, targets: &[StateId]| {
                if is_needed[transition.action.index()] {
                    targets.iter().for_each(|&target| states.push(Transition { target, ..transition }, false));
                    size += targets.len() * TRANSITION_WEIGHT;
                }
                limits.check(Limit::Product, size, "the set of weak transitions")
            };
            allow(Transition::new(tau, state), closure.of([state]))?;
            visible.clear();
            visible.extend(
                closure.reached.iter().flat_map(|&before| flat.steps(before)).copied().filter(|&step| {
                    !closure.is_silent[step.letter()] && is_needed[flat.transition(step).action.index()]
                }),
            );
            visible.sort_by_key(|step| step.letter());
            for steps in visible.chunk_by(|first, second| first.letter() == second.letter()) {
                allow(flat.transition(steps[0]), closure.of(steps.iter().map(|step| step.target())))?;
            }
            states.end_state(flat.labels(state));
        }
        saturated.push(builder.finish_flat(view.state_names().clone(), states));
    }
    Ok(saturated)
}

/// The memory of a search over silent transitions.
struct Closure<'a> {
    flat: &'a Flat,
    /// By letter.
    is_silent: Vec<bool>,
    is_reached: Vec<bool>,
    reached: Vec<StateId>,
}

impl Closure<'_> {
    /// The states that silent transitions lead to from `starts`, the nearest first.
    fn of(&mut self, starts: impl IntoIterator<Item = StateId>) -> &[StateId] {
        let Self { flat, is_silent, is_reached, reached } = self;
        reached.drain(..).for_each(|state| is_reached[state.index()] = false);
        let mut is_new = |state: &StateId| !std::mem::replace(&mut is_reached[state.index()], true);
        reached.extend(starts.into_iter().filter(&mut is_new));
        let mut next = 0;
        while let Some(&state) = reached.get(next) {
            let silent = flat.steps(state).iter().filter(|step| is_silent[step.letter()]);
            reached.extend(silent.map(|step| step.target()).filter(&mut is_new));
            next += 1;
        }
        reached
    }
}
