//! Attacks on one sum of multiples of the rows at a time, each of which is an energy game.
//!
//! Most such games are solved at once, but a large one near the edge of winning takes seconds. So the sums wait in a
//! queue, and the work that they take is charged to an allowance. That lets them take turns with the other searches,
//! although the solver of an energy game cannot be interrupted.

use std::collections::VecDeque;

use maymust_base::{Limits, Result};
use maymust_model::Id;
use maymust_model::weight_logic::Quantifier;
use maymust_model::weight_logic::linear::{Slacks, Threat, Threats};

use super::drain::Drain;
use super::fixpoint::Board;
use super::game::{UNTRACKED, opposite};
use super::{SlackSolver, ranked};

/// The solution for a sum of several rows is kept only for games with at most this many arcs.
const MOST_KEPT_ARCS: usize = 1 << 16;

/// The sums that are still to be tried, each as a multiple for each row.
pub struct Sums {
    pub waiting: VecDeque<Vec<i64>>,
    /// The work that the sums may take in all, and the work that they have taken.
    pub allowed: usize,
    spent: usize,
}

impl Sums {
    /// Each row alone, and under `EG` the sum of those that have no opposite.
    pub fn first(slacks: &Slacks, quantifier: Quantifier, allowed: usize) -> Self {
        let mut waiting = VecDeque::from(slacks.units(&Vec::from_iter(0..slacks.rows.len())));
        let unpaired = Vec::from_iter((0..slacks.rows.len()).map(|row| i64::from(opposite(slacks, row).is_none())));
        if quantifier == Quantifier::Exists && unpaired.iter().sum::<i64>() > 1 {
            waiting.push_back(unpaired);
        }
        Self { waiting, allowed, spent: 0 }
    }
}

impl SlackSolver<'_> {
    /// The attacker's strategy against one row, or against a sum of some, if it has one.
    pub fn refute_by_sums(&mut self, slacks: &Slacks, limits: &Limits) -> Result<Option<Threats>> {
        self.refute_by(slacks, &mut Sums::first(slacks, self.arena.quantifier, usize::MAX), limits)
    }

    /// The attacker's strategy against one of `sums`. It tries them until their allowance is used up.
    pub(super) fn refute_by(&mut self, slacks: &Slacks, sums: &mut Sums, limits: &Limits) -> Result<Option<Threats>> {
        if let Some((start, row)) = self.arena.starts.first().zip(slacks.start.iter().position(|&slack| slack < 0)) {
            let threat = Threat { state: start.index() as u32, bounds: vec![-1], replies: Vec::new() };
            return ranked(slacks, slacks.units(&[row]), vec![threat], limits).map(Some);
        }
        while let Some(multiples) = sums.waiting.pop_front_if(|_| sums.spent < sums.allowed) {
            let sum = slacks.combined(std::slice::from_ref(&multiples))?;
            if !self.drains.contains_key(&multiples) {
                let board = Board::new(&self.arena, &sum, &[UNTRACKED], limits)?;
                let drain = Drain::solve(&board.game, &[1], |_| false, limits)?;
                sums.spent = sums.spent.saturating_add(drain.work);
                self.drains.insert(multiples.clone(), (board, drain));
            }
            let (board, drain) = &self.drains[&multiples];
            if let Some(start) = (0..board.game.starts).find(|&node| drain.is_short(node, sum.start[0])) {
                return ranked(slacks, vec![multiples], drain.threats(&board.game, start)?, limits).map(Some);
            }
            if board.game.arcs.len() > MOST_KEPT_ARCS && multiples.iter().sum::<i64>() > 1 {
                self.drains.remove(&multiples);
            }
        }
        Ok(None)
    }
}
