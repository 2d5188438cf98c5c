//! The table that `report` prints.

use super::Report;
use super::summary::{HEADINGS, TEXT_COLUMNS};

/// More than this would push the table off the screen; the page and `--json` have them all.
const MOST_DISPUTES: usize = 20;
/// A longer name sticks out and leaves the other rows as they are.
const WIDEST_COLUMN: usize = 60;

impl Report<'_> {
    /// The scores in aligned columns, and the disagreements.
    pub fn table(&self) -> String {
        let scores = self.scores.iter().map(|score| score.cells().iter().map(|cell| printable(cell)).collect());
        let rows: Vec<Vec<String>> = [HEADINGS.map(str::to_owned).to_vec()].into_iter().chain(scores).collect();
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<_> = (0..HEADINGS.len()).map(|column| width(column).min(WIDEST_COLUMN)).collect();
        let mut text = String::new();
        for (index, row) in rows.iter().enumerate() {
            if index > 1 && row[0] != rows[index - 1][0] {
                text.push('\n');
            }
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                if column < TEXT_COLUMNS { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
            });
            text += &(cells.collect::<Vec<_>>().join("  ") + "\n");
        }
        text + "\n" + &self.disagreements()
    }

    fn disagreements(&self) -> String {
        let mut text = format!("disagreements: {}\n", self.disputes.len());
        for dispute in self.disputes.iter().take(MOST_DISPUTES) {
            text += &format!("  {}: {}\n", printable(dispute.case), printable(&dispute.claims));
        }
        if self.disputes.len() > MOST_DISPUTES {
            text += &format!("  and {} more\n", self.disputes.len() - MOST_DISPUTES);
        }
        text
    }
}

/// The text on one line, with nothing that would drive a terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}
