//! Results as tables and as a page of plots.

mod csv;
mod html;
mod latex;
mod markdown;
mod matrix;
mod summary;
mod terminal;
mod units;

use indexmap::IndexSet;

use crate::results::{Dispute, Record, disputes};
use matrix::Matrix;
use summary::Score;

pub(crate) use csv::text_cell;
pub(crate) use terminal::printable;

/// The results of one output folder, ready to be shown in any form.
pub struct Report<'a> {
    records: &'a [Record],
    disputes: Vec<Dispute<'a>>,
    matrix: Matrix<'a>,
    scores: Vec<Score<'a>>,
}

impl<'a> Report<'a> {
    /// Scores the records.
    pub fn new(records: &'a [Record]) -> Self {
        let disputes = disputes(records);
        let matrix = Matrix::new(records, &disputes);
        let scores = summary::scores(&matrix);
        Self { records, disputes, matrix, scores }
    }

    /// The scores and disagreements as one JSON object.
    pub fn json(&self) -> serde_json::Value {
        let disagreements = self.disputes.iter().map(|dispute| {
            let suspects = Vec::from_iter(&dispute.suspects);
            serde_json::json!({ "case": dispute.case, "suspects": suspects, "claims": dispute.claims })
        });
        serde_json::json!({
            "version": 1,
            "scores": self.scores,
            "disagreements": Vec::from_iter(disagreements),
            "machines": self.machines(),
        })
    }

    /// Each kind of machine that ran something, in words.
    fn machines(&self) -> Vec<String> {
        let machines: IndexSet<_> = self.records.iter().filter_map(|run| run.machine.as_ref()).collect();
        let described = machines.into_iter().map(|machine| {
            let memory = units::bytes(machine.memory_bytes);
            format!("{}, {} cores, {memory}, {}", machine.cpu, machine.cores, machine.os)
        });
        Vec::from_iter(described.collect::<IndexSet<_>>())
    }

    /// Each program that ran, with its version.
    fn programs(&self) -> Vec<String> {
        let versions = self.records.iter().filter_map(|run| Some((&run.solver, run.versions.as_ref()?)));
        let versions: IndexSet<_> = versions.collect();
        let ours = versions.iter().map(|(_, versions)| format!("maymust {}", versions.maymust));
        let theirs =
            versions.iter().filter_map(|(name, versions)| Some(format!("{name}: {}", versions.solver.as_ref()?)));
        Vec::from_iter(ours.chain(theirs).collect::<IndexSet<_>>())
    }
}

#[cfg(test)]
mod tests;
