//! What implementations can do within a cube of valuations. An MTS is read from its flat arrays, and needs no solver.

use maymust_base::{Limits, Result};
use maymust_model::declared::is_end;
use maymust_model::{Formula, Id, Spec, StateId, Step};

use crate::format::safety::Path;
use crate::viable::Viable;
use crate::{Check, boolean, ensure, state};

pub(super) struct System<'a> {
    pub spec: &'a Spec,
    pub limits: &'a Limits,
    /// `None` for an MTS.
    viable: Option<Viable<'a>>,
}

impl<'a> System<'a> {
    pub fn new(spec: &'a Spec, cube: &'a [Option<bool>], limits: &'a Limits) -> Result<Self> {
        let is_mts = spec.flat().beyond_mts().is_empty();
        Ok(Self { spec, limits, viable: (!is_mts).then(|| Viable::new(spec, cube, false, limits)).transpose()? })
    }

    pub fn steps(&self, id: StateId) -> &'a [Step] {
        self.spec.flat().steps(id)
    }

    pub fn is_live(&self, id: StateId) -> bool {
        self.viable.as_ref().is_none_or(|viable| viable.is_live(id))
    }

    /// Whether there is an admissible set of `allowed` steps to live states, with the position `with` if one is given.
    pub fn has_set(&self, id: StateId, allowed: impl Fn(Step) -> bool, with: Option<usize>) -> Result<bool> {
        let steps = self.steps(id);
        match (&self.viable, with) {
            (None, _) => {
                Ok(with.is_none_or(|at| allowed(steps[at])) && steps.iter().all(|&it| !it.is_required() || allowed(it)))
            }
            (Some(viable), None) => viable.has_set(id, |at| allowed(steps[at]), false, self.limits),
            (Some(viable), Some(with)) => {
                let sets = viable.sets(id, |at| allowed(steps[at]), false);
                let is_allowed = allowed(steps[with]) && viable.is_live(steps[with].target());
                Ok(is_allowed && boolean::satisfiable(&Formula::and([sets, Formula::Atom(with)]), self.limits)?)
            }
        }
    }

    pub fn is_unsafe(&self, id: StateId) -> Result<bool> {
        Ok(self.has_set(id, |_| false, None)? && !is_end(&self.spec.state_name(id))
            || self.spec.error_state() == Some(id))
    }

    /// The states that some implementation reaches, each with the position in this list of the state before it.
    pub fn reachable(&self) -> Result<Vec<(StateId, Option<u32>)>> {
        let mut is_seen = vec![false; self.spec.state_count()];
        let mut is_new = |id: &StateId| !std::mem::replace(&mut is_seen[id.index()], true);
        let initial = self.spec.initial().iter().copied().filter(|&id| self.is_live(id));
        let (mut found, mut next) = (Vec::from_iter(initial.filter(&mut is_new).map(|id| (id, None))), 0);
        while let Some(&(id, _)) = found.get(next) {
            self.limits.check_time()?;
            let (steps, from_here) = (self.steps(id), |target| (target, Some(next as u32)));
            match &self.viable {
                None => found.extend(steps.iter().map(|step| step.target()).filter(&mut is_new).map(from_here)),
                Some(viable) => {
                    let targets = viable.usable(id, self.limits)?.into_iter().map(|at| steps[at].target());
                    found.extend(targets.filter(&mut is_new).map(from_here));
                }
            }
            next += 1;
        }
        Ok(found)
    }

    /// Checks that some implementation has `path`, and returns its last state.
    pub fn follow(&self, path: &Path) -> Check<StateId> {
        let mut id = state(self.spec, path.initial)?;
        ensure(self.spec.initial().contains(&id) && self.is_live(id), "no implementation starts where the path does")?;
        for &position in &path.steps {
            let is_usable = position < self.steps(id).len() && self.has_set(id, |_| true, Some(position))?;
            ensure(is_usable, "the path takes a transition that no implementation has")?;
            id = self.steps(id)[position].target();
        }
        Ok(id)
    }
}

/// The cube of the one valuation of `path`.
pub(super) fn cube_of(path: &Path, spec: &Spec) -> Check<Vec<Option<bool>>> {
    ensure(path.valuation.len() == spec.params().len(), "the valuation does not have one value for each parameter")?;
    Ok(path.valuation.iter().copied().map(Some).collect())
}

/// The states on the way to the entry at `position` of [`System::reachable`].
pub(super) fn way_to(reachable: &[(StateId, Option<u32>)], position: usize) -> Vec<StateId> {
    let back = std::iter::successors(Some(position), |&at| reachable[at].1.map(|before| before as usize));
    let mut way: Vec<_> = back.map(|at| reachable[at].0).collect();
    way.reverse();
    way
}
