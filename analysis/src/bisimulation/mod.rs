//! Bisimilarity: which states behave alike, and the smallest system that behaves so.
//!
//! Labels of states and spans of transitions count, and so does whether a transition is required. Bisimilar states of
//! an MTS therefore refine each other. Everything here works on the flat form, except minimising beyond MTS.
//!
//! | file | job |
//! |---|---|
//! | `alphabet.rs`, `graph.rs` | several MTS as one graph of numbers |
//! | `strong.rs`, `branching.rs`, `weak.rs` | the three equivalences, each from the algorithms below |
//! | `rounds.rs` | splitting all blocks at once, on all threads: best for shallow systems |
//! | `paige_tarjan.rs`, `dirty.rs` | strong and branching splitting near the last change: best for deep systems |
//! | `splitters.rs` | weak splitting where silent closures are large |
//! | `obligations.rs` | minimising specifications beyond MTS |
//! | `lockstep.rs`, `marks.rs` | a small set of pairs within a partition |

pub(crate) mod alphabet;
pub(crate) mod branching;
pub(crate) mod components;
mod dirty;
pub(crate) mod graph;
pub(crate) mod grouped;
mod lockstep;
mod marks;
mod obligations;
mod paige_tarjan;
mod partition;
mod rounds;
mod splitters;
pub(crate) mod strong;
#[cfg(test)]
mod tests;
pub(crate) mod weak;

use maymust_base::{Limits, Result};
use maymust_model::{FlatBuilder, Id, Names, Spec, SpecBuilder, StateId, Transition};
use rustc_hash::FxHashSet;

use self::alphabet::Alphabet;
use self::graph::Graph;

/// The graph of some MTS without silent actions.
fn visible_graph(specs: &[&Spec], limits: &Limits) -> Result<Graph> {
    Graph::side_by_side(specs, &Alphabet::new(specs, |_, _| false), limits)
}

/// The bisimilarity classes of the states of several MTS.
#[derive(Clone, Debug)]
pub struct Classes {
    class_of: Vec<u32>,
    offsets: Vec<usize>,
    count: usize,
}

impl Classes {
    /// The class of a state of the specification at position `side`: a number below [`Self::count`].
    #[inline]
    pub fn of(&self, side: usize, state: StateId) -> usize {
        self.class_of[self.offsets[side] + state.index()] as usize
    }

    /// How many classes there are.
    pub fn count(&self) -> usize {
        self.count
    }
}

/// Strong bisimilarity over all states of `specs`, in O(m log n). Actions and labels match by name.
///
/// Of an obligation beyond MTS, only the required transitions count.
pub fn classes(specs: &[&Spec], limits: &Limits) -> Result<Classes> {
    let class_of = strong::blocks(visible_graph(specs, limits)?, limits)?;
    let count = class_of.iter().max().map_or(0, |&last| last as usize + 1);
    Ok(Classes { class_of, offsets: graph::offsets(specs), count })
}

/// Classes of bisimilar states of two MTS, in which each left initial state shares its class with a right one.
#[derive(Clone, Debug)]
pub struct Bisimulation {
    /// For each side, the class of each state.
    pub class_of: [Vec<u32>; 2],
}

impl Bisimulation {
    /// The number of classes that have states of both sides.
    pub fn shared_classes(&self) -> usize {
        let mut is_left = vec![false; self.class_of[0].len() + self.class_of[1].len()];
        self.class_of[0].iter().for_each(|&class| is_left[class as usize] = true);
        self.class_of[1].iter().filter(|&&class| std::mem::take(&mut is_left[class as usize])).count()
    }

    /// A refinement relation between strongly bisimilar `specs`, with few pairs. It starts with the initial ones.
    pub fn pairs(&self, specs: [&Spec; 2], limits: &Limits) -> Result<Vec<(StateId, StateId)>> {
        lockstep::pairs(specs, &visible_graph(&specs, limits)?, &self.class_of.concat(), limits)
    }
}

/// The classes of two MTS, if each left initial state is strongly bisimilar to a right one. The left then refines the right.
///
/// This stops at the first round that tells the initial states apart, and at once if a side is no MTS.
pub fn between(specs: [&Spec; 2], limits: &Limits) -> Result<Option<Bisimulation>> {
    if specs.iter().any(|spec| !spec.params().is_empty() || !spec.flat().beyond_mts().is_empty()) {
        return Ok(None);
    }
    // Letters go by name, which says nothing if the sides define one group differently.
    if !specs[0].names_actions_like(specs[1]) {
        return Ok(None);
    }
    let offset = specs[0].state_count();
    let pairs_initial_states = |block_of: &[u32]| {
        let partners: FxHashSet<_> = specs[1].initial().iter().map(|state| block_of[offset + state.index()]).collect();
        specs[0].initial().iter().all(|state| partners.contains(&block_of[state.index()]))
    };
    let mut left = strong::blocks_while(visible_graph(&specs, limits)?, pairs_initial_states, limits)?;
    Ok(pairs_initial_states(&left).then(|| {
        let right = left.split_off(offset);
        Bisimulation { class_of: [left, right] }
    }))
}

/// An MTS with one state for each reachable class of another.
#[derive(Clone, Debug)]
pub struct Quotient {
    /// The smallest bisimilar MTS. A state is named after the first one reached in its class.
    pub spec: Spec,
    /// For each original state, the state that is bisimilar to it, if one is reachable.
    pub image: Vec<Option<StateId>>,
}

/// The smallest MTS that is strongly bisimilar to `mts`.
pub fn quotient(mts: &Spec, limits: &Limits) -> Result<Quotient> {
    let classes = classes(&[mts], limits)?;
    let (spec, image, _) = merge_classes(mts, &classes, limits)?;
    Ok(Quotient { spec, image: mts.state_ids().map(|state| image[classes.of(0, state)]).collect() })
}

/// The quotient, the state of it that each class has become, and the original that each of its states is a copy of.
fn merge_classes(mts: &Spec, classes: &Classes, limits: &Limits) -> Result<(Spec, Vec<Option<StateId>>, Vec<StateId>)> {
    let (flat, mut image, mut originals) = (mts.flat(), vec![None; classes.count()], Vec::new());
    let mut image_of = |state: StateId, originals: &mut Vec<StateId>| {
        *image[classes.of(0, state)].get_or_insert_with(|| {
            originals.push(state);
            StateId::new(originals.len() - 1)
        })
    };
    let (mut builder, mut names, mut states) = (SpecBuilder::like(mts), Names::default(), FlatBuilder::default());
    builder.initial = mts.initial().iter().map(|&state| image_of(state, &mut originals)).collect();
    while let Some(&original) = originals.get(names.len()) {
        limits.check_time()?;
        names.intern(&mts.state_name(original));
        for &step in flat.steps(original) {
            let target = image_of(step.target(), &mut originals);
            states.push(Transition { target, ..flat.transition(step) }, step.is_required());
        }
        states.end_state(flat.labels(original));
    }
    Ok((builder.finish_flat(names, states), image, originals))
}

/// A specification with bisimilar states merged.
#[derive(Clone, Debug)]
pub struct Minimized {
    /// It refines the original and is refined by it. States are named after one that they stand for.
    pub spec: Spec,
    /// Classes of the original's states and of the new ones, where those alone show this.
    pub evidence: Option<Bisimulation>,
}

/// Merges the strongly bisimilar states of any specification. An implementation becomes the smallest bisimilar one.
pub fn minimize(spec: &Spec, limits: &Limits) -> Result<Minimized> {
    if !spec.flat().beyond_mts().is_empty() {
        return Ok(Minimized { spec: obligations::minimize(spec, limits)?, evidence: None });
    }
    let classes = classes(&[spec], limits)?;
    let (small, _, originals) = merge_classes(spec, &classes, limits)?;
    let copied = originals.iter().map(|original| classes.class_of[original.index()]).collect();
    Ok(Minimized { spec: small, evidence: Some(Bisimulation { class_of: [classes.class_of, copied] }) })
}
