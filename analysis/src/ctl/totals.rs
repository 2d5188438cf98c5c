//! An until or a release with a bound: a game on states and totals, solved backwards for all states at once.
//!
//! A total is an interval, and a narrower one is never worse. So the *value* of a state, the set of totals with which
//! the formula holds there, is kept as its greatest intervals. Under `A` there is at most one. Values start empty for an
//! until and full for a release, and a queue holds the states whose successors have changed.
//!
//! The work depends on how far values move, and not on the width of the bound. A cycle can still move a value by one
//! at a time. Under `A` such a cycle breaks a release whatever the total, so its states are emptied at once.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use maymust_base::Result;
use maymust_model::ctl::{Bound, Derivation, Range, Temporal, finite};
use maymust_model::{Id, StateId, Step};

use super::{Operator, states_where};

pub(super) struct Totals<'a> {
    operator: &'a Operator<'a>,
    /// Where the total must lie after each step.
    window: Range,
    /// All totals that can occur.
    hull: Range,
    /// The totals with which an until may end.
    goal: Range,
    /// By letter.
    spans: Vec<Option<Range>>,
    /// Whether every total is one number, so that intervals that touch can be joined.
    has_single_values: bool,
    /// For each state, intervals in rising order, of which none contains another.
    values: Vec<Vec<Range>>,
    derivation: Derivation,
}

impl<'a> Totals<'a> {
    pub fn new(operator: &'a Operator<'a>, bound: Bound, margin: u64) -> Self {
        let (flat, hull) = (operator.flat, bound.hull(margin));
        let (window, goal) = if bound.is_sum { (hull, bound.range) } else { (bound.range, hull) };
        let first = Vec::from_iter((operator.temporal == Temporal::Release).then_some(hull));
        Self {
            operator,
            window,
            hull,
            goal,
            spans: flat.letters().iter().map(|letter| finite(letter.span)).collect(),
            has_single_values: operator.path.spans(flat).all(|[low, high]| low == high),
            values: vec![first; flat.state_count()],
            derivation: Derivation { margin, ..Derivation::default() },
        }
    }

    /// The states at which the total may start as 0.
    pub fn into_result(self) -> (FixedBitSet, Derivation) {
        (states_where(self.values.len(), |state| has_zero(&self.values[state.index()])), self.derivation)
    }

    /// Works towards the fixed point, and tells whether it was reached within `most` steps.
    pub fn settle(&mut self, most: usize) -> Result<bool> {
        let Operator { entering, path, temporal, limits, .. } = *self.operator;
        let count = self.values.len();
        let (mut queue, mut is_queued) = (VecDeque::from_iter(0..count as u32), vec![true; count]);
        let (mut work, mut useful, mut value, mut changed) = (0, 0, Vec::new(), Vec::new());
        let mut next_look = 2 * (count + self.operator.flat.all_steps().len());
        let mut next_clock = 0;
        while let Some(state) = queue.pop_front() {
            is_queued[state as usize] = false;
            work += 1 + self.work_out(state as usize, &mut value);
            if value != self.values[state as usize] {
                self.derivation.order.push(state);
                if has_zero(&value) && !has_zero(&self.values[state as usize]) {
                    useful = self.derivation.order.len();
                }
                self.values[state as usize].clone_from(&value);
                changed.push(state);
            }
            if work > next_look && path.is_universal && temporal == Temporal::Release {
                next_look = work + work / 2;
                (0..2).for_each(|end| self.empty_drifting_cycles(end, &mut changed));
            }
            for &(source, step) in changed.drain(..).flat_map(|state| entering.get(state)) {
                work += 1;
                if path.sees(step) && !std::mem::replace(&mut is_queued[source as usize], true) {
                    queue.push_back(source);
                }
            }
            if work > most {
                self.derivation.order.truncate(useful);
                return Ok(false);
            }
            if work > next_clock {
                next_clock = work + (1 << 16);
                limits.check_time()?;
            }
        }
        Ok(true)
    }

    /// The totals that `step` takes into `after`.
    #[inline]
    fn before(&self, step: Step, after: Range) -> Option<Range> {
        let span = self.spans[step.letter()]?;
        let low = (i128::from(after[0].max(self.window[0])) - i128::from(span[0])).max(self.hull[0].into());
        let high = (i128::from(after[1].min(self.window[1])) - i128::from(span[1])).min(self.hull[1].into());
        (low <= high).then_some([low as i64, high as i64])
    }

    /// Puts the value of `state` into `value`, given those of its successors. Returns the work that this took.
    fn work_out(&self, state: usize, value: &mut Vec<Range>) -> usize {
        let operator = self.operator;
        value.clear();
        match operator.temporal {
            Temporal::Until => value.extend(operator.right[state].then_some(self.goal)),
            Temporal::Release if !operator.right[state] || self.values[state].is_empty() => return 0,
            Temporal::Release => value.extend((!operator.goes_on(state)).then_some(self.hull)),
        }
        if *value == [self.hull] || !operator.goes_on(state) {
            return 0;
        }
        let steps = operator.flat.steps(StateId::new(state));
        let mut seen = steps.iter().copied().filter(|&step| operator.path.sees(step));
        if operator.path.is_universal {
            value.extend(seen.try_fold(self.hull, |[low, high], step| {
                let before = self.before(step, *self.values[step.target().index()].first()?)?;
                Some([low.max(before[0]), high.min(before[1])]).filter(|[low, high]| low <= high)
            }));
            return steps.len();
        }
        for step in seen {
            value.extend(self.values[step.target().index()].iter().filter_map(|&after| self.before(step, after)));
        }
        let work = steps.len() + value.len();
        value.sort_by_key(|&[low, high]| (low, !high));
        value.dedup_by(|later, kept| {
            if self.has_single_values && later[0] <= kept[1].saturating_add(1) {
                kept[1] = kept[1].max(later[1]);
            }
            later[1] <= kept[1]
        });
        work
    }

    /// Follows from each state the step that bounds one `end` of its value most tightly, and empties the states of each
    /// cycle of such steps that moves this end outwards.
    fn empty_drifting_cycles(&mut self, end: usize, emptied: &mut Vec<u32>) {
        let Operator { flat, path, .. } = *self.operator;
        let outwards = |number: i64| i128::from(number) * [-1, 1][end];
        let mut is_visited = vec![false; self.values.len()];
        for first in 0..self.values.len() {
            let (mut state, mut trail) = (first, Vec::new());
            while !is_visited[state] && !self.values[state].is_empty() && self.operator.goes_on(state) {
                let rated = flat.steps(StateId::new(state)).iter().enumerate().filter_map(|(position, &step)| {
                    let after = *self.values[step.target().index()].first().filter(|_| path.sees(step))?;
                    let shift = outwards(self.spans[step.letter()]?[end]);
                    Some((outwards(after[end]) - shift, position, shift, step.target().index()))
                });
                let Some((_, position, shift, target)) = rated.min() else { break };
                is_visited[state] = true;
                trail.push((state, position, shift));
                state = target;
            }
            let cycle = &trail[trail.iter().position(|visit| visit.0 == state).unwrap_or(trail.len())..];
            if cycle.iter().map(|visit| visit.2).sum::<i128>() > 0 {
                cycle.iter().for_each(|visit| self.values[visit.0].clear());
                emptied.extend(cycle.iter().map(|visit| visit.0 as u32));
                self.derivation.cycles.push(cycle.iter().map(|visit| (visit.0 as u32, visit.1)).collect());
            }
        }
    }
}

fn has_zero(value: &[Range]) -> bool {
    value.iter().any(|&[low, high]| low <= 0 && 0 <= high)
}
