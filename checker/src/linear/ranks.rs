//! The levels of a finite game, position by position.
//!
//! A position is worth the level that one round of play leads to, where the keeper maximises and the attacker minimises.
//! For the keeper, each position that it claims must be worth [`Finite::KEPT`]. For the attacker, each must be worth
//! less than its own level. A safe position without a rank counts against the side that claims the win.

use maymust_base::{Limit, Limits};
use maymust_model::weight_logic::linear::{FREE, Finite, Ranks};
use maymust_model::weight_logic::{Interval, Tuples, for_each_point, volume};
use maymust_model::{Id, StateId};

use crate::{Check, ensure, invalid};

const KEPT: u32 = Finite::KEPT;

pub(super) fn check(game: &Finite, holds: bool, ranks: &Ranks, limits: &Limits) -> Check {
    let judge = Judge { game, for_keeper: holds != game.arena.is_eventually, limits };
    let first_levels = match ranks {
        Ranks::Listed(positions, ranks) => judge.listed(positions, ranks)?,
        Ranks::Table(window, ranks) => judge.table(window, ranks)?,
    };
    let mut wins = first_levels.into_iter().map(|level| (level == KEPT) == judge.for_keeper);
    ensure(if holds { wins.all(|wins| wins) } else { wins.any(|wins| wins) }, "the ranks do not cover the start")
}

fn level(rank: u32) -> u32 {
    if rank == 0 { KEPT } else { rank }
}

/// What the one who picks makes of two levels.
fn pick(is_keeper: bool, a: u32, b: u32) -> u32 {
    if is_keeper { a.max(b) } else { a.min(b) }
}

/// The level that one who has nothing to pick from gets.
fn stuck(is_keeper: bool) -> u32 {
    if is_keeper { 0 } else { KEPT }
}

struct Judge<'a> {
    game: &'a Finite<'a>,
    for_keeper: bool,
    limits: &'a Limits,
}

impl Judge<'_> {
    fn is_justified(&self, level: u32, worth: u32) -> bool {
        if self.for_keeper {
            (level != KEPT) | (worth == KEPT)
        } else {
            (level == 0) | (level == KEPT) | (worth < level)
        }
    }

    /// Returns the level of each start.
    fn listed(&self, positions: &[i64], ranks: &[u32]) -> Check<Vec<u32>> {
        let (arena, width) = (&self.game.arena, 1 + self.game.arena.weights);
        let mut listed = Tuples::new(width);
        positions.chunks_exact(width).for_each(|position| _ = listed.insert(position));
        ensure(listed.count() == ranks.len(), "positions and ranks do not go together")?;
        let level_at = |position: &[i64]| {
            let known = || listed.find(position).map_or(stuck(self.for_keeper), |number| level(ranks[number]));
            self.game.is_safe(&position[1..]).map(|is_safe| if is_safe { known() } else { 0 })
        };
        let (mut after, mut point) = (Vec::new(), Vec::new());
        for number in (0..ranks.len()).filter(|&number| (level(ranks[number]) == KEPT) == self.for_keeper) {
            let position = listed.get(number);
            let state = usize::try_from(position[0]).ok().filter(|&state| state < arena.flat.state_count());
            let (keeper_picks, offered) =
                arena.offer(StateId::new(state.ok_or_else(|| invalid("a state is unknown"))?));
            let mut worth = stuck(keeper_picks);
            for (_, step) in offered {
                let leaves = self.game.after(&position[1..], step, &mut after);
                let mut option = if leaves { 0 } else { stuck(arena.is_eventually) };
                if option != stuck(!arena.is_eventually) {
                    self.limits.check(Limit::Product, volume(&after), "the list of the values of a span")?;
                    for_each_point(&after, &mut point, |next| {
                        level_at(next).map(|level| option = pick(arena.is_eventually, option, level))
                    })?;
                }
                worth = pick(keeper_picks, worth, option);
                self.limits.check_time()?;
            }
            ensure(self.is_justified(level(ranks[number]), worth), "a position does not deserve its rank")?;
        }
        Ok(arena.starts.iter().map(|&start| level_at(&self.game.first(start))).collect::<Result<_, _>>()?)
    }

    /// Returns the level of each start. All that lies outside the window has level 0.
    fn table(&self, window: &[(i64, i64)], ranks: &[u32]) -> Check<Vec<u32>> {
        let (game, arena, cells) = (self.game, &self.game.arena, volume(window));
        let fits = window.len() == arena.weights && cells.checked_mul(arena.flat.state_count()) == Some(ranks.len());
        ensure(
            fits && !ranks.is_empty() && game.caps.iter().all(|&cap| cap == FREE),
            "the table does not fit the game",
        )?;
        ensure(self.for_keeper || window == game.sides, "the table lacks some safe sums")?;
        let (mut masks, mut first) = (Vec::with_capacity(cells), None);
        for_each_point(window, &mut Vec::new(), |sums| {
            first = first.or((sums == game.start).then_some(masks.len()));
            game.is_safe(sums).map(|is_safe| masks.push(if is_safe { u32::MAX } else { 0 }))
        })?;
        let levels = |state: StateId| {
            ranks[state.index() * cells..][..cells].iter().zip(&masks).map(|(&rank, mask)| level(rank) & mask)
        };
        let (mut worth, mut option, mut spare) = (vec![0; cells], Vec::new(), vec![0; cells]);
        for state in (0..arena.flat.state_count()).map(StateId::new) {
            let (keeper_picks, offered) = arena.offer(state);
            worth.fill(stuck(keeper_picks));
            for (_, step) in offered {
                option.clear();
                option.extend(levels(step.target()));
                for (weight, &span) in arena.spans(step.letter()).iter().enumerate() {
                    self.spread(
                        &option,
                        (volume(&window[weight..=weight]), volume(&window[weight + 1..])),
                        span,
                        &mut spare,
                    )?;
                    std::mem::swap(&mut option, &mut spare);
                }
                fold_in(keeper_picks, &mut worth, &option);
            }
            let all =
                levels(state).zip(&worth).fold(true, |all, (level, &worth)| all & self.is_justified(level, worth));
            ensure(all, "a position does not deserve its rank")?;
        }
        Ok(arena.starts.iter().map(|&start| first.and_then(|cell| levels(start).nth(cell)).unwrap_or(0)).collect())
    }

    /// Sets each cell of `before` to what the opponent makes of `after` by picking one weight's value from `span`. That
    /// weight has `length` sums, which lie `stride` cells apart.
    fn spread(&self, after: &[u32], (length, stride): (usize, usize), span: Interval, before: &mut [u32]) -> Check {
        let is_keeper = self.game.arena.is_eventually;
        before.fill(stuck(is_keeper));
        // All values beyond the length of the window lead out of it.
        let [low, high] = [span.low, span.high].map(|end| end.clamp(-(length as i128), length as i128) as isize);
        for value in low..=high {
            let (distance, overlap) = (value.unsigned_abs() * stride, (length - value.unsigned_abs()) * stride);
            for (before, after) in before.chunks_mut(length * stride).zip(after.chunks(length * stride)) {
                let (inside, outside, from) = match before.split_at_mut(if value < 0 { distance } else { overlap }) {
                    (outside, inside) if value < 0 => (inside, outside, &after[..overlap]),
                    (inside, outside) => (inside, outside, &after[distance..]),
                };
                fold_in(is_keeper, inside, from);
                if !is_keeper {
                    outside.fill(0);
                }
            }
            self.limits.check_time()?;
        }
        Ok(())
    }
}

fn fold_in(is_keeper: bool, levels: &mut [u32], others: &[u32]) {
    levels.iter_mut().zip(others).for_each(|(level, &other)| *level = pick(is_keeper, *level, other));
}
