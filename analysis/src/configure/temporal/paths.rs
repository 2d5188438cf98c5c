//! Lassos that need few guards, since such a lasso shows that many products fail.
//!
//! An edge costs 1 if it has a guard and 0 if not, so cheapest paths take a breadth-first search with a two-ended queue.
//! The cheapest lasso would take one such search for each accepting edge. Only those nearest to the root are tried.

use std::collections::VecDeque;

use maymust_automata::Lasso;
use maymust_base::{Limits, Result};

use super::{ALWAYS, GuardedProduct, ROOT};

/// The most accepting edges whose cycles are compared.
const MOST_CYCLES: usize = 256;
/// The comparison stops once it has looked at this many times the edges of the graph.
const MOST_PASSES: usize = 16;
const FAR: u32 = u32::MAX;

/// Cheapest paths from one vertex.
struct Tree {
    costs: Vec<u32>,
    /// For each vertex that is reached, the last edge of its path and that edge's source.
    entries: Vec<(u32, u32)>,
    reached: Vec<usize>,
    work: usize,
}

impl Tree {
    fn new(size: usize) -> Self {
        Self { costs: vec![FAR; size], entries: vec![(0, 0); size], reached: Vec::new(), work: size }
    }

    /// Starts afresh from `start`, over the `kept` edges, and finds the paths that cost less than `bound`.
    fn grow(&mut self, product: &GuardedProduct, start: usize, bound: u32, kept: impl Fn(usize) -> bool) {
        self.reached.drain(..).for_each(|vertex| self.costs[vertex] = FAR);
        self.costs[start] = 0;
        self.reached.push(start);
        let mut queue = VecDeque::from([(start, 0)]);
        while let Some((vertex, cost)) = queue.pop_front() {
            if cost > self.costs[vertex] {
                continue;
            }
            self.work += product.graph.edges(vertex).len();
            for edge in product.graph.edges(vertex).filter(|&edge| kept(edge)) {
                let (target, further) = (product.graph.target(edge), cost + product.cost(edge));
                if further < self.costs[target].min(bound) {
                    self.reached.push(target);
                    (self.costs[target], self.entries[target]) = (further, (edge as u32, vertex as u32));
                    if further == cost {
                        queue.push_front((target, further))
                    } else {
                        queue.push_back((target, further))
                    }
                }
            }
        }
    }

    fn path(&self, mut end: usize) -> Vec<usize> {
        let mut path = Vec::new();
        while end != self.reached[0] {
            path.push(self.entries[end].0 as usize);
            end = self.entries[end].1 as usize;
        }
        path.reverse();
        path
    }
}

impl GuardedProduct {
    fn cost(&self, edge: usize) -> u32 {
        u32::from(self.edges[edge].guard != ALWAYS)
    }

    /// Whether the edges whose guards are `enabled` have an accepting lasso.
    pub(super) fn has_lasso(&self, enabled: &[bool], limits: &Limits) -> Result<bool> {
        limits.check_time()?;
        limits.spend(self.edges.len() + self.graph.vertex_count())?;
        let kept = |edge: usize| enabled[self.edges[edge].guard as usize];
        // Tarjan's search starts at the root and numbers it last, so a vertex is reached if its number is no higher.
        let component = self.graph.components(kept);
        let mut closing = self.graph.arcs().filter(|&(edge, ..)| self.edges[edge].is_accepting && kept(edge));
        Ok(closing
            .any(|(_, source, target)| component[source] == component[target] && component[source] <= component[ROOT]))
    }

    /// An accepting lasso of edges whose guards are `enabled`, with few guards.
    pub(super) fn cheap_lasso(&self, enabled: &[bool], limits: &Limits) -> Result<Option<Lasso>> {
        let kept = |edge: usize| enabled[self.edges[edge].guard as usize];
        let component = self.graph.components(kept);
        let [mut stems, mut cycles] = [(); 2].map(|()| Tree::new(self.graph.vertex_count()));
        stems.grow(self, ROOT, FAR, kept);
        let closes = |&(edge, source, target): &(usize, usize, usize)| {
            self.edges[edge].is_accepting
                && kept(edge)
                && component[source] == component[target]
                && stems.costs[source] != FAR
        };
        let mut closing: Vec<_> = self.graph.arcs().filter(closes).collect();
        closing.sort_by_key(|&(edge, source, _)| stems.costs[source] + self.cost(edge));

        let (mut best, mut least) = (None, FAR);
        for (edge, source, target) in closing.into_iter().take(MOST_CYCLES) {
            let spent = stems.costs[source] + self.cost(edge);
            if spent >= least || cycles.work > MOST_PASSES * (self.edges.len() + self.graph.vertex_count()) {
                break;
            }
            let inside = |edge: usize| kept(edge) && component[self.graph.target(edge)] == component[source];
            cycles.grow(self, target, least - spent, inside);
            if cycles.costs[source] != FAR {
                least = spent + cycles.costs[source];
                best = Some(Lasso { stem: stems.path(source), cycle: [vec![edge], cycles.path(source)].concat() });
            }
        }
        limits.check_time()?;
        limits.spend(stems.work + cycles.work + self.edges.len()).map(|()| best)
    }
}
