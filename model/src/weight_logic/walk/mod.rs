//! Is there a walk in a weighted graph, from a start to a goal, whose totals satisfy a condition?
//!
//! This module has the question and the evidence for either answer. Only the totals at the end matter, so the question
//! is an integer [`Program`] (Haase and Halfon, "Integer Vector Addition Systems with States").

mod branches;
mod program;

use serde::{Deserialize, Serialize};

use super::{Condition, Inequality, Interval};
pub use branches::Branches;
pub use program::Program;

/// The walks that are asked for. A walk may be empty, and may pass through goals.
#[derive(Clone, Debug)]
pub struct Walks {
    /// The number of vertices.
    pub vertices: usize,
    /// The number of weights.
    pub weights: usize,
    /// The source and the target of each arc.
    pub arcs: Vec<(usize, usize)>,
    /// For each arc, the values of each weight. An arc may take other values each time.
    pub spans: Vec<Interval>,
    /// A walk starts in any one of these.
    pub starts: Vec<usize>,
    /// It ends in any one of these.
    pub goals: Vec<usize>,
    /// What its totals must satisfy. The variables are the weights.
    pub target: Condition,
}

impl Walks {
    /// The values of each weight on `arc`.
    pub fn spans_of(&self, arc: usize) -> &[Interval] {
        &self.spans[arc * self.weights..][..self.weights]
    }

    /// For each vertex, the arcs that leave it and from which a goal can be reached.
    pub fn useful_arcs(&self) -> Vec<Vec<usize>> {
        let (mut entering, mut leaving) = (vec![Vec::new(); self.vertices], vec![Vec::new(); self.vertices]);
        self.arcs.iter().enumerate().for_each(|(arc, &(_, target))| entering[target].push(arc));
        let mut pending = self.goals.clone();
        while let Some(vertex) = pending.pop() {
            for arc in std::mem::take(&mut entering[vertex]) {
                leaving[self.arcs[arc].0].push(arc);
                pending.push(self.arcs[arc].0);
            }
        }
        leaving.iter_mut().for_each(|arcs| arcs.sort_unstable());
        leaving
    }

    /// For each weight, the totals from which the target may still be met. A total that never falls is beyond hope once
    /// it has passed its upper bound, and likewise one that never rises.
    pub fn hopeful_totals(&self) -> Vec<Interval> {
        let hopeful = |weight| {
            let (range, spans) = (self.target.range(weight), self.spans.iter().skip(weight).step_by(self.weights));
            Interval {
                low: if spans.clone().any(|span| span.high > 0) { Interval::NO_LOW } else { range.low },
                high: if spans.clone().any(|span| span.low < 0) { Interval::NO_HIGH } else { range.high },
            }
        };
        (0..self.weights).map(hopeful).collect()
    }
}

/// The answer, with its evidence.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Finding {
    /// There is such a walk.
    Found(Walk),
    /// There is none.
    Absent(Absence),
}

impl Finding {
    /// Whether there is such a walk.
    pub fn exists(&self) -> bool {
        matches!(self, Self::Found(_))
    }
}

/// A walk, whose repetitions are counted and not spelt out.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Walk {
    /// Its first vertex.
    pub start: usize,
    /// Its parts, in order.
    pub legs: Vec<Leg>,
}

/// A part of a walk. If it is run more than once, it is a cycle.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Leg {
    /// Arcs, each with a value for each weight.
    pub steps: Vec<(usize, Vec<i64>)>,
    /// How many times they are run, at least once.
    pub laps: u128,
}

/// Why no walk meets the target.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Absence {
    /// All that walks reach while there is hope: each a vertex and then its totals, end to end.
    Reached(Vec<i64>),
    /// A tree of cases in preorder, which refutes the [`Program`].
    Cases(Vec<Inference>),
}

/// A node in a tree of cases. Positions refer to the lists of [`Branches`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Inference {
    /// Two cases: this inequality holds, or it does not.
    Split(Inequality),
    /// A case for each part of the disjunction at this position.
    Choose(usize),
    /// Two cases: the walk enters these vertices, or it takes no arc from them.
    Connect(Vec<usize>),
    /// A leaf: these multiples of the inequalities at these positions add up to a false one (Farkas's lemma).
    Contradiction(Vec<(usize, i128)>),
}
