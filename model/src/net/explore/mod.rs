//! The reachable markings of a net, found breadth first, or a place that grows without end.
//!
//! Markings are packed (`slots`, `store`). The threads expand a batch of nodes against the table of known markings
//! (`expand`), and then one thread numbers the new ones in order. So the graph is that of a plain breadth-first
//! search, whatever the number of threads. A step costs one look-up, and 8 bytes.
//!
//! A net is unbounded exactly if some marking exceeds one on the path to it (Karp and Miller). Walking up that path
//! from every node would cost more than the search, so only some nodes do. Among them are all whose depth is a power of
//! two. By Dickson's lemma, every infinite path has two such nodes of which the later is larger.
//!
//! A place can have a *cut-off* k, which counts it as 0, …, k − 1, "k or more". The graph then contains every run.

mod expand;
mod graph;
mod slots;
mod store;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use maymust_base::{Limit, Limits, Result, phase, threads};

use self::expand::{Expander, Expansion, UNKNOWN, are_equal, hash};
pub use self::graph::{Edge, Explored, Graph, Growth};
use self::slots::{Moves, Slots};
use self::store::Store;
use super::{Marking, Net};
use crate::{Id, PlaceId};

/// The cut-off of a place that has none.
pub const EXACT: u64 = u64::MAX;

/// The nodes that a thread expands at a time, and the most that are expanded before their targets get numbers.
const CHUNK: usize = 256;
const BATCH: usize = 64 * CHUNK;
/// The first nodes, and after them one in so many, look for a smaller marking among so many ancestors.
const SAMPLE: usize = 1024;
/// The nodes between two reports of progress.
const REPORT: usize = 1 << 16;

/// Which part of a net's behaviour to explore, and how exactly.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// The marking to start at.
    pub start: &'a Marking,
    /// For each transition, whether it is taken. By default all are.
    pub taken: Option<&'a [bool]>,
    /// The cut-off of each place. A net with a capacity takes only [`EXACT`].
    pub cuts: &'a [u64],
}

impl<'a> Scope<'a> {
    /// All runs of `net`.
    pub fn whole(net: &'a Net, cuts: &'a [u64]) -> Self {
        Self { start: net.start(), taken: None, cuts }
    }
}

/// The graph of `net` within `scope`, unless it is infinite.
pub fn explore(net: &Net, Scope { start, taken, cuts }: Scope, limits: &Limits) -> Result<Explored> {
    let slots = Slots::new(net, start, cuts);
    let moves = Moves::new(net, &slots, taken);
    limits.spend(16 * (net.transitions().len() + cuts.len()))?;
    let exact_total = |side: &Marking| -> u128 {
        side.iter().filter(|entry| cuts[entry.0.index()] == EXACT).map(|entry| u128::from(entry.1)).sum()
    };
    let can_grow =
        net.capacity().is_none() && net.transitions().iter().any(|it| exact_total(&it.gives) > exact_total(&it.takes));
    let store = Store::new(slots, net.places().clone(), start);
    let graph = Graph { store, starts: vec![0], edges: Vec::new(), parents: vec![(0, 0)] };
    let mut search = MarkingSearch { net, moves, graph, table: HashTable::new(), can_grow, repacked: 0, limits };
    search.index_all();
    Ok(search.run()?.map_or_else(|| Explored::Finite(Box::new(search.graph)), Explored::Growing))
}

struct MarkingSearch<'a> {
    net: &'a Net,
    moves: Moves,
    graph: Graph,
    /// The nodes, by their packed markings.
    table: HashTable<u32>,
    /// If no transition adds to the tokens that are counted exactly, there is no growth to look for.
    can_grow: bool,
    /// The markings that have been packed again, in all.
    repacked: usize,
    limits: &'a Limits,
}

impl MarkingSearch<'_> {
    fn run(&mut self) -> Result<Option<Growth>> {
        let (mut next, mut level_end, mut depth) = (0, 0, 0);
        while next < self.graph.node_count() {
            if next == level_end {
                (level_end, depth) = (self.graph.node_count(), depth + 1);
            }
            // The targets of a batch wait in memory, so wide markings and many transitions make it smaller.
            let words_per_node = self.graph.store.width * self.net.transitions().len().max(1);
            let end = level_end.min(next + ((1 << 25) / words_per_node).clamp(1, BATCH));
            let Self { net, moves, graph, table, limits, .. } = &*self;
            let expander = Expander { net, moves, store: &graph.store, table, limits };
            let parts = threads::map_ranges(next..end, CHUNK, limits, |nodes| expander.expand(nodes))?;
            let parts = parts.into_iter().collect::<Result<Vec<_>>>()?;
            if parts.iter().any(|part| !part.overflows.is_empty()) {
                self.widen(parts.iter().flat_map(|part| part.overflows.iter().copied()));
                continue;
            }
            let known = self.graph.node_count();
            parts.iter().try_for_each(|part| self.absorb(part))?;
            let count = self.graph.node_count();
            if let Some(growth) = (known..count).filter(|_| self.can_grow).find_map(|node| self.growth(node, depth)) {
                return Ok(Some(growth));
            }
            if count / REPORT > known / REPORT {
                phase::record_size("markings", count);
            }
            next = end;
        }
        Ok(None)
    }

    fn index_all(&mut self) {
        let store = &self.graph.store;
        let hash_of = |&node: &u32| hash(store.packed(node as usize));
        self.table.clear();
        (0..store.len() as u32).for_each(|node| _ = self.table.insert_unique(hash_of(&node), node, hash_of));
    }

    /// Gives the slots that overflowed at least twice their bits.
    fn widen(&mut self, overflows: impl Iterator<Item = (usize, u64)>) {
        let store = &mut self.graph.store;
        let (mut largest, mut least_need) = (Vec::from_iter(store.fields.iter().map(|field| field.most)), u64::MAX);
        for (slot, value) in overflows {
            let most = store.fields[slot].most;
            largest[slot] = largest[slot].max(value).max(most.saturating_mul(most + 1));
            least_need = least_need.min(largest[slot]);
        }
        // Slots that overflow one after another would each cost a pass, so after a few passes all grow together.
        self.repacked += store.len();
        if self.repacked > 8 * store.len() {
            let counters = largest.iter_mut().zip(&store.slots.cuts).skip(store.slots.machines);
            counters.for_each(|(value, &cut)| *value = least_need.min(cut).max(*value));
        }
        store.repack(&largest);
        self.index_all();
    }

    /// Adds the edges of the next nodes, and numbers their new targets.
    fn absorb(&mut self, part: &Expansion) -> Result<()> {
        let Graph { store, starts, edges, parents } = &mut self.graph;
        let (base, mut unknown) = (edges.len(), part.unknown.chunks_exact(store.width));
        self.limits.check(Limit::Product, base + part.edges.len(), "the graph of markings")?;
        self.limits.spend((part.edges.len() + part.ends.len()) * (2 + store.width))?;
        edges.extend_from_slice(&part.edges);
        for &end in &part.ends {
            let source = starts.len() - 1;
            for edge in edges[starts[source]..base + end].iter_mut().filter(|edge| edge.target == UNKNOWN) {
                let packed = unknown.next().expect("each unknown target has its marking");
                let stored = |&node: &u32| store.packed(node as usize);
                let is_it = |node: &u32| are_equal(stored(node), packed);
                edge.target = match self.table.entry(hash(packed), is_it, |node| hash(stored(node))) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(free) => {
                        store.words.extend_from_slice(packed);
                        parents.push((source as u32, edge.transition() as u32));
                        *free.insert(parents.len() as u32 - 1).get()
                    }
                };
            }
            starts.push(base + end);
        }
        self.limits.check(Limit::States, parents.len(), "the net")?;
        self.limits.check(Limit::Product, store.words.len() / 8, "the table of markings")
    }

    /// The way from an ancestor of `node` with a smaller marking, if `node` is among those that look for one.
    fn growth(&self, node: usize, depth: usize) -> Option<Growth> {
        let reach = match node {
            _ if depth.is_power_of_two() => depth,
            _ if node < SAMPLE || node.is_multiple_of(SAMPLE) => depth.min(SAMPLE),
            _ => return None,
        };
        let (graph, mut ancestor) = (&self.graph, node);
        let slots = &graph.store.slots;
        for distance in 1..=reach {
            ancestor = graph.parents[ancestor].0 as usize;
            if graph.store.covers(node, ancestor) {
                let exact = (slots.machines..slots.cuts.len()).filter(|&slot| slots.cuts[slot] == EXACT);
                let grows = |&place: &PlaceId| graph.tokens(node, place) > graph.tokens(ancestor, place);
                let places: Vec<_> = exact.map(|slot| slots.places[slot][0]).filter(grows).collect();
                if !places.is_empty() {
                    return Some(Growth { places, cycle: graph.trace(node).split_off(depth - distance) });
                }
            }
        }
        None
    }
}
