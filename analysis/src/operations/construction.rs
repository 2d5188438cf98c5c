//! Builds the result of an operation by exploring it breadth first from its initial states.
//!
//! An operation names each state by a [`Key`] and defines it by a [`Draft`]. The obligation of a draft is simplified
//! before its steps are followed, so a state is built only if some admissible set leads to it. Everything that is built
//! counts towards the limits.

use std::hash::Hash;

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use maymust_model::{
    ActionId, Atom, Formula, Id, LabelId, Obligation, Span, Spec, SpecBuilder, State, StateId, Transition, admit,
};
use rustc_hash::FxBuildHasher;

use super::rewrite::{Rewriter, present};

/// What a state counts towards [`Limit::Product`] besides its name and key; a transition counts 1.
const STATE_WEIGHT: usize = 8;

/// A set that keeps the order of insertion.
pub(super) type Distinct<T> = IndexSet<T, FxBuildHasher>;

/// What identifies a state of a result, in terms of the operands.
pub(super) trait Key: Clone + Eq + Hash {
    /// Its length in ids.
    fn length(&self) -> usize;
}

impl Key for StateId {
    fn length(&self) -> usize {
        1
    }
}

impl Key for usize {
    fn length(&self) -> usize {
        1
    }
}

impl<T: Clone + Eq + Hash> Key for Vec<T> {
    fn length(&self) -> usize {
        self.len() * size_of::<T>() / size_of::<StateId>()
    }
}

impl<A: Key, B: Key> Key for (A, B) {
    fn length(&self) -> usize {
        self.0.length() + self.1.length()
    }
}

/// A transition whose target may not exist yet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Step<K> {
    pub action: ActionId,
    pub span: Span,
    pub target: K,
}

/// A state as an operation defines it. Equal steps become one, which is present if one of them is.
pub(super) struct Draft<K> {
    pub labels: Vec<LabelId>,
    pub steps: Vec<Step<K>>,
    pub obligation: Obligation,
}

impl<K> Draft<K> {
    /// `state` with other targets.
    pub fn copy(state: &State, target: impl Fn(StateId) -> K) -> Self {
        let step = |step: &Transition| Step { action: step.action, span: step.span, target: target(step.target) };
        let steps = state.transitions.iter().map(step).collect();
        Self { labels: state.labels.clone(), steps, obligation: state.obligation.clone() }
    }
}

/// A result under construction.
pub(super) struct Construction<'a, K, N> {
    what: &'static str,
    builder: SpecBuilder,
    name: N,
    keys: Distinct<K>,
    rewriter: Rewriter<'a>,
    size: usize,
    /// Why the operand cannot be worked on, if it cannot.
    admission: Result<()>,
}

impl<'a, K: Key, N: Fn(&K) -> String> Construction<'a, K, N> {
    /// Starts `what`, such as "the product", with the actions, parameters, labels and costs of `like`.
    pub fn new(what: &'static str, like: &Spec, name: N, limits: &'a Limits) -> Self {
        let (builder, rewriter) = (SpecBuilder::like(like), Rewriter::new(limits));
        Self { what, builder, name, keys: Distinct::default(), rewriter, size: 0, admission: admit::known_spans(like) }
    }

    /// All that is reachable from `initial` by transitions that some admissible set has.
    pub fn explore(
        mut self,
        initial: impl IntoIterator<Item = K>,
        mut define: impl FnMut(&K, &mut Rewriter<'a>) -> Result<Draft<K>>,
    ) -> Result<Spec> {
        self.admission.clone()?;
        for key in initial {
            let id = self.state(key)?;
            self.builder.initial.push(id);
        }
        let mut next = 0;
        while let Some(key) = self.keys.get_index(next) {
            self.rewriter.limits.check_time()?;
            let draft = define(key, &mut self.rewriter)?;
            *self.builder.state_mut(StateId::new(next)) = self.finish_state(draft)?;
            next += 1;
        }
        Ok(without_idle_params(self.builder))
    }

    fn grow(&mut self, by: usize) -> Result<()> {
        self.size += by;
        self.rewriter.limits.check(Limit::Product, self.size, self.what)
    }

    fn state(&mut self, key: K) -> Result<StateId> {
        let (index, is_new) = self.keys.insert_full(key);
        if is_new {
            self.rewriter.limits.check(Limit::States, index + 1, self.what)?;
            let name = (self.name)(&self.keys[index]);
            self.builder.fresh_state(&name);
            self.grow(STATE_WEIGHT + self.keys[index].length() / 8 + name.len() / 32)?;
        }
        Ok(StateId::new(index))
    }

    fn finish_state(&mut self, draft: Draft<K>) -> Result<State> {
        // The draft counts towards the limit even if it simplifies, so that a hopeless construction ends soon.
        let drafted =
            draft.obligation.size() + draft.steps.iter().map(|step| 1 + step.target.length() / 8).sum::<usize>();
        self.grow(drafted)?;
        // Merge equal steps, and simplify the obligation.
        let mut steps = Distinct::with_capacity_and_hasher(draft.steps.len(), FxBuildHasher);
        let class_of: Vec<_> = draft.steps.into_iter().map(|step| steps.insert_full(step).0).collect();
        let obligation = match steps.len() == class_of.len() {
            true => self.rewriter.simplify(draft.obligation)?,
            false => self.rewriter.merge(&draft.obligation, &class_of)?,
        };
        // After that, a step that no admissible set has is a negated conjunct. It is dropped, and its target is not
        // built.
        let mut is_usable = vec![obligation != Formula::FALSE; steps.len()];
        for conjunct in obligation.conjuncts() {
            if let Formula::Not(inner) = conjunct
                && let Some(position) = inner.as_transition()
            {
                is_usable[position] = false;
            }
        }
        let (mut transitions, mut moved) = (Vec::with_capacity(steps.len()), Vec::with_capacity(steps.len()));
        for (Step { action, span, target }, is_usable) in steps.into_iter().zip(is_usable) {
            moved.push(is_usable.then_some(transitions.len()));
            if is_usable {
                transitions.push(Transition { action, span, target: self.state(target)? });
            }
        }
        let obligation = match transitions.len() == moved.len() {
            true => obligation,
            false => obligation.map_transitions(|position| moved[position].map_or(Formula::FALSE, present)),
        };
        self.grow((transitions.len() + obligation.size()).saturating_sub(drafted))?;
        Ok(State { labels: draft.labels, transitions, obligation })
    }
}

/// Finishes a result without the parameters that no obligation mentions, which would only raise its kind.
fn without_idle_params(mut builder: SpecBuilder) -> Spec {
    let declared = std::mem::take(&mut builder.params);
    if !declared.is_empty() {
        let mut is_used = vec![false; declared.len()];
        for id in builder.state_names().ids() {
            builder.state_mut(id).obligation.params().iter().for_each(|param| is_used[param.index()] = true);
        }
        let keep = |(name, is_used): (&str, bool)| is_used.then(|| Atom::Param(builder.params.intern(name)));
        let moved: Vec<_> = declared.iter().zip(is_used).map(keep).collect();
        for id in builder.state_names().ids() {
            let obligation = &mut builder.state_mut(id).obligation;
            *obligation = obligation.map_params(|param| moved[param.index()].map_or(Formula::FALSE, Formula::Atom));
        }
    }
    builder.finish()
}

/// A construction whose states are some of those of `spec`.
pub(super) fn rebuild(
    spec: &Spec,
    initial: impl IntoIterator<Item = StateId>,
    limits: &Limits,
    mut obligation: impl FnMut(StateId, &mut Rewriter<'_>) -> Result<Obligation>,
) -> Result<Spec> {
    let name = |&id: &StateId| spec.state_names()[id].to_owned();
    Construction::new("the result", spec, name, limits).explore(initial, |&id, rewriter| {
        Ok(Draft { obligation: obligation(id, rewriter)?, ..Draft::copy(&spec[id], |target| target) })
    })
}

/// `spec` simplified, and without the transitions that no admissible set has. Each refines the other.
pub(super) fn trimmed(spec: &Spec, limits: &Limits) -> Result<Spec> {
    rebuild(spec, spec.initial().iter().copied(), limits, |id, _| Ok(spec[id].obligation.clone()))
}

/// A list for a state's name, cut short if it is long. The construction keeps names apart.
pub(super) fn listing<T: AsRef<str>>(items: impl Iterator<Item = T>) -> String {
    const LONG: usize = 60;
    let mut text = String::new();
    for (position, item) in items.enumerate() {
        text.push_str(if position == 0 { "" } else { "," });
        if text.len() > LONG {
            return text + "...";
        }
        text.push_str(item.as_ref());
    }
    text
}
