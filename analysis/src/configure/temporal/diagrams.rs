//! The failing valuations as a decision diagram, by Emerson and Lei's fixed point. The feature model has no part in it.
//!
//! Each vertex carries the valuations under which it starts an accepting lasso. They are passed on in sweeps that visit
//! successors first, so a set is whole before it moves on. The order follows the edges without a guard where it can:
//! a set that came along those absorbs what guarded edges bring, and is not broken into a piece for each path.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use maymust_base::{Limit, Limits, Result};
use maymust_model::Logic;
use maymust_solvers::Lit;

use super::{ALWAYS, GuardedProduct, ROOT};
use crate::configure::Family;
use crate::obligation::{Bdd, Diagrams};

/// The gate of the valuations under which `product` has no accepting lasso.
pub(super) fn passing(product: &GuardedProduct, family: &mut Family, limits: &Limits) -> Result<Lit> {
    let (mut diagrams, params, guards) = family.to_diagrams(&product.guards, limits)?;
    let (graph, never) = (&product.graph, diagrams.constant(false));
    let (component, mut entering) = (product.components(), vec![Vec::new(); graph.vertex_count()]);
    graph.arcs().for_each(|(edge, source, target)| entering[target].push((edge, source)));
    let closing: Vec<_> = graph.arcs().filter(|&(edge, ..)| product.edges[edge].is_accepting).collect();
    let mut kept = vec![diagrams.constant(true); graph.vertex_count()];
    let (order, mut ranks) = (successors_first(product), vec![0; graph.vertex_count()]);
    order.iter().enumerate().for_each(|(rank, &vertex)| ranks[vertex] = rank);
    let flow =
        Flow { product, diagrams: &diagrams, guards: &guards, entering: &entering, component: &component, ranks };

    // Keep what can reach an accepting edge into what is kept, within its own component.
    loop {
        limits.spend(10 * kept.len())?;
        let mut next = vec![never.clone(); kept.len()];
        for &(edge, source, target) in &closing {
            flow.pass(edge, &kept[target], &mut next[source])?;
        }
        flow.spread(&mut next, false)?;
        let mut is_stable = true;
        for &(_, _, target) in &closing {
            is_stable = is_stable && diagrams.without(&kept[target], &next[target])?.is_false();
        }
        kept = next;
        if is_stable {
            break;
        }
        // A round drops only what lacks one more accepting edge. One sweep from the far end drops a whole dead end.
        for &vertex in &order {
            let mut onward = never.clone();
            for edge in graph.edges(vertex).filter(|&edge| component[graph.target(edge)] == component[vertex]) {
                flow.pass(edge, &kept[graph.target(edge)], &mut onward)?;
            }
            kept[vertex] = diagrams.both(&kept[vertex], &onward)?;
        }
    }
    flow.spread(&mut kept, true)?;
    Ok(family.import(&diagrams, &kept[ROOT].not(), |variable| params[variable]))
}

/// The vertices that the root reaches, in the order in which a depth-first search leaves them. It takes the edges
/// without a guard first.
fn successors_first(product: &GuardedProduct) -> Vec<usize> {
    let graph = &product.graph;
    let targets = |vertex: usize| {
        let with = move |guard| graph.edges(vertex).filter(move |&edge| (product.edges[edge].guard != ALWAYS) == guard);
        with(false).chain(with(true)).map(|edge| graph.target(edge))
    };
    let (mut order, mut is_seen) = (Vec::new(), vec![false; graph.vertex_count()]);
    let mut path = vec![(ROOT, targets(ROOT))];
    while let Some((vertex, rest)) = path.last_mut() {
        match rest.find(|&target| !std::mem::replace(&mut is_seen[target], true)) {
            Some(target) => path.push((target, targets(target))),
            None => {
                order.push(*vertex);
                path.pop();
            }
        }
    }
    order
}

/// Valuations on their way against the edges.
struct Flow<'a> {
    product: &'a GuardedProduct,
    diagrams: &'a Diagrams,
    guards: &'a [Bdd],
    /// For each vertex, the edges that lead to it, with their sources.
    entering: &'a [Vec<(usize, usize)>],
    component: &'a [usize],
    /// For each vertex, its position in a sweep.
    ranks: Vec<usize>,
}

impl Flow<'_> {
    /// Adds the valuations of `set` that enable `edge` to `before`. Says whether any is new.
    fn pass(&self, edge: usize, set: &Bdd, before: &mut Bdd) -> Result<bool> {
        self.diagrams.limits().spend(5 + set.size() / 4)?;
        let passed = self.diagrams.both(set, &self.guards[self.product.edges[edge].guard as usize])?;
        let union = self.diagrams.either(before, &passed)?;
        // Equal functions may be stored in different node orders.
        let grows =
            union != *before && (union.size() != before.size() || !self.diagrams.without(&union, before)?.is_false());
        *before = union;
        Ok(grows)
    }

    /// Passes the sets back until none grows, one component after another, and `across` components or only within them.
    fn spread(&self, sets: &mut [Bdd], across: bool) -> Result<()> {
        let entry = |sweep: usize, vertex: usize| Reverse((self.component[vertex], sweep, self.ranks[vertex], vertex));
        let mut is_queued: Vec<_> = sets.iter().map(|set| !set.is_false()).collect();
        let mut queue: BinaryHeap<_> = (0..sets.len()).filter(|&at| is_queued[at]).map(|at| entry(0, at)).collect();
        let mut nodes: usize = sets.iter().map(Bdd::size).sum();
        while let Some(Reverse((component, sweep, rank, target))) = queue.pop() {
            is_queued[target] = false;
            self.diagrams.limits().check_time()?;
            self.diagrams.limits().check(Limit::Product, nodes, "the set of decision diagrams")?;
            let set = sets[target].clone();
            for &(edge, source) in &self.entering[target] {
                let is_inside = self.component[source] == component;
                nodes -= sets[source].size();
                if (is_inside || across)
                    && self.pass(edge, &set, &mut sets[source])?
                    && !std::mem::replace(&mut is_queued[source], true)
                {
                    queue.push(entry(
                        if is_inside { sweep + usize::from(self.ranks[source] <= rank) } else { 0 },
                        source,
                    ));
                }
                nodes += sets[source].size();
            }
        }
        Ok(())
    }
}
