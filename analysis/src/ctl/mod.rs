//! The states of an MTS that satisfy a formula of weighted CTL, from the innermost subformula out.
//!
//! An operator without a bound is one backward search with a counter for each state, so it takes linear time. Bounds are
//! in `totals.rs`. Each fixed point comes with the order in which its states changed, which the checker replays.

mod totals;

use std::cell::LazyCell;
use std::mem::take;

use fixedbitset::FixedBitSet;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::ctl::{Bound, Ctl, Derivation, Node, Path, Temporal, finite};
use maymust_model::walk::Finding;
use maymust_model::{Flat, Id, StateId, Step};

use self::totals::Totals;
use crate::bisimulation::grouped::Grouped;
use crate::walk;

/// The states that satisfy `formula`, and a derivation for each of its untils and releases.
pub fn label(flat: &Flat, formula: &Ctl, limits: &Limits) -> Result<(FixedBitSet, Vec<Derivation>)> {
    let count = flat.state_count();
    let entering = LazyCell::new(|| {
        let leaving = |source: usize| {
            flat.steps(StateId::new(source))
                .iter()
                .map(move |&step| (step.target().index() as u32, (source as u32, step)))
        };
        Grouped::new(count, (0..count).flat_map(leaving))
    });
    let (mut sets, mut derivations) = (Vec::<FixedBitSet>::new(), Vec::new());
    for node in &formula.nodes {
        limits.check_time()?;
        let set = match node {
            Node::Constant(value) => states_where(count, |_| *value),
            Node::Label(label, value) => {
                let by_colour: Vec<_> = flat.label_sets().map(|labels| labels.contains(label) == *value).collect();
                states_where(count, |state| by_colour[flat.colour(state)])
            }
            Node::And(all) => all.iter().map(|&it| take(&mut sets[it])).reduce(|a, b| &a & &b).unwrap_or_default(),
            Node::Or(all) => all.iter().map(|&it| take(&mut sets[it])).reduce(|a, b| &a | &b).unwrap_or_default(),
            Node::Next(path, operand) => next(flat, path, &take(&mut sets[*operand])),
            Node::Fixpoint(path, temporal, operands) => {
                let [left, right] = operands.map(|operand| take(&mut sets[operand]));
                let operator = Operator { flat, entering: &entering, path, temporal: *temporal, left, right, limits };
                let (set, derivation) = match path.bound {
                    None => operator.unbounded()?,
                    Some(bound) if bound.is_sum => operator.sum(bound)?,
                    Some(bound) => operator.always(bound)?,
                };
                derivations.push(derivation);
                set
            }
        };
        sets.push(set);
    }
    Ok((sets.pop().unwrap_or_default(), derivations))
}

fn states_where(count: usize, holds: impl Fn(StateId) -> bool) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(count);
    (0..count).filter(|&state| holds(StateId::new(state))).for_each(|state| set.insert(state));
    set
}

fn next(flat: &Flat, path: &Path, operand: &FixedBitSet) -> FixedBitSet {
    let fits = |span| {
        path.bound
            .is_none_or(|Bound { range, .. }| finite(span).is_some_and(|it| range[0] <= it[0] && it[1] <= range[1]))
    };
    let fitting: Vec<_> = flat.letters().iter().map(|letter| fits(letter.span)).collect();
    states_where(flat.state_count(), |state| {
        let mut seen = flat.steps(state).iter().filter(|&&step| path.sees(step));
        let is_good = |step: &Step| fitting[step.letter()] && operand[step.target().index()];
        if path.is_universal { seen.all(is_good) } else { seen.any(is_good) }
    })
}

/// An until or a release, with the states that satisfy its operands.
struct Operator<'a> {
    flat: &'a Flat,
    /// For each state, the steps into it, each with its source.
    entering: &'a Grouped<(u32, Step)>,
    path: &'a Path,
    temporal: Temporal,
    left: FixedBitSet,
    right: FixedBitSet,
    limits: &'a Limits,
}

/// The work on totals that any operator may do for each state and transition, besides [`Limit::Product`].
const PASSES: usize = 32;

impl Operator<'_> {
    /// Whether the value of `state` depends on its successors, unless its right operand settles it.
    fn goes_on(&self, state: usize) -> bool {
        let steps = self.flat.steps(StateId::new(state));
        match self.temporal {
            Temporal::Until => self.left[state] && steps.iter().any(|step| step.is_required()),
            Temporal::Release => !self.left[state] && !steps.is_empty(),
        }
    }

    /// Collects the states where an until holds, or where a release fails.
    fn unbounded(&self) -> Result<(FixedBitSet, Derivation)> {
        let (count, is_until) = (self.flat.state_count(), self.temporal == Temporal::Until);
        // How many more successors must be collected before a state is. It is 0 once that is settled either way.
        let (mut missing, mut order) = (vec![0_u32; count], Vec::new());
        for (state, missing) in missing.iter_mut().enumerate() {
            if self.right[state] != is_until {
                if !self.goes_on(state) {
                    continue;
                }
                let seen = self.flat.steps(StateId::new(state)).iter().filter(|&&step| self.path.sees(step));
                *missing = if self.path.is_universal == is_until { seen.count() as u32 } else { 1 };
            }
            order.extend((*missing == 0).then_some(state as u32));
        }
        let (mut collected, mut next) = (FixedBitSet::with_capacity(count), 0);
        while let Some(&state) = order.get(next) {
            if next % (1 << 16) == 0 {
                self.limits.check_time()?;
            }
            collected.insert(state as usize);
            for &(source, _) in self.entering.get(state).iter().filter(|(_, step)| self.path.sees(*step)) {
                if missing[source as usize] == 1 {
                    order.push(source);
                }
                missing[source as usize] = missing[source as usize].saturating_sub(1);
            }
            next += 1;
        }
        if !is_until {
            collected.toggle_range(..);
        }
        Ok((collected, Derivation { order, ..Derivation::default() }))
    }

    fn allowance(&self) -> usize {
        PASSES * (self.flat.state_count() + self.flat.all_steps().len())
    }

    fn always(&self, bound: Bound) -> Result<(FixedBitSet, Derivation)> {
        let mut totals = Totals::new(self, bound, 0);
        if !totals.settle(self.allowance().saturating_add(self.limits.bound(Limit::Product)))? {
            return Err(Error::limit("following the totals within the bound takes more steps than are allowed")
                .help("narrow the bound or use larger units, or raise the limit with --max-product"));
        }
        Ok(totals.into_result())
    }

    /// Follows the totals near the bound for all states at once, and asks the integer program about the rest.
    fn sum(&self, bound: Bound) -> Result<(FixedBitSet, Derivation)> {
        /// The totals are followed up to so many of the longest steps away from the bound.
        const DETOUR: u64 = 4;
        let (is_monotone, most) = (self.path.is_monotone(self.flat), self.limits.bound(Limit::Product));
        let longest = self.path.spans(self.flat).flatten().map(i64::unsigned_abs).max().unwrap_or(0);
        let mut totals = Totals::new(self, bound, if is_monotone { 0 } else { longest.saturating_mul(DETOUR) });
        // On a small system the integer program is quick, so little is spent before it.
        let is_settled =
            totals.settle(self.allowance().saturating_add(most.min(self.allowance().saturating_mul(100))))?;
        let (mut states, mut derivation) = totals.into_result();
        if is_settled && is_monotone {
            return Ok((states, derivation));
        }
        let mut walks = self.path.walks(self.flat, bound.range, [&self.left, &self.right]);
        walks.starts = states.zeroes().collect();
        let ask = |limits: &Limits| {
            while !walks.starts.is_empty() {
                limits.spend(walks.arcs.len() + walks.vertices)?;
                let Finding::Found(walk) = derivation.walks.push_mut(walk::find(&walks, limits)?) else { break };
                states.insert(walk.start);
                walks.starts.retain(|&start| start != walk.start);
            }
            Ok(())
        };
        self.limits.within_work(most.saturating_mul(8), ask)?.ok_or_else(|| {
            Error::limit("the integer programs for `sum` take more work than is allowed")
                .help("raise the limit with --max-product")
        })?;
        Ok((states, derivation))
    }
}
