//! One result for each case and solver, from all its repetitions.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::results::{Dispute, Record, by_case};

pub(super) struct Matrix<'a> {
    pub solvers: IndexSet<&'a str>,
    pub rows: Vec<Row<'a>>,
}

/// A case, with a cell for each solver that met it, in the order of [`Matrix::solvers`].
pub(super) struct Row<'a> {
    pub cells: Vec<Cell<'a>>,
}

pub(super) struct Cell<'a> {
    /// An index into [`Matrix::solvers`].
    pub solver: usize,
    /// The median repetition. Of two in the middle it is the worse, and a failure is worse than any answer.
    pub run: &'a Record,
    /// Whether the solver is a suspect in a dispute on this case.
    pub disputed: bool,
    /// The time limit; for a line that states none, the longest time of any run.
    pub limit: f64,
}

impl<'a> Matrix<'a> {
    pub fn new(records: &'a [Record], disputes: &[Dispute<'a>]) -> Self {
        let solvers: IndexSet<&str> = records.iter().map(|run| run.solver.as_str()).collect();
        let disputes: FxHashMap<_, _> = disputes.iter().map(|dispute| (dispute.case, &dispute.suspects)).collect();
        let longest = records.iter().map(|run| run.seconds).fold(0.0, f64::max);
        let index = |run: &Record| solvers.get_index_of(run.solver.as_str()).expect("every solver is listed");
        let row = |(case, runs): (&str, Vec<&'a Record>)| {
            let mut runs: Vec<_> =
                runs.into_iter().map(|run| ((index(run), run.status.answer().is_none()), run)).collect();
            runs.sort_by(|(a, one), (b, other)| a.cmp(b).then(one.seconds.total_cmp(&other.seconds)));
            let cells = runs.chunk_by(|(a, _), (b, _)| a.0 == b.0).map(|repetitions| {
                let ((solver, _), run) = repetitions[repetitions.len() / 2];
                let disputed = disputes.get(case).is_some_and(|suspects| suspects.contains(run.solver.as_str()));
                Cell { solver, run, disputed, limit: run.timeout.unwrap_or(longest) }
            });
            Row { cells: cells.collect() }
        };
        let rows = by_case(records).into_iter().map(row).collect();
        Self { solvers, rows }
    }
}

impl<'a> Row<'a> {
    /// A run that stands for what all of the case's runs share.
    pub fn case(&self) -> &'a Record {
        self.cells[0].run
    }
}

impl Cell<'_> {
    pub fn solved(&self) -> bool {
        self.run.status.answer().is_some() && !self.disputed
    }

    /// The time if solved, else twice the limit.
    pub fn par2(&self) -> f64 {
        if self.solved() { self.run.seconds } else { 2.0 * self.limit }
    }

    /// The status, or `disputed`.
    pub fn verdict(&self) -> String {
        if self.disputed { "disputed".into() } else { self.run.status.to_string() }
    }
}
