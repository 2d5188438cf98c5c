//! One page that holds its own data, style and script. Names reach it only as JSON, and the script sets them as text.

use std::collections::BTreeMap;
use std::io::{self, Write};

use maymust_base::phase::Phase;
use serde::Serialize;

use super::Report;
use super::matrix::{Cell, Row};
use super::summary::HEADINGS;

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPTS: [&str; 3] =
    [include_str!("page/chart.js"), include_str!("page/plots.js"), include_str!("page/tables.js")];

#[derive(Serialize)]
struct Data<'a> {
    about: Vec<String>,
    headings: &'a [&'a str],
    scores: Vec<Vec<String>>,
    disputes: Vec<[&'a str; 2]>,
    solvers: Vec<&'a str>,
    cases: Vec<Case<'a>>,
}

#[derive(Serialize)]
struct Case<'a> {
    name: &'a str,
    format: &'a str,
    group: &'a str,
    parameters: &'a BTreeMap<String, String>,
    runs: Vec<Run<'a>>,
}

#[derive(Serialize)]
struct Run<'a> {
    solver: usize,
    status: String,
    seconds: f64,
    limit: f64,
    cpu: Option<f64>,
    memory: Option<u64>,
    phases: [Option<f64>; 4],
    sizes: &'a BTreeMap<String, u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
}

impl Report<'_> {
    /// The page, with cactus, scatter and scaling plots and sortable tables.
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        let data = Data {
            about: [self.machines(), self.programs()].concat(),
            headings: &HEADINGS,
            scores: self.scores.iter().map(|score| score.cells()).collect(),
            disputes: self.disputes.iter().map(|dispute| [dispute.case, &dispute.claims]).collect(),
            solvers: self.matrix.solvers.iter().copied().collect(),
            cases: self.matrix.rows.iter().map(case).collect(),
        };
        // With no `<` in it, the data cannot end its element.
        let data = serde_json::to_string(&data)?.replace('<', "\\u003c");
        let page = PAGE.replace("/* style */", STYLE).replace("/* scripts */", &SCRIPTS.concat());
        let (head, tail) = page.split_once("/* data */").expect("the page has a place for its data");
        [head, &data, tail].iter().try_for_each(|part| out.write_all(part.as_bytes()))
    }
}

fn case<'a>(row: &Row<'a>) -> Case<'a> {
    let (shared, runs) = (row.case(), row.cells.iter().map(run).collect());
    Case { name: &shared.case, format: &shared.format, group: &shared.group, parameters: &shared.parameters, runs }
}

fn run<'a>(cell: &Cell<'a>) -> Run<'a> {
    let microseconds = |seconds: f64| (seconds * 1e6).round() / 1e6;
    Run {
        solver: cell.solver,
        status: cell.verdict(),
        seconds: microseconds(cell.run.seconds),
        limit: cell.limit,
        cpu: cell.run.cpu_seconds.map(microseconds),
        memory: cell.run.peak_memory_bytes,
        phases: Phase::ALL.map(|phase| cell.run.phases.get(phase.name()).map(|usage| microseconds(usage.seconds))),
        sizes: &cell.run.sizes,
        message: cell.run.message.as_deref(),
    }
}
