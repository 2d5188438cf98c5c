//! Weighted CTL over an MTS with one weight: its formulas, and the evidence for the states that satisfy one.
//!
//! The logic is that of Juhl, Larsen and Srba, "Modal Transition Systems with Weight Intervals". It has no negation of
//! temporal formulas, so whatever holds of a specification holds of all its refinements.

mod parser;

use fixedbitset::FixedBitSet;
use serde::{Deserialize, Serialize};

use crate::walk::{Finding, Walks};
use crate::weight_logic::{Condition, Interval};
use crate::{Flat, Id, LabelId, Span, StateId, Step};

/// The least and the greatest of some whole numbers.
pub type Range = [i64; 2];

/// A formula about one specification.
#[derive(Clone, Debug)]
pub struct Ctl {
    /// Operands come before their connectives, and the last node is the formula. No node is an operand twice.
    pub nodes: Vec<Node>,
}

/// A connective. Its operands are positions in the list of nodes.
#[derive(Clone, Debug)]
pub enum Node {
    /// `true` or `false`.
    Constant(bool),
    /// That a state has the label, or that it lacks it.
    Label(LabelId, bool),
    /// `f & g & …`.
    And(Vec<usize>),
    /// `f | g | …`.
    Or(Vec<usize>),
    /// `EX f` or `AX f`.
    Next(Path, usize),
    /// `f U g` or `f R g`, under `E` or `A`.
    Fixpoint(Path, Temporal, [usize; 2]),
}

/// Which fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temporal {
    /// The least of: `g`, or `f`, a required transition, and next the same.
    Until,
    /// The greatest of: `g`, and `f`, or no transition, or next the same.
    Release,
}

/// The steps that an operator looks at, and its bound on their total.
#[derive(Clone, Debug)]
pub struct Path {
    /// Whether it is `A` and not `E`.
    pub is_universal: bool,
    /// By letter of the flat form: whether all its actions satisfy the action formula, or under `A` some.
    pub takes: Vec<bool>,
    /// The bound, if there is one.
    pub bound: Option<Bound>,
}

/// Where the total of the spans must lie. It is an interval, which starts as `[0]`.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    /// The values that are allowed.
    pub range: Range,
    /// Whether only the total at the goal counts, and not that after each step.
    pub is_sum: bool,
}

impl Bound {
    /// The range widened to hold 0, and then by `margin` at both ends.
    pub fn hull(self, margin: u64) -> Range {
        [self.range[0].min(0).saturating_sub_unsigned(margin), self.range[1].max(0).saturating_add_unsigned(margin)]
    }
}

/// The ends of a span, unless one is infinite. Then it fits no bound.
pub fn finite(span: Span) -> Option<Range> {
    (span.low() != Span::NEG_INFINITY && span.high() != Span::INFINITY).then(|| [span.low(), span.high()])
}

impl Path {
    /// Whether the operator looks at `step`.
    #[inline]
    pub fn sees(&self, step: Step) -> bool {
        (self.is_universal || step.is_required()) && self.takes[step.letter()]
    }

    /// The finite spans of the letters that it takes.
    pub fn spans(&self, flat: &Flat) -> impl Iterator<Item = Range> {
        flat.letters().iter().zip(&self.takes).filter(|(_, takes)| **takes).filter_map(|(it, _)| finite(it.span))
    }

    /// Whether totals only rise or only fall. One that ends within a bound then never leaves its [`Bound::hull`].
    pub fn is_monotone(&self, flat: &Flat) -> bool {
        self.spans(flat).all(|[low, _]| low >= 0) || self.spans(flat).all(|[_, high]| high <= 0)
    }

    /// The question for a path through `holds` to `goals` whose total lies in `range`. It has no start yet.
    ///
    /// Its weights are the lower end of the total and, if a span has several values, the width of the total.
    pub fn walks(&self, flat: &Flat, [low, high]: Range, [holds, goals]: [&FixedBitSet; 2]) -> Walks {
        let (low, high) = (i128::from(low), i128::from(high));
        let weights = if self.spans(flat).all(|[least, most]| least == most) { 1 } else { 2 };
        let (mut arcs, mut spans) = (Vec::new(), Vec::new());
        for source in holds.ones() {
            for &step in flat.steps(StateId::new(source)).iter().filter(|&&step| self.sees(step)) {
                let Some([least, most]) = finite(flat.transition(step).span).map(|it| it.map(i128::from)) else {
                    continue;
                };
                if most - least <= high - low {
                    arcs.push((source, step.target().index()));
                    spans.extend([least, most - least].into_iter().take(weights).map(Interval::point));
                }
            }
        }
        let mut target = vec![Condition::within(0, Interval { low, high })];
        if weights == 2 {
            target.push(Condition::within(1, Interval { low: 0, high: high - low }));
            target.push(Condition::at_least([(0, -1), (1, -1)], -high));
        }
        let (vertices, goals, target) = (flat.state_count(), goals.ones().collect(), Condition::all(target));
        Walks { vertices, weights, arcs, spans, starts: Vec::new(), goals, target }
    }
}

/// How the fixed point of one until or release is reached.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Derivation {
    /// States whose values are worked out anew from those of their successors, one after another.
    pub order: Vec<u32>,
    /// For `A(f R g)` with a bound: cycles that move the total, as states with the positions of their transitions.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cycles: Vec<Vec<(u32, usize)>>,
    /// For `sum`: the order follows the totals up to this far outside the [`Bound::hull`].
    pub margin: u64,
    /// For `sum`: a path for each state that the order misses, and then why no other state has one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub walks: Vec<Finding>,
}
