//! A Markdown table with a row a case and a column a solver.

use super::matrix::{Cell, Row};
use super::{Report, printable, units};
use crate::results::Status;

impl Report<'_> {
    /// Time, peak memory and the speed-up over the row's slowest; then the hardware and the versions.
    pub fn markdown(&self) -> String {
        let solvers = &self.matrix.solvers;
        let headings = ["case", "answer"].into_iter().chain(solvers.iter().copied());
        let mut text = line(headings.map(escaped)) + "|---|---|" + &"---:|".repeat(solvers.len()) + "\n";
        for row in &self.matrix.rows {
            let answer = row.cells.iter().find(|cell| cell.solved()).map(Cell::verdict);
            let mut cells = vec![String::new(); solvers.len()];
            for cell in &row.cells {
                cells[cell.solver] = measures(cell, row);
            }
            text += &line([escaped(&row.case().case), answer.unwrap_or_default()].into_iter().chain(cells));
        }
        for (label, items) in [("Hardware", self.machines()), ("Versions", self.programs())] {
            if !items.is_empty() {
                text += &format!("\n{label}: {}.\n", escaped(&items.join("; ")));
            }
        }
        text
    }
}

fn line(cells: impl Iterator<Item = String>) -> String {
    format!("| {} |\n", cells.collect::<Vec<_>>().join(" | "))
}

fn measures(cell: &Cell, row: &Row) -> String {
    if timed_out(cell) {
        return format!("over {} s", cell.limit);
    }
    if !cell.solved() {
        return cell.verdict();
    }
    let parts =
        [Some(units::seconds(cell.run.seconds)), cell.run.peak_memory_bytes.map(units::bytes), speed_up(cell, row)];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn timed_out(cell: &Cell) -> bool {
    cell.run.status == Status::Timeout && !cell.disputed
}

/// A time-out counts as its limit, which makes the factor a lower bound. Other failures do not count.
fn speed_up(cell: &Cell, row: &Row) -> Option<String> {
    let time = |cell: &Cell| if timed_out(cell) { cell.limit } else { cell.run.seconds };
    let rivals = row.cells.iter().filter(|rival| rival.solved() || timed_out(rival));
    let slowest = rivals.max_by(|a, b| time(a).total_cmp(&time(b)))?;
    let factor = time(slowest) / cell.run.seconds;
    let (bound, decimals) = (if timed_out(slowest) { "≥ " } else { "" }, usize::from(factor < 10.0));
    (slowest.solver != cell.solver && factor.is_finite()).then(|| format!("**{bound}{factor:.decimals$}×**"))
}

fn escaped(text: &str) -> String {
    let escape = |c| if "\\`*_[]<>|&~$".contains(c) { format!("\\{c}") } else { String::from(c) };
    printable(text).chars().map(escape).collect()
}
