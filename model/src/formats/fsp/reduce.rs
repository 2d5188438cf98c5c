//! What the keywords `minimal` and `deterministic` do to a process.
//!
//! Both follow MTSA, so that their results have the sizes that its users know. `minimal` adds a step for each weak
//! transition and then merges strongly bisimilar states; `deterministic` is the subset construction, and merges too.
//! Merging splits classes in rounds, of which there can be as many as states, so it is quadratic.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::machine::{Machine, Step};
use crate::{Id, StateId};

type Set<T> = IndexSet<T, FxBuildHasher>;

impl Machine {
    /// The quotient by weak bisimilarity or, if there are optional steps, by strong bisimilarity.
    pub fn minimal(self, limits: &Limits) -> Result<Self> {
        if self.has_maybe() {
            return self.quotient(limits);
        }
        let mut result = self.without_silent_states(limits)?.saturated(limits)?.quotient(limits)?;
        for state in result.ids() {
            result.steps_mut(state).retain(|step| !step.is_silent() || step.target != state);
        }
        result.end = result.end.or(result.ending.iter().copied().find(|&state| result.steps(state).is_empty()));
        Ok(result)
    }

    /// The smallest deterministic process with the same traces. A trace leads to ERROR in it if it could before,
    /// and to END if it could, and silent steps had no other state to stop in.
    pub fn deterministic(self, limits: &Limits) -> Result<Self> {
        if self.is_deterministic() {
            return Ok(self);
        }
        let (mut result, mut sets, mut size) = (self.emptied(), Set::default(), 0);
        let first = StateId::new(0);
        sets.insert(self.silently_from([first]).into_iter().filter(|&state| Some(state) != self.error).collect());
        while let Some(set) = sets.get_index(result.states.len()) {
            let set: &Vec<StateId> = set;
            let state = result.add_state(self.states[set[0].index()].name.clone(), limits)?;
            result.error = result.error.or(Some(state).filter(|_| Some(set[0]) == self.error));
            let mut stops = set.iter().filter(|&&it| self.has_ended(it) || !self.is_only_silent(it)).peekable();
            if stops.peek().is_some() && stops.all(|&it| self.has_ended(it)) {
                result.end.get_or_insert(state);
                result.ending.push(state);
            }
            // Each action leads to the set of all its targets, closed under silent steps. ERROR absorbs the others.
            let mut steps: Vec<_> =
                set.iter().flat_map(|&from| self.steps(from)).filter(|step| !step.is_silent()).collect();
            steps.sort_unstable();
            for group in steps.chunk_by(|a, b| a.action == b.action) {
                let mut next = self.silently_from(group.iter().map(|step| step.target));
                if let Some(error) = self.error.filter(|error| next.contains(error)) {
                    next = vec![error];
                }
                let length = next.len();
                let (target, is_new) = sets.insert_full(next);
                size += if is_new { length } else { 1 };
                limits.check(Limit::Product, size, "the deterministic process")?;
                result.steps_mut(state).push(Step { target: StateId::new(target), ..*group[0] });
            }
        }
        result.finish(first).quotient(limits)
    }

    /// Whether `state` has steps, and all of them are silent.
    fn is_only_silent(&self, state: StateId) -> bool {
        self.steps(state).last().is_some_and(Step::is_silent)
    }

    /// The states that any number of silent steps lead to, sorted.
    fn silently_from(&self, starts: impl IntoIterator<Item = StateId>) -> Vec<StateId> {
        let mut states = self.search(starts, |_| true);
        states.sort_unstable();
        states
    }

    /// The states that silent steps lead to from `starts`. The search goes on only from the states that `passes` accepts.
    fn search(&self, starts: impl IntoIterator<Item = StateId>, passes: impl Fn(StateId) -> bool) -> Vec<StateId> {
        let (mut found, mut next) = (starts.into_iter().collect::<Set<_>>(), 0);
        while let Some(&state) = found.get_index(next) {
            next += 1;
            if passes(state) {
                found.extend(self.steps(state).iter().take_while(|step| step.is_silent()).map(|step| step.target));
            }
        }
        found.into_iter().collect()
    }

    /// Bypasses each state that has only silent steps, as MTSA does before it minimises. The initial state stays, and so
    /// do those that count as END.
    fn without_silent_states(self, limits: &Limits) -> Result<Self> {
        let is_skipped = |state: StateId| {
            state.index() > 0
                && self.is_only_silent(state)
                && !self.has_ended(state)
                && self.steps(state).iter().any(|step| step.target != state)
        };
        self.rebuilt(limits, |state, steps| {
            for step in self.steps(state).iter().filter(|_| !is_skipped(state)) {
                let mut targets = self.search([step.target], is_skipped);
                // A silent cycle with no way out stays as one state that does nothing.
                if !targets.iter().all(|&target| is_skipped(target)) {
                    targets.retain(|&target| !is_skipped(target));
                }
                steps.extend(targets.into_iter().map(|target| Step { target, ..*step }));
            }
        })
    }

    /// The machine with an `a`-step wherever `tau* a tau*` leads, and a silent step wherever `tau*` does.
    fn saturated(self, limits: &Limits) -> Result<Self> {
        self.rebuilt(limits, |state, steps| {
            let before = self.silently_from([state]);
            steps.extend(before.iter().map(|&target| Step { action: Id::new(0), target, maybe: false }));
            let mut visible: Vec<_> =
                before.iter().flat_map(|&from| self.steps(from)).filter(|step| !step.is_silent()).collect();
            visible.sort_unstable();
            for group in visible.chunk_by(|a, b| a.action == b.action) {
                let after = self.silently_from(group.iter().map(|step| step.target));
                steps.extend(after.into_iter().map(|target| Step { target, ..*group[0] }));
            }
        })
    }

    /// The same states with the steps that `fill` gives each.
    fn rebuilt(&self, limits: &Limits, fill: impl Fn(StateId, &mut Vec<Step>)) -> Result<Self> {
        let mut result = Self { error: self.error, end: self.end, ending: self.ending.clone(), ..self.emptied() };
        let mut size = 0;
        for state in self.ids() {
            result.add_state(self.states[state.index()].name.clone(), limits)?;
            fill(state, result.steps_mut(state));
            size += result.steps(state).len();
            limits.check(Limit::Product, size, "the process without its silent steps")?;
        }
        Ok(result.finish(StateId::new(0)))
    }

    /// The quotient by strong bisimilarity, in which ERROR and the states that count as END stay apart from others.
    pub fn quotient(mut self, limits: &Limits) -> Result<Self> {
        // A class is known by its first state. Each round splits classes by where their steps lead.
        let first_end = self.ids().find(|&state| self.has_ended(state));
        let special = |state| {
            let first = if self.has_ended(state) { first_end } else { self.error.filter(|&error| error == state) };
            first.unwrap_or(StateId::new(0))
        };
        let mut classes: Vec<_> = self.ids().map(special).collect();
        loop {
            let mut firsts = FxHashMap::default();
            let class = |state: StateId| {
                limits.check_time()?;
                let step = |step: &Step| Step { target: classes[step.target.index()], ..*step };
                let mut steps: Vec<_> = self.steps(state).iter().map(step).collect();
                steps.sort_unstable();
                steps.dedup_by_key(|step| (step.action, step.target));
                Ok(*firsts.entry((classes[state.index()], steps)).or_insert(state))
            };
            let finer = self.ids().map(class).collect::<Result<Vec<_>>>()?;
            if finer == classes {
                break;
            }
            classes = finer;
        }
        let steps = self.states.iter_mut().flat_map(|state| &mut state.steps);
        steps.for_each(|step| step.target = classes[step.target.index()]);
        self.end = self.end.map(|end| classes[end.index()]);
        Ok(self.finish(StateId::new(0)))
    }
}
