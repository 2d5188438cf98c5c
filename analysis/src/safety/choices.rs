//! What the implementations of a specification can do under one valuation.
//!
//! A state of an MTS is read from the flat arrays. Only a state with a richer obligation is looked at as a formula.

use maymust_base::{Limits, Result};
use maymust_model::declared::is_end;
use maymust_model::{Flat, Id, Spec, StateId, Step};

use crate::obligation::{Admissible, Demands, Liveness, Wanted};

/// A specification under one valuation, without the states that have no implementation.
pub struct Choices<'a> {
    /// The specification.
    pub spec: &'a Spec,
    /// The value of each parameter.
    pub valuation: Vec<bool>,
    pub(super) flat: &'a Flat,
    error: Option<StateId>,
    /// For each state, whether it has an implementation, and whether it is beyond MTS. Both are empty for an MTS.
    live: Vec<bool>,
    is_rich: Vec<bool>,
}

impl<'a> Choices<'a> {
    /// Prunes `spec` under `valuation`.
    pub fn new(spec: &'a Spec, valuation: Vec<bool>, limits: &Limits) -> Result<Self> {
        let (flat, mut live, mut is_rich) = (spec.flat(), Vec::new(), Vec::new());
        if !flat.beyond_mts().is_empty() {
            live = Liveness::new(spec, &valuation, Demands::default(), limits)?.live;
            is_rich = vec![false; live.len()];
            flat.beyond_mts().iter().for_each(|state| is_rich[state.index()] = true);
        }
        Ok(Self { spec, valuation, flat, error: spec.error_state(), live, is_rich })
    }

    pub(super) fn is_mts(&self) -> bool {
        self.live.is_empty()
    }

    #[inline]
    fn is_live(&self, state: StateId) -> bool {
        self.live.get(state.index()) != Some(&false)
    }

    /// The initial states that have an implementation.
    pub fn initial(&self) -> impl Iterator<Item = StateId> {
        self.spec.initial().iter().copied().filter(|&state| self.is_live(state))
    }

    /// The sets of `allowed` steps to live states, if `state` is beyond MTS.
    #[inline]
    fn rich(&self, state: StateId, allowed: &impl Fn(Step) -> bool) -> Option<Admissible> {
        let steps = self.flat.steps(state);
        let allows = |position: usize| self.is_live(steps[position].target()) && allowed(steps[position]);
        (self.is_rich.get(state.index()) == Some(&true))
            .then(|| Admissible::new(&self.spec[state], &self.valuation, allows))
    }

    /// Whether a live state has an admissible set of `allowed` steps.
    #[inline]
    pub(super) fn has_set(&self, state: StateId, allowed: impl Fn(Step) -> bool, limits: &Limits) -> Result<bool> {
        match self.rich(state, &allowed) {
            Some(sets) => sets.exists(limits),
            None => Ok(self.flat.steps(state).iter().all(|&step| !step.is_required() || allowed(step))),
        }
    }

    /// Visits the steps that some admissible set of `allowed` steps has, with their positions. There must be such a set.
    #[inline]
    pub fn for_each_usable(
        &self,
        state: StateId,
        allowed: impl Fn(Step) -> bool,
        limits: &Limits,
        mut visit: impl FnMut(usize, Step),
    ) -> Result<()> {
        let steps = self.flat.steps(state);
        match self.rich(state, &allowed) {
            Some(sets) => sets.usable(limits)?.into_iter().for_each(|position| visit(position, steps[position])),
            None => (steps.iter().enumerate())
                .filter(|&(_, &step)| self.is_live(step.target()) && allowed(step))
                .for_each(|(position, &step)| visit(position, step)),
        }
        Ok(())
    }

    /// An admissible set of `allowed` steps that has the usable position `with`, if one is given. There must be one.
    pub(super) fn some_set(
        &self,
        state: StateId,
        allowed: impl Fn(Step) -> bool,
        with: Option<usize>,
        limits: &Limits,
    ) -> Result<Vec<usize>> {
        let steps = self.flat.steps(state);
        Ok(match self.rich(state, &allowed) {
            Some(sets) => sets.find(with.map_or(Wanted::Any, Wanted::With), limits)?.unwrap_or_default(),
            None => (0..steps.len()).filter(|&at| steps[at].is_required() || Some(at) == with).collect(),
        })
    }

    /// Admissible sets of `allowed` steps: the minimal ones and, if `with_each` is set, those among the sets with any one step.
    pub fn least_sets(
        &self,
        state: StateId,
        allowed: impl Fn(Step) -> bool,
        with_each: bool,
        limits: &Limits,
    ) -> Result<Vec<Vec<usize>>> {
        match self.rich(state, &allowed) {
            Some(sets) if with_each => return sets.all(limits),
            Some(sets) => return sets.minimal(limits),
            None if !self.has_set(state, &allowed, limits)? => return Ok(Vec::new()),
            None => {}
        }
        let mut added = vec![None];
        if with_each {
            let optional = |position, step: Step| added.extend((!step.is_required()).then_some(Some(position)));
            self.for_each_usable(state, &allowed, limits, optional)?;
        }
        added.into_iter().map(|with| self.some_set(state, &allowed, with, limits)).collect()
    }

    /// Whether a live state is `ERROR`, or a deadlock in some implementation without being `END`.
    #[inline]
    pub fn is_unsafe(&self, state: StateId, limits: &Limits) -> Result<bool> {
        Ok(self.error == Some(state)
            || (self.has_set(state, |_| false, limits)? && !is_end(&self.spec.state_name(state))))
    }
}
