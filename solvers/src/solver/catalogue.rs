//! The solvers that are known by name, and which of them this machine has.

use std::path::PathBuf;

use super::{Backend, Solver};
use crate::Format;
use crate::external::DRIVERS;

/// One row of `maymust solvers`.
#[derive(Clone, Debug)]
pub struct SolverInfo {
    /// What `--solver` calls it.
    pub name: String,
    /// Whether it is part of maymust.
    pub bundled: bool,
    /// Whether it can be run.
    pub installed: bool,
    /// Where its program is.
    pub path: Option<PathBuf>,
    /// Its version, if it tells.
    pub version: Option<String>,
    /// The instances that it takes, as they are or translated.
    pub formats: Vec<Format>,
}

/// Every known solver. Asks each installed one for its version.
pub fn known_solvers() -> Vec<SolverInfo> {
    known().map(|solver| solver.info()).collect()
}

fn known() -> impl Iterator<Item = Solver> {
    ["builtin", "splr"].into_iter().chain(DRIVERS.iter().map(|driver| driver.name)).flat_map(str::parse)
}

/// The names of the known solvers for `format`.
pub(super) fn readers_of(format: Format) -> Vec<String> {
    known().filter(|solver| solver.accepts(format)).map(|solver| solver.name).collect()
}

impl Solver {
    /// What can be found out about it without solving anything.
    #[doc(hidden)]
    pub fn info(&self) -> SolverInfo {
        SolverInfo {
            name: self.name.clone(),
            bundled: matches!(self.backend, Backend::Builtin | Backend::Splr),
            installed: self.check_installed().is_ok(),
            path: if let Backend::Program(external) = &self.backend { external.locate().ok() } else { None },
            version: self.version(),
            formats: Format::ALL.into_iter().filter(|&format| self.accepts(format)).collect(),
        }
    }
}
