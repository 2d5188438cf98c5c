//! Which states have an implementation, and what those can do.

use maymust_base::{Limits, Result};
use maymust_model::{Formula, Id, Spec, StateId};

use crate::boolean::{self, Condition};

/// A specification within a cube of valuations, less the states that have no implementation.
pub struct Viable<'a> {
    spec: &'a Spec,
    cube: &'a [Option<bool>],
    live: Vec<bool>,
}

impl<'a> Viable<'a> {
    /// With all states kept.
    pub fn unpruned(spec: &'a Spec, cube: &'a [Option<bool>]) -> Self {
        Self { spec, cube, live: vec![true; spec.states().len()] }
    }

    /// Removes states without an admissible set, or with `deadlock_free` without a non-empty one, until none is left.
    pub fn new(spec: &'a Spec, cube: &'a [Option<bool>], deadlock_free: bool, limits: &Limits) -> Result<Self> {
        let mut sources = vec![Vec::new(); spec.states().len()];
        spec.state_ids()
            .for_each(|id| spec[id].transitions.iter().for_each(|step| sources[step.target.index()].push(id)));
        let mut viable = Self::unpruned(spec, cube);
        let (mut waiting, mut is_waiting): (std::collections::VecDeque<_>, _) =
            (spec.state_ids().collect(), viable.live.clone());
        while let Some(id) = waiting.pop_front() {
            is_waiting[id.index()] = false;
            if viable.is_live(id) && !boolean::satisfiable(&viable.sets(id, |_| true, deadlock_free), limits)? {
                viable.live[id.index()] = false;
                waiting.extend(
                    sources[id.index()]
                        .iter()
                        .filter(|source| !std::mem::replace(&mut is_waiting[source.index()], true)),
                );
            }
        }
        Ok(viable)
    }

    /// Whether the state has an implementation.
    pub fn is_live(&self, id: StateId) -> bool {
        self.live[id.index()]
    }

    /// The initial states that have an implementation.
    pub fn initial(&self) -> impl Iterator<Item = StateId> {
        self.spec.initial().iter().copied().filter(|&id| self.is_live(id))
    }

    /// The admissible sets of `allowed` transitions to live states. Variables are positions, and then open parameters.
    pub fn sets(&self, id: StateId, allowed: impl Fn(usize) -> bool, non_empty: bool) -> Condition {
        let state = &self.spec[id];
        boolean::admissible(
            state,
            |position| allowed(position) && self.is_live(state.transitions[position].target),
            self.cube,
            non_empty,
        )
    }

    /// Whether the empty set is admissible.
    pub fn can_stop(&self, id: StateId, limits: &Limits) -> Result<bool> {
        boolean::satisfiable(&self.sets(id, |_| false, false), limits)
    }

    /// The positions of the transitions that some implementation of the state has.
    pub(crate) fn usable(&self, id: StateId, limits: &Limits) -> Result<Vec<usize>> {
        let (sets, transitions) = (self.sets(id, |_| true, false), &self.spec[id].transitions);
        let mut is_usable = vec![false; transitions.len()];
        for position in (0..transitions.len()).filter(|&position| self.is_live(transitions[position].target)) {
            if !is_usable[position] {
                let found = boolean::model(&Formula::and([sets.clone(), Formula::Atom(position)]), limits)?;
                found
                    .iter()
                    .flatten()
                    .filter(|&&other| other < transitions.len())
                    .for_each(|&other| is_usable[other] = true);
            }
        }
        Ok((0..transitions.len()).filter(|&position| is_usable[position]).collect())
    }
}
