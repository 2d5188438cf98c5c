//! Why a refinement fails: a play of the game, told in the states of the two specifications.

use indexmap::IndexMap;
use maymust_base::{Error, Limits, Result};
use maymust_model::{Id, StateId};
use rustc_hash::FxBuildHasher;

use super::game::Game;
use super::search::{Challenge, Search};
use super::system::{Move, System, action_bit};
use super::{Reduced, Side};
use crate::bisimulation::graph::SILENT;

/// A transition that is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hop {
    /// Where from.
    pub source: StateId,
    /// Its position among the transitions of `source`.
    pub position: usize,
}

/// What the other side does about a challenge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    /// It follows, in the way that holds out longest. No hops: it stays, as the step is silent.
    Follows(Vec<Hop>),
    /// It can follow only after silent steps such as these, whose end is not related to the source of the step.
    Strays(Vec<Hop>),
    /// It cannot follow at all.
    Stuck,
}

/// One challenge and its reply.
#[derive(Clone, Debug)]
pub struct Round {
    /// The left and the right state before it.
    pub pair: [StateId; 2],
    /// Who challenges.
    pub mover: Side,
    /// Silent steps, then the step to follow.
    pub challenge: Vec<Hop>,
    /// The best that the other side can do.
    pub reply: Reply,
}

/// Rounds from an initial pair that end in [`Reply::Stuck`], or in a pair with different labels.
#[derive(Clone, Debug)]
pub struct Play {
    /// The rounds, in order.
    pub rounds: Vec<Round>,
    /// The pair of the last round if that is stuck, else the pair whose labels differ.
    pub last: [StateId; 2],
}

fn broken() -> Error {
    Error::solver("internal error: the explanation does not fit the specifications")
}

/// Plays from `pair`, which is lost. Each round leads to a pair that was lost earlier.
pub(super) fn explain(question: &Reduced, game: &Game, mut pair: [StateId; 2], limits: &Limits) -> Result<Play> {
    let mut search = Search::new(&question.merged, game.observation);
    let mut rounds = Vec::new();
    loop {
        limits.check_time()?;
        let classes = [Side::Left, Side::Right].map(|side| question.class(side, pair[side.index()]));
        let Some(challenge) = game.fatal_challenge(classes) else {
            let colours = classes.map(|class| question.merged.colours[class as usize]);
            if colours[0] == colours[1] {
                rounds.push(unmatched_offer(question, game, pair, classes).ok_or_else(broken)?);
            }
            return Ok(Play { rounds, last: pair });
        };
        let round = play_round(question, game, &mut search, pair, &challenge).ok_or_else(broken)?;
        let next = after(question, &round);
        rounds.push(round);
        let Some(next) = next else { return Ok(Play { rounds, last: pair }) };
        let next_classes = [Side::Left, Side::Right].map(|side| question.class(side, next[side.index()]));
        if game.removal(next_classes).is_none_or(|removal| Some(removal) >= game.removal(classes)) {
            return Err(broken());
        }
        pair = next;
    }
}

fn play_round(
    question: &Reduced,
    game: &Game,
    search: &mut Search,
    pair: [StateId; 2],
    challenge: &Challenge,
) -> Option<Round> {
    let (mover, now) = (challenge.mover, game.removal(challenge.pair));
    let still_holds = |pair| game.removal(pair).is_none_or(|removal| Some(removal) >= now);
    let lasting = |pair| Some(game.removal(pair).unwrap_or(u32::MAX));
    let walk = |side: Side, path: &[Move]| question.walk(side, pair[side.index()], path);
    let reply = if let Some(path) = search.follow(challenge, usize::MAX, still_holds, lasting) {
        Reply::Follows(walk(mover.other(), &path)?)
    } else if let Some(path) = search.follow(challenge, 0, |_| true, |_| Some(0)) {
        let astray = path.iter().position(|step| !still_holds(challenge.passing(step.target)))?;
        Reply::Strays(walk(mover.other(), &path[..=astray])?)
    } else {
        Reply::Stuck
    };
    Some(Round { pair, mover, challenge: walk(mover, &[challenge.step])?, reply })
}

/// The pair that a round leads to.
fn after(question: &Reduced, round: &Round) -> Option<[StateId; 2]> {
    let (mover, follower, step) = (round.mover, round.mover.other(), round.challenge.last()?);
    let target = |side: Side, hop: &Hop| question.specs[side.index()][hop.source].transitions[hop.position].target;
    let (own, hops) = match &round.reply {
        Reply::Follows(hops) => (target(mover, step), hops),
        Reply::Strays(hops) => (step.source, hops),
        Reply::Stuck => return None,
    };
    Some(mover.pair(own, hops.last().map_or(round.pair[follower.index()], |hop| target(follower, hop))))
}

/// The last round at a pair where one side offers, after silent steps, an action that the other never does.
fn unmatched_offer(question: &Reduced, game: &Game, pair: [StateId; 2], classes: [u32; 2]) -> Option<Round> {
    let offers = [Side::Left, Side::Right].into_iter().filter_map(|mover| {
        let missing = Some(game.unmatched_offers(classes, mover)).filter(|&bits| bits != 0)?;
        let is_goal = |step: Move| step.counts_for(mover) && action_bit(step.action) & missing != 0;
        let path = silent_path(&question.merged, classes[mover.index()], |step| step.counts_for(mover), is_goal)?;
        Some((mover, path))
    });
    let (mover, path) = offers.min_by_key(|(_, path)| path.len())?;
    let path: Vec<_> = path.into_iter().map(|(_, step)| step).collect();
    Some(Round { pair, mover, challenge: question.walk(mover, pair[mover.index()], &path)?, reply: Reply::Stuck })
}

/// A shortest path of silent moves that `may_take`, then one move that `is_goal`, each with its source.
fn silent_path(
    system: &System,
    start: u32,
    may_take: impl Fn(Move) -> bool,
    is_goal: impl Fn(Move) -> bool,
) -> Option<Vec<(u32, Move)>> {
    let mut reached_by = IndexMap::<u32, Option<(u32, Move)>, FxBuildHasher>::from_iter([(start, None)]);
    let mut next = 0;
    while let Some((&state, _)) = reached_by.get_index(next) {
        if let Some(&goal) = system.moves.get(state).iter().find(|&&step| is_goal(step)) {
            let mut path: Vec<_> =
                std::iter::successors(Some((state, goal)), |(source, _)| reached_by[source]).collect();
            path.reverse();
            return Some(path);
        }
        for step in system.moves_with(state, SILENT).filter(|&step| may_take(step)) {
            reached_by.entry(step.target).or_insert(Some((state, step)));
        }
        next += 1;
    }
    None
}

impl Reduced<'_> {
    /// The transitions by which `start` takes a path between classes, with silent steps within a class as needed.
    fn walk(&self, side: Side, start: StateId, path: &[Move]) -> Option<Vec<Hop>> {
        let (mut state, mut hops) = (self.number(side, start), Vec::new());
        let class = |state: u32| self.class_of[state as usize];
        for wanted in path {
            let is_inert = |step: Move| !step.is_optional && class(step.target) == class(state);
            let is_wanted = |step: Move| {
                step.letter == wanted.letter
                    && class(step.target) == wanted.target
                    && (wanted.is_optional || !step.is_optional)
            };
            let steps = silent_path(&self.whole, state, is_inert, is_wanted)?;
            state = steps.last()?.1.target;
            hops.extend(steps.into_iter().map(|(source, step)| Hop {
                source: StateId::new(source as usize - self.offsets[side.index()]),
                position: step.position as usize,
            }));
        }
        Some(hops)
    }
}
