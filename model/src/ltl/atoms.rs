//! Atoms that name a parameter or a state. They mean what a label would: on every state, on none, or on that state.

use std::borrow::Cow;

use super::Proposition;
use crate::{ParamId, Spec, StateId};

/// What an atom stands for if it is neither a label nor an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Referent {
    /// A parameter, which has its value at every position.
    Param(ParamId),
    /// A parameter that was fixed to this value.
    Fixed(bool),
    /// A state, in which the atom holds.
    State(StateId),
}

/// For each proposition of a property that is a parameter or a state of one specification, its name and referent.
#[derive(Clone, Debug)]
pub struct Referents(Vec<Option<(String, Referent)>>);

impl Referents {
    /// A label or an action comes before a parameter of the same name, and a parameter before a state.
    pub fn new(propositions: &[Proposition], spec: &Spec) -> Self {
        let referent = |Proposition { name, is_action, .. }: &Proposition| {
            if *is_action || spec.labels().find(name).is_some() || spec.actions().find(name).is_some() {
                return None;
            }
            let fixed = || spec.fixed().iter().find(|(other, _)| other == name).map(|&(_, it)| Referent::Fixed(it));
            let param = spec.params().find(name).map(Referent::Param).or_else(fixed);
            Some((name.clone(), param.or_else(|| spec.state_names().find(name).map(Referent::State))?))
        };
        Self(propositions.iter().map(referent).collect())
    }

    /// Whether no proposition has a referent.
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    /// The referent of the proposition at this position.
    pub fn of(&self, proposition: usize) -> Option<Referent> {
        self.0[proposition].as_ref().map(|&(_, referent)| referent)
    }

    /// The parameters that are named and not fixed.
    pub fn params(&self) -> impl Iterator<Item = ParamId> {
        self.0.iter().flatten().filter_map(|&(_, it)| if let Referent::Param(param) = it { Some(param) } else { None })
    }

    /// Whether some proposition is a state.
    pub fn names_a_state(&self) -> bool {
        self.0.iter().flatten().any(|(_, referent)| matches!(referent, Referent::State(_)))
    }

    /// `system` with a label for each referent, on the states where it holds.
    ///
    /// Each state of `system` stands for its `origin` in the specification, and sees these `values` of the parameters.
    pub fn labelled_by_state<'a>(
        &self,
        system: &'a Spec,
        origin: impl Fn(StateId) -> StateId,
        value: impl Fn(StateId, ParamId) -> bool,
    ) -> Cow<'a, Spec> {
        if self.is_empty() {
            return Cow::Borrowed(system);
        }
        let mut builder = system.clone().into_builder();
        for (name, referent) in self.0.iter().flatten() {
            let label = builder.labels.intern(name);
            let holds = |&id: &StateId| match *referent {
                Referent::Param(param) => value(id, param),
                Referent::Fixed(value) => value,
                Referent::State(state) => origin(id) == state,
            };
            system.state_ids().filter(holds).for_each(|id| builder.state_mut(id).labels.push(label));
        }
        Cow::Owned(builder.finish())
    }

    /// As [`Self::labelled_by_state`], where all states see one valuation.
    pub fn labelled<'a>(
        &self,
        system: &'a Spec,
        origin: impl Fn(StateId) -> StateId,
        value: impl Fn(ParamId) -> bool,
    ) -> Cow<'a, Spec> {
        self.labelled_by_state(system, origin, |_, param| value(param))
    }
}
