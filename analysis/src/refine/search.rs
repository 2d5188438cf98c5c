//! The greatest fixed point, computed locally: a pair is assumed to hold until it fails, and only
//! pairs that relied on a failed one are examined again.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use maymust_base::{Limit, Result};
use rustc_hash::FxHashMap;

use super::matcher::{Demand, Matcher};
use super::profile::{self, Profiles};
use super::{Challenge, Link, Pair};

/// Outside knowledge that narrows a search, and a listener for its failures.
pub(super) trait Guide {
    /// Whether the pair can be related at all.
    fn admits(&mut self, _pair: Pair) -> Result<bool> {
        Ok(true)
    }

    /// The pair has failed on this set.
    fn failed(&mut self, _pair: Pair, _challenge: Challenge) {}
}

impl Guide for () {}

/// When a pair failed. It fails even if only the pairs of lower rank are known to.
pub(super) type Rank = u32;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// Not examined, since nothing that is alive relies on it.
    Idle,
    Queued,
    /// Examined, and holds if the pairs that it relies on do.
    Assumed,
    Failed(Rank),
}

struct Node {
    pair: Pair,
    status: Status,
    /// The head of the list of the nodes that rely on this one.
    dependents: u32,
}

struct Dependency {
    node: u32,
    next: u32,
}

pub(super) struct Search<'s, G = ()> {
    pub matcher: Matcher<'s>,
    pub guide: G,
    profiles: &'s Profiles,
    index: FxHashMap<Pair, u32>,
    nodes: Vec<Node>,
    dependencies: Vec<Dependency>,
    /// Nodes to examine again come first: a failure should spread before more is built on it.
    queue: VecDeque<u32>,
    failures: u32,
    support: Vec<Link>,
}

impl<'s, G: Guide> Search<'s, G> {
    pub fn new(matcher: Matcher<'s>, profiles: &'s Profiles, guide: G) -> Self {
        let (index, nodes, dependencies, queue, support) = Default::default();
        Self { matcher, guide, profiles, index, nodes, dependencies, queue, failures: 0, support }
    }

    /// Whether the pair is in the greatest relation. Later calls build on earlier ones.
    pub fn holds(&mut self, pair: Pair) -> Result<bool> {
        if self.appraise(pair)?.is_none() {
            return Ok(false);
        }
        let goal = self.request(pair)?;
        let mut steps = 0_u32;
        while !self.has_failed(goal)
            && let Some(node) = self.queue.pop_front()
        {
            steps = steps.wrapping_add(1);
            if steps.is_multiple_of(64) {
                self.matcher.limits.check_time()?;
            }
            if node == goal || self.dependents(node).any(|dependent| !self.has_failed(dependent)) {
                self.examine(node)?;
            } else {
                self.nodes[node as usize].status = Status::Idle;
            }
        }
        Ok(!self.has_failed(goal))
    }

    fn has_failed(&self, node: u32) -> bool {
        matches!(self.nodes[node as usize].status, Status::Failed(_))
    }

    fn dependents(&self, node: u32) -> impl Iterator<Item = u32> {
        let entry = |at: u32| self.dependencies.get(at as usize);
        std::iter::successors(entry(self.nodes[node as usize].dependents), move |last| entry(last.next))
            .map(|entry| entry.node)
    }

    /// `None` if the pair is known to fail. A pair that is examined anyway costs nothing to rely on.
    fn appraise(&mut self, pair: Pair) -> Result<Option<u32>> {
        if !self.matcher.sides.labels_agree(pair) {
            return Ok(None);
        }
        let Some(slack) = self.profiles.slack(pair) else { return Ok(None) };
        Ok(match self.index.get(&pair).map(|&node| self.nodes[node as usize].status) {
            Some(Status::Failed(_)) => None,
            Some(Status::Queued | Status::Assumed) => Some(slack),
            Some(Status::Idle) => Some(slack + 1),
            None => self.guide.admits(pair)?.then_some(slack + 1),
        })
    }

    /// The node of a pair, which is queued unless it has been.
    fn request(&mut self, pair: Pair) -> Result<u32> {
        let node = match self.index.entry(pair) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                self.matcher.limits.check(Limit::Product, self.nodes.len() + 1, "the search for a relation")?;
                self.nodes.push(Node { pair, status: Status::Idle, dependents: NONE });
                *entry.insert(self.nodes.len() as u32 - 1)
            }
        };
        if self.nodes[node as usize].status == Status::Idle {
            self.nodes[node as usize].status = Status::Queued;
            self.queue.push_back(node);
        }
        Ok(node)
    }

    fn examine(&mut self, node: u32) -> Result<()> {
        let (matcher, pair) = (self.matcher, self.nodes[node as usize].pair);
        // Under a valuation that makes its left state inconsistent, a pair holds whatever else is true.
        let is_excused = |pair: Pair| {
            matcher.demand == Demand::Some
                && matcher.left.of(pair.0).can_be_inconsistent()
                && matcher.sides.labels_agree(pair)
        };
        let mut support = std::mem::take(&mut self.support);
        let mut appraise = |targets| if is_excused(targets) { Ok(Some(0)) } else { self.appraise(targets) };
        match matcher.check(pair, &mut appraise, &mut support)? {
            Ok(_) => {
                self.nodes[node as usize].status = Status::Assumed;
                support
                    .iter()
                    .filter(|link| !is_excused(link.targets))
                    .try_for_each(|link| self.rely(node, link.targets))?;
            }
            Err(challenge) => {
                self.guide.failed(pair, challenge);
                self.fail(node);
            }
        }
        self.support = support;
        Ok(())
    }

    fn rely(&mut self, node: u32, on: Pair) -> Result<()> {
        let on = self.request(on)?;
        if self.dependents(on).next() != Some(node) {
            self.matcher.limits.check(Limit::Product, self.dependencies.len() / 2, "the search for a relation")?;
            let next = std::mem::replace(&mut self.nodes[on as usize].dependents, self.dependencies.len() as u32);
            self.dependencies.push(Dependency { node, next });
        }
        Ok(())
    }

    fn fail(&mut self, node: u32) {
        self.failures += 1;
        self.nodes[node as usize].status = Status::Failed(profile::MAX_LEVELS + self.failures);
        let mut at = self.nodes[node as usize].dependents;
        while let Some(&Dependency { node: dependent, next }) = self.dependencies.get(at as usize) {
            let Node { pair, status, .. } = &mut self.nodes[dependent as usize];
            if *status == Status::Assumed {
                *status = Status::Queued;
                // A wide state waits for its other successors, or each of their failures would cost a whole check.
                match self.matcher.left.of(pair.0).degree > super::table::MAX_DEGREE {
                    true => self.queue.push_back(dependent),
                    false => self.queue.push_front(dependent),
                }
            }
            at = next;
        }
    }

    /// The rank of a pair that is known to fail, for a search whose guide admits all. Other labels have rank 0.
    pub fn rank(&self, pair: Pair) -> Option<Rank> {
        if !self.matcher.sides.labels_agree(pair) {
            return Some(0);
        }
        self.profiles.refutation_depth(pair).or_else(|| match self.nodes[*self.index.get(&pair)? as usize].status {
            Status::Failed(rank) => Some(rank),
            _ => None,
        })
    }

    /// A relation with `roots`, each of which [`Search::holds`], in breadth-first order.
    pub fn relation(&self, roots: &[Pair]) -> Vec<Pair> {
        let alive = (0..self.nodes.len() as u32).filter(|&node| self.nodes[node as usize].status == Status::Assumed);
        let mut relies: Vec<_> = alive.flat_map(|on| self.dependents(on).map(move |node| (node, on))).collect();
        relies.sort_unstable();
        let mut seen = vec![false; self.nodes.len()];
        let mut is_new = |node: &u32| !std::mem::replace(&mut seen[*node as usize], true);
        let mut order: Vec<_> = roots.iter().map(|root| self.index[root]).filter(&mut is_new).collect();
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            let from_here = relies[relies.partition_point(|&(other, _)| other < node)..].iter();
            order.extend(from_here.take_while(|&&(other, _)| other == node).map(|&(_, on)| on).filter(&mut is_new));
            next += 1;
        }
        order.into_iter().map(|node| self.nodes[node as usize].pair).collect()
    }
}
