//! A compiled process, and the operators that change its actions.

use std::rc::Rc;

use maymust_base::{Limit, Limits, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::values::{Value, append};
use crate::declared::{END, ERROR};
use crate::{ActionId, FlatBuilder, Id, Names, Spec, SpecBuilder, StateId, Transition};

pub(super) const TAU: &str = "tau";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Step {
    pub action: ActionId,
    pub target: StateId,
    /// Whether it has a `?`.
    pub maybe: bool,
}

impl Step {
    pub fn is_silent(&self) -> bool {
        self.action.index() == 0
    }
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    /// States may share a name until they become a specification.
    pub name: Rc<str>,
    pub steps: Vec<Step>,
}

/// An MTS. Once it is finished, state 0 is initial, all states are reachable and steps are sorted.
#[derive(Clone, Debug)]
pub(super) struct Machine {
    /// The alphabet. The first action is `tau`.
    pub actions: Names<ActionId>,
    pub states: Vec<Node>,
    pub error: Option<StateId>,
    pub end: Option<StateId>,
    /// Further states of a composition that count as END, in order. Parts without an END still have silent steps there.
    pub ending: Vec<StateId>,
}

/// The name of an action without its question marks, and whether it had any.
pub(super) fn unmarked(label: &str) -> (String, bool) {
    (label.replace('?', ""), label.contains('?'))
}

/// The prefixes by which sets and relabellings match an action, longest first: `a.b.c`, `a.b` and `a`.
fn prefixes(action: &str) -> impl Iterator<Item = &str> {
    std::iter::once(action).chain(action.rmatch_indices('.').map(|(dot, _)| &action[..dot]))
}

/// The actions that a set in a definition names, with or without `?`, or that start with one of them.
pub(super) struct ActionSet(FxHashSet<String>);

impl ActionSet {
    pub fn new(elements: &[Value]) -> Self {
        Self(elements.iter().map(|element| unmarked(&element.to_string()).0).collect())
    }

    pub fn contains(&self, action: &str) -> bool {
        prefixes(action).any(|prefix| self.0.contains(prefix))
    }
}

/// For each old label, the new labels that replace it.
pub(super) type Relabelling = FxHashMap<String, Vec<String>>;

impl Machine {
    /// A machine without states, to build on.
    pub fn new() -> Self {
        let mut actions = Names::default();
        actions.intern(TAU);
        Self { actions, states: Vec::new(), error: None, end: None, ending: Vec::new() }
    }

    /// A machine without states, but with the alphabet of this one.
    pub fn emptied(&self) -> Self {
        Self { actions: self.actions.clone(), ..Self::new() }
    }

    pub fn add_state(&mut self, name: Rc<str>, limits: &Limits) -> Result<StateId> {
        limits.check(Limit::States, self.states.len() + 1, "the process")?;
        limits.check_time()?;
        self.states.push(Node { name, steps: Vec::new() });
        Ok(StateId::new(self.states.len() - 1))
    }

    /// The `ERROR` state, which is added if there is none.
    pub fn error_state(&mut self, limits: &Limits) -> Result<StateId> {
        let error = match self.error {
            Some(error) => error,
            None => self.add_state("ERROR".into(), limits)?,
        };
        Ok(*self.error.insert(error))
    }

    pub fn ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    pub fn steps(&self, state: StateId) -> &[Step] {
        &self.states[state.index()].steps
    }

    pub fn steps_mut(&mut self, state: StateId) -> &mut Vec<Step> {
        &mut self.states[state.index()].steps
    }

    pub fn all_steps(&self) -> impl Iterator<Item = &Step> {
        self.states.iter().flat_map(|state| &state.steps)
    }

    pub fn can_end(&self) -> bool {
        self.end.is_some() || !self.ending.is_empty()
    }

    pub fn has_ended(&self, state: StateId) -> bool {
        self.end == Some(state) || self.ending.binary_search(&state).is_ok()
    }

    pub fn has_maybe(&self) -> bool {
        self.all_steps().any(|step| step.maybe)
    }

    /// The part that `initial` reaches, in breadth-first order. A step that is both required and optional is required.
    pub fn finish(mut self, initial: StateId) -> Self {
        let mut renumbered = vec![None; self.states.len()];
        renumbered[initial.index()] = Some(StateId::new(0));
        let (mut order, mut states) = (vec![initial], Vec::new());
        while let Some(&old) = order.get(states.len()) {
            let mut steps = std::mem::take(self.steps_mut(old));
            for step in &mut steps {
                step.target = *renumbered[step.target.index()].get_or_insert_with(|| {
                    order.push(step.target);
                    StateId::new(order.len() - 1)
                });
            }
            steps.sort_unstable();
            steps.dedup_by_key(|step| (step.action, step.target));
            states.push(Node { name: self.states[old.index()].name.clone(), steps });
        }
        let [error, end] = [self.error, self.end].map(|state| renumbered[state?.index()]);
        let mut ending: Vec<_> = self.ending.iter().filter_map(|state| renumbered[state.index()]).collect();
        ending.sort_unstable();
        Self { actions: self.actions, states, error, end, ending }
    }

    /// Replaces each visible action by the labels that `rename` gives. `rename` is also told whether the step is optional.
    fn renamed(&self, limits: &Limits, rename: impl Fn(&str, bool) -> Result<Vec<String>>) -> Result<Self> {
        let mut result = Self { error: self.error, end: self.end, ending: self.ending.clone(), ..Self::new() };
        let (mut images, mut size) = (Vec::new(), 0);
        for action in self.actions.iter() {
            for maybe in [false, true] {
                let labels = if action == TAU { vec![mark(TAU, maybe)] } else { rename(action, maybe)? };
                size += labels.len();
                limits.check(Limit::Product, size, "the alphabet")?;
                let image = labels.iter().map(|label| unmarked(label));
                images.push(image.map(|(name, maybe)| (result.actions.intern(&name), maybe)).collect::<Vec<_>>());
            }
        }
        let image = |step: &Step| &images[2 * step.action.index() + usize::from(step.maybe)];
        limits.check(Limit::Product, self.all_steps().map(|step| image(step).len()).sum(), "the process")?;
        for state in &self.states {
            limits.check_time()?;
            let steps = state.steps.iter().flat_map(|step| {
                image(step).iter().map(|&(action, maybe)| Step { action, maybe, target: step.target })
            });
            result.states.push(Node { name: state.name.clone(), steps: steps.collect() });
        }
        Ok(result.finish(StateId::new(0)))
    }

    /// `{a, b}::P`, and with one prefix `a:P`.
    pub fn prefixed(&self, prefixes: &[String], limits: &Limits) -> Result<Self> {
        self.renamed(limits, |action, maybe| with_prefixes(prefixes, action, maybe))
    }

    pub fn relabelled(&self, relabelling: &Relabelling, limits: &Limits) -> Result<Self> {
        self.renamed(limits, |action, maybe| Ok(relabel(relabelling, action, maybe)))
    }

    pub fn hidden(&self, is_hidden: impl Fn(&str) -> bool, limits: &Limits) -> Result<Self> {
        self.renamed(limits, |action, maybe| Ok(vec![mark(if is_hidden(action) { TAU } else { action }, maybe)]))
    }

    /// States that share a name get `'1`, `'2` and so on, which no name in FSP has.
    ///
    /// A specification tells ERROR and END by their names, so a state that has only inherited one of those loses it.
    pub fn to_spec(&self, limits: &Limits) -> Result<Spec> {
        let (mut builder, mut names, mut flat) = (SpecBuilder::default(), Names::default(), FlatBuilder::default());
        let uses_tau = self.all_steps().any(Step::is_silent);
        let mut intern = |name| (uses_tau || name != TAU).then(|| builder.actions.intern(name));
        let actions: Vec<_> = self.actions.iter().map(&mut intern).collect();
        let mut repeats = FxHashMap::<&str, usize>::default();
        for (id, Node { name, steps }) in self.ids().zip(&self.states) {
            limits.check_time()?;
            let name = match &**name {
                _ if self.error == Some(id) => ERROR,
                _ if self.has_ended(id) => END,
                ERROR => "WAS_ERROR",
                END => "WAS_END",
                name => name,
            };
            if names.intern(name) != id {
                let count = repeats.entry(name).and_modify(|count| *count += 1).or_insert(1);
                names.fresh(&format!("{name}'{count}"));
            }
            for step in steps {
                let action = actions[step.action.index()].expect("only an unused `tau` is left out");
                flat.push(Transition::new(action, step.target), !step.maybe);
            }
            flat.end_state(&[]);
        }
        builder.initial.push(StateId::new(0));
        Ok(builder.finish_flat(names, flat))
    }
}

/// The labels that `{a, b}::P` makes of an action.
pub(super) fn with_prefixes(prefixes: &[String], action: &str, maybe: bool) -> Result<Vec<String>> {
    let with = |prefix: &String| {
        let mut name = prefix.clone();
        append(&mut name, &mark(action, maybe)).map(|()| name)
    };
    prefixes.iter().map(with).collect()
}

/// Relabels an action by the longest old label that is a prefix of it. An old label with `?` fits optional steps only.
pub(super) fn relabel(relabelling: &Relabelling, action: &str, maybe: bool) -> Vec<String> {
    for prefix in prefixes(action) {
        let rest = &action[prefix.len()..];
        let plain = relabelling.get(prefix).into_iter().flatten().map(|new| mark(&format!("{new}{rest}"), maybe));
        let marked = relabelling.get(&mark(prefix, true)).filter(|_| maybe).into_iter().flatten();
        let labels: Vec<_> = plain.chain(marked.map(|new| format!("{new}{rest}"))).collect();
        if !labels.is_empty() {
            return labels;
        }
    }
    vec![mark(action, maybe)]
}

/// The label of an action that is optional or not.
pub(super) fn mark(action: &str, maybe: bool) -> String {
    [action, if maybe { "?" } else { "" }].concat()
}
