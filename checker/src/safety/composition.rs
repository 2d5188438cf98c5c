//! Safety of a composition, straight from the definition of its states and steps.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use maymust_model::composition::{Joint, Wiring};
use maymust_model::declared::is_end;
use maymust_model::{ActionId, Id, Spec, StateId, Step};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{Check, ensure, invalid};

/// The parts of a composition and their wiring, which has been found to fit them.
pub struct Whole<'a> {
    parts: &'a [Spec],
    wiring: &'a Wiring,
    /// The members of each joint.
    members: Vec<Vec<(usize, ActionId)>>,
    limits: &'a Limits,
}

impl<'a> Whole<'a> {
    /// Fails unless the parts are MTS with one initial state, and `wiring` is about them.
    pub fn new(parts: &'a [Spec], wiring: &'a Wiring, limits: &'a Limits) -> Check<Self> {
        let is_process = |part: &Spec| part.initial().len() == 1 && part.flat().beyond_mts().is_empty();
        ensure(parts.iter().all(is_process), "a part is not an MTS with one initial state")?;
        ensure(wiring.ending.iter().all(|&part| part < parts.len()), "END waits for a part that is not there")?;
        let has_priority = wiring.joints.iter().any(|joint| joint.is_low);
        ensure(
            !has_priority || parts.iter().all(|part| part.flat().requires_all()),
            "priority meets an optional step",
        )?;
        let members = |joint: &Joint| {
            let mut seen = FxHashSet::default();
            let member = |(part, action): &(usize, String)| {
                Some((*part, parts.get(*part).filter(|_| seen.insert(*part))?.actions().find(action)?))
            };
            let members = joint.members.iter().map(member).collect::<Option<Vec<_>>>();
            members.filter(|members| !members.is_empty()).ok_or_else(|| invalid("a joint does not fit the parts"))
        };
        Ok(Self { parts, wiring, members: wiring.joints.iter().map(members).collect::<Check<_>>()?, limits })
    }

    fn initial(&self) -> Vec<StateId> {
        self.parts.iter().map(|part| part.initial()[0]).collect()
    }

    fn options(&self, state: &[StateId], (part, action): (usize, ActionId)) -> impl Iterator<Item = Step> + use<'a> {
        let flat = self.parts[part].flat();
        flat.steps(state[part]).iter().copied().filter(move |step| flat.letters()[step.letter()].action == action)
    }

    /// The joints that can be taken in `state`.
    fn enabled(&self, state: &[StateId]) -> Vec<usize> {
        let is_able = |&joint: &usize| self.members[joint].iter().all(|&it| self.options(state, it).next().is_some());
        let (low, high): (Vec<_>, Vec<_>) =
            (0..self.members.len()).filter(is_able).partition(|&joint| self.wiring.joints[joint].is_low);
        if high.is_empty() { low } else { high }
    }

    fn has_failed(&self, state: &[StateId]) -> bool {
        self.parts.iter().zip(state).any(|(part, &id)| part.error_state() == Some(id))
    }

    fn is_unsafe(&self, state: &[StateId], enabled: &[usize]) -> bool {
        let is_required =
            |&joint: &usize| self.members[joint].iter().all(|&it| self.options(state, it).any(Step::is_required));
        let ending = &self.wiring.ending;
        let has_ended =
            || !ending.is_empty() && ending.iter().all(|&part| is_end(&self.parts[part].state_name(state[part])));
        self.has_failed(state) || !(enabled.iter().any(is_required) || has_ended())
    }

    /// The steps lead from the initial state to an unsafe one.
    pub fn verify_path(&self, path: &[(usize, Vec<usize>)]) -> Check {
        let mut state = self.initial();
        for (joint, targets) in path {
            self.limits.check_time()?;
            let is_enabled = !self.has_failed(&state) && self.enabled(&state).contains(joint);
            ensure(
                is_enabled && targets.len() == self.members[*joint].len(),
                "the path takes a joint that is not enabled",
            )?;
            for (&member, &target) in self.members[*joint].iter().zip(targets) {
                let step = self.options(&state, member).find(|step| step.target().index() == target);
                state[member.0] = step.ok_or_else(|| invalid("the path takes a step that a part lacks"))?.target();
            }
        }
        ensure(self.is_unsafe(&state, &self.enabled(&state)), "the path ends in neither ERROR nor a deadlock")
    }

    /// No unsafe state is reachable.
    pub fn verify_safe(&self) -> Check {
        let mut states = IndexSet::<Box<[StateId]>, FxBuildHasher>::from_iter([self.initial().into()]);
        let mut next = 0;
        while let Some(state) = states.get_index(next).cloned() {
            self.limits.check_time()?;
            let (enabled, mut successor) = (self.enabled(&state), state.clone());
            ensure(!self.is_unsafe(&state, &enabled), "the composition reaches ERROR or a deadlock")?;
            for joint in enabled {
                self.add_successors(&state, joint, &mut successor, &mut states)?;
            }
            next += 1;
        }
        Ok(())
    }

    /// Counts through the ways to take `joint`, with a digit for each member. `successor` is `state` before and after.
    fn add_successors(
        &self,
        state: &[StateId],
        joint: usize,
        successor: &mut [StateId],
        states: &mut IndexSet<Box<[StateId]>, FxBuildHasher>,
    ) -> Result<()> {
        let members = &self.members[joint];
        let ways = members.iter().fold(1usize, |ways, &it| ways.saturating_mul(self.options(state, it).count()));
        self.limits.check(Limit::Product, ways, "the steps of one state of the composition")?;
        for mut way in 0..ways {
            for &member in members {
                let count = self.options(state, member).count();
                successor[member.0] =
                    self.options(state, member).nth(way % count).map_or(state[member.0], Step::target);
                way /= count;
            }
            if !states.contains(&*successor) {
                states.insert((&*successor).into());
                self.limits.check(Limit::States, states.len(), "the composition")?;
                self.limits.check(Limit::Product, states.len() * state.len().div_ceil(8), "the composition")?;
            }
        }
        members.iter().for_each(|&(part, _)| successor[part] = state[part]);
        Ok(())
    }
}
