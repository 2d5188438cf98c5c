//! Makes equations comparable with specifications that have labels and spans, of which equations say nothing.
//!
//! Either the labels and spans are dropped from the specification, or the translated equations are made to accept them
//! all. The second multiplies the states by the number of sets of labels that occur.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use maymust_model::{Formula, Id, Names, Span, Spec, SpecBuilder, State, StateId, Transition, admit};
use rustc_hash::{FxBuildHasher, FxHashMap};

type Set<T> = IndexSet<T, FxBuildHasher>;

/// What [`Limit::Product`] counts for a transition: its words of memory.
const WEIGHT_OF_A_TRANSITION: usize = 8;

/// The specification with no labels, and with the span `[1]` throughout.
///
/// Transitions that differ only in their spans lead to copies of their target, so that an obligation
/// can still tell them apart.
pub fn without_labels_and_spans(spec: &Spec) -> Spec {
    let mut builder = spec.clone().into_builder();
    (builder.labels, builder.weights) = (Names::default(), Vec::new());
    let mut copies = Set::<(StateId, usize)>::default();
    for id in spec.state_ids() {
        let (state, mut counts) = (builder.state_mut(id), FxHashMap::<_, usize>::default());
        state.labels.clear();
        for step in &mut state.transitions {
            let earlier = *counts.entry((step.action, step.target)).and_modify(|count| *count += 1).or_default();
            step.span = Span::UNIT;
            if earlier > 0 {
                step.target = StateId::new(spec.states().len() + copies.insert_full((step.target, earlier)).0);
            }
        }
    }
    for (original, _) in copies {
        let (copy, state) = (builder.fresh_state(&spec.state_names()[original]), builder.state_mut(original).clone());
        *builder.state_mut(copy) = state;
    }
    builder.finish()
}

/// The sets of labels of some specifications, and how they follow each other.
#[derive(Default)]
struct Labelling<'a> {
    sets: Set<Vec<&'a str>>,
    initial: Set<usize>,
    next: FxHashMap<(usize, &'a str), Set<usize>>,
}

impl<'a> Labelling<'a> {
    fn new(specs: &[&'a Spec]) -> Self {
        let mut labelling = Self::default();
        for spec in specs {
            let sets: Vec<_> = spec.state_ids().map(|id| labelling.sets.insert_full(spec.label_names(id)).0).collect();
            labelling.initial.extend(spec.initial().iter().map(|state| sets[state.index()]));
            for (state, &set) in spec.states().iter().zip(&sets) {
                for step in &state.transitions {
                    for &action in spec.groups().concrete(step.action).iter() {
                        let next = labelling.next.entry((set, &spec.actions()[action])).or_default();
                        next.insert(sets[step.target.index()]);
                    }
                }
            }
        }
        labelling
    }
}

/// `plain`, which has no labels or spans, made to accept those that an implementation of `others` can have.
///
/// Each state gets a copy for each set of labels, and each transition allows every span.
pub fn meeting(plain: Spec, others: &[&Spec], limits: &Limits) -> Result<Spec> {
    if !others.iter().any(|spec| spec.has_spans()) {
        return with_labels_of(plain, others, limits);
    }
    let mut builder = plain.into_builder();
    builder.weights = admit::shared_weights(others)?.to_vec();
    let span = Span::any(builder.weights.len());
    for id in builder.state_names().ids() {
        builder.state_mut(id).transitions.iter_mut().for_each(|step| step.span = span);
    }
    labelled(&builder.finish(), others, limits)
}

/// `plain`, which has no labels, with a copy of each state for each set of labels that `others` can have there.
pub fn with_labels_of(plain: Spec, others: &[&Spec], limits: &Limits) -> Result<Spec> {
    let has_labels = others.iter().any(|spec| spec.flat().label_sets().len() > 1);
    if has_labels { labelled(&plain, others, limits) } else { Ok(plain) }
}

fn labelled(plain: &Spec, others: &[&Spec], limits: &Limits) -> Result<Spec> {
    let (labelling, mut builder, mut size) = (Labelling::new(others), SpecBuilder::like(plain), 0);
    let mut copies: Set<_> =
        plain.initial().iter().flat_map(|&id| labelling.initial.iter().map(move |&set| (id, set))).collect();
    builder.initial = (0..copies.len()).map(StateId::new).collect();
    while let Some(&(original, set)) = copies.get_index(builder.state_names().len()) {
        let (labels, name) = (&labelling.sets[set], &plain.state_names()[original]);
        let id = builder.fresh_state(&if labels.is_empty() {
            name.into()
        } else {
            format!("{name}{{{}}}", labels.join(","))
        });
        let mut state =
            State { labels: labels.iter().map(|it| builder.labels.intern(it)).collect(), ..State::default() };
        let mut variants = |step: &Transition| {
            let actions = plain.concrete_names(step.action).into_iter();
            let sets: Set<_> = actions.filter_map(|action| labelling.next.get(&(set, action))).flatten().collect();
            let targets = sets.into_iter().map(|&set| StateId::new(copies.insert_full((step.target, set)).0));
            Formula::or(targets.map(|target| state.may(Transition { target, ..*step })).collect::<Vec<_>>())
        };
        let present: Vec<_> = plain[original].transitions.iter().map(&mut variants).collect();
        state.obligation = plain[original].obligation.map_transitions(|position| present[position].clone());
        size += WEIGHT_OF_A_TRANSITION * (1 + state.transitions.len()) + state.obligation.size();
        limits.check_time()?;
        limits.check(Limit::Product, size, "the equations, with a copy for each set of labels,")?;
        *builder.state_mut(id) = state;
    }
    Ok(builder.finish())
}
