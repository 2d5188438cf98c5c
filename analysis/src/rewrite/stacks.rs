//! The game between two stacks that move in step, or a stack and a finite side, seen through a window at the top.
//!
//! A stacked side's *window* is the length of its longest left side. The stacks are padded so that equally much lies
//! below both windows, and visibility keeps it so. A pair is then a *head*, which fills the windows, over a *rest*, or it
//! is an *exit*, which is too short for them. A play from a head cannot tell what the rest is until it reaches an exit.

use std::ops::Range;

use indexmap::IndexSet;
use maymust_base::{Limits, Result};
use maymust_model::rewrite::{BOTTOM, EMPTY, Side};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Duel;
use crate::bounded_game::{Arena, Attacks, Move, Pair};

/// The number of a pair in [`Stacks`].
pub type Position = u32;

/// The head whose attacks are the choices of an initial state. It has no exits.
pub const START: Position = 0;

/// A head with a set of its exits. Lists of these are the evidence of saturation.
#[derive(Clone, Debug)]
pub struct Summary {
    /// The head.
    pub head: Pair,
    /// For a yes, the defender can keep every other exit from being reached. For a no, the attacker can force one of these.
    pub exits: Vec<Pair>,
}

/// The pairs that have come up, and the attacks at their heads.
pub struct Stacks<'a> {
    /// The game itself.
    pub duel: Duel<'a>,
    /// 0 for a side that is not stacked.
    windows: [usize; 2],
    pairs: IndexSet<Pair, FxBuildHasher>,
    /// For each position but an exit, its head and rest.
    splits: Vec<Option<(Position, Pair)>>,
    attacks_at: FxHashMap<Position, Range<u32>>,
    attacks: Vec<(Move, Range<u32>)>,
    replies: Vec<Position>,
    listed: Attacks,
}

impl<'a> Stacks<'a> {
    /// A side that is not `stacked` must be finite.
    pub fn new(duel: Duel<'a>, stacked: [bool; 2]) -> Self {
        let window = |side: Side| side.system().map_or(0, |system| system.window());
        let windows = [0, 1].map(|side| if stacked[side] { window(duel.sides.given[side]) } else { 0 });
        let (pairs, splits) = (IndexSet::from_iter([[u32::MAX; 2]]), vec![Some((START, [EMPTY; 2]))]);
        let (attacks_at, attacks, replies, listed) = Default::default();
        Self { duel, windows, pairs, splits, attacks_at, attacks, replies, listed }
    }

    /// Which sides are stacked.
    pub fn stacked(&self) -> [bool; 2] {
        self.windows.map(|window| window > 0)
    }

    /// What it counts towards `Limit::Product`.
    pub fn size(&self) -> usize {
        2 * self.pairs.len() + 2 * self.attacks.len() + self.replies.len()
    }

    /// The pair at a position.
    pub fn pair(&self, position: Position) -> Pair {
        self.pairs[position as usize]
    }

    /// The head and the rest of a position, or `None` for an exit.
    #[inline]
    pub fn split(&self, position: Position) -> Option<(Position, Pair)> {
        self.splits[position as usize]
    }

    fn position(&mut self, pair: Pair) -> Position {
        let (position, is_new) = self.pairs.insert_full(pair);
        if is_new {
            self.splits.push(None);
            let (terms, windows) = (&mut self.duel.sides.terms, self.windows);
            if (0..2).all(|side| windows[side] == 0 || terms.length(pair[side]) >= windows[side]) {
                let [left, right] = [0, 1].map(|side| match windows[side] {
                    0 => (pair[side], EMPTY),
                    window => terms.split_at(pair[side], window),
                });
                self.splits[position] = Some((self.position([left.0, right.0]), [left.1, right.1]));
            }
        }
        position as Position
    }

    /// Where the play goes on when the head over `rest` has become `exit`.
    pub fn resume(&mut self, exit: Position, rest: Pair) -> Position {
        if rest == [EMPTY; 2] {
            return exit;
        }
        let (top, windows, terms) = (self.pair(exit), self.windows, &mut self.duel.sides.terms);
        let pair = [0, 1].map(|side| if windows[side] == 0 { top[side] } else { terms.then(top[side], rest[side]) });
        self.position(pair)
    }

    /// The numbers of the attacks at `head`.
    pub fn attacks(&mut self, head: Position, limits: &Limits) -> Result<Range<u32>> {
        if let Some(known) = self.attacks_at.get(&head) {
            return Ok(known.clone());
        }
        let (mut listed, first) = (std::mem::take(&mut self.listed), self.attacks.len() as u32);
        let pair = (head != START).then(|| self.pair(head));
        self.duel.attacks(pair, &mut listed, limits)?;
        for (attack, replies) in listed.iter() {
            let start = self.replies.len() as u32;
            for &reply in replies {
                let reply = if head == START { self.padded(reply) } else { reply };
                let position = self.position(reply);
                self.replies.push(position);
            }
            self.attacks.push((attack, start..self.replies.len() as u32));
        }
        self.listed = listed;
        Ok(self.attacks_at.entry(head).or_insert(first..self.attacks.len() as u32).clone())
    }

    /// The move of an attack, and the position after each reply.
    #[inline]
    pub fn attack(&self, number: u32) -> (Move, &[Position]) {
        let (attack, replies) = &self.attacks[number as usize];
        (*attack, &self.replies[replies.start as usize..replies.end as usize])
    }

    fn padded(&mut self, pair: Pair) -> Pair {
        let (terms, windows) = (&mut self.duel.sides.terms, self.windows);
        let below = (0..2).filter(|&side| windows[side] > 0).map(|side| terms.length(pair[side])).max().unwrap_or(0);
        [0, 1].map(|side| {
            if windows[side] == 0 {
                return pair[side];
            }
            let padding = terms.sequence(&vec![BOTTOM; windows[side] + below - terms.length(pair[side])]);
            terms.then(pair[side], padding)
        })
    }

    /// The state of `side` once the head of `state`, which has no padding, has been rewritten to `top`, which may have.
    pub(super) fn rewritten(&mut self, side: usize, state: u32, top: u32) -> u32 {
        let terms = &mut self.duel.sides.terms;
        if self.windows[side] == 0 {
            return top;
        }
        let mut parts: Vec<_> = terms.elements(top).filter(|&element| element != BOTTOM).collect();
        parts.push(terms.skip(state, self.windows[side]));
        terms.sequence(&parts)
    }

    /// A head and some exits as pairs.
    pub fn summary(&self, head: Position, exits: &[Position]) -> Summary {
        Summary { head: self.pair(head), exits: exits.iter().map(|&exit| self.pair(exit)).collect() }
    }
}
