//! An until or a release with a bound. The value of a state is a list of intervals: the formula holds there with each
//! total that lies within one of them.

use fixedbitset::FixedBitSet;
use maymust_model::ctl::{Bound, finite};
use maymust_model::walk::Finding;
use maymust_model::weight_logic::Interval;
use maymust_model::{Id, StateId, Step};

use super::{Operator, UNFINISHED, those};
use crate::{Check, ensure, invalid, walk};

/// The states at which the formula holds with the total 0.
pub(super) fn satisfying(operator: &Operator, bound: Bound) -> Check<FixedBitSet> {
    let Operator { flat, path, is_until, derivation, limits, .. } = *operator;
    let [range, all] =
        [bound.range, bound.hull(derivation.margin)].map(|[low, high]| Interval { low: low.into(), high: high.into() });
    let mut game = Game {
        operator,
        all,
        after_step: if bound.is_sum { all } else { range },
        at_goal: if bound.is_sum { range } else { all },
        are_points: path.spans(flat).all(|span| span[0] == span[1]),
        values: vec![if is_until { Vec::new() } else { vec![all] }; flat.state_count()],
    };
    derivation.cycles.iter().try_for_each(|cycle| game.lose(cycle))?;
    for batch in derivation.order.chunks(256) {
        limits.check_time()?;
        batch.iter().for_each(|&state| game.values[state as usize] = game.value(state as usize));
    }
    let mut states = those(flat, |state| game.values[state].iter().any(|totals| totals.contains(0)));
    if !bound.is_sum || (derivation.walks.is_empty() && !states.is_full()) {
        ensure(!bound.is_sum || path.is_monotone(flat), "a derivation ignores the totals that are far from the bound")?;
        ensure((0..states.len()).all(|state| game.values[state] == game.value(state)), UNFINISHED)?;
        return Ok(states);
    }

    // The states so far have a path. Each of the others needs one, or evidence that none of them has any.
    let mut walks = path.walks(flat, bound.range, [operator.left, operator.right]);
    for finding in &derivation.walks {
        walks.starts = states.zeroes().collect();
        walk::check(&walks, finding, limits)?;
        match finding {
            Finding::Found(walk) => states.insert(walk.start),
            Finding::Absent(_) => return Ok(states),
        }
    }
    ensure(states.is_full(), UNFINISHED).map(|()| states)
}

struct Game<'a> {
    operator: &'a Operator<'a>,
    /// The totals that are followed.
    all: Interval,
    after_step: Interval,
    at_goal: Interval,
    /// Whether each total is a single number.
    are_points: bool,
    values: Vec<Vec<Interval>>,
}

impl Game<'_> {
    /// Under `A`, a cycle that a release has to follow and that moves an end of the total outwards breaks every bound.
    fn lose(&mut self, cycle: &[(u32, usize)]) -> Check {
        let Operator { flat, path, is_until, .. } = *self.operator;
        ensure(path.is_universal && !is_until, "a cycle says nothing about this operator")?;
        let mut ends = [0_i128; 2];
        for (&(state, position), &(next, _)) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            let state = state as usize;
            ensure(
                state < flat.state_count() && self.operator.looks_ahead(state),
                "a cycle has a state that ends the release",
            )?;
            let step = flat.steps(StateId::new(state)).get(position).copied();
            let step = step.filter(|&step| path.sees(step) && step.target().index() == next as usize);
            let span = step.and_then(|step| finite(flat.transition(step).span));
            let span = span.ok_or_else(|| invalid("a cycle takes a transition that is not there"))?;
            ends = [0, 1].map(|end| ends[end] + i128::from(span[end]));
            self.values[state].clear();
        }
        ensure(ends[0] < 0 || ends[1] > 0, "a cycle leaves the total as it was")
    }

    /// The totals from which `step` leads to a good one.
    fn sources(&self, step: Step) -> impl Iterator<Item = Interval> {
        let span = finite(self.operator.flat.transition(step).span);
        self.values[step.target().index()].iter().filter_map(move |totals| {
            let (Interval { low, high }, [least, most]) = (totals.meet(self.after_step), span?.map(i128::from));
            Some(Interval { low: low - least, high: high - most }.meet(self.all)).filter(|it| !it.is_empty())
        })
    }

    /// The greatest intervals of the value that `state` has by its successors, in order.
    fn value(&self, state: usize) -> Vec<Interval> {
        let Operator { flat, path, is_until, right, .. } = *self.operator;
        // The values of a release only shrink, so a state on a losing cycle stays lost.
        if !is_until && (!right[state] || self.values[state].is_empty()) {
            return Vec::new();
        }
        let steps = flat.steps(StateId::new(state)).iter().copied().filter(|&step| path.sees(step));
        let mut found: Vec<Interval> = match (self.operator.looks_ahead(state), path.is_universal) {
            (false, _) => Vec::from_iter((!is_until).then_some(self.all)),
            (true, false) => steps.flat_map(|step| self.sources(step)).collect(),
            // Under `A`, no value has more than one interval.
            (true, true) => Vec::from_iter(
                { steps }
                    .try_fold(self.all, |common, step| Some(common.meet(self.sources(step).next()?)))
                    .filter(|common| !common.is_empty()),
            ),
        };
        found.extend((is_until && right[state]).then_some(self.at_goal));
        found.sort_by_key(|totals| (totals.low, -totals.high));
        let mut greatest: Vec<Interval> = Vec::new();
        for totals in found {
            match greatest.last_mut() {
                Some(last) if totals.high <= last.high => {}
                Some(last) if self.are_points && totals.low <= last.high + 1 => last.high = totals.high,
                _ => greatest.push(totals),
            }
        }
        greatest
    }
}
