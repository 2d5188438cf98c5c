//! What the keywords `property`, `abstract`, `optimistic` and `pessimistic` do to a process.

use maymust_base::{Limit, Limits, Result};

use super::machine::{Machine, Step};
use crate::{Id, StateId};

impl Machine {
    /// Whether no step is silent and no state has two with one action.
    pub fn is_deterministic(&self) -> bool {
        let repeats = |state| self.steps(state).windows(2).any(|pair| pair[0].action == pair[1].action);
        !self.all_steps().any(Step::is_silent) && !self.ids().any(repeats)
    }

    /// Gives each state but ERROR a step to `sink` for each `wanted` action that it has no step with.
    fn complete(mut self, sink: StateId, maybe: bool, wanted: impl Fn(&str) -> bool, limits: &Limits) -> Result<Self> {
        let actions: Vec<_> = self.actions.ids().skip(1).filter(|&action| wanted(&self.actions[action])).collect();
        limits.check(Limit::Product, self.states.len().saturating_mul(actions.len()), "the process")?;
        let error = self.error;
        for state in self.ids().filter(|&state| Some(state) != error) {
            limits.check_time()?;
            let lacks = |action| self.steps(state).binary_search_by_key(action, |step| step.action).is_err();
            let added: Vec<_> = actions.iter().filter(|action| lacks(action)).copied().collect();
            self.steps_mut(state).extend(added.into_iter().map(|action| Step { action, target: sink, maybe }));
        }
        (self.end, self.ending) = (None, Vec::new());
        Ok(self.finish(StateId::new(0)))
    }

    /// A forbidden action leads to ERROR.
    pub fn into_property(mut self, is_checked: impl Fn(&str) -> bool, limits: &Limits) -> Result<Self> {
        let error = self.error_state(limits)?;
        self.complete(error, false, is_checked, limits)
    }

    /// A forbidden action becomes optional, and anything may follow it.
    pub fn into_abstract(mut self, limits: &Limits) -> Result<Self> {
        let anything = self.add_state("ANY".into(), limits)?;
        self.error = None;
        self.complete(anything, true, |_| true, limits)
    }

    /// The implementation with all optional steps or with none, less the steps that must end in a deadlock.
    pub fn into_implementation(mut self, keeps_maybe: bool) -> Self {
        for state in self.ids() {
            self.steps_mut(state).retain_mut(|step| !std::mem::take(&mut step.maybe) || keeps_maybe);
        }
        let is_endless = self.endless_states();
        self.states.iter_mut().for_each(|state| state.steps.retain(|step| is_endless[step.target.index()]));
        self.finish(StateId::new(0))
    }

    /// For each state, whether an infinite run starts there.
    pub fn endless_states(&self) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.states.len()];
        self.ids().for_each(|state| self.steps(state).iter().for_each(|step| sources[step.target.index()].push(state)));
        // A state is dead once all its steps lead to dead states. Work backwards from those without steps.
        let mut live_steps: Vec<_> = self.states.iter().map(|state| state.steps.len()).collect();
        let mut dead: Vec<_> = self.ids().filter(|state| live_steps[state.index()] == 0).collect();
        while let Some(state) = dead.pop() {
            for &source in &sources[state.index()] {
                live_steps[source.index()] -= 1;
                if live_steps[source.index()] == 0 {
                    dead.push(source);
                }
            }
        }
        live_steps.into_iter().map(|count| count > 0).collect()
    }
}
