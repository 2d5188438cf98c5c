//! `maymust export`: the solver instances of a suite, with a manifest.

mod header;
mod manifest;
mod strict;

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use maymust_base::{Compression, Error, ErrorKind, Limits, Result, Source, output};
use maymust_solvers::Instance;

pub use manifest::MANIFEST;

use crate::folders::{self, Scratch};
use crate::hash;
use crate::results::Status;
use crate::run::execute::in_parallel;
use crate::run::measure::{BAD_INPUT, Measured, measure};
use crate::run::{machine, progress};
use crate::suite::{Case, Suite, Task, absolute};
use crate::supervise::Supervisor;
use manifest::Row;

/// One call of `maymust export`.
#[derive(Clone, Debug)]
pub struct Export {
    /// The binary that encodes the questions.
    pub maymust: PathBuf,
    /// The output folder.
    pub out: PathBuf,
    /// How many cases at once.
    pub jobs: usize,
    /// How to compress the files.
    pub compression: Option<Compression>,
    /// The seed by which to shuffle each instance.
    pub scramble: Option<u64>,
    /// Whether to look for the answers that the suite does not know.
    pub solve: bool,
    /// Bounds on the instances that are read.
    pub limits: Limits,
}

/// What a call wrote.
#[derive(Debug)]
pub struct Exported {
    /// The number of instances.
    pub written: usize,
    /// Why each other case has none, in the order of the suite.
    pub failures: Vec<Error>,
}

impl Export {
    /// Writes what can be written; one case's failure does not stop the others. Leaves the process in the suite's folder.
    pub fn run(&mut self, suite: &Suite) -> Result<Exported> {
        self.out = absolute(&self.out)?;
        folders::create(&self.out)?;
        suite.enter_folder()?;
        let (finished, bar) = (Mutex::new(Vec::new()), progress::bar("exporting", suite.case_count()));
        let cases = suite.cases().iter().enumerate();
        in_parallel(&self.maymust, self.jobs.min(suite.case_count()), cases, |supervisor, (position, case)| {
            let row = self.export(supervisor, suite, case).map_err(|error| {
                Error::input(format!("`{}` is not exported: {error}", case.name)).with_kind(error.kind())
            });
            finished.lock().expect("pushing does not panic").push((position, row));
            bar.inc(1);
            Ok(())
        })?;
        let mut finished = finished.into_inner().expect("pushing does not panic");
        finished.sort_by_key(|&(position, _)| position);
        let rows: Vec<_> = finished.iter().filter_map(|(_, row)| row.as_ref().ok()).collect();
        manifest::write(&self.out, &rows)?;
        let written = rows.len();
        Ok(Exported { written, failures: finished.into_iter().filter_map(|(_, row)| row.err()).collect() })
    }

    fn export(&self, supervisor: &mut Supervisor, suite: &Suite, case: &Case) -> Result<Row> {
        let (task, scratch) = (case.task()?, Scratch::new()?);
        let mut instance = strict::without_dead_ends(self.instance(supervisor, case, &task, scratch.path())?);
        if let Some(seed) = self.scramble {
            instance = instance.scrambled(instance.format(), seed);
        }
        let bytes = header::with_header(&instance, &header::lines(self, suite, case, &task, instance.format()));
        let suffix = self.compression.map_or(String::new(), |compression| format!(".{}", compression.extension()));
        let file = format!("{}.{}{suffix}", folders::file_name(&case.name), instance.format().extension());
        let path = self.out.join(&file);
        output::write_file(&path, |out| out.write_all(&bytes))?;
        let expect = match task.expect {
            None if self.solve => self.call(supervisor, case, &task, None)?.status.answer(),
            known => known,
        };
        let (stored_bytes, sha256) = (path.metadata().map_or(0, |metadata| metadata.len()), hash::of_file(&path)?);
        Ok(Row::new(file, &instance, expect, case, &task, stored_bytes, sha256))
    }

    fn instance(&self, supervisor: &mut Supervisor, case: &Case, task: &Task, scratch: &Path) -> Result<Instance> {
        let emitted = scratch.join("emitted");
        let path = match task.command() {
            "solve" => task.files().next().ok_or_else(|| Error::input("its file does not exist"))?,
            _ if task.is_question() => {
                succeeded(&self.call(supervisor, case, task, Some(format!("--emit={}", emitted.display())))?)?;
                &emitted
            }
            command => return Err(Error::input(format!("`{command}` has no solver instance"))),
        };
        Instance::read(&Source::read(path, &self.limits)?, &self.limits)
    }

    fn call(&self, supervisor: &mut Supervisor, case: &Case, task: &Task, flag: Option<String>) -> Result<Measured> {
        measure(supervisor, case, task, flag, machine::default_memory_limit(self.jobs))
    }
}

fn succeeded(emitting: &Measured) -> Result<()> {
    let (kind, cause) = match emitting.status {
        Status::Yes => return Ok(()),
        Status::Timeout => (ErrorKind::Limit, "encoding it reached the time limit"),
        Status::Memout => (ErrorKind::Limit, "encoding it reached the memory limit"),
        _ if emitting.exit_code() == Some(BAD_INPUT) => (ErrorKind::Input, "maymust refused it"),
        Status::No | Status::Error => (ErrorKind::Solver, "encoding it failed"),
    };
    Err(Error::input(emitting.message.as_deref().unwrap_or(cause)).with_kind(kind))
}
