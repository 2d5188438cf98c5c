//! What own steps are sure not to do from a real marking.
//!
//! Own steps may lead to infinitely many markings. Their cut-off graph contains all their runs, so a step that it lacks
//! is impossible. Each answer comes with the cut-off that shows it. In doubt, there is no answer.

use indexmap::IndexSet;
use maymust_base::{Limits, Result};
use maymust_model::net::{Aim, EXACT, Explored, Graph, Manner, Marking, Scope, explore};
use maymust_model::{ActionId, PlaceId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::channels::{Group, Problem, own_transitions};
use crate::net::turns::{MARKING_WORK, attempt, finer_by};

pub(super) struct Outlook<'a> {
    problem: &'a Problem<'a>,
    group: &'a Group<'a>,
    /// The own transitions that may come first, and those that would then make a marking good.
    first: Vec<bool>,
    last: Vec<bool>,
    turn: u32,
    verdicts: FxHashMap<Marking, Option<u64>>,
    /// For a marking and a cut-off, at least the actions that are offered, if that is known.
    offers: FxHashMap<(Marking, u64), Option<FxHashSet<ActionId>>>,
}

impl<'a> Outlook<'a> {
    pub fn new(problem: &'a Problem, group: &'a Group, turn: u32) -> Self {
        let [mut first, mut last] = own_transitions(problem.net);
        if !problem.property.is_about_runs() {
            if problem.property.manner == Manner::Plain {
                first.iter_mut().zip(&last).for_each(|(is_first, is_visible)| *is_first |= is_visible);
            }
            last.iter_mut().zip(&group.changes).for_each(|(is_last, &change)| *is_last &= change < 0);
        }
        Self { problem, group, first, last, turn, verdicts: FxHashMap::default(), offers: FxHashMap::default() }
    }

    pub fn level(&self, marking: &Marking) -> u64 {
        self.group.channels.iter().map(|&channel| marking.tokens(channel)).sum()
    }

    /// Whether `marking` has a message and cannot meet the aim or, for a property of runs, offers nothing.
    pub fn is_bad(&mut self, marking: &Marking, limits: &Limits) -> Result<Option<u64>> {
        let (property, level) = (self.problem.property, self.level(marking));
        // A last step counts if there are at most so many messages before it.
        let most = match property.aim {
            _ if level == 0 => return Ok(None),
            Aim::Stopping if property.manner == Manner::Plain => return Ok(None),
            _ if property.is_about_runs() => u64::MAX,
            Aim::Consuming => u64::MAX,
            Aim::Decreasing => level,
            _ => 1,
        };
        if let Some(&known) = self.verdicts.get(marking) {
            return Ok(known);
        }
        let verdict = self.misses(marking, most, limits)?;
        self.verdicts.insert(marking.clone(), verdict);
        Ok(verdict)
    }

    fn misses(&self, start: &Marking, most: u64, limits: &Limits) -> Result<Option<u64>> {
        // Most markings meet the aim within a few steps, or have few own steps at all.
        let (net, mut next) = (self.problem.net, 0);
        let mut found = IndexSet::<_, FxBuildHasher>::from_iter([start.clone()]);
        while found.len() < 32 << self.turn {
            let Some(marking) = found.get_index(next).cloned() else { return Ok(Some(EXACT)) };
            limits.spend(MARKING_WORK + marking.iter().len())?;
            if self.level(&marking) <= most && net.enabled(&marking).any(|transition| self.last[transition]) {
                return Ok(None);
            }
            for transition in net.enabled(&marking).filter(|&transition| self.first[transition]) {
                limits.spend(2 * (MARKING_WORK + marking.iter().len()))?;
                found.extend(net.fire(transition, &marking));
            }
            next += 1;
        }
        let cut = self.cut_above([start]);
        let Some(graph) = self.graph(start, cut, limits)? else { return Ok(None) };
        let mut nodes = (0..graph.node_count()).filter(|&node| self.group.level(&graph, node) <= most);
        Ok(nodes.all(|node| self.possible_last(&graph, node, cut).next().is_none()).then_some(cut))
    }

    /// A cut-off that counts `markings` exactly.
    fn cut_above<'m>(&self, markings: impl IntoIterator<Item = &'m Marking>) -> u64 {
        let largest = markings.into_iter().flat_map(Marking::iter).map(|entry| entry.1).max().unwrap_or(0);
        largest + 1 + finer_by(self.turn)
    }

    /// The cut-off graph of the first steps from `start`, unless it is too large for this turn.
    fn graph(&self, start: &Marking, cut: u64, limits: &Limits) -> Result<Option<Box<Graph>>> {
        let net = self.problem.net;
        let (cuts, size) = (vec![cut; net.places().len()], net.places().len() + net.transitions().len());
        let scope = Scope { start, taken: Some(&self.first), cuts: &cuts };
        match attempt((2_000 + 20 * size) << (3 * self.turn / 2), limits, |limits| explore(net, scope, limits))? {
            Some(Explored::Finite(graph)) => limits.spend(graph.node_count() * self.last.len()).map(|()| Some(graph)),
            // The work of the whole turn may have run out as well.
            _ => limits.spend(1).map(|()| None),
        }
    }

    /// The last transitions that some marking of `node` enables.
    fn possible_last(&self, graph: &Graph, node: usize, cut: u64) -> impl Iterator<Item = usize> {
        let allows = move |(place, count): (PlaceId, u64)| graph.tokens(node, place) >= count.min(cut);
        let transitions = self.problem.net.transitions();
        (0..transitions.len()).filter(move |&it| self.last[it] && transitions[it].takes.iter().all(allows))
    }

    /// Whether repeating `cycle` for ever is fair. `lap` has the markings of its first round, and that after it.
    ///
    /// In the long run, a place that the cycle fills has any number of tokens.
    pub fn is_fair(&mut self, cycle: &[usize], lap: &[Marking], limits: &Limits) -> Result<Option<u64>> {
        let (transitions, cut) = (self.problem.net.transitions(), self.cut_above(lap) + 1);
        limits.spend(transitions.len() + 2 * lap.len())?;
        let mut neglected: FxHashSet<_> =
            transitions.iter().zip(&self.last).filter(|it| *it.1).map(|it| it.0.action).collect();
        cycle.iter().for_each(|&transition| _ = neglected.remove(&transitions[transition].action));
        let gains = lap[lap.len() - 1].iter().filter(|&(place, count)| count > lap[0].tokens(place));
        let plenty: Vec<_> = gains.map(|(place, _)| (place, cut)).collect();
        for marking in &lap[1..] {
            if neglected.is_empty() {
                break;
            }
            limits.spend(2 * (MARKING_WORK + marking.iter().len()) + neglected.len())?;
            let late: Marking = marking.iter().chain(plenty.iter().copied()).collect();
            let late = late.iter().map(|(place, count)| (place, count.min(cut))).collect();
            if let Some(offered) = self.offered(late, cut, limits)? {
                neglected.retain(|action| offered.contains(action));
            }
        }
        Ok(neglected.is_empty().then_some(cut))
    }

    fn offered(&mut self, marking: Marking, cut: u64, limits: &Limits) -> Result<Option<&FxHashSet<ActionId>>> {
        let (net, key) = (self.problem.net, (marking, cut));
        if !self.offers.contains_key(&key) {
            let action = |transition: usize| net.transitions()[transition].action;
            let largest =
                key.0.iter().map(|(place, count)| (place, if count == cut { EXACT } else { count })).collect();
            let enabled: Vec<_> = net.enabled(&largest).collect();
            let offered = match enabled.iter().any(|&transition| self.first[transition]) {
                false => Some(enabled.into_iter().filter(|&transition| self.last[transition]).map(action).collect()),
                true => self.graph(&key.0, cut, limits)?.map(|graph| {
                    (0..graph.node_count()).flat_map(|node| self.possible_last(&graph, node, cut)).map(action).collect()
                }),
            };
            self.offers.insert(key.clone(), offered);
        }
        Ok(self.offers[&key].as_ref())
    }
}
