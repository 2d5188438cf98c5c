//! The finished specification.

use std::ops::Index;

use crate::formats::Format;
use crate::{ActionId, Costs, Formula, Id, Kind, LabelId, Names, ParamId, SpecBuilder, State, StateId};

/// A modal specification of any kind. `spec[state]` is a state.
///
/// Two specifications are equal if they state the same things under the same names, with states
/// and transitions in the same order.
#[derive(Clone, Debug)]
pub struct Spec {
    parts: SpecBuilder,
    format: Option<Format>,
    warnings: Vec<String>,
}

impl Spec {
    pub(crate) fn from_parts(parts: SpecBuilder) -> Self {
        Self { parts, format: None, warnings: Vec::new() }
    }

    pub(crate) fn read_from(self, format: Format, warnings: Vec<String>) -> Self {
        Self { format: Some(format), warnings, ..self }
    }

    /// Takes the specification apart, to make a changed one.
    pub fn into_builder(self) -> SpecBuilder {
        self.parts
    }

    /// The format that it was read from.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// What was odd about the file that it was read from.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The names of the states.
    pub fn state_names(&self) -> &Names<StateId> {
        &self.parts.state_names
    }

    /// The states, in the order of their ids.
    pub fn states(&self) -> &[State] {
        &self.parts.states
    }

    /// The ids of all states.
    pub fn state_ids(&self) -> impl ExactSizeIterator<Item = StateId> + DoubleEndedIterator + Clone + use<> {
        self.state_names().ids()
    }

    /// The initial states.
    pub fn initial(&self) -> &[StateId] {
        &self.parts.initial
    }

    /// The alphabet, with the actions that no transition uses.
    pub fn actions(&self) -> &Names<ActionId> {
        &self.parts.actions
    }

    /// The parameters. A *valuation* is a `&[bool]` in their order.
    pub fn params(&self) -> &Names<ParamId> {
        &self.parts.params
    }

    /// The atomic propositions.
    pub fn labels(&self) -> &Names<LabelId> {
        &self.parts.labels
    }

    /// The names of a state's labels, sorted, so that they compare across specifications.
    pub fn label_names(&self, state: StateId) -> Vec<&str> {
        let mut names: Vec<_> = self[state].labels.iter().map(|&label| &self.labels()[label]).collect();
        names.sort_unstable();
        names
    }

    /// Prices and hardware.
    pub fn costs(&self) -> &Costs {
        &self.parts.costs
    }

    /// The number of transitions of all states.
    pub fn transition_count(&self) -> usize {
        self.states().iter().map(|state| state.transitions.len()).sum()
    }

    /// The most special kind whose syntax holds all obligations.
    pub fn kind(&self) -> Kind {
        match self.params().is_empty() {
            true => self.states().iter().map(Kind::of_state).max().unwrap_or(Kind::Lts),
            false => Kind::Pmts,
        }
    }

    /// Whether nothing is left open: one initial state, every transition required, no `<m,n>`.
    pub fn is_implementation(&self) -> bool {
        let mut transitions = self.states().iter().flat_map(|state| &state.transitions);
        self.initial().len() == 1 && self.kind() == Kind::Lts && !transitions.any(|step| step.span.is_controllable())
    }

    /// Whether there is at most one initial state, and at most one transition per state and action.
    pub fn is_deterministic(&self) -> bool {
        let mut last_source = vec![None; self.actions().len()];
        self.initial().len() <= 1
            && self.state_ids().all(|id| {
                self[id].transitions.iter().all(|step| last_source[step.action.index()].replace(id) != Some(id))
            })
    }

    /// The same specification with its parameters set and gone. Ids and positions stay.
    #[must_use]
    pub fn with_valuation(&self, valuation: &[bool]) -> Self {
        let mut parts = self.parts.clone();
        parts.params = Names::default();
        for state in &mut parts.states {
            state.obligation = state.obligation.map_params(|param| Formula::Constant(valuation[param.index()]));
        }
        parts.finish()
    }

    /// The states that transitions lead to from the initial ones, in breadth-first order.
    pub fn reachable(&self) -> Vec<StateId> {
        let mut seen = vec![false; self.states().len()];
        let mut is_new = |state: &StateId| !std::mem::replace(&mut seen[state.index()], true);
        let mut order: Vec<_> = self.initial().iter().copied().filter(&mut is_new).collect();
        let mut next = 0;
        while let Some(&state) = order.get(next) {
            order.extend(self[state].transitions.iter().map(|step| step.target).filter(&mut is_new));
            next += 1;
        }
        order
    }
}

impl Index<StateId> for Spec {
    type Output = State;

    #[inline]
    fn index(&self, id: StateId) -> &State {
        &self.parts.states[id.index()]
    }
}

impl PartialEq for Spec {
    fn eq(&self, other: &Self) -> bool {
        let actions = self.actions().translate(other.actions());
        let same_state = |id: StateId| {
            let ours = self[id].transitions.iter().map(|step| (actions[step.action.index()], step.target, step.span));
            let theirs = other[id].transitions.iter().map(|step| (Some(step.action), step.target, step.span));
            ours.eq(theirs)
                && self[id].obligation == other[id].obligation
                && self.label_names(id) == other.label_names(id)
        };
        self.state_names() == other.state_names()
            && self.initial() == other.initial()
            && self.params() == other.params()
            && self.costs() == other.costs()
            && actions.len() == other.actions().len()
            && actions.iter().all(Option::is_some)
            && self.state_ids().all(same_state)
    }
}
