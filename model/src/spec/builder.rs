//! Making a specification piece by piece.

use std::sync::Arc;

use maymust_base::Source;

use crate::declared::Fluent;
use crate::declared::{END, is_end};
use crate::{ActionId, Costs, FlatBuilder, Groups, Id, LabelId, Names, ParamId, Spec, State, StateId};

/// A specification under construction.
#[derive(Clone, Debug, Default)]
pub struct SpecBuilder {
    pub(crate) state_names: Names<StateId>,
    pub(crate) states: Vec<State>,
    /// The FSP file that it comes from, for its declarations.
    pub(crate) fsp: Option<Arc<Source>>,
    /// The labels that are fluents.
    pub(crate) fluents: Vec<Fluent>,
    /// The initial states. There is no default.
    pub initial: Vec<StateId>,
    /// The alphabet.
    pub actions: Names<ActionId>,
    /// The parameters.
    pub params: Names<ParamId>,
    /// The parameters that were given a value and removed: see [`Spec::fixed`].
    pub(crate) fixed: Vec<(String, bool)>,
    /// The atomic propositions.
    pub labels: Names<LabelId>,
    /// Prices and hardware.
    pub costs: Costs,
    /// The names of the weights. If there is none, there is the one weight `w`.
    pub weights: Vec<String>,
    /// The groups among the actions.
    #[doc(hidden)]
    pub groups: Groups,
}

impl SpecBuilder {
    /// No states yet, but the actions, groups, parameters, labels, weights and costs of `spec`, with their ids.
    pub fn like(spec: &Spec) -> Self {
        Self {
            fluents: spec.fluents().to_vec(),
            actions: spec.actions().clone(),
            params: spec.params().clone(),
            fixed: spec.fixed().to_vec(),
            labels: spec.labels().clone(),
            costs: spec.costs().clone(),
            weights: spec.parts.weights.clone(),
            groups: spec.groups().clone(),
            ..Self::default()
        }
    }

    /// The state called `name`, which is added if it is new.
    pub fn state(&mut self, name: &str) -> StateId {
        let id = self.state_names.intern(name);
        self.states.resize_with(self.state_names.len(), State::default);
        id
    }

    /// A new state, called `name` if that is free.
    pub fn fresh_state(&mut self, name: &str) -> StateId {
        self.states.push(State::default());
        self.state_names.fresh(name)
    }

    /// A new state that is to be a copy of the one called `name`. A copy of `END` still means successful termination.
    #[doc(hidden)]
    pub fn copy_of_state(&mut self, name: &str) -> StateId {
        if !is_end(name) {
            return self.fresh_state(name);
        }
        // Few names have a number this high, so the search for a free one is short.
        let mut names = (self.states.len()..).map(|number| format!("{END}'{number}"));
        let free = names.find(|name| self.state_names.find(name).is_none());
        self.fresh_state(free.as_deref().unwrap_or(name))
    }

    /// The names of the states so far.
    pub fn state_names(&self) -> &Names<StateId> {
        &self.state_names
    }

    /// The labels, transitions and obligation of a state, to fill in.
    pub fn state_mut(&mut self, id: StateId) -> &mut State {
        &mut self.states[id.index()]
    }

    /// The specification. A transition that was added twice becomes one.
    pub fn finish(mut self) -> Spec {
        self.states.iter_mut().for_each(State::normalise);
        Spec::from_states(self)
    }

    /// The MTS with these names and states in place of the builder's own. It holds no [`State`] until asked for one.
    #[doc(hidden)]
    pub fn finish_flat(self, state_names: Names<StateId>, states: FlatBuilder) -> Spec {
        let mut flat = states.into_listed();
        assert_eq!(state_names.len(), flat.state_count(), "each state has a name");
        flat.merge_repeats();
        Spec::from_flat(Self { state_names, states: Vec::new(), ..self }, flat)
    }
}
