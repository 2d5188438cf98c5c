//! Complete deterministic parity automata, with priorities on edges and state 0 initial.
//!
//! A run accepts if the least priority that it sees infinitely often is even. The *row* of a state
//! is the diagram that leads each letter to the leaf `(target, priority)`.

mod compose;
mod merge;
mod minimise;
mod product;
mod rabin;
mod safra;
mod to_buchi;
mod zielonka;

use std::rc::Rc;

use maymust_base::{Limit, Result};

pub(super) use self::compose::{Composer, Machine};
pub(super) use self::rabin::Rabin;
pub(super) use self::to_buchi::FromParity;
use super::diagram::{Diagram, Diagrams, Memo, Top};
use super::{Budget, Graph, number};

/// What is known about the runs that go on from a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Outlook {
    /// Bounds on the priorities. On every run the range changes only finitely often, and from some point on every edge
    /// has a priority within the range of its source.
    pub range: (u32, u32),
    /// Whether all words are accepted, or none, if that is known.
    pub verdict: Option<bool>,
}

impl Outlook {
    fn decided(accepts: bool) -> Self {
        let priority = u32::from(!accepts);
        Self { range: (priority, priority), verdict: Some(accepts) }
    }
}

/// An automaton whose states are made when they are asked for, and numbered as they are met.
pub(super) trait Deterministic {
    fn row(&mut self, state: u32, store: &mut Diagrams) -> Result<Diagram>;
    fn outlook(&self, state: u32) -> Outlook;
}

/// An automaton with all its states at hand.
#[derive(Clone, Debug)]
pub(super) struct Parity {
    pub rows: Rc<[Diagram]>,
    outlooks: Rc<[Outlook]>,
}

/// The edges of an automaton without their letters.
#[derive(Default)]
struct Skeleton {
    graph: Graph,
    priorities: Vec<u32>,
}

impl Skeleton {
    fn of(rows: &[Diagram], store: &Diagrams) -> Result<Self> {
        let mut skeleton = Self::default();
        for &row in rows {
            store.limits.check_time()?;
            let mut leaves = store.leaves([row]);
            leaves.sort_unstable();
            skeleton.graph.push(leaves.iter().map(|[(target, _)]| *target));
            skeleton.priorities.extend(leaves.iter().map(|[(_, priority)]| priority));
        }
        Ok(skeleton)
    }
}

impl Deterministic for Parity {
    fn row(&mut self, state: u32, _: &mut Diagrams) -> Result<Diagram> {
        Ok(self.rows[state as usize])
    }

    fn outlook(&self, state: u32) -> Outlook {
        self.outlooks[state as usize]
    }
}

impl Parity {
    /// The automaton with these rows, made as small as is quickly possible.
    pub fn new(rows: Vec<Diagram>, store: &mut Diagrams) -> Result<Self> {
        let mut rows = minimise::quotient(&rows, store)?;
        if let Some(merged) = merge::equivalent_states(&rows, store)? {
            rows = minimise::quotient(&merged, store)?;
        }
        Self::with_least_priorities(&rows, store)
    }

    fn with_least_priorities(rows: &[Diagram], store: &mut Diagrams) -> Result<Self> {
        let (rows, ranges) = minimise::with_least_priorities(rows, store)?;
        let outlook = |(state, range)| match store.top(rows[state]) {
            Top::Leaf((target, priority)) if target as usize == state => Outlook::decided(priority % 2 == 0),
            _ => Outlook { range, verdict: None },
        };
        Ok(Self { outlooks: ranges.into_iter().enumerate().map(outlook).collect(), rows: rows.into() })
    }

    /// All of `automaton`, or `None` if it is larger than `budget`.
    fn explore(automaton: &mut dyn Deterministic, budget: Budget, store: &mut Diagrams) -> Result<Option<Self>> {
        let (mut rows, mut met, mut size) = (Vec::new(), 1, 0);
        while rows.len() < met {
            store.limits.check_time()?;
            let row = automaton.row(number(rows.len()), store)?;
            let leaves = store.leaves([row]);
            met = leaves.iter().fold(met, |met, [(target, _)]| met.max(*target as usize + 1));
            size += leaves.len() + 1;
            if budget.is_exceeded(size) {
                return Ok(None);
            }
            store.limits.check(Limit::States, met, "the automaton")?;
            store.check_size(size)?;
            rows.push(row);
        }
        Self::new(rows, store).map(Some)
    }

    fn complement(self, store: &mut Diagrams) -> Result<Self> {
        let states = 0..number(self.rows.len());
        let mut complement = Complement { inner: Box::new(self), rows: Memo::default() };
        let rows: Vec<_> = states.map(|state| complement.row(state, store)).collect::<Result<_>>()?;
        Self::with_least_priorities(&rows, store)
    }

    /// Whether each strongly connected part has only accepting or only rejecting cycles.
    fn is_weak(&self) -> bool {
        self.outlooks.iter().all(|outlook| outlook.range.0 == outlook.range.1)
    }
}

/// The automaton of the words that another one rejects.
struct Complement {
    inner: Box<dyn Deterministic>,
    rows: Memo,
}

impl Deterministic for Complement {
    fn row(&mut self, state: u32, store: &mut Diagrams) -> Result<Diagram> {
        let row = self.inner.row(state, store)?;
        store.map(row, &mut self.rows, &mut |(target, priority)| (target, priority + 1))
    }

    fn outlook(&self, state: u32) -> Outlook {
        let Outlook { range: (low, high), verdict } = self.inner.outlook(state);
        Outlook { range: (low + 1, high + 1), verdict: verdict.map(|accepts| !accepts) }
    }
}
