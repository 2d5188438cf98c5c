//! Who picks among which transitions, and what they weigh.

use super::super::{Interval, Quantifier};
use crate::{Flat, Id, StateId, Step};

/// The board of the game, with numbers in place of unknown spans.
#[derive(Clone)]
pub struct Arena<'a> {
    /// The transitions.
    pub flat: &'a Flat,
    /// The initial states. The player must win from each.
    pub starts: &'a [StateId],
    /// The number of weights that take part.
    pub weights: usize,
    /// `A` or `E`.
    pub quantifier: Quantifier,
    /// Whether the operator is `F`. The opponent picks all values, so then the keeper does.
    pub is_eventually: bool,
    /// For each letter of `flat`, the values of each weight.
    pub(super) spans: Vec<Interval>,
}

impl Arena<'_> {
    /// The values of each weight on the steps with this letter.
    #[inline]
    pub fn spans(&self, letter: usize) -> &[Interval] {
        &self.spans[letter * self.weights..][..self.weights]
    }

    /// Whether the keeper picks the transition in `state`, and the transitions on offer with their positions.
    ///
    /// The keeper always has one to pick. An attacker who has none loses.
    #[inline]
    pub fn offer(&self, state: StateId) -> (bool, impl Iterator<Item = (usize, Step)> + Clone) {
        let steps = self.flat.steps(state);
        let (must_go_on, is_players) = (steps.iter().any(|it| it.is_required()), self.quantifier == Quantifier::Exists);
        let is_offered = move |(_, step): &(usize, Step)| match must_go_on {
            true => step.is_required() || !is_players,
            // Under `F` the opponent stops here, and under `G` stopping would not help it.
            false => !self.is_eventually,
        };
        (must_go_on && is_players != self.is_eventually, steps.iter().copied().enumerate().filter(is_offered))
    }

    /// The states that plays reach, in breadth-first order.
    pub fn reachable(&self) -> Vec<StateId> {
        let (mut order, mut is_seen, mut next) = (self.starts.to_vec(), vec![false; self.flat.state_count()], 0);
        order.iter().for_each(|start| is_seen[start.index()] = true);
        while let Some(&state) = order.get(next) {
            let targets = self.offer(state).1.map(|(_, step)| step.target());
            order.extend(targets.filter(|target| !std::mem::replace(&mut is_seen[target.index()], true)));
            next += 1;
        }
        order
    }

    /// Whether the formula holds, given the starts from which the keeper wins.
    pub fn holds(&self, mut is_kept: impl FnMut(StateId) -> bool) -> bool {
        self.starts.iter().all(|&start| is_kept(start) != self.is_eventually)
    }
}
