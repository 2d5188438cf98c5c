//! Checks summaries of the game on stacks.
//!
//! No rule looks past a side's longest left side, its *window*. So a play from a *head*, which fills the windows, is the
//! same over any rest until it reaches an *exit*, which is too short for them. A pair is *covered* by a set of exits if
//! it is one of them, or if its head has a summary each of whose exits, put over the rest, is covered.
//!
//! The defender's summaries may rest on each other: at each head, every attack has a covered reply. Each of the attacker's
//! rests on those before it: some attack has only covered replies.

use maymust_base::Limit;
use maymust_model::rewrite::{BOTTOM, EMPTY};
use rustc_hash::{FxHashMap, FxHashSet};

use super::format::{Pair, Summaries};
use super::{Challenge, Game};
use crate::{Check, ensure, invalid};

struct Table<'g, 'a> {
    game: &'g mut Game<'a>,
    /// `None` for a side that is not stacked.
    windows: [Option<usize>; 2],
    summaries: Vec<(Pair, Vec<Pair>)>,
    by_head: FxHashMap<Pair, Vec<usize>>,
    /// The exits that cover, the number of summaries that may be used, and the pairs that are judged under these.
    exits: FxHashSet<Pair>,
    usable: usize,
    judged: FxHashMap<Pair, bool>,
}

/// `holds` says whose summaries these are: the defender's, or else the attacker's.
pub(super) fn verify(game: &mut Game, stored: &Summaries, holds: bool) -> Check {
    let mut windows = [None; 2];
    for side in (0..2).filter(|&side| stored.stacked[side]) {
        windows[side] = Some(game.sides.given[side].system().ok_or_else(|| invalid("a stack is no system"))?.window());
    }
    let (summaries, by_head, exits, judged) = Default::default();
    let mut table = Table { game, windows, summaries, by_head, exits, usable: 0, judged };
    for (number, (head, exits)) in stored.heads.iter().enumerate() {
        let head = table.game.pair(*head)?;
        let exits = exits.iter().map(|&exit| table.game.pair(exit)).collect::<Check<Vec<_>>>()?;
        exits.iter().try_for_each(|&exit| ensure(table.split(exit)?.is_none(), "an exit fills the windows"))?;
        table.summaries.push((head, exits));
        table.by_head.entry(head).or_default().push(number);
    }
    let count = stored.heads.len();
    for number in 0..count {
        let (head, exits) = table.summaries[number].clone();
        let challenges = table.game.challenges(head)?;
        if !table.is_won(&challenges, holds, exits, if holds { count } else { number })? {
            return Err(invalid(format!("the summary of {} does not follow", table.game.names(head))));
        }
    }
    let mut openings = table.game.openings();
    openings.iter_mut().flat_map(|opening| &mut opening.replies).for_each(|pair| *pair = table.padded(*pair));
    ensure(table.is_won(&openings, holds, Vec::new(), count)?, "the summaries do not cover the start")
}

impl Table<'_, '_> {
    /// Whether every challenge has a covered reply or, for the attacker, some challenge has no other.
    fn is_won(&mut self, challenges: &[Challenge], by_defender: bool, exits: Vec<Pair>, usable: usize) -> Check<bool> {
        (self.exits, self.usable, self.judged) = (FxHashSet::from_iter(exits), usable, FxHashMap::default());
        'challenges: for challenge in challenges {
            for &reply in &challenge.replies {
                if self.is_covered(reply)? == by_defender {
                    continue 'challenges;
                }
            }
            return Ok(!by_defender);
        }
        Ok(by_defender)
    }

    /// Constants without rules below a term change none of its steps.
    fn padded(&mut self, mut pair: Pair) -> Pair {
        let terms = &mut self.game.sides.terms;
        let stacks = || (0..2).filter_map(|side| Some((side, self.windows[side]?)));
        let longest = stacks().map(|(side, _)| terms.length(pair[side])).max().unwrap_or(0);
        for (side, window) in stacks() {
            let padding =
                (terms.length(pair[side])..longest + window).fold(EMPTY, |below, _| terms.then(BOTTOM, below));
            pair[side] = terms.then(pair[side], padding);
        }
        pair
    }

    /// The head and the rest, or `None` for an exit.
    fn split(&mut self, pair: Pair) -> Check<Option<(Pair, Pair)>> {
        let (terms, mut head, mut rest, mut fills) = (&mut self.game.sides.terms, pair, [EMPTY; 2], Vec::new());
        for side in 0..2 {
            if let Some(window) = self.windows[side] {
                fills.push(terms.length(pair[side]) >= window);
                (head[side], rest[side]) = terms.split_at(pair[side], window);
            }
        }
        ensure(fills.first() == fills.last(), "the stacks do not move in step")?;
        Ok((!fills.contains(&false)).then_some((head, rest)))
    }

    /// A search over pairs that get shorter. Each open pair has the summary being tried, and the exit of it that is next.
    fn is_covered(&mut self, start: Pair) -> Check<bool> {
        let mut open = vec![(start, self.split(start)?, 0, 0)];
        while let Some((pair, split, tried, next)) = open.pop() {
            self.game.limits.check_time()?;
            self.game.limits.check(Limit::Product, self.judged.len() + open.len(), "the check of a summary")?;
            let Some((head, rest)) = split else {
                self.judged.insert(pair, self.exits.contains(&pair));
                continue;
            };
            let summary = self.by_head.get(&head).and_then(|all| all.get(tried)).filter(|&&it| it < self.usable);
            let Some(mut below) = summary.and_then(|&it| self.summaries[it].1.get(next)).copied() else {
                self.judged.insert(pair, summary.is_some());
                continue;
            };
            for side in (0..2).filter(|&side| self.windows[side].is_some()) {
                below[side] = self.game.sides.terms.then(below[side], rest[side]);
            }
            match self.judged.get(&below) {
                Some(true) => open.push((pair, split, tried, next + 1)),
                Some(false) => open.push((pair, split, tried + 1, 0)),
                None => open.extend([(pair, split, tried, next), (below, self.split(below)?, 0, 0)]),
            }
        }
        Ok(self.judged[&start])
    }
}
