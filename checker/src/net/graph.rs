//! Runs of a net, and its cut-off graphs, over whole markings and straight from the definitions.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits};
use maymust_model::Id;
use maymust_model::net::{EXACT, Marking, Net, NetTransition};
use rustc_hash::FxBuildHasher;

use crate::{Check, ensure, invalid};

/// The markings of the run of `transitions` from `start`, which is the first of them.
pub(super) fn replay(net: &Net, start: &Marking, transitions: &[usize], limits: &Limits) -> Check<Vec<Marking>> {
    let (mut markings, mut size) = (vec![start.clone()], 0);
    for (position, &transition) in transitions.iter().enumerate() {
        let next = net.fire(transition, &markings[position]);
        markings.push(next.ok_or_else(|| invalid(format!("step {} of a run is not possible", position + 1)))?);
        size += markings[position].iter().len();
        limits.check(Limit::Product, size / 4, "a run")?;
    }
    Ok(markings)
}

/// A net whose places count up to a cut-off each, which stands for that count or more.
#[derive(Clone, Copy)]
pub(super) struct CutNet<'a> {
    pub net: &'a Net,
    cuts: &'a [u64],
    /// Whether no place has a cut-off.
    pub is_exact: bool,
    pub limits: &'a Limits,
}

/// Nodes, each as its least marking, and their transitions with the targets.
pub(super) struct CutGraph {
    pub nodes: IndexSet<Marking, FxBuildHasher>,
    pub edges: Vec<Vec<(usize, usize)>>,
}

impl<'a> CutNet<'a> {
    pub fn new(net: &'a Net, cuts: &'a [u64], limits: &'a Limits) -> Check<Self> {
        ensure(cuts.len() == net.places().len(), "each place needs one cut-off")?;
        ensure(cuts.iter().all(|&cut| cut == EXACT || cut < 1 << 48), "a cut-off is too large")?;
        let is_exact = cuts.iter().all(|&cut| cut == EXACT);
        // With a capacity, a larger marking can lack a step of a smaller one.
        ensure(net.capacity().is_none() || is_exact, "a net with a capacity has no cut-offs")?;
        Ok(Self { net, cuts, is_exact, limits })
    }

    /// The node that stands for `marking`.
    pub fn node(&self, marking: &Marking) -> Marking {
        marking.iter().map(|(place, count)| (place, count.min(self.cuts[place.index()]))).collect()
    }

    /// The graph from the node of `start`, over the transitions that `is_taken`.
    pub fn graph(&self, start: &Marking, is_taken: impl Fn(usize) -> bool) -> Check<CutGraph> {
        let mut graph = CutGraph { nodes: IndexSet::from_iter([self.node(start)]), edges: Vec::new() };
        let mut size = 0;
        while let Some(node) = graph.nodes.get_index(graph.edges.len()) {
            let steps = self.steps(node, &is_taken)?;
            size += steps.len() + node.iter().len() / 16;
            graph.edges.push(steps.into_iter().map(|(it, next)| (it, graph.nodes.insert_full(next).0)).collect());
            self.limits.check_time()?;
            self.limits.check(Limit::States, graph.nodes.len(), "the checker's graph")?;
            self.limits.check(Limit::Product, size / 2, "the checker's graph")?;
        }
        Ok(graph)
    }

    /// The steps of all markings of `node` over the transitions that `is_taken`, each to the node of its target.
    pub fn steps(&self, node: &Marking, is_taken: impl Fn(usize) -> bool) -> Check<Vec<(usize, Marking)>> {
        if self.is_exact {
            return Ok(self.net.steps(node).filter(|step| is_taken(step.0)).collect());
        }
        let is_full = |place| node.tokens(place) == self.cuts[Id::index(place)];
        let full = self.net.places().ids().filter(|&place| is_full(place)).map(|place| (place, EXACT));
        let (largest, mut steps) = (node.iter().chain(full).collect(), Vec::new());
        for transition in self.net.enabled(&largest).filter(|&transition| is_taken(transition)) {
            let NetTransition { takes, gives, .. } = &self.net.transitions()[transition];
            let left = node.iter().map(|(place, count)| (place, count.saturating_sub(takes.tokens(place))));
            let mut targets = vec![self.node(&left.chain(gives.iter()).collect())];
            // A place that had its cut-off or more can be left with any count from the least one up to the cut-off.
            for place in takes.places().filter(|&place| is_full(place)) {
                let counts = targets[0].tokens(place)..self.cuts[place.index()] + 1;
                let size = usize::try_from(counts.end - counts.start).unwrap_or(usize::MAX);
                self.limits.check(Limit::States, targets.len().saturating_mul(size), "the checker's graph")?;
                if size > 1 {
                    targets = targets.iter().flat_map(|it| counts.clone().map(|count| it.with(place, count))).collect();
                }
            }
            steps.extend(targets.into_iter().map(|target| (transition, target)));
        }
        Ok(steps)
    }
}
