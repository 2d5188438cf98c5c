//! Judging a property on a finite graph, exact or cut off. The properties of runs are in `runs`.
//!
//! What own steps can do is read off the sure edges, which every marking of a node has. The plain aims but consuming
//! are one question, whether each marking with a message can lower the count: doing so again and again empties it.
//! A group costs a backward search, linear in the edges but for a heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use maymust_base::{Limits, Result};
use maymust_model::Id;
use maymust_model::net::{Aim, Graph, Manner, Role};

use super::offers::Offers;
use super::runs::RunSearch;
use super::suspect::Suspect;
use super::{Group, Problem};

/// The sure own edges of a graph, by their targets.
struct Predecessors {
    starts: Vec<usize>,
    /// Sources with transitions.
    edges: Vec<(u32, u32)>,
}

impl Predecessors {
    fn new(problem: &Problem, graph: &Graph) -> Self {
        let is_own: Vec<_> = (0..problem.net.transitions().len()).map(|it| problem.net.is_own(it)).collect();
        let counted = |node| graph.edges(node).iter().filter(|edge| edge.is_sure() && is_own[edge.transition()]);
        // Each entry first marks the end of its node's edges, and moves to their start as they are filled in.
        let mut starts = vec![0; graph.node_count() + 1];
        (0..graph.node_count()).flat_map(counted).for_each(|edge| starts[edge.target()] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut edges = vec![(0, 0); starts[graph.node_count()]];
        for node in 0..graph.node_count() {
            for edge in counted(node) {
                starts[edge.target()] -= 1;
                edges[starts[edge.target()]] = (node as u32, edge.transition() as u32);
            }
        }
        Self { starts, edges }
    }

    fn of(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        self.edges[self.starts[node]..self.starts[node + 1]].iter().map(|&(from, by)| (from as usize, by as usize))
    }

    /// For each node, whether own steps can take a message of `group`.
    fn can_take(&self, group: &Group) -> Vec<bool> {
        let mut can = vec![false; self.starts.len() - 1];
        let takers = self.edges.iter().filter(|edge| group.changes[edge.1 as usize] < 0).map(|edge| edge.0 as usize);
        let mut is_new = |node: &usize| !std::mem::replace(&mut can[*node], true);
        let mut stack: Vec<_> = takers.filter(&mut is_new).collect();
        while let Some(node) = stack.pop() {
            stack.extend(self.of(node).map(|(source, _)| source).filter(&mut is_new));
        }
        can
    }

    /// For each node, whether own steps can leave fewer messages than its `levels` has.
    ///
    /// Dijkstra's search finds the fewest messages that can be left. A message that a cut-off has swallowed on the way
    /// is still there, so it is the length of that edge.
    fn can_lower(&self, group: &Group, levels: &[u64]) -> Vec<bool> {
        let mut fewest = levels.to_vec();
        let mut heap: BinaryHeap<_> = levels.iter().copied().zip(0..).map(Reverse).collect();
        while let Some(Reverse((count, node))) = heap.pop() {
            if count > fewest[node] {
                continue;
            }
            for (source, transition) in self.of(node) {
                let swallowed = levels[source].saturating_add_signed(group.changes[transition].into()) - levels[node];
                if count + swallowed < fewest[source] {
                    fewest[source] = count + swallowed;
                    heap.push(Reverse((count + swallowed, source)));
                }
            }
        }
        fewest.iter().zip(levels).map(|(fewest, level)| fewest < level).collect()
    }
}

/// What a property needs to know of a graph, whatever the group.
enum Table {
    Predecessors(Predecessors),
    Offers(Offers),
}

pub(super) struct Judge<'a> {
    problem: &'a Problem<'a>,
    graph: &'a Graph,
    cuts: &'a [u64],
    table: Table,
}

impl<'a> Judge<'a> {
    pub fn new(problem: &'a Problem, graph: &'a Graph, cuts: &'a [u64], limits: &Limits) -> Result<Self> {
        let table = match problem.property.manner == Manner::Plain && !problem.property.is_about_runs() {
            true => Table::Predecessors(Predecessors::new(problem, graph)),
            false => Table::Offers(Offers::new(problem.net, graph, limits)?),
        };
        Ok(Self { problem, graph, cuts, table })
    }

    /// A run against the property for `group`. If there is none, the property holds.
    pub fn suspect(&self, group: &Group, limits: &Limits) -> Result<Option<Suspect>> {
        let Self { problem, graph, cuts, table } = self;
        limits.check_time()?;
        limits.spend(graph.all_edges().len() + graph.node_count() * group.channels.len())?;
        let levels: Vec<_> = (0..graph.node_count()).map(|node| group.level(graph, node)).collect();
        let is_met = match table {
            Table::Offers(offers) if problem.property.is_about_runs() => {
                return RunSearch { problem, graph, cuts, offers, group, levels: &levels, limits }.suspect();
            }
            Table::Offers(offers) => self.met_silently(offers, group, &levels),
            Table::Predecessors(edges) if problem.property.aim == Aim::Consuming => edges.can_take(group),
            Table::Predecessors(edges) => edges.can_lower(group, &levels),
        };
        let bad = (0..graph.node_count()).find(|&node| levels[node] > 0 && !is_met[node]);
        Ok(bad.map(|node| Suspect { trace: graph.trace(node), cycle: Vec::new() }))
    }

    /// Silent steps leave the channels alone, so a strong aim is one offered `>c`, which can empty only a count of 1.
    fn met_silently(&self, offers: &Offers, group: &Group, levels: &[u64]) -> Vec<bool> {
        let (net, must_empty) =
            (self.problem.net, !matches!(self.problem.property.aim, Aim::Consuming | Aim::Decreasing));
        let taker = |&channel| Some((channel, net.actions().find(&Role::Take.action(&net.places()[channel]))?));
        let takers: Vec<_> = group.channels.iter().filter_map(taker).collect();
        let is_met = |node: usize| {
            takers.iter().any(|&(channel, action)| {
                offers.has(node, action) && (!must_empty || (levels[node] == 1 && self.cuts[channel.index()] > 1))
            })
        };
        (0..levels.len()).map(is_met).collect()
    }
}
