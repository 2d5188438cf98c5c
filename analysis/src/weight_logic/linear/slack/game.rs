//! The game on slacks as a graph, with the slacks of some rows as part of its nodes.
//!
//! At a node the keeper picks an *option*, and the attacker an arc of it. A state in which the attacker picks the
//! transition has one option. An arc stands for a transition with one value for each weight. Where all rows count a
//! weight in one direction, only the worse end of its span has an arc.

use std::ops::Range;

use maymust_base::{Limit, Limits, Result};
use maymust_model::weight_logic::linear::{Arena, FREE, Reply, Slacks};
use maymust_model::weight_logic::{Interval, Tuples, for_each_point, volume};
use maymust_model::{Id, StateId};

/// As the bound up to which a row is tracked: not at all.
pub const UNTRACKED: i64 = -1;

/// What a node or an arc counts towards [`Limit::Product`], for its size in memory.
const ENTRY_WEIGHT: usize = 3;

#[derive(Clone, Copy)]
pub struct Arc {
    /// `u32::MAX` if the arc takes a row below 0 whatever the untracked slacks are.
    target: u32,
    /// The position of the transition in its state.
    pub position: u32,
    /// The number of its values and gains.
    pub effect: u32,
}

impl Arc {
    #[inline]
    pub fn target(self) -> Option<usize> {
        (self.target != u32::MAX).then_some(self.target as usize)
    }
}

pub struct SlackGame {
    pub rows: usize,
    /// Each is a state, and the slack of each row or [`FREE`] where that is not tracked. The starts come first.
    pub nodes: Tuples,
    pub starts: usize,
    pub arcs: Vec<Arc>,
    /// Where the options of each node start, and likewise the arcs of each option.
    option_starts: Vec<u32>,
    arc_starts: Vec<u32>,
    /// For each effect, the value of each weight, and the gain of each row.
    values: Vec<Vec<i64>>,
    pub gains: Vec<i64>,
}

impl SlackGame {
    /// The part that plays reach. A row is tracked until its slack first exceeds its entry of `tracked`.
    pub fn new(arena: &Arena, slacks: &Slacks, tracked: &[i64], limits: &Limits) -> Result<Self> {
        let rows = slacks.rows.len();
        let (nodes, (arcs, values, gains)) = (Tuples::new(1 + rows), Default::default());
        let starts = arena.starts.len();
        let mut game = Self { rows, nodes, starts, arcs, option_starts: vec![0], arc_starts: vec![0], values, gains };
        let kept = |row: usize, slack: i64| if slack > tracked[row] { FREE } else { slack };
        let mut here =
            Vec::from_iter((0..=rows).map(|at| at.checked_sub(1).map_or(0, |row| kept(row, slacks.start[row]))));
        for start in arena.starts {
            here[0] = start.index() as i64;
            game.nodes.insert(&here);
        }
        let (mut effects_of, mut after) = (vec![None; arena.flat.letters().len()], here.clone());
        while game.option_starts.len() <= game.nodes.count() {
            here.copy_from_slice(game.nodes.get(game.option_starts.len() - 1));
            let ((keeper_picks, offered), before) = (arena.offer(StateId::new(here[0] as usize)), game.arcs.len());
            for (position, step) in offered {
                let (effects, is_fatal): (Range<usize>, bool) = match &effects_of[step.letter()] {
                    Some(known) => Clone::clone(known),
                    None => game.add_effects(arena.spans(step.letter()), (slacks, tracked), limits)?,
                };
                effects_of[step.letter()] = Some((effects.clone(), is_fatal));
                after[0] = step.target().index() as i64;
                for effect in effects {
                    for (row, &gain) in game.gains(effect as u32).iter().enumerate() {
                        let slack = here[1 + row];
                        after[1 + row] =
                            if slack == FREE { FREE } else { kept(row, (slack + gain).min(slacks.caps[row])) };
                    }
                    let is_broken = is_fatal || after.iter().any(|&slack| slack < 0);
                    let target = if is_broken { u32::MAX } else { game.nodes.insert(&after) as u32 };
                    game.arcs.push(Arc { target, position: position as u32, effect: effect as u32 });
                }
                game.arc_starts.extend(keeper_picks.then_some(game.arcs.len() as u32));
                limits.check(
                    Limit::Product,
                    (game.arcs.len() + game.nodes.count()) * ENTRY_WEIGHT,
                    "the game on slacks",
                )?;
            }
            game.arc_starts.extend((!keeper_picks).then_some(game.arcs.len() as u32));
            game.option_starts.push(game.arc_starts.len() as u32 - 1);
            limits.spend(8 * (game.arcs.len() - before))?;
            limits.check_time()?;
        }
        Ok(game)
    }

    /// Lists the values of `spans` that matter. An infinite span that drains a row has one effect, which is *fatal*.
    fn add_effects(
        &mut self,
        spans: &[Interval],
        (slacks, tracked): (&Slacks, &[i64]),
        limits: &Limits,
    ) -> Result<(Range<usize>, bool)> {
        let (first, mut sides) = (self.values.len(), Vec::new());
        let settled = |span: &Interval| 0.clamp(span.low, span.high) as i64;
        for (weight, span) in spans.iter().enumerate() {
            let low_drains = slacks.rows.iter().any(|row| row[weight] > 0);
            let high_drains = slacks.rows.iter().any(|row| row[weight] < 0);
            let ends = [(low_drains, span.low, i64::MIN), (high_drains, span.high, i64::MAX)];
            let mut draining =
                ends.into_iter().filter(|end| end.0).map(|(_, end, infinite)| i64::try_from(end).or(Err(infinite)));
            if let Some(infinite) = draining.clone().find_map(|end| end.err()) {
                self.values.push(spans.iter().map(settled).collect());
                self.values[first][weight] = infinite;
                self.gains.resize(self.gains.len() + self.rows, 0);
                return Ok((first..first + 1, true));
            }
            let low = draining.next().and_then(|end| end.ok()).unwrap_or(settled(span));
            let high = draining.next().and_then(|end| end.ok()).unwrap_or(low);
            // Among more values than a confined sum has room for, one breaks a bound. The attacker needs no others.
            let confined = (0..self.rows).filter(|&row| tracked[row] == FREE && slacks.rows[row][weight] != 0);
            let room = confined.filter_map(|row| slacks.start[row].checked_add(slacks.start[opposite(slacks, row)?]));
            sides.push((low, room.fold(high, |high, room| high.min(low.saturating_add(room).saturating_add(1)))));
        }
        limits.check(
            Limit::Product,
            volume(&sides).saturating_add(first).saturating_mul(16),
            "the list of the values of the spans",
        )?;
        for_each_point(&sides, &mut Vec::new(), |values| {
            self.values.push(values.to_vec());
            (0..self.rows).try_for_each(|row| slacks.gain(row, values).map(|gain| self.gains.push(gain)))
        })?;
        Ok((first..self.values.len(), false))
    }

    pub fn node_count(&self) -> usize {
        self.nodes.count()
    }

    pub fn option_count(&self) -> usize {
        self.arc_starts.len() - 1
    }

    pub fn state(&self, node: usize) -> u32 {
        self.nodes.get(node)[0] as u32
    }

    /// The slack of each row at `node`, or [`FREE`].
    pub fn slacks(&self, node: usize) -> &[i64] {
        &self.nodes.get(node)[1..]
    }

    #[inline]
    pub fn options(&self, node: usize) -> Range<usize> {
        self.option_starts[node] as usize..self.option_starts[node + 1] as usize
    }

    /// The numbers of the arcs of `option`.
    #[inline]
    pub fn arcs_of(&self, option: usize) -> Range<usize> {
        self.arc_starts[option] as usize..self.arc_starts[option + 1] as usize
    }

    /// The arcs of all options of `node`.
    pub fn arcs_from(&self, node: usize) -> &[Arc] {
        let options = self.options(node);
        &self.arcs[self.arc_starts[options.start] as usize..self.arc_starts[options.end] as usize]
    }

    #[inline]
    pub fn gains(&self, effect: u32) -> &[i64] {
        &self.gains[effect as usize * self.rows..][..self.rows]
    }

    /// `arc` as evidence.
    pub fn reply(&self, arc: Arc, next: Option<usize>) -> Reply {
        let values = self.values[arc.effect as usize].clone();
        Reply { position: arc.position, values, next: next.map(|next| next as u32) }
    }
}

/// A row that gains exactly what `row` loses.
pub fn opposite(slacks: &Slacks, row: usize) -> Option<usize> {
    let cancels = |other: &Vec<i64>| other.iter().zip(&slacks.rows[row]).all(|(a, b)| a + b == 0);
    slacks.rows.iter().position(cancels).filter(|&other| other != row)
}
