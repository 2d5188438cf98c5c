//! Atoms that name a parameter or a state, and runs that are given step by step.

use std::borrow::Cow;
use std::rc::Rc;

use maymust_base::{Error, Result};
use maymust_model::{Id, ParamId, Spec, StateId};

use super::Judge;
use super::tableau::Moves;
use crate::format::configure::Violation;
use crate::format::{Binding, Case, Runs};
use crate::{Check, ensure, invalid, state};

impl Judge<'_> {
    /// The parameters that the formula names. Evidence for a cube needs their values.
    pub fn named_params(&self) -> impl Iterator<Item = ParamId> {
        self.referents.params()
    }

    /// `spec` with a label for each parameter and state that the formula names.
    pub(super) fn labelled<'s>(&self, spec: &'s Spec, cube: &[Option<bool>]) -> Result<Cow<'s, Spec>> {
        if self.named_params().any(|param| cube[param.index()].is_none()) {
            return Err(Error::input("a case leaves a parameter of the formula open"));
        }
        Ok(self.referents.labelled(spec, |id| id, |param| cube[param.index()] == Some(true)))
    }

    /// The same for an implementation, which `case` is known to relate to the specification.
    pub(super) fn labelled_by_case<'s>(&self, implementation: &'s Spec, case: &Case) -> Check<Cow<'s, Spec>> {
        let mut origins = vec![None; implementation.state_count()];
        if self.referents.names_a_state() {
            for &(copy, origin) in &case.relation {
                let is_only = origins[copy].replace(origin).is_none_or(|other| other == origin);
                ensure(is_only, "a state of the implementation stands for two states")?;
            }
        }
        let value = |param: ParamId| match case.substitution[param.index()] {
            Binding::Constant(value) => Some(value),
            _ => None,
        };
        ensure(self.named_params().all(|param| value(param).is_some()), "a parameter of the formula has no value")?;
        ensure(
            self.referents.is_empty()
                || implementation.labels().iter().all(|name| self.spec.labels().find(name).is_some()),
            "the implementation has a label of its own",
        )?;
        // A state that is not related is not reached.
        let origin = |id: StateId| StateId::new(origins[id.index()].unwrap_or_default());
        Ok(self.referents.labelled(implementation, origin, |param| value(param) == Some(true)))
    }

    /// Checks that the steps are a path from an initial state, and that every run which it stands for is a violation.
    pub(crate) fn verify_violation(&self, Violation { cube, steps, loop_start }: &Violation) -> Check {
        let spec = &*self.labelled(self.spec, &cube.values(self.spec.params().len())?)?;
        let first = steps.first().ok_or_else(|| invalid("a run has no step"))?;
        ensure(spec.initial().contains(&state(spec, first.0)?), "a run starts in a state that is not initial")?;
        let mut path = Vec::new();
        for (index, &(number, step)) in steps.iter().enumerate() {
            let (id, next) =
                (state(spec, number)?, if index + 1 < steps.len() { Some(index + 1) } else { *loop_start });
            let Some(position) = step else {
                ensure(next.is_none() && self.runs == Runs::Maximal, "a run stops where it may not")?;
                path.push(Rc::new(Moves { steps: Vec::new(), stop: Some(self.letter(spec, id, None)) }));
                continue;
            };
            let target = spec[id].transitions.get(position).ok_or_else(|| invalid("a run has an unknown step"))?.target;
            match next {
                Some(next) => ensure(steps.get(next).is_some_and(|it| it.0 == target.index()), "a run is no path")?,
                // The target has an implementation, which has some run. That run might not count if it is finite.
                None => ensure(self.runs != Runs::Infinite, "a run that must be infinite has no loop")?,
            }
            let next = next.unwrap_or(steps.len() + target.index());
            path.push(Rc::new(Moves { steps: vec![(self.letter(spec, id, step), next)], stop: None }));
        }
        // The nodes after the path are the states of the specification, with every move that they might make.
        let moves = |node: usize| {
            let Some(id) = node.checked_sub(path.len()).map(StateId::new) else { return Ok(Rc::clone(&path[node])) };
            let transitions = spec[id].transitions.iter().enumerate();
            let steps =
                transitions.map(|(at, step)| (self.letter(spec, id, Some(at)), path.len() + step.target.index()));
            let may_stop = self.runs == Runs::Maximal && spec[id].musts().next().is_none();
            Ok(Rc::new(Moves { steps: steps.collect(), stop: may_stop.then(|| self.letter(spec, id, None)) }))
        };
        let satisfying = self.tableau().find_run(true, [0].into_iter(), moves)?;
        ensure(satisfying.is_none(), "a run that is said to violate the formula satisfies it")
    }
}
