//! The finished specification.
//!
//! Its states have two forms, [`State`] values and [`Flat`] arrays. It starts with one and builds the other when first
//! asked for it, so a large system that is only read, minimised and compared never holds a `State`. Likewise, states
//! that are called by their numbers, or by a [`Naming`], get a table of names only on demand.

mod builder;
mod fixing;
mod groups;
mod weights;

use std::borrow::Cow;
use std::ops::Index;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use maymust_base::Source;

pub use self::builder::SpecBuilder;
pub use self::groups::{ActionOrder, Groups};
pub(crate) use self::weights::MOST_WEIGHTS;
pub use self::weights::shared_weights;
use crate::declared::Fluent;
use crate::format::Format;
use crate::{ActionId, Costs, Flat, Formula, Id, Kind, LabelId, Names, ParamId, State, StateId};

/// Makes the name of a state when it is asked for. Distinct states get distinct names.
pub(crate) trait Naming: std::fmt::Debug + Send + Sync + RefUnwindSafe {
    fn name(&self, state: StateId) -> String;
}

/// A modal specification of any kind. `spec[state]` is a state.
///
/// Two specifications are equal if they state the same things under the same names, with states
/// and transitions in the same order.
#[derive(Clone, Debug)]
pub struct Spec {
    /// Everything but the states and their names.
    parts: SpecBuilder,
    state_count: usize,
    /// At least one of `states` and `flat` is set. Only an MTS can lack `states`.
    states: OnceLock<Vec<State>>,
    flat: OnceLock<Flat>,
    /// While this is unset, each state is called as `naming` says, or else by its number.
    state_names: OnceLock<Names<StateId>>,
    naming: Option<Arc<dyn Naming>>,
    format: Option<Format>,
    warnings: Vec<String>,
}

impl Spec {
    /// The specification with the states of `parts`, which are normalised.
    fn from_states(mut parts: SpecBuilder) -> Self {
        let states = std::mem::take(&mut parts.states);
        Self { state_count: states.len(), states: states.into(), ..Self::without_states(parts) }
    }

    /// The MTS with the states of `flat`. If `parts` has no names for them, they are called by their numbers.
    pub(crate) fn from_flat(parts: SpecBuilder, flat: Flat) -> Self {
        Self { state_count: flat.state_count(), flat: flat.into(), ..Self::without_states(parts) }
    }

    fn without_states(mut parts: SpecBuilder) -> Self {
        let mut seen = rustc_hash::FxHashSet::default();
        parts.initial.retain(|&state| seen.insert(state));
        let names = std::mem::take(&mut parts.state_names);
        let state_names = if names.is_empty() { OnceLock::new() } else { names.into() };
        let (states, flat) = Default::default();
        Self { parts, state_count: 0, states, flat, state_names, naming: None, format: None, warnings: Vec::new() }
    }

    pub(crate) fn read_from(self, format: Format, warnings: Vec<String>) -> Self {
        Self { format: Some(format), warnings, ..self }
    }

    /// Gives names to states that have only numbers.
    pub(crate) fn named_by(self, naming: Arc<dyn Naming>) -> Self {
        Self { naming: Some(naming), ..self }
    }

    /// The same specification with `state` as its only initial state.
    pub(crate) fn started_at(mut self, state: StateId) -> Self {
        self.parts.initial = vec![state];
        self
    }

    pub(crate) fn with_fsp(mut self, file: Source) -> Self {
        self.parts.fsp = Some(file.into());
        self
    }

    /// The FSP file that it was read from.
    pub(crate) fn fsp(&self) -> Option<&Source> {
        self.parts.fsp.as_deref()
    }

    /// The labels that are fluents. A state has one if it held on arrival, and the action taken may switch it.
    #[doc(hidden)]
    pub fn fluents(&self) -> &[Fluent] {
        &self.parts.fluents
    }

    /// Takes the specification apart, to make a changed one.
    pub fn into_builder(mut self) -> SpecBuilder {
        let states = self.states.take().unwrap_or_else(|| self.build_states());
        let state_names = self.state_names.take().unwrap_or_else(|| self.build_names());
        SpecBuilder { state_names, states, ..self.parts }
    }

    fn build_states(&self) -> Vec<State> {
        let flat = self.flat.get().expect("a specification has its states in one form at least");
        self.state_ids().map(|id| flat.state(id)).collect()
    }

    fn build_name(&self, id: StateId) -> String {
        self.naming.as_ref().map_or_else(|| id.index().to_string(), |naming| naming.name(id))
    }

    fn build_names(&self) -> Names<StateId> {
        let mut names = Names::default();
        self.state_ids().for_each(|id| _ = names.intern(&self.build_name(id)));
        names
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
        self.state_names.get_or_init(|| self.build_names())
    }

    /// The name of one state. Unlike [`Self::state_names`], this builds no table.
    #[doc(hidden)]
    pub fn state_name(&self, id: StateId) -> Cow<'_, str> {
        self.state_names.get().map_or_else(|| self.build_name(id).into(), |names| names[id].into())
    }

    /// The state `ERROR`, if there is one. This builds no table of names.
    #[doc(hidden)]
    pub fn error_state(&self) -> Option<StateId> {
        self.state_names.get()?.find(crate::declared::ERROR)
    }

    /// Each state that has the name of a state of `other`, with that state.
    #[doc(hidden)]
    pub fn namesakes<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (StateId, StateId)> {
        let are_numbered = [self, other].iter().all(|spec| spec.state_names.get().is_none() && spec.naming.is_none());
        self.state_ids().filter_map(move |id| match are_numbered {
            true => (id.index() < other.state_count).then_some((id, id)),
            false => Some((id, other.state_names().find(&self.state_name(id))?)),
        })
    }

    /// The states, in the order of their ids. A large system builds them on the first call.
    #[inline]
    pub fn states(&self) -> &[State] {
        self.states.get_or_init(|| self.build_states())
    }

    /// One state. Unlike `spec[id]`, this builds no others.
    #[doc(hidden)]
    pub fn state(&self, id: StateId) -> Cow<'_, State> {
        self.states.get().map_or_else(|| Cow::Owned(self.flat().state(id)), |states| Cow::Borrowed(&states[id.index()]))
    }

    /// The transitions and labels as flat arrays, which are built on the first call unless a reader made them.
    #[doc(hidden)]
    #[inline]
    pub fn flat(&self) -> &Flat {
        self.flat.get_or_init(|| Flat::of_states(self.states()))
    }

    /// The number of states.
    #[inline]
    pub fn state_count(&self) -> usize {
        self.state_count
    }

    /// The ids of all states.
    pub fn state_ids(&self) -> impl ExactSizeIterator<Item = StateId> + DoubleEndedIterator + Clone + use<> {
        (0..self.state_count).map(StateId::new)
    }

    /// The initial states.
    pub fn initial(&self) -> &[StateId] {
        &self.parts.initial
    }

    /// The alphabet, with the actions that no transition uses and the names of the [groups](Self::groups).
    pub fn actions(&self) -> &Names<ActionId> {
        &self.parts.actions
    }

    /// The actions that stand for sets of others.
    #[inline]
    pub fn groups(&self) -> &Groups {
        &self.parts.groups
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
        let labels = self.states.get().map_or_else(|| self.flat().labels(state), |all| &all[state.index()].labels);
        let mut names: Vec<_> = labels.iter().map(|&label| &self.labels()[label]).collect();
        names.sort_unstable();
        names
    }

    /// Prices and hardware.
    pub fn costs(&self) -> &Costs {
        &self.parts.costs
    }

    /// The number of transitions of all states.
    pub fn transition_count(&self) -> usize {
        match self.flat.get() {
            Some(flat) => flat.all_steps().len(),
            None => self.states().iter().map(|state| state.transitions.len()).sum(),
        }
    }

    /// The most special kind whose syntax holds all obligations.
    pub fn kind(&self) -> Kind {
        match self.states.get() {
            _ if !self.params().is_empty() => Kind::Pmts,
            Some(states) => states.iter().map(Kind::of_state).max().unwrap_or(Kind::Lts),
            None if self.flat().requires_all() => Kind::Lts,
            None => Kind::Mts,
        }
    }

    /// Whether nothing is left open: one initial state, every transition required, no `<m,n>` and no group.
    pub fn is_implementation(&self) -> bool {
        self.initial().len() == 1
            && self.kind() == Kind::Lts
            && !self
                .flat()
                .letters()
                .iter()
                .any(|letter| letter.span.is_controllable() || self.groups().is_group(letter.action))
    }

    /// Whether there is at most one initial state, and at most one transition per state and action.
    ///
    /// Actions that groups link, directly or in a chain, count as one.
    pub fn is_deterministic(&self) -> bool {
        let (flat, mut last_source) = (self.flat(), vec![None; self.actions().len()]);
        let families = self.groups().families(self.actions().len());
        self.initial().len() <= 1
            && self.state_ids().all(|id| {
                let mut actions = flat.steps(id).iter().map(|&step| families[flat.transition(step).action.index()]);
                actions.all(|action| last_source[action.index()].replace(id) != Some(id))
            })
    }

    /// The same specification with its parameters set and gone. Ids and positions stay.
    #[must_use]
    pub fn with_valuation(&self, valuation: &[bool]) -> Self {
        let mut parts = self.clone().into_builder();
        parts.params = Names::default();
        for state in &mut parts.states {
            state.obligation = state.obligation.map_params(|param| Formula::Constant(valuation[param.index()]));
        }
        parts.finish()
    }

    /// The states that transitions lead to from the initial ones, in breadth-first order.
    pub fn reachable(&self) -> Vec<StateId> {
        let mut seen = vec![false; self.state_count];
        let mut is_new = |state: &StateId| !std::mem::replace(&mut seen[state.index()], true);
        let mut order: Vec<_> = self.initial().iter().copied().filter(&mut is_new).collect();
        let mut next = 0;
        while let Some(&state) = order.get(next) {
            match self.flat.get() {
                Some(flat) => order.extend(flat.steps(state).iter().map(|step| step.target()).filter(&mut is_new)),
                None => order.extend(self[state].transitions.iter().map(|step| step.target).filter(&mut is_new)),
            }
            next += 1;
        }
        order
    }
}

impl Index<StateId> for Spec {
    type Output = State;

    #[inline]
    fn index(&self, id: StateId) -> &State {
        &self.states()[id.index()]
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
        let groups = |spec: &'_ Self| -> Vec<Vec<String>> {
            let named = |(group, members): (ActionId, &[ActionId])| {
                [group].iter().chain(members).map(|&action| spec.actions()[action].to_owned()).collect()
            };
            spec.groups().iter().map(named).collect()
        };
        self.state_names() == other.state_names()
            && self.initial() == other.initial()
            && self.params() == other.params()
            && self.costs() == other.costs()
            && self.weight_names() == other.weight_names()
            && groups(self) == groups(other)
            && actions.len() == other.actions().len()
            && actions.iter().all(Option::is_some)
            && self.state_ids().all(same_state)
    }
}
