//! The game on states and sums, where the safe sums are finitely many.
//!
//! A *position* is the number of a state followed by the sums. Its *level* says when the attacker gets its way: 0 if the
//! sums are unsafe, [`Finite::KEPT`] if never, and in between only through positions of a lower level.

use maymust_base::Result;

use super::super::{Condition, Interval};
use super::{Arena, FREE, Query, modest};
use crate::{Id, StateId, Step};

/// A question whose safe sums lie in a box.
pub struct Finite<'a> {
    /// The board.
    pub arena: Arena<'a>,
    /// The least and the greatest safe sum of each weight.
    pub sides: Vec<(i64, i64)>,
    /// The sums at the start.
    pub start: Vec<i64>,
    /// The weak bound of each weight, or [`FREE`].
    pub caps: Vec<i64>,
    safe: &'a Condition,
}

impl<'a> Finite<'a> {
    /// The level of a position from which the keeper wins.
    pub const KEPT: u32 = u32::MAX;

    /// The game of `query`, if that is confined and has no unknowns.
    pub fn new(query: &'a Query) -> Result<Option<Self>> {
        if !query.is_confined() || !query.unknowns.is_empty() {
            return Ok(None);
        }
        let ranges = (0..query.weights.len()).filter_map(|weight| query.confinement(weight));
        Ok(Some(Self {
            arena: query.arena(|_| 0),
            sides: ranges.map(|range| Ok((modest(range.low)?, modest(range.high)?))).collect::<Result<_>>()?,
            start: query.weights.iter().map(|&weight| modest(query.start(weight).into())).collect::<Result<_>>()?,
            caps: query.weights.iter().map(|&weight| query.weak_bound(weight).unwrap_or(FREE)).collect(),
            safe: &query.safe,
        }))
    }

    /// Whether these sums are safe.
    #[inline]
    pub fn is_safe(&self, sums: &[i64]) -> Result<bool> {
        self.safe.holds(sums)
    }

    /// The position in which plays from `state` begin.
    pub fn first(&self, state: StateId) -> Vec<i64> {
        [&[state.index() as i64], &self.start[..]].concat()
    }

    /// The sums of one weight that a step with `span` can lead to from `sum`.
    #[inline]
    pub fn sums_after(&self, weight: usize, sum: i64, span: Interval) -> Interval {
        let Interval { low, high } = span.plus(Interval::point(sum.into()));
        let cap = if self.caps[weight] == FREE { Interval::NO_HIGH } else { self.caps[weight].into() };
        Interval { low: low.min(cap), high: high.min(cap) }
    }

    /// Sets `after` to the positions in the box that `step` can lead to from `sums`. Says whether it can leave the box.
    pub fn after(&self, sums: &[i64], step: Step, after: &mut Vec<(i64, i64)>) -> bool {
        let (target, mut leaves) = (step.target().index() as i64, false);
        after.clear();
        after.push((target, target));
        for (weight, &span) in self.arena.spans(step.letter()).iter().enumerate() {
            let (all, (low, high)) = (self.sums_after(weight, sums[weight], span), self.sides[weight]);
            let inside = all.meet(Interval { low: low.into(), high: high.into() });
            leaves |= inside != all;
            after.push(inside.narrow().unwrap_or((1, 0)));
        }
        leaves
    }
}
