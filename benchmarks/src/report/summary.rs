//! Each solver's score. Solvers meet different formats, so each format is scored by itself.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Serialize;

use super::matrix::{Cell, Matrix, Row};
use super::units;
use crate::results::Status;

/// The imagined solver that always picks the best of the others.
const VIRTUAL_BEST: &str = "virtual best";

pub(super) const HEADINGS: [&str; 11] =
    ["format", "solver", "cases", "solved", "yes", "no", "timeout", "memout", "error", "disputed", "PAR-2"];
/// How many of [`HEADINGS`] are text; the others are numbers.
pub(super) const TEXT_COLUMNS: usize = 2;

#[derive(Debug, Default, Serialize)]
pub(super) struct Score<'a> {
    pub format: &'a str,
    pub solver: &'a str,
    pub cases: usize,
    pub solved: usize,
    pub yes: usize,
    pub no: usize,
    pub timeout: usize,
    pub memout: usize,
    pub error: usize,
    pub disputed: usize,
    /// The mean time in seconds, with twice the limit for each case that is not solved.
    pub par2: f64,
}

/// For each format its solvers, best first, and then the virtual best.
pub(super) fn scores<'a>(matrix: &Matrix<'a>) -> Vec<Score<'a>> {
    let mut formats: IndexMap<&str, Vec<&Row>> = IndexMap::new();
    for row in &matrix.rows {
        formats.entry(&row.case().format).or_default().push(row);
    }
    let mut scores = Vec::new();
    for (format, rows) in formats {
        let mut cells: BTreeMap<usize, Vec<&Cell>> = BTreeMap::new();
        for cell in rows.iter().flat_map(|row| &row.cells) {
            cells.entry(cell.solver).or_default().push(cell);
        }
        let first = scores.len();
        scores.extend(cells.into_iter().map(|(solver, cells)| Score::new(format, matrix.solvers[solver], cells)));
        scores[first..].sort_by(|a, b| b.solved.cmp(&a.solved).then(a.par2.total_cmp(&b.par2)));
        let better = |a: &&Cell, b: &&Cell| b.solved().cmp(&a.solved()).then(a.par2().total_cmp(&b.par2()));
        scores.push(Score::new(format, VIRTUAL_BEST, rows.iter().filter_map(|row| row.cells.iter().min_by(better))));
    }
    scores
}

impl<'a> Score<'a> {
    fn new<'c>(format: &'a str, solver: &'a str, cells: impl IntoIterator<Item = &'c Cell<'c>>) -> Self {
        let mut score = Self { format, solver, ..Self::default() };
        for cell in cells {
            score.cases += 1;
            score.par2 += cell.par2();
            *match cell.run.status {
                _ if cell.disputed => &mut score.disputed,
                Status::Yes => &mut score.yes,
                Status::No => &mut score.no,
                Status::Timeout => &mut score.timeout,
                Status::Memout => &mut score.memout,
                Status::Error => &mut score.error,
            } += 1;
        }
        Self { solved: score.yes + score.no, par2: score.par2 / score.cases as f64, ..score }
    }

    /// The text under each of [`HEADINGS`].
    pub fn cells(&self) -> Vec<String> {
        let counts = [self.cases, self.solved, self.yes, self.no, self.timeout, self.memout, self.error, self.disputed];
        let names = [self.format, self.solver].map(str::to_owned);
        names.into_iter().chain(counts.map(|count| count.to_string())).chain([units::figure(self.par2)]).collect()
    }
}
