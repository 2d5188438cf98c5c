//! The finite game with a bit for each state and point of a box, so that a step is a shift of 64 points at a time.
//!
//! The points lie in one row of bits, the last weight changing fastest. Each weight's range is padded with unsafe points,
//! as many as its longest step, so no shift wraps around. A span takes one more shift for each doubling of its width.
//! The bits of the keeper's wins are cleared until they are stable, and each point is stamped when it falls.

use std::collections::VecDeque;

use maymust_base::{Limit, Limits, Result};
use maymust_model::weight_logic::linear::{Finite, Ranks};
use maymust_model::weight_logic::{Interval, for_each_point, volume};
use maymust_model::{Id, StateId};

/// How the bits at the end of a step become those at its beginning.
struct Shift {
    /// The distance for the least values of its spans.
    offset: isize,
    /// The result is combined with itself at each of these distances.
    stretches: Vec<usize>,
}

struct Layout {
    /// The number of bits between neighbouring sums of each weight.
    strides: Vec<usize>,
    words: usize,
    /// For each letter, unless the keeper loses every step with it.
    shifts: Vec<Option<Shift>>,
}

impl Layout {
    fn new(finite: &Finite, window: &[(i64, i64)], limits: &Limits) -> Result<Self> {
        let (arena, lengths) = (&finite.arena, Vec::from_iter(window.chunks(1).map(volume)));
        // A value as long as the window always leaves it. The keeper avoids such a value, and the attacker picks it.
        let useful = |(span, &length): (&Interval, &usize)| {
            let inside = span.meet(Interval { low: 1 - length as i128, high: length as i128 - 1 });
            (inside == *span || arena.is_eventually && !inside.is_empty())
                .then_some((inside.low as isize, inside.high as isize))
        };
        let values = |letter| arena.spans(letter).iter().zip(&lengths).map(useful).collect::<Option<Vec<_>>>();
        let letters = Vec::from_iter((0..arena.flat.letters().len()).map(values));
        let (mut strides, mut bits) = (vec![0; arena.weights], 1usize);
        for weight in (0..arena.weights).rev() {
            let padding =
                letters.iter().flatten().map(|it| it[weight].0.unsigned_abs().max(it[weight].1.unsigned_abs())).max();
            (strides[weight], bits) = (bits, bits.saturating_mul(lengths[weight] + padding.unwrap_or(0)));
        }
        limits.check(
            Limit::Product,
            bits.max(bits.saturating_mul(arena.flat.state_count()) / 32),
            "the table of sums",
        )?;
        let shift = |values: Vec<(isize, isize)>| {
            let mut shift = Shift { offset: 0, stretches: Vec::new() };
            for (&(low, high), &stride) in values.iter().zip(&strides) {
                shift.offset += low * stride as isize;
                let (width, mut covered) = (high.abs_diff(low) + 1, 1);
                while covered < width {
                    shift.stretches.push(covered.min(width - covered) * stride);
                    covered += covered.min(width - covered);
                }
            }
            shift
        };
        let shifts = letters.into_iter().map(|values| values.map(shift)).collect();
        Ok(Self { strides, words: bits.div_ceil(64), shifts })
    }

    fn bit(&self, window: &[(i64, i64)], sums: &[i64]) -> Option<usize> {
        let distance =
            |((&sum, &(low, high)), stride)| (low..=high).contains(&sum).then(|| (sum - low) as usize * stride);
        sums.iter().zip(window).zip(&self.strides).map(distance).sum()
    }
}

/// Sets each bit of `out` to the one of `bits` that is `offset` further on, or to 0 where there is none.
fn shifted(bits: &[u64], offset: isize, out: &mut [u64]) {
    let (words, rest) = (offset.div_euclid(64), offset.rem_euclid(64) as u32);
    out.fill(0);
    for (words, right, left) in [(words, rest, 0), (words + 1, 0, 64 - rest)] {
        let (to, from) = (out.get_mut((-words).max(0) as usize..), bits.get(words.max(0) as usize..));
        if let (Some(to), Some(from), 0..64) = (to, from, left) {
            to.iter_mut().zip(from).for_each(|(to, from)| *to |= from >> right << left);
        }
    }
}

/// The keeper needs one of its choices to win, and all of the attacker's.
fn combine(is_keepers: bool, bits: &mut [u64], others: &[u64]) {
    match is_keepers {
        true => bits.iter_mut().zip(others).for_each(|(word, other)| *word |= other),
        false => bits.iter_mut().zip(others).for_each(|(word, other)| *word &= other),
    }
}

/// Solves the game in which sums outside `window` are unsafe too. Returns whether the formula then holds.
pub fn solve(finite: &Finite, window: &[(i64, i64)], limits: &Limits) -> Result<(bool, Ranks)> {
    let (arena, states, cells) = (&finite.arena, finite.arena.flat.state_count(), volume(window));
    let size = cells.saturating_mul(4).max(cells.saturating_mul(states) / 4);
    limits.capped(Limit::Product, u32::MAX as usize / 8).check(Limit::Product, size, "the table of sums")?;
    let layout = Layout::new(finite, window, limits)?;
    let (words, mut cell) = (layout.words, 0);
    let (mut safe, mut cell_of) = (vec![0u64; words], vec![0u32; words * 64]);
    for_each_point(window, &mut Vec::new(), |sums| {
        let bit = layout.bit(window, sums).expect("the point lies in the window");
        (cell_of[bit], cell) = (cell, cell + 1);
        finite.is_safe(sums).map(|is_safe| safe[bit / 64] |= u64::from(is_safe) << (bit % 64))
    })?;
    let (mut bits, mut ranks, mut clock) = (safe.repeat(states), vec![0u32; cells * states], 0);
    let (mut predecessors, mut is_start) = (vec![Vec::new(); states], vec![false; states]);
    let mut queue = VecDeque::from_iter((0..states).rev().map(StateId::new));
    queue.iter().for_each(|&it| arena.offer(it).1.for_each(|(_, step)| predecessors[step.target().index()].push(it)));
    arena.starts.iter().for_each(|start| is_start[start.index()] = true);
    let first = layout.bit(window, &finite.start);
    let is_kept = |bits: &[u64], state: StateId| {
        first.is_some_and(|bit| bits[state.index() * words + bit / 64] >> (bit % 64) & 1 == 1)
    };
    let (mut is_queued, mut kept, mut option, mut spare) = (vec![true; states], vec![0; words], Vec::new(), Vec::new());
    while let Some(state) = queue.pop_front() {
        is_queued[state.index()] = false;
        let (keeper_picks, offered) = arena.offer(state);
        kept.fill(if keeper_picks { 0 } else { u64::MAX });
        for (_, step) in offered {
            let Some(Shift { offset, stretches }) = &layout.shifts[step.letter()] else {
                kept.iter_mut().filter(|_| !keeper_picks).for_each(|word| *word = 0);
                continue;
            };
            let length = words + stretches.iter().sum::<usize>().div_ceil(64);
            [&mut option, &mut spare].into_iter().for_each(|buffer| buffer.resize(length, 0));
            shifted(&bits[step.target().index() * words..][..words], *offset, &mut option);
            for &stretch in stretches {
                shifted(&option, stretch as isize, &mut spare);
                combine(arena.is_eventually, &mut option, &spare);
            }
            combine(keeper_picks, &mut kept, &option);
            limits.spend((8 + length) * (1 + stretches.len()))?;
        }
        limits.check_time()?;
        let (own, stamps) = (&mut bits[state.index() * words..][..words], &mut ranks[state.index() * cells..][..cells]);
        if own.iter().zip(&kept).all(|(word, kept)| word & !kept == 0) {
            continue;
        }
        clock += 1;
        for (index, (word, kept)) in own.iter_mut().zip(&kept).enumerate() {
            let mut fallen = *word & !kept;
            *word &= kept;
            while fallen != 0 {
                stamps[cell_of[index * 64 + fallen.trailing_zeros() as usize] as usize] = clock;
                fallen &= fallen - 1;
            }
        }
        // Once the attacker has won, more of its wins change nothing.
        if is_start[state.index()]
            && !is_kept(&bits, state)
            && arena.holds(|it| is_kept(&bits, it)) == arena.is_eventually
        {
            break;
        }
        let sources = predecessors[state.index()].iter().copied();
        queue.extend(sources.filter(|source| !std::mem::replace(&mut is_queued[source.index()], true)));
    }
    Ok((arena.holds(|start| is_kept(&bits, start)), Ranks::Table(window.to_vec(), ranks)))
}
