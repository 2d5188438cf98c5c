//! The search for a fair run that keeps a message waiting, in a finite graph.
//!
//! Such a run stays among the nodes with a message, and takes no step that meets the aim. It ends where nothing is
//! offered, or goes round a strongly connected part. The part has a fair run exactly if going round all of it is fair.
//!
//! In a cut-off graph, "k or more" lets a transition drain a place for ever. No real run does, so such transitions leave
//! the part, which is then split again. Each round of that is linear in the edges.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use fixedbitset::FixedBitSet;
use maymust_base::{Limits, Result};
use maymust_model::net::{Aim, EXACT, Edge, Graph, Manner};
use maymust_model::{ActionId, Id};
use rustc_hash::{FxHashMap, FxHashSet};

use super::offers::Offers;
use super::suspect::Suspect;
use super::{Group, Problem};
use crate::bisimulation::components::components;

pub(super) struct RunSearch<'a> {
    pub problem: &'a Problem<'a>,
    pub graph: &'a Graph,
    pub cuts: &'a [u64],
    pub offers: &'a Offers,
    pub group: &'a Group<'a>,
    /// The messages of each node.
    pub levels: &'a [u64],
    pub limits: &'a Limits,
}

/// How a run comes to wait in a node, where it must have put a message and taken none since.
#[derive(Clone, Copy)]
struct Arrival {
    source: u32,
    transition: u32,
}

impl RunSearch<'_> {
    pub fn suspect(&self) -> Result<Option<Suspect>> {
        let (graph, property) = (self.graph, self.problem.property);
        let is_stopping = property.aim == Aim::Stopping;
        let arrivals = (is_stopping && property.manner == Manner::Strong).then(|| self.arrivals());
        let waits = |&node: &usize| arrivals.as_ref().map_or(self.levels[node] > 0, |all| all[node].is_some());
        let trace = |node| arrivals.as_ref().map_or_else(|| graph.trace(node), |all| self.trace_by(all, node));
        let must_put = is_stopping && property.manner == Manner::Plain;
        let waiting = || (0..graph.node_count()).filter(waits);
        if let Some(end) = waiting().find(|&node| !must_put && self.offers.is_empty(node)) {
            return Ok(Some(Suspect { trace: trace(end), cycle: Vec::new() }));
        }
        let mut kept = FixedBitSet::with_capacity(graph.all_edges().len());
        kept.extend(
            waiting().flat_map(|node| graph.range(node)).filter(|&it| self.keeps_waiting(graph.all_edges()[it])),
        );
        let members = self.parts(&mut kept)?;
        let fair = members.chunk_by(|one, other| one.0 == other.0).filter(|part| self.is_fair(part, &kept, must_put));
        let Some(root) = fair.map(|part| part[0].1 as usize).min() else { return Ok(None) };
        Ok(Some(Suspect { trace: trace(root), cycle: self.fair_cycle(root, &kept, must_put)? }))
    }

    fn keeps_waiting(&self, edge: Edge) -> bool {
        let counts_takes = matches!(self.problem.property.aim, Aim::Consuming | Aim::Stopping);
        self.levels[edge.target()] > 0 && !(counts_takes && self.puts(edge) < 0)
    }

    fn puts(&self, edge: Edge) -> i8 {
        self.group.changes[edge.transition()]
    }

    fn action(&self, edge: Edge) -> ActionId {
        self.problem.net.transitions()[edge.transition()].action
    }

    fn kept_edges(&self, node: usize, kept: &FixedBitSet) -> impl Iterator<Item = Edge> {
        self.graph.range(node).filter(|&position| kept[position]).map(|position| self.graph.all_edges()[position])
    }

    /// The nodes that follow a `c>` without a `>c` between. An edge with `c>` is preferred, and ends the way back.
    fn arrivals(&self) -> Vec<Option<Arrival>> {
        let count = self.graph.node_count();
        let (mut arrivals, mut queue) = (vec![None; count], VecDeque::new());
        let mut enter = |source: usize, least_put: i8, queue: &mut VecDeque<usize>| {
            for &edge in self.graph.edges(source).iter().filter(|&&edge| self.puts(edge) >= least_put) {
                if arrivals[edge.target()].is_none() {
                    arrivals[edge.target()] =
                        Some(Arrival { source: source as u32, transition: edge.transition() as u32 });
                    queue.push_back(edge.target());
                }
            }
        };
        (0..count).for_each(|source| enter(source, 1, &mut queue));
        while let Some(source) = queue.pop_front() {
            enter(source, 0, &mut queue);
        }
        arrivals
    }

    fn trace_by(&self, arrivals: &[Option<Arrival>], mut node: usize) -> Vec<usize> {
        let mut tail = Vec::new();
        while let Some(Arrival { source, transition }) = arrivals[node] {
            tail.push(transition as usize);
            node = source as usize;
            if self.group.changes[transition as usize] > 0 {
                break;
            }
        }
        self.graph.trace(node).into_iter().chain(tail.into_iter().rev()).collect()
    }

    /// Leaves in `kept` the edges that a run can take for ever. Gives their sources, sorted, each after its part.
    fn parts(&self, kept: &mut FixedBitSet) -> Result<Vec<(u32, u32)>> {
        let (graph, is_exact) = (self.graph, self.cuts.iter().all(|&cut| cut == EXACT));
        loop {
            self.limits.check_time()?;
            self.limits.spend(graph.all_edges().len())?;
            let successors = |node: u32| self.kept_edges(node as usize, kept).map(|edge| edge.target() as u32);
            let (part_of, mut members) = (components(graph.node_count(), successors), Vec::new());
            for (node, &part) in part_of.iter().enumerate() {
                let leaving = graph.range(node).filter(|&it| part_of[graph.all_edges()[it].target()] != part);
                leaving.for_each(|position| kept.remove(position));
                members.extend(self.kept_edges(node, kept).next().map(|_| (part, node as u32)));
            }
            members.sort_unstable();
            let parts = members.chunk_by(|one, other| one.0 == other.0).filter(|_| !is_exact);
            if !parts.fold(false, |is_changed, part| self.remove_drains(part, kept) | is_changed) {
                return Ok(members);
            }
        }
    }

    /// Removes the edges that drain a place which nothing in `part` fills, and gives whether there were any.
    fn remove_drains(&self, part: &[(u32, u32)], kept: &mut FixedBitSet) -> bool {
        let transitions = self.problem.net.transitions();
        let edges = part.iter().flat_map(|member| self.kept_edges(member.1 as usize, kept));
        let mut used: FxHashSet<_> = edges.map(Edge::transition).collect();
        let gains = |&position: &usize| {
            let transition = &transitions[position];
            transition.gives.iter().filter(|&(place, count)| count > transition.takes.tokens(place)).map(|it| it.0)
        };
        let filled: FxHashSet<_> = used.iter().flat_map(gains).collect();
        used.retain(|&position| {
            let transition = &transitions[position];
            transition
                .takes
                .iter()
                .any(|(place, count)| count > transition.gives.tokens(place) && !filled.contains(&place))
        });
        let positions = part.iter().flat_map(|member| self.graph.range(member.1 as usize));
        positions.filter(|&it| used.contains(&self.graph.all_edges()[it].transition())).for_each(|it| kept.remove(it));
        !used.is_empty()
    }

    /// Whether `part` has each action that all its nodes offer and, with `must_put`, a `c>`.
    fn is_fair(&self, part: &[(u32, u32)], kept: &FixedBitSet, must_put: bool) -> bool {
        let (mut neglected, mut has_put) = (self.offers.row(part[0].1 as usize).to_vec(), false);
        for node in part.iter().map(|member| member.1 as usize) {
            neglected.iter_mut().zip(self.offers.row(node)).for_each(|(word, offered)| *word &= offered);
            for edge in self.kept_edges(node, kept) {
                let action = self.action(edge).index();
                neglected[action / 64] &= !(1 << (action % 64));
                has_put |= self.puts(edge) > 0;
            }
        }
        neglected.iter().all(|&word| word == 0) && (has_put || !must_put)
    }

    /// A way round the fair part of `root` that takes, or passes a node without, each action that `root` offers.
    fn fair_cycle(&self, root: usize, kept: &FixedBitSet, must_put: bool) -> Result<Vec<usize>> {
        let mut cycle: Vec<Edge> = Vec::new();
        let mut go_on_to = |is_wanted: &dyn Fn(Edge) -> bool, only_new: bool| -> Result<()> {
            self.limits.check_time()?;
            let so_far = if only_new { &cycle[cycle.len().saturating_sub(1)..] } else { &cycle[..] };
            if !so_far.iter().any(|&edge| is_wanted(edge)) {
                let from = cycle.last().map_or(root, |edge| edge.target());
                cycle.extend(self.shortest_path(from, kept, is_wanted));
            }
            Ok(())
        };
        if must_put {
            go_on_to(&|edge| self.puts(edge) > 0, false)?;
        }
        for action in self.problem.net.actions().ids().filter(|&action| self.offers.has(root, action)) {
            go_on_to(&|edge| self.action(edge) == action || !self.offers.has(edge.target(), action), false)?;
        }
        go_on_to(&|edge| edge.target() == root, true)?;
        Ok(cycle.into_iter().map(Edge::transition).collect())
    }

    /// The kept edges from `from` up to the nearest one that `is_wanted`. A fair part has each that is asked for.
    fn shortest_path(&self, from: usize, kept: &FixedBitSet, is_wanted: &dyn Fn(Edge) -> bool) -> Vec<Edge> {
        let (mut found_by, mut queue) = (FxHashMap::from_iter([(from, None)]), VecDeque::from([from]));
        while let Some(node) = queue.pop_front() {
            for edge in self.kept_edges(node, kept) {
                if is_wanted(edge) {
                    let steps = std::iter::successors(Some((node, edge)), |(source, _)| found_by[source]);
                    return Vec::from_iter(steps.map(|(_, edge)| edge)).into_iter().rev().collect();
                }
                if let Entry::Vacant(free) = found_by.entry(edge.target()) {
                    free.insert(Some((node, edge)));
                    queue.push_back(edge.target());
                }
            }
        }
        Vec::new()
    }
}
