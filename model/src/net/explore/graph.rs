//! What an exploration finds.

use std::ops::Range;

use maymust_base::Error;

use super::store::Store;
use crate::PlaceId;
use crate::net::{Marking, Net};

/// A step of a [`Graph`].
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// Twice the number of the transition, plus 1 if the edge is sure.
    pub(super) code: u32,
    pub(super) target: u32,
}

impl Edge {
    /// The position of its transition in the net.
    #[inline]
    pub fn transition(self) -> usize {
        (self.code >> 1) as usize
    }

    /// Whether every marking of its source has this step, to at least the least marking of its target.
    ///
    /// Without cut-offs, all edges are sure.
    #[inline]
    pub fn is_sure(self) -> bool {
        self.code & 1 == 1
    }

    /// The node that it enters.
    #[inline]
    pub fn target(self) -> usize {
        self.target as usize
    }
}

/// The reachable markings of a net, in breadth-first order from node 0, and the steps between them.
///
/// With cut-offs, a node stands for all markings that equal it once their counts are lowered to those.
#[derive(Debug)]
pub struct Graph {
    pub(crate) store: Store,
    /// Where the edges of each node start, and where those of the last one end.
    pub(crate) starts: Vec<usize>,
    pub(crate) edges: Vec<Edge>,
    /// For each node, the node that found it, with the transition that it took.
    pub(super) parents: Vec<(u32, u32)>,
}

impl Graph {
    /// The number of nodes.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.parents.len()
    }

    /// The edges of all nodes, end to end.
    pub fn all_edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Where the edges of `node` lie in [`Self::all_edges`].
    #[inline]
    pub fn range(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    /// The edges that leave `node`.
    #[inline]
    pub fn edges(&self, node: usize) -> &[Edge] {
        &self.edges[self.range(node)]
    }

    /// The tokens that the least marking of `node` has in `place`.
    #[inline]
    pub fn tokens(&self, node: usize, place: PlaceId) -> u64 {
        self.store.tokens(node, place)
    }

    /// The least marking of `node`.
    pub fn marking(&self, node: usize) -> Marking {
        self.store.marking(node)
    }

    /// The transitions of a shortest path from node 0 to `node`.
    pub fn trace(&self, node: usize) -> Vec<usize> {
        let nodes = std::iter::successors(Some(node), |&node| Some(self.parents[node].0 as usize));
        let mut trace: Vec<_> = nodes.take_while(|&node| node > 0).map(|node| self.parents[node].1 as usize).collect();
        trace.reverse();
        trace
    }
}

/// A path that ends in a larger marking than it starts in, and so can be repeated for ever.
#[derive(Clone, Debug)]
pub struct Growth {
    /// The places without a cut-off that gain tokens. There is one at least.
    pub places: Vec<PlaceId>,
    /// The transitions of the path.
    pub cycle: Vec<usize>,
}

impl Growth {
    /// The error for a job that needs all markings of `net`.
    pub(crate) fn error(&self, net: &Net) -> Error {
        const MOST_SHOWN: usize = 12;
        let actions = self.cycle.iter().take(MOST_SHOWN).map(|&transition| net.action_of(transition));
        let cycle = Vec::from_iter(actions.chain((self.cycle.len() > MOST_SHOWN).then_some("…"))).join(" ");
        let place = &net.places()[self.places[0]];
        Error::limit(format!("the net is unbounded: the place `{place}` grows each time that `{cycle}` is repeated"))
            .with_growing_place(place)
            .help("bound its places with --capacity N")
    }
}

/// The outcome of [`explore`](super::explore).
#[derive(Debug)]
pub enum Explored {
    /// There are finitely many nodes.
    Finite(Box<Graph>),
    /// There are infinitely many.
    Growing(Growth),
}
