//! The properties of channels: exact on a bounded net, and by proof and search in turns on any other.
//!
//! One algorithm judges a finite graph (`judge`, `runs`). On the graph of a bounded net its verdict is the answer. On a
//! cut-off graph, which contains every run, only its yes counts. So `ladder` tries ever finer cut-off graphs, and
//! `refuter` looks for a real counterexample. Each turn has four times the work of the last. Work is counted and not
//! timed, so the answer and its evidence are the same on every run.
//!
//! The papers' procedures for unbounded nets are complete, but need Petri net reachability. This one can end in a limit.

mod judge;
mod ladder;
mod offers;
mod refuter;
mod runs;
mod suspect;

use maymust_base::{Error, Limits, Result, unless_too_large};
use maymust_model::net::{ChannelProperty, EXACT, Explored, Graph, Marking, Net, TAU, Violation};
use maymust_model::{Id, PlaceId};

use self::judge::Judge;
use self::ladder::Ladder;
pub use self::offers::Offers;
use self::refuter::Refuter;
use crate::net::turns::{attempt, turns};

/// The work for which the exact graph is tried first, and the turns after which it is tried to the limits.
const QUICK_WORK: usize = 2_000_000;
const QUICK_TURNS: u32 = 2;

/// A property of some channels of a net.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    /// The net.
    pub net: &'a Net,
    /// The property.
    pub property: ChannelProperty,
    /// The channels, each once.
    pub channels: &'a [PlaceId],
}

/// Why a property holds.
#[derive(Clone, Debug)]
pub struct Proof {
    /// For each group of channels, the cut-off of each place. Without any, the exact graph serves for all groups.
    pub cuts: Vec<Vec<u64>>,
    /// The edges of those graphs, counted once a group, which is what a check of the proof costs.
    pub edges: usize,
}

/// The answer, with its evidence.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// The property holds.
    Holds(Proof),
    /// It does not.
    Fails(Violation),
}

/// Channels whose messages count together.
pub struct Group<'a> {
    /// The channels.
    pub channels: &'a [PlaceId],
    /// For each transition, what it adds to those messages: 1, 0 or -1.
    pub changes: Vec<i8>,
}

impl Group<'_> {
    /// The messages in the least marking of `node`.
    pub fn level(&self, graph: &Graph, node: usize) -> u64 {
        self.channels.iter().map(|&channel| graph.tokens(node, channel)).sum()
    }
}

impl<'a> Problem<'a> {
    /// The groups of channels, for each of which the property must hold.
    pub fn groups(&self) -> impl Iterator<Item = Group<'a>> + use<'a> {
        let problem = *self;
        self.property.groups(self.channels).map(move |channels| problem.group(channels))
    }

    fn group(&self, channels: &'a [PlaceId]) -> Group<'a> {
        let mut is_member = vec![false; self.net.places().len()];
        channels.iter().for_each(|channel| is_member[channel.index()] = true);
        let touches = |side: &Marking| i8::from(side.places().any(|it| is_member[it.index()]));
        let changes = self.net.transitions().iter().map(|it| touches(&it.gives) - touches(&it.takes)).collect();
        Group { channels, changes }
    }

    /// Decides the property, or fails at the limits.
    pub fn decide(&self, limits: &Limits) -> Result<Verdict> {
        let net = self.net;
        if net.capacity().is_some() {
            return self.decide_on(&*net.finite_graph(limits)?, limits);
        }
        let is_unbounded = match attempt(QUICK_WORK, limits, |limits| net.explore(limits))? {
            Some(Explored::Finite(graph)) => return self.decide_on(&graph, limits),
            explored => explored.is_some(),
        };
        let mut ladders: Vec<_> = self.property.groups(self.channels).map(Ladder::new).collect();
        for (turn, work) in turns(&[net], limits) {
            if turn == QUICK_TURNS
                && !is_unbounded
                && let Some(Explored::Finite(graph)) = unless_too_large(net.explore(limits))?
            {
                return self.decide_on(&graph, limits);
            }
            for ladder in ladders.iter_mut().filter(|ladder| ladder.proof.is_none()) {
                let group = self.group(ladder.channels);
                let suspects = ladder.climb(self, &group, work, limits)?;
                if ladder.proof.is_none()
                    && let Some(violation) = Refuter::new(self, &group, turn).search(suspects, work, limits)?
                {
                    return Ok(Verdict::Fails(violation));
                }
            }
            if ladders.iter().all(|ladder| ladder.proof.is_some()) {
                let (cuts, edges): (Vec<_>, Vec<_>) = ladders.into_iter().filter_map(|ladder| ladder.proof).unzip();
                return Ok(Verdict::Holds(Proof { cuts, edges: edges.iter().sum() }));
            }
        }
        Err(Error::limit("neither a proof nor a counterexample was found within the limits")
            .help("raise --max-product, ask about fewer channels with --on, or bound the net with --capacity"))
    }

    /// The answer on the exact graph of a bounded net.
    fn decide_on(&self, graph: &Graph, limits: &Limits) -> Result<Verdict> {
        let cuts = vec![EXACT; self.net.places().len()];
        let (judge, mut edges) = (Judge::new(self, graph, &cuts, limits)?, 0);
        for group in self.groups() {
            if let Some(suspect) = judge.suspect(&group, limits)? {
                return Ok(Verdict::Fails(suspect.into_violation(self, &group, EXACT)));
            }
            edges += graph.all_edges().len();
        }
        Ok(Verdict::Holds(Proof { cuts: Vec::new(), edges }))
    }
}

/// For each transition, whether it is own and silent, and whether it is own and visible.
fn own_transitions(net: &Net) -> [Vec<bool>; 2] {
    let is_silent = |transition| net.action_of(transition) == TAU;
    [true, false]
        .map(|silent| (0..net.transitions().len()).map(|it| net.is_own(it) && is_silent(it) == silent).collect())
}
