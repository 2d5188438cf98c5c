//! The refinement game on pairs of markings, explored only as far as it is needed.
//!
//! Each attack relies on one reply at a time, and turns to another when the pair after that one is lost (after Liu and
//! Smolka). A pair is lost once an attack has used up all its replies. An attack whose replies may be endless loses
//! nothing. If the pairs that the start relies on are all expanded, they are a refinement relation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use maymust_base::{Limits, Result};
use maymust_model::net::{FailingPair, Marking, RefinementProof, RelatedPair, Sides};
use rustc_hash::FxBuildHasher;

use super::replies::{Defender, Replies};
use crate::net::turns::MARKING_WORK;

/// Which pair is expanded next. Either way, only finitely many pairs can come before a given one.
#[derive(Clone, Copy)]
pub(super) enum Order {
    /// That of the earliest round, which finds short failures.
    EarliestFirst,
    /// That with the fewest tokens, which follows a single token deep into the nets.
    SmallestFirst,
}

#[derive(Default)]
struct Pair {
    round: usize,
    /// Its attacks, once it is expanded.
    attacks: Option<std::ops::Range<usize>>,
    /// The attacks that rely on it.
    reliers: Vec<usize>,
    /// When it was lost, and by which attack.
    loss: Option<(usize, usize)>,
}

struct Attack {
    pair: usize,
    side: usize,
    transition: usize,
    /// The attacker's marking after it.
    target: Marking,
    replies: Rc<Replies>,
    /// The end of the reply that it relies on, and the pair after that.
    reply: Option<(usize, usize)>,
}

impl Attack {
    fn markings_after(&self, reply: &Marking) -> [Marking; 2] {
        let [attacker, defender] = [self.target.clone(), reply.clone()];
        if self.side == 0 { [attacker, defender] } else { [defender, attacker] }
    }
}

pub(super) struct Game<'g, 'a> {
    sides: Sides<'a>,
    defenders: &'g mut [Defender<'a>; 2],
    order: Order,
    most_rounds: usize,
    /// The pair of the starts is the first.
    pairs: IndexMap<[Marking; 2], Pair, FxBuildHasher>,
    attacks: Vec<Attack>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    losses: usize,
}

impl<'g, 'a> Game<'g, 'a> {
    pub fn new(sides: Sides<'a>, defenders: &'g mut [Defender<'a>; 2], order: Order, most_rounds: usize) -> Self {
        let (pairs, attacks, queue) = Default::default();
        let mut game = Self { sides, defenders, order, most_rounds, pairs, attacks, queue, losses: 0 };
        game.add(sides.nets.map(|net| net.start().clone()), 0);
        game
    }

    fn add(&mut self, markings: [Marking; 2], round: usize) -> usize {
        let rank = match self.order {
            Order::EarliestFirst => round as u64,
            Order::SmallestFirst => markings.iter().flat_map(Marking::iter).map(|entry| entry.1).sum(),
        };
        let number = self.pairs.insert_full(markings, Pair { round, ..Pair::default() }).0;
        self.queue.extend((round < self.most_rounds).then_some(Reverse((rank, number))));
        number
    }

    fn markings(&self, pair: usize) -> &[Marking; 2] {
        self.pairs.get_index(pair).expect("the pair has been added").0
    }

    /// Goes on until the start is lost or nothing is left to expand. It may be stopped at any point.
    pub fn play(&mut self, limits: &Limits) -> Result<()> {
        while let Some(Reverse((_, pair))) = self.queue.pop().filter(|_| self.pairs[0].loss.is_none()) {
            limits.check_time()?;
            let (markings, first) = (self.markings(pair).clone(), self.attacks.len());
            for (side, net) in self.sides.nets.into_iter().enumerate() {
                for (transition, target) in net.steps(&markings[side]) {
                    if side == 0 || net.transitions()[transition].is_required {
                        limits.spend(4 * (MARKING_WORK + target.iter().len()))?;
                        let replies = self.defenders[1 - side].replies(&markings[1 - side], transition, limits)?;
                        self.attacks.push(Attack { pair, side, transition, target, replies, reply: None });
                    }
                }
            }
            // The attacks with the fewest replies go first, since they may settle the pair at once.
            self.attacks[first..].sort_by_key(|attack| Reverse(attack.replies.ends.len()));
            self.pairs[pair].attacks = Some(first..self.attacks.len());
            let mut unanswered: Vec<_> = (first..self.attacks.len()).collect();
            while let Some(attack) = unanswered.pop() {
                self.answer(attack, &mut unanswered, limits)?;
            }
        }
        Ok(())
    }

    /// Finds a reply for an attack, to a known pair if possible. If its pair is lost, the reliers are `unanswered`.
    fn answer(&mut self, number: usize, unanswered: &mut Vec<usize>, limits: &Limits) -> Result<()> {
        let attack = &self.attacks[number];
        let (pair, is_complete, mut known, mut fresh) = (attack.pair, attack.replies.is_complete, None, None);
        if self.pairs[pair].loss.is_some() {
            return Ok(());
        }
        for (end, reply) in attack.replies.iter() {
            limits.spend(2 * (MARKING_WORK + reply.iter().len()))?;
            let markings = attack.markings_after(reply);
            match self.pairs.get_full(&markings) {
                Some((next, _, Pair { loss: None, .. })) => {
                    known = Some((end, next));
                    break;
                }
                Some(_) => {}
                None => _ = fresh.get_or_insert((end, markings)),
            }
        }
        let round = self.pairs[pair].round + 1;
        let reply = known.or_else(|| fresh.map(|(end, markings)| (end, self.add(markings, round))));
        self.attacks[number].reply = reply;
        match reply {
            Some((_, next)) => self.pairs[next].reliers.push(number),
            None if is_complete => {
                self.pairs[pair].loss = Some((self.losses, number));
                self.losses += 1;
                unanswered.append(&mut self.pairs[pair].reliers);
            }
            None => {}
        }
        Ok(())
    }

    /// The evidence, if the game has got far enough for an answer.
    pub fn proof(&self) -> Option<RefinementProof> {
        match self.pairs[0].loss {
            Some(_) => self.failing_pairs().map(RefinementProof::Failing),
            None => self.relation().map(RefinementProof::Relation),
        }
    }

    fn relation(&self) -> Option<Vec<RelatedPair>> {
        let (mut needed, mut relation) = (IndexSet::<_, FxBuildHasher>::from_iter([0]), Vec::new());
        while let Some(&pair) = needed.get_index(relation.len()) {
            let mut replies = [Vec::new(), Vec::new()];
            for attack in &self.attacks[self.pairs[pair].attacks.clone().filter(|_| self.pairs[pair].loss.is_none())?] {
                let (end, next) = attack.reply?;
                replies[attack.side].push((attack.transition, attack.replies.path(end)));
                needed.insert(next);
            }
            replies.iter_mut().for_each(|list| list.sort_unstable());
            relation.push(RelatedPair { markings: self.markings(pair).clone(), replies });
        }
        Some(relation)
    }

    /// The lost pairs that the loss of the start rests on, in the order in which they were lost.
    fn failing_pairs(&self) -> Option<Vec<FailingPair>> {
        let mut needed = IndexMap::<_, Vec<usize>, FxBuildHasher>::from_iter([(0, Vec::new())]);
        let mut next = 0;
        while let Some((&pair, _)) = needed.get_index(next) {
            let attack = &self.attacks[self.pairs[pair].loss?.1];
            for (_, reply) in attack.replies.iter() {
                let after = self.pairs.get_index_of(&attack.markings_after(reply))?;
                needed[next].push(after);
                needed.entry(after).or_default();
            }
            next += 1;
        }
        needed.sort_by_cached_key(|&pair, _| self.pairs[pair].loss);
        let (mut failing, mut rounds) = (Vec::new(), Vec::<usize>::new());
        for (&pair, later) in &needed {
            let Attack { side, transition, .. } = self.attacks[self.pairs[pair].loss?.1];
            let next = later.iter().filter_map(|after| needed.get_index_of(after)).max_by_key(|&it| rounds[it]);
            rounds.push(next.map_or(1, |next| rounds[next] + 1));
            failing.push(FailingPair { markings: self.markings(pair).clone(), side, transition, next });
        }
        Some(failing)
    }
}
