//! The check that a property of channels holds: the evidence names cut-offs, and the checker judges their graph.
//!
//! The graph contains every run of the net, so a fair run that it lacks does not exist. What the least marking of a node
//! can do, all its markings can, so a *sure* edge is a step that exists. Without cut-offs, both are exact.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use maymust_base::Limits;
use maymust_model::net::{Aim, ChannelProperty, EXACT, Manner, Marking, Net, TAU};
use maymust_model::{ActionId, Id, PlaceId};
use petgraph::algo::kosaraju_scc;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{CutGraph, CutNet};
use crate::{Check, ensure};

/// A source, a transition and a target.
type Arc = (usize, usize, usize);

/// Checks that `property` holds on `channels`. `cuts` has the cut-offs for each group, or none for the exact graph.
pub fn holds(net: &Net, property: ChannelProperty, channels: &[PlaceId], cuts: &[Vec<u64>], limits: &Limits) -> Check {
    let mut groups = property.groups(channels);
    if cuts.is_empty() {
        let exact = vec![EXACT; net.places().len()];
        let audit = Audit::new(net, property, &exact, limits)?;
        return groups.try_for_each(|group| audit.check(group));
    }
    ensure(cuts.len() == groups.len(), "each group of channels needs its cut-offs")?;
    groups.zip(cuts).try_for_each(|(group, cuts)| Audit::new(net, property, cuts, limits)?.check(group))
}

/// The messages that `marking` has in `group`.
pub(super) fn level(marking: &Marking, group: &[PlaceId]) -> u64 {
    group.iter().map(|&channel| marking.tokens(channel)).sum()
}

/// What `transition` adds to the messages in `group`.
pub(super) fn change(net: &Net, transition: usize, group: &[PlaceId]) -> i64 {
    let transition = &net.transitions()[transition];
    level(&transition.gives, group) as i64 - level(&transition.takes, group) as i64
}

struct Audit<'a> {
    net: &'a Net,
    property: ChannelProperty,
    cuts: &'a [u64],
    graph: CutGraph,
    /// For each node, the sure own edges into it: a source and a transition.
    sure: Vec<Vec<(usize, usize)>>,
    /// For each node, actions that all its markings offer.
    offers: Vec<BTreeSet<ActionId>>,
    limits: &'a Limits,
}

impl<'a> Audit<'a> {
    fn new(net: &'a Net, property: ChannelProperty, cuts: &'a [u64], limits: &'a Limits) -> Check<Self> {
        let cut_net = CutNet::new(net, cuts, limits)?;
        let graph = cut_net.graph(net.start(), |_| true)?;
        let (mut sure, mut offers) = (vec![Vec::new(); graph.nodes.len()], vec![BTreeSet::new(); graph.nodes.len()]);
        let is_own: Vec<_> = (0..net.transitions().len()).map(|transition| net.is_own(transition)).collect();
        let mut spreading = Vec::new();
        for (source, edges) in graph.edges.iter().enumerate() {
            limits.check_time()?;
            for &(transition, target) in edges.iter().filter(|edge| is_own[edge.0]) {
                let fired = || net.fire(transition, &graph.nodes[source]);
                if cut_net.is_exact || fired().is_some_and(|next| cut_net.node(&next) == graph.nodes[target]) {
                    sure[target].push((source, transition));
                    let is_needed = property.is_about_runs() || property.manner == Manner::Strong;
                    if is_needed && net.action_of(transition) != TAU {
                        spreading.push((source, net.transitions()[transition].action));
                    }
                }
            }
        }
        while let Some((node, action)) = spreading.pop() {
            if offers[node].insert(action) {
                let silent = sure[node].iter().filter(|edge| net.action_of(edge.1) == TAU);
                spreading.extend(silent.map(|edge| (edge.0, action)));
            }
        }
        Ok(Self { net, property, cuts, graph, sure, offers, limits })
    }

    fn check(&self, group: &[PlaceId]) -> Check {
        self.limits.check_time()?;
        ensure(group.iter().all(|channel| self.cuts[channel.index()] > 0), "a channel is cut off at 0")?;
        let levels: Vec<_> = self.graph.nodes.iter().map(|node| level(node, group)).collect();
        let changes: Vec<_> = (0..self.net.transitions().len()).map(|it| change(self.net, it, group)).collect();
        if self.property.is_about_runs() {
            return self.check_runs(&levels, &changes);
        }
        let is_met = match (self.property.manner, self.property.aim) {
            (Manner::Strong, _) => self.met_silently(group, &levels, &changes),
            (_, Aim::Consuming) => self.can_take(&changes),
            // From each marking the count can be lowered, again and again, and so emptied.
            _ => {
                self.fewest_left(&levels, &changes).iter().zip(&levels).map(|(fewest, level)| fewest < level).collect()
            }
        };
        ensure(levels.iter().zip(is_met).all(|(&level, is_met)| level == 0 || is_met), "a message can miss the aim")
    }

    /// Silent steps change no channel, so the one visible step must take a message, and to empty, the only one.
    fn met_silently(&self, group: &[PlaceId], levels: &[u64], changes: &[i64]) -> Vec<bool> {
        let takers = self.net.transitions().iter().zip(changes).filter(|(_, change)| **change < 0);
        let takes: BTreeSet<_> = takers.map(|(transition, _)| transition.action).collect();
        let is_enough = |node: usize| {
            let is_exact = |&channel: &PlaceId| self.graph.nodes[node].tokens(channel) < self.cuts[channel.index()];
            matches!(self.property.aim, Aim::Consuming | Aim::Decreasing)
                || (levels[node] == 1 && group.iter().all(is_exact))
        };
        (0..levels.len()).map(|node| !self.offers[node].is_disjoint(&takes) && is_enough(node)).collect()
    }

    fn can_take(&self, changes: &[i64]) -> Vec<bool> {
        let mut can = vec![false; self.sure.len()];
        let mut pending: Vec<_> = self.sure.iter().flatten().filter(|edge| changes[edge.1] < 0).collect();
        while let Some(&(node, _)) = pending.pop() {
            if !std::mem::replace(&mut can[node], true) {
                pending.extend(&self.sure[node]);
            }
        }
        can
    }

    /// For each node, the fewest messages that a path of sure own edges leaves of its least marking.
    fn fewest_left(&self, levels: &[u64], changes: &[i64]) -> Vec<u64> {
        let mut fewest = vec![u64::MAX; levels.len()];
        let mut pending: BinaryHeap<_> =
            levels.iter().enumerate().map(|(node, &level)| (Reverse(level), node)).collect();
        while let Some((Reverse(left), node)) = pending.pop() {
            if left < fewest[node] {
                fewest[node] = left;
                for &(source, transition) in &self.sure[node] {
                    let really_there = levels[source].saturating_add_signed(changes[transition]);
                    let through_here = left + really_there - levels[node];
                    pending.extend((through_here < levels[source]).then_some((Reverse(through_here), source)));
                }
            }
        }
        fewest
    }

    /// No run that keeps a message waiting may end, or go round fairly.
    fn check_runs(&self, levels: &[u64], changes: &[i64]) -> Check {
        let ChannelProperty { aim, manner, .. } = self.property;
        let misses_aim = |&(transition, target): &(usize, usize)| match aim {
            Aim::Consuming | Aim::Stopping => changes[transition] >= 0,
            _ => levels[target] > 0,
        };
        let mut waits: Vec<_> = levels.iter().map(|&level| level > 0 && aim != Aim::Stopping).collect();
        let mut pending: Vec<_> = self.graph.edges.iter().flatten().filter(|edge| changes[edge.0] > 0).collect();
        while let Some(&(_, node)) = pending.pop() {
            if !std::mem::replace(&mut waits[node], true) {
                pending.extend(self.graph.edges[node].iter().filter(|edge| misses_aim(edge)));
            }
        }
        let must_put = aim == Aim::Stopping && manner == Manner::Plain;
        let waiting = || (0..levels.len()).filter(|&node| waits[node]);
        ensure(
            must_put || waiting().all(|node| !self.offers[node].is_empty()),
            "a run can end with a message waiting",
        )?;
        let arcs =
            |node: usize| self.graph.edges[node].iter().filter(|it| misses_aim(it)).map(move |it| (node, it.0, it.1));
        let mut parts = strong_parts(waiting().flat_map(arcs).collect());
        while let Some(mut part) = parts.pop() {
            self.limits.check_time()?;
            let drains = self.drains(&part);
            if !drains.is_empty() {
                part.retain(|arc| !drains.contains(&arc.1));
                parts.extend(strong_parts(part));
                continue;
            }
            let mut neglected = self.offers[part[0].0].clone();
            for &(source, transition, _) in &part {
                let taken = self.net.transitions()[transition].action;
                neglected.retain(|action| *action != taken && self.offers[source].contains(action));
            }
            let is_harmless = must_put && part.iter().all(|arc| changes[arc.1] == 0);
            ensure(!neglected.is_empty() || is_harmless, "a fair run may keep a message waiting for ever")?;
        }
        Ok(())
    }

    /// The transitions of `part` that lower a place which none there raises. No run takes them for ever within it.
    fn drains(&self, part: &[Arc]) -> FxHashSet<usize> {
        let used: FxHashSet<_> = part.iter().map(|arc| arc.1).collect();
        let more_in =
            |one: &'a Marking, other: &'a Marking| one.places().filter(|&it| one.tokens(it) > other.tokens(it));
        let transitions = self.net.transitions();
        let raised: FxHashSet<_> =
            used.iter().flat_map(|&it| more_in(&transitions[it].gives, &transitions[it].takes)).collect();
        let drains =
            |&it: &usize| more_in(&transitions[it].takes, &transitions[it].gives).any(|it| !raised.contains(&it));
        used.iter().copied().filter(drains).collect()
    }
}

/// The arcs of each strongly connected part that has any.
fn strong_parts(arcs: Vec<Arc>) -> Vec<Vec<Arc>> {
    let mut numbers = FxHashMap::default();
    let mut graph = petgraph::Graph::<(), ()>::new();
    for &(source, _, target) in &arcs {
        let [from, to] = [source, target].map(|node| *numbers.entry(node).or_insert_with(|| graph.add_node(())));
        graph.add_edge(from, to, ());
    }
    let (components, mut part_of) = (kosaraju_scc(&graph), vec![0; graph.node_count()]);
    for (part, members) in components.iter().enumerate() {
        members.iter().for_each(|member| part_of[member.index()] = part);
    }
    let mut parts = vec![Vec::new(); components.len()];
    for arc in arcs {
        let [from, to] = [arc.0, arc.2].map(|node| part_of[numbers[&node].index()]);
        parts[from].extend((from == to).then_some(arc));
    }
    parts.retain(|part| !part.is_empty());
    parts
}
