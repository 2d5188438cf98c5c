//! The greatest slacks that do not suffice, as a least fixed point of antichains.
//!
//! At first only a slack below 0 loses, whatever the others are. Back over a step such a vector grows by what the step
//! drains, and an entry above the bound is clipped to it. All that is found loses, and whatever loses is found if the
//! bound is large enough. Vectors are stored negated, so that the sets are closed upwards as those of the wins are.
//!
//! Each point is remembered with the time at which it was found. It loses because of earlier ones, so going back in time
//! is the attacker's strategy.

use indexmap::IndexSet;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::weight_logic::linear::{FREE, Threat};
use rustc_hash::FxBuildHasher;

use super::antichain::is_below;
use super::fixpoint::{Board, Fixpoint};
use super::game::Arc;

pub struct Losses {
    bound: i64,
    fixpoint: Fixpoint,
    /// The points in which one row is below 0.
    broken: Vec<i64>,
    /// For each node, each point that it ever had, followed by its time.
    history: Vec<Vec<i64>>,
    clock: i64,
}

impl Losses {
    pub fn new(board: &Board, bound: i64) -> Self {
        let (dimension, nodes) = (board.antichains.dimension, board.game.node_count());
        let point = |row| (0..dimension).map(move |other| if other == row { 1 } else { -FREE });
        let broken = Vec::from_iter((0..dimension).rev().flat_map(point));
        let fixpoint = Fixpoint::new(vec![broken.clone(); nodes]);
        Self { bound, fixpoint, broken, history: vec![Vec::new(); nodes], clock: 0 }
    }

    /// Goes on until `start` loses, and returns the node at which it does. The bound doubles whenever the sets are stable.
    pub fn run(&mut self, board: &Board, start: &[i64], limits: &Limits) -> Result<usize> {
        let (antichains, negated) = (board.antichains, Vec::from_iter(start.iter().map(|slack| -slack)));
        let (all, mut whole, mut tops) = (vec![-FREE; antichains.dimension], Vec::new(), board.scaled(self.bound));
        let mut lost = (0..board.game.starts).find(|&node| antichains.covers(&self.fixpoint.sets[node], &negated));
        loop {
            if let Some(node) = lost {
                return Ok(node);
            }
            let Some(node) = self.fixpoint.next() else {
                self.bound = super::doubled(self.bound)?;
                tops = board.scaled(self.bound);
                self.fixpoint.queue_all();
                continue;
            };
            // No slack exceeds its cap, so an entry that reaches the cap says nothing.
            let back = |row: usize, entry: i64, gain: i64| match entry == -FREE || -entry - gain >= board.caps[row] {
                true => Some(-FREE),
                false => Some((entry + gain).clamp(-tops[row], 1)),
            };
            self.fixpoint.evaluate((board, node), (false, &all), back, limits)?;
            antichains.combine(true, [&self.broken, &self.fixpoint.result], &mut whole, limits)?;
            std::mem::swap(&mut self.fixpoint.result, &mut whole);
            self.remember(node, antichains.dimension);
            limits.check(
                Limit::Product,
                self.clock as usize * (antichains.dimension + 1) / 2,
                "the list of losing slacks",
            )?;
            if self.fixpoint.commit(board) && node < board.game.starts {
                lost = antichains.covers(&self.fixpoint.sets[node], &negated).then_some(node);
            }
        }
    }

    fn remember(&mut self, node: usize, dimension: usize) {
        let (old, new) =
            (self.fixpoint.sets[node].chunks_exact(dimension), self.fixpoint.result.chunks_exact(dimension));
        let mut ahead = old.clone().peekable();
        for point in new {
            // Up to two dimensions, both lists are in order.
            while ahead.next_if(|known| known[0] < point[0]).is_some() {}
            if !(if dimension > 2 { old.clone().any(|known| known == point) } else { ahead.peek() == Some(&point) }) {
                self.clock += 1;
                self.history[node].extend(point.iter().chain([&self.clock]));
            }
        }
    }

    /// The time and the place in the history of the first point at `node` that holds `negated`.
    fn earliest(&self, node: usize, negated: &[i64]) -> Option<(i64, (usize, usize))> {
        let mut points = self.history[node].chunks_exact(negated.len() + 1).enumerate();
        points.find(|(_, point)| is_below(point, negated)).map(|(index, point)| (point[negated.len()], (node, index)))
    }

    /// The attacker's strategy from `node`, at which `start` loses.
    pub fn threats(&self, board: &Board, node: usize, start: &[i64], limits: &Limits) -> Result<Vec<Threat>> {
        let (game, dimension, unfounded) = (&board.game, start.len(), || Error::solver("a loss has no move"));
        let first = self.earliest(node, &Vec::from_iter(start.iter().map(|slack| -slack))).ok_or_else(unfounded)?;
        let (mut reached, mut threats, mut after) =
            (IndexSet::<_, FxBuildHasher>::from_iter([first.1]), Vec::new(), Vec::new());
        while let Some(&(node, index)) = reached.get_index(threats.len()) {
            limits.check_time()?;
            limits.check(Limit::Product, reached.len() * 12, "the opponent's strategy")?;
            let (point, time) = self.history[node][index * (dimension + 1)..].split_at(dimension);
            let mut replies = Vec::new();
            for option in game.options(node) {
                let answer = |&arc: &Arc| {
                    after.clear();
                    after.extend(point.iter().zip(board.gains(arc)).zip(&board.caps).map(|((&entry, &gain), &cap)| {
                        if (-entry).min(cap) == FREE { -FREE } else { -((-entry).min(cap) + gain).min(cap) }
                    }));
                    let Some(target) = arc.target().filter(|_| after.iter().all(|&entry| entry <= 0)) else {
                        return Some(((false, 0), None, arc));
                    };
                    // A point that has a threat already keeps the strategy small.
                    let (then, place) = self.earliest(target, &after).filter(|found| found.0 < time[0])?;
                    Some(((!reached.contains(&place), then), Some(place), arc))
                };
                let answers = game.arcs[game.arcs_of(option)].iter().filter_map(answer);
                let (_, place, arc) = answers.min_by_key(|answer| answer.0).ok_or_else(unfounded)?;
                replies.push(game.reply(arc, place.map(|place| reached.insert_full(place).0)));
            }
            threats.push(Threat {
                state: game.state(node),
                bounds: board.rows(node, point.iter().map(|it| -it)),
                replies,
            });
        }
        Ok(threats)
    }
}
