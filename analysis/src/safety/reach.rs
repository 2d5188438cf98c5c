//! Breadth-first search over the steps that some implementation takes.
//!
//! After pruning, each path of such steps is a path of some implementation: unfold it, and complete each of its states to
//! an admissible set. The search is linear, and keeps two numbers a state.

use maymust_base::{Limits, Result};
use maymust_model::{Id, StateId};

use super::Choices;

const UNSEEN: u32 = u32::MAX;
/// The clock is read once for so many states.
pub(super) const STRIDE: usize = 256;

/// A path from an initial state that some implementation has.
#[derive(Clone, Debug)]
pub struct Path {
    /// The valuation under which it exists.
    pub valuation: Vec<bool>,
    /// Each state but the last, with the position of the transition that it takes.
    pub steps: Vec<(StateId, usize)>,
    /// Where it ends.
    pub last: StateId,
}

/// The states that a search has met.
pub(super) struct Reached {
    /// By rising distance.
    pub order: Vec<StateId>,
    /// For each state, the one before it on a shortest path. An initial state has itself.
    parents: Vec<u32>,
}

impl Reached {
    /// Searches the states that fewer than `below` steps reach, up to the first `goal`, which it returns too.
    pub fn search(
        choices: &Choices,
        below: usize,
        limits: &Limits,
        goal: impl Fn(StateId) -> Result<bool>,
    ) -> Result<(Self, Option<StateId>)> {
        let (mut order, mut parents) = (Vec::from_iter(choices.initial()), vec![UNSEEN; choices.flat.state_count()]);
        order.iter().for_each(|state| parents[state.index()] = state.index() as u32);
        let (mut next, mut distance, mut layer_end) = (0, 0, order.len());
        while let Some(&state) = order.get(next).filter(|_| distance < below) {
            if next.is_multiple_of(STRIDE) {
                limits.check_time()?;
            }
            if goal(state)? {
                return Ok((Self { order, parents }, Some(state)));
            }
            choices.for_each_usable(
                state,
                |_| true,
                limits,
                |_, step| {
                    let parent = &mut parents[step.target().index()];
                    if *parent == UNSEEN {
                        *parent = state.index() as u32;
                        order.push(step.target());
                    }
                },
            )?;
            next += 1;
            if next == layer_end {
                (distance, layer_end) = (distance + 1, order.len());
            }
        }
        Ok((Self { order, parents }, None))
    }

    /// A shortest path to a state that has been met.
    pub fn path(&self, choices: &Choices, last: StateId, limits: &Limits) -> Result<Path> {
        let (mut steps, mut state) = (Vec::new(), last);
        while self.parents[state.index()] as usize != state.index() {
            let (parent, mut taken) = (StateId::new(self.parents[state.index()] as usize), None);
            choices.for_each_usable(
                parent,
                |_| true,
                limits,
                |position, step| {
                    taken = taken.or((step.target() == state).then_some(position));
                },
            )?;
            steps.push((parent, taken.expect("a state was met by a step of its parent")));
            state = parent;
        }
        steps.reverse();
        Ok(Path { valuation: choices.valuation.clone(), steps, last })
    }
}

/// A shortest path to an unsafe state, if one has fewer than `below` steps.
pub(super) fn to_unsafe(choices: &Choices, below: usize, limits: &Limits) -> Result<Option<Path>> {
    let (reached, found) = Reached::search(choices, below, limits, |state| choices.is_unsafe(state, limits))?;
    found.map(|last| reached.path(choices, last, limits)).transpose()
}
