//! Weighted CTL: labels the states anew, with the help of a derivation for each until and release.
//!
//! An until starts with nothing true and a release with everything. Working out one state from its successors never
//! takes the values past the least fixed point, or the greatest. So if no state changes any more after those of the
//! derivation, the values are that fixed point, whatever the order was.

mod bounded;

use std::mem::take;

use fixedbitset::FixedBitSet;
use maymust_base::{Limits, Source};
use maymust_model::ctl::{Ctl, Derivation, Node, Path, Temporal, finite};
use maymust_model::{Flat, Id, Spec, StateId, Step};

use crate::format::Answer;
use crate::{Check, ensure, invalid};

pub(crate) fn verify(spec: &Spec, formula: &str, answer: Answer, derivations: &[Derivation], limits: &Limits) -> Check {
    let formula = Ctl::parse(&Source::new("<formula>", formula), spec, limits)?;
    let states = satisfying(spec.flat(), &formula, derivations, limits)?;
    let holds = spec.initial().iter().all(|state| states[state.index()]);
    ensure(holds == (answer == Answer::Yes), "the derivations show the opposite answer")
}

/// The states that satisfy `formula`, if the `derivations` reach its fixed points.
pub fn satisfying(flat: &Flat, formula: &Ctl, derivations: &[Derivation], limits: &Limits) -> Check<FixedBitSet> {
    let (mut sets, mut derivations) = (Vec::<FixedBitSet>::new(), derivations.iter());
    for node in &formula.nodes {
        limits.check_time()?;
        let operands: &[usize] = match node {
            Node::Constant(_) | Node::Label(..) => &[],
            Node::And(operands) | Node::Or(operands) => operands,
            Node::Next(_, operand) => std::slice::from_ref(operand),
            Node::Fixpoint(_, _, operands) => operands,
        };
        let operands: Vec<_> = operands.iter().map(|&operand| take(&mut sets[operand])).collect();
        sets.push(match node {
            Node::Constant(value) => those(flat, |_| *value),
            Node::Label(label, value) => {
                those(flat, |state| flat.labels(StateId::new(state)).contains(label) == *value)
            }
            Node::And(_) => those(flat, |state| operands.iter().all(|set| set[state])),
            Node::Or(_) => those(flat, |state| operands.iter().any(|set| set[state])),
            Node::Next(path, _) => those(flat, |state| {
                quantify(flat, path, state, |step| {
                    let span = finite(flat.transition(step).span);
                    let fits = |[low, high]: [i64; 2]| span.is_some_and(|span| low <= span[0] && span[1] <= high);
                    operands[0][step.target().index()] && path.bound.is_none_or(|bound| fits(bound.range))
                })
            }),
            Node::Fixpoint(path, temporal, _) => {
                let derivation = derivations.next().ok_or_else(|| invalid("an operator has no derivation"))?;
                let are_states = derivation.order.iter().all(|&state| (state as usize) < flat.state_count());
                ensure(are_states, "a derivation has an unknown state")?;
                let (is_until, left, right) = (*temporal == Temporal::Until, &operands[0], &operands[1]);
                let operator = Operator { flat, path, is_until, left, right, derivation, limits };
                path.bound.map_or_else(|| operator.unbounded(), |bound| bounded::satisfying(&operator, bound))?
            }
        });
    }
    Ok(sets.pop().unwrap_or_default())
}

fn those(flat: &Flat, holds: impl Fn(usize) -> bool) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(flat.state_count());
    set.extend((0..flat.state_count()).filter(|&state| holds(state)));
    set
}

/// Whether all the steps of `state` that `path` sees are good, or under `E` some.
fn quantify(flat: &Flat, path: &Path, state: usize, is_good: impl Fn(Step) -> bool) -> bool {
    let mut steps = flat.steps(StateId::new(state)).iter().copied().filter(|&step| path.sees(step));
    if path.is_universal { steps.all(is_good) } else { steps.any(is_good) }
}

/// An until or a release, with the states that satisfy its operands.
struct Operator<'a> {
    flat: &'a Flat,
    path: &'a Path,
    is_until: bool,
    left: &'a FixedBitSet,
    right: &'a FixedBitSet,
    derivation: &'a Derivation,
    limits: &'a Limits,
}

const UNFINISHED: &str = "a derivation stops short of its fixed point";

impl Operator<'_> {
    /// Whether an until may go on from `state`, or a release has to.
    fn looks_ahead(&self, state: usize) -> bool {
        let steps = self.flat.steps(StateId::new(state));
        match self.is_until {
            true => self.left[state] && steps.iter().any(|step| step.is_required()),
            false => !(self.left[state] || steps.is_empty()),
        }
    }

    fn unbounded(&self) -> Check<FixedBitSet> {
        let value = |set: &FixedBitSet, state: usize| {
            let next = || quantify(self.flat, self.path, state, |step| set[step.target().index()]);
            match self.is_until {
                true => self.right[state] || (self.looks_ahead(state) && next()),
                false => self.right[state] && (!self.looks_ahead(state) || next()),
            }
        };
        let mut set = those(self.flat, |_| !self.is_until);
        for state in self.derivation.order.iter().map(|&state| state as usize) {
            ensure(set[state] != value(&set, state), "a derivation has a state that does not change")?;
            set.toggle(state);
        }
        ensure((0..set.len()).all(|state| set[state] == value(&set, state)), UNFINISHED)?;
        Ok(set)
    }
}
