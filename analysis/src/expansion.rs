//! The expansion of groups: specifications with the same implementations, whose transitions have concrete actions.
//!
//! A transition with a group becomes one copy for each action of the group, and its atom becomes "some copy is present".
//! Copies of two transitions can coincide. Where the obligation could tell the two apart, one of them leads to a copy of
//! the target. The size is at most that of the specification times that of its largest group.
//!
//! Actions that lie in the same labels of all operands, cost the same and are not named by the property are
//! interchangeable in every implementation. One of them then stands for all, so a large group often gets one copy.

use indexmap::IndexSet;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::declared::{ERROR, ProgressSet};
use maymust_model::ltl::Proposition;
use maymust_model::{ActionId, Formula, Groups, Id, Spec, State, StateId, Transition, admit};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::relabel::is_positive;

/// What [`Limit::Product`] counts for a transition.
const WEIGHT_OF_A_TRANSITION: usize = 2;

/// Which actions of a group get a copy of their own.
#[derive(Clone, Copy, Debug)]
pub enum Keep<'a> {
    /// All of them, so that the expansion has exactly the implementations of the original.
    All,
    /// Those that the operands, or a property with these names, can tell apart.
    ///
    /// The groups among the names stay declared, for the property to refer to. No transition has one.
    Distinct(&'a [&'a str]),
}

impl Keep<'_> {
    /// For a question that names no action.
    pub const UNNAMED: Self = Self::Distinct(&[]);

    /// For a common implementation. A deterministic one may need two interchangeable actions for two transitions.
    pub fn for_common(is_deterministic: bool) -> Self {
        if is_deterministic { Self::All } else { Self::UNNAMED }
    }
}

/// The expansions of the operands of one question, or `None` if none has a group.
///
/// States keep their ids, and copies of states come after them.
pub fn expand(specs: &[&Spec], keep: Keep, limits: &Limits) -> Result<Option<Vec<Spec>>> {
    if specs.iter().all(|spec| spec.groups().is_empty()) {
        return Ok(None);
    }
    admit::with_groups(specs)?;
    let (names, kept) = match keep {
        Keep::All => (&[][..], None),
        Keep::Distinct(names) => (names, Some(representatives(specs, names))),
    };
    let is_kept = |name: &str| kept.as_ref().is_none_or(|kept| kept.contains(name));
    specs.iter().map(|spec| expansion(spec, &is_kept, names, limits)).collect::<Result<_>>().map(Some)
}

/// The expansion of one specification.
pub fn expand_one(spec: &Spec, keep: Keep, limits: &Limits) -> Result<Option<Spec>> {
    Ok(expand(&[spec], keep, limits)?.and_then(|mut specs| specs.pop()))
}

/// The expansion of `spec` that is fine enough for a temporal property with `propositions`.
pub fn expand_for_property(spec: &Spec, propositions: &[Proposition], limits: &Limits) -> Result<Option<Spec>> {
    let names: Vec<_> = propositions.iter().map(|proposition| &*proposition.name).collect();
    expand_one(spec, Keep::Distinct(&names), limits)
}

/// The expansion of `spec` in which the actions of `sets` stay apart from all others.
///
/// Fails if it needs a copy of `ERROR`, which would pass for an ordinary state.
pub fn expand_for_progress(spec: &Spec, sets: &[ProgressSet], limits: &Limits) -> Result<Option<Spec>> {
    let names = sets.iter().flat_map(|set| set.actions.iter().chain(set.condition.iter().flatten()));
    let names = Vec::from_iter(names.map(String::as_str));
    let Some(expanded) = expand_one(spec, Keep::Distinct(&names), limits)? else { return Ok(None) };
    let copies_error = |id: StateId| expanded.state_name(id).rsplit_once('_').is_some_and(|(stem, _)| stem == ERROR);
    if (spec.state_count()..expanded.state_count()).map(StateId::new).any(copies_error) {
        return Err(Error::input("expanding the groups of actions splits the state `ERROR`")
            .help("let the transitions from one state to `ERROR` have no action in common"));
    }
    Ok(Some(expanded))
}

/// For each action, whether it labels a transition or is one of `names`.
fn labels_in_use(spec: &Spec, names: &[&str]) -> Vec<bool> {
    let mut is_used = vec![false; spec.actions().len()];
    let named = names.iter().filter_map(|name| spec.actions().find(name));
    spec.flat().letters().iter().map(|letter| letter.action).chain(named).for_each(|it| is_used[it.index()] = true);
    is_used
}

/// Of each class of interchangeable actions, the one whose name is first in the order of the alphabet.
fn representatives<'a>(specs: &[&'a Spec], names: &[&str]) -> FxHashSet<&'a str> {
    let mut labels_of = FxHashMap::<&str, Vec<(usize, ActionId)>>::default();
    for (operand, spec) in specs.iter().enumerate() {
        let is_used = labels_in_use(spec, names);
        for label in spec.actions().ids().filter(|label| is_used[label.index()]) {
            for &action in spec.groups().concrete(label).iter() {
                labels_of.entry(&spec.actions()[action]).or_default().push((operand, label));
            }
        }
    }
    let mut first = FxHashMap::default();
    for (name, labels) in labels_of {
        let costs: Vec<_> = specs.iter().map(|it| (it.costs().prices.get(name), it.costs().needs.get(name))).collect();
        first.entry((labels, costs)).and_modify(|least: &mut &str| *least = name.min(least)).or_insert(name);
    }
    first.into_values().collect()
}

fn expansion(spec: &Spec, is_kept: &dyn Fn(&str) -> bool, names: &[&str], limits: &Limits) -> Result<Spec> {
    let mut builder = spec.clone().into_builder();
    (builder.actions, builder.groups) = (spec.concrete_actions(), Groups::default());
    // Copies are in the order of their names, which does not depend on how the file arranges its statements.
    let is_used = labels_in_use(spec, &[]);
    let actions_of = |label: ActionId| -> Vec<_> {
        let concrete = if is_used[label.index()] { spec.concrete_names(label) } else { Vec::new() };
        concrete.into_iter().filter(|name| is_kept(name)).filter_map(|name| builder.actions.find(name)).collect()
    };
    let actions: Vec<_> = spec.actions().ids().map(actions_of).collect();
    let flat = spec.flat();
    let size = flat.all_steps().iter().map(|&step| actions[flat.transition(step).action.index()].len()).sum::<usize>();
    limits.check(Limit::Product, size.saturating_mul(WEIGHT_OF_A_TRANSITION), "the expansion of the groups")?;

    let mut twins = IndexSet::<(StateId, usize), FxBuildHasher>::default();
    for id in spec.state_ids() {
        limits.check_time()?;
        let twin = |target, nth| StateId::new(spec.state_count() + twins.insert_full((target, nth)).0);
        expand_state(builder.state_mut(id), &actions, twin);
    }
    limits.check(Limit::States, spec.state_count() + twins.len(), "the expansion of the groups")?;
    let mut size = size;
    for (original, _) in twins {
        let (twin, state) = (builder.copy_of_state(&spec.state_name(original)), builder.state_mut(original).clone());
        size += state.transitions.len();
        limits.check(Limit::Product, size.saturating_mul(WEIGHT_OF_A_TRANSITION), "the expansion of the groups")?;
        *builder.state_mut(twin) = state;
    }

    for group in names.iter().filter_map(|name| spec.actions().find(name)).filter(|&it| spec.groups().is_group(it)) {
        let members = spec.concrete_names(group).into_iter().map(|name| builder.actions.intern(name)).collect();
        builder.groups.insert(builder.actions.intern(&spec.actions()[group]), members);
    }
    Ok(builder.finish())
}

/// Gives each transition a copy for each of the `actions` of its label. `twin(target, n)` is the nth copy of a state.
fn expand_state(state: &mut State, actions: &[Vec<ActionId>], mut twin: impl FnMut(StateId, usize) -> StateId) {
    // Under `&` and `|` alone, having both of two equal copies is never worse than having one, so they may merge.
    let (may_merge, mut earlier) = (is_positive(&state.obligation), FxHashMap::<Transition, usize>::default());
    let mut some_copy = Vec::new();
    for step in std::mem::take(&mut state.transitions) {
        let copies = actions[step.action.index()].iter().map(|&action| {
            let copy = Transition { action, ..step };
            let nth = if may_merge { 0 } else { *earlier.entry(copy).and_modify(|count| *count += 1).or_default() };
            state.may(if nth == 0 { copy } else { Transition { target: twin(step.target, nth), ..copy } })
        });
        some_copy.push(Formula::or(copies));
    }
    state.obligation = state.obligation.map_transitions(|position| some_copy[position].clone());
}
