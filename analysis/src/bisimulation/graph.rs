//! Transition systems as flat arrays of numbers, which is all that partition refinement needs.

use maymust_base::{Error, Limits, Result};
use maymust_model::{ActionId, Id, Names, Span, Spec};
use rustc_hash::FxHashMap;

/// The letter of silent edges, for the equivalences that know any.
pub(crate) const SILENT: u32 = 0;

/// A transition between numbered states. Equal letters mean equal action and span.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub source: u32,
    pub letter: u32,
    pub target: u32,
}

/// States `0..colours.len()` with their edges. Equal colours mean equal labels.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub colours: Vec<u32>,
    pub edges: Vec<Edge>,
}

/// What the letters of a [`Graph`] stand for.
#[derive(Debug, Default)]
pub(crate) struct Letters {
    pub actions: Names<ActionId>,
    pub meanings: indexmap::IndexSet<(ActionId, Span), rustc_hash::FxBuildHasher>,
}

/// The number of the first state of each specification, when they are numbered one after another.
pub(crate) fn offsets(specs: &[&Spec]) -> Vec<usize> {
    specs.iter().scan(0, |next, spec| Some(std::mem::replace(next, *next + spec.states().len()))).collect()
}

/// The colour of each class, given that its members agree on it.
pub(crate) fn merged_colours(colours: &[u32], class_of: &[u32]) -> Vec<u32> {
    let mut merged = vec![0; class_of.iter().max().map_or(0, |&last| last as usize + 1)];
    class_of.iter().zip(colours).for_each(|(&class, &colour)| merged[class as usize] = colour);
    merged
}

impl Graph {
    /// The disjoint union, with the edges in the order of the states and their transitions.
    pub fn side_by_side(specs: &[&Spec], limits: &Limits) -> Result<(Self, Letters)> {
        let edge_count: usize = specs.iter().map(|spec| spec.transition_count()).sum();
        if edge_count + specs.iter().map(|spec| spec.states().len()).sum::<usize>() > (u32::MAX / 2) as usize {
            return Err(Error::limit("the systems have more than 2^31 states and transitions"));
        }
        let mut graph = Self { colours: Vec::new(), edges: Vec::with_capacity(edge_count) };
        let (mut letters, mut colours) = (Letters::default(), FxHashMap::default());
        for spec in specs {
            limits.check_time()?;
            let actions: Vec<_> = spec.actions().iter().map(|name| letters.actions.intern(name)).collect();
            let offset = graph.colours.len();
            for state in spec.state_ids() {
                let fresh = colours.len() as u32;
                graph.colours.push(*colours.entry(spec.label_names(state)).or_insert(fresh));
                graph.edges.extend(spec[state].transitions.iter().map(|step| Edge {
                    source: (offset + state.index()) as u32,
                    letter: letters.meanings.insert_full((actions[step.action.index()], step.span)).0 as u32,
                    target: (offset + step.target.index()) as u32,
                }));
            }
        }
        Ok((graph, letters))
    }

    /// The number of states.
    pub fn len(&self) -> usize {
        self.colours.len()
    }

    /// The graph of the classes, which count from 0 without a gap, less its silent loops.
    pub fn merged(&self, class_of: &[u32]) -> Self {
        let class = |state: u32| class_of[state as usize];
        let edges =
            self.edges.iter().map(|edge| Edge { source: class(edge.source), target: class(edge.target), ..*edge });
        let edges = edges.filter(|edge| edge.letter != SILENT || edge.source != edge.target).collect();
        Self { colours: merged_colours(&self.colours, class_of), edges }
    }

    /// The edges by source.
    pub fn outgoing(&self) -> Grouped<Edge> {
        Grouped::new(self.len(), self.edges.iter().map(|&edge| (edge.source, edge)))
    }

    /// The edges by target.
    pub fn incoming(&self) -> Grouped<Edge> {
        Grouped::new(self.len(), self.edges.iter().map(|&edge| (edge.target, edge)))
    }
}

/// Items grouped by a small number, in one allocation.
#[derive(Clone, Debug)]
pub(crate) struct Grouped<T> {
    starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Grouped<T> {
    /// Groups by keys below `keys`, keeping the order within a group.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0u32; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key as usize + 2] += 1);
        (2..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
        let mut items = vec![T::default(); starts[keys + 1] as usize];
        pairs.for_each(|(key, item)| {
            let next = &mut starts[key as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        Self { starts, items }
    }

    /// Where the group of `key` lies in `items`.
    #[inline]
    pub fn range(&self, key: u32) -> std::ops::Range<usize> {
        self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize
    }

    /// The group of `key`.
    #[inline]
    pub fn get(&self, key: u32) -> &[T] {
        &self.items[self.range(key)]
    }
}
