//! The choice of a solver.

mod catalogue;
mod propositional;
mod quantified;
#[cfg(test)]
mod tests;

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use maymust_base::phase::{self, Phase};
use maymust_base::{Error, Limits, Result};

pub use catalogue::{SolverInfo, known_solvers};

use crate::Format;
use crate::external::{External, Output};

/// Who solves the instance of a question: a bundled solver, another program, or a file with its output.
///
/// The default is `builtin`. Parsing takes what `--solver` takes: `builtin`, `splr`, the name or path of
/// a program, or a command line with `{}` for the instance file. No assignment is believed unchecked.
#[derive(Clone, Debug)]
pub struct Solver {
    name: String,
    backend: Backend,
}

#[derive(Clone, Debug)]
enum Backend {
    Builtin,
    Splr,
    Program(External),
    Solution(PathBuf),
}

impl Default for Solver {
    fn default() -> Self {
        Self { name: "builtin".into(), backend: Backend::Builtin }
    }
}

impl FromStr for Solver {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let backend = match text {
            "builtin" => Backend::Builtin,
            "splr" => Backend::Splr,
            _ => Backend::Program(External::parse(text)?),
        };
        Ok(Self { name: text.into(), backend })
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl Solver {
    /// Takes the answer from a file with a solver's output for the instance, or from standard input for `-`.
    pub fn from_solution(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        Self { name: path.display().to_string(), backend: Backend::Solution(path.into()) }
    }

    /// Whether this is the default solver.
    #[doc(hidden)]
    pub fn is_builtin(&self) -> bool {
        matches!(self.backend, Backend::Builtin)
    }

    /// Whether this is a file, which can answer for one instance only.
    #[doc(hidden)]
    pub fn is_solution(&self) -> bool {
        matches!(self.backend, Backend::Solution(_))
    }

    /// Whether it takes instances of this format, as they are or translated.
    #[doc(hidden)]
    pub fn accepts(&self, format: Format) -> bool {
        self.translation(format).is_some()
    }

    /// Fails if it is a program that cannot be found.
    #[doc(hidden)]
    pub fn check_installed(&self) -> Result<()> {
        if let Backend::Program(external) = &self.backend { external.locate().map(drop) } else { Ok(()) }
    }

    /// Its version, if it is bundled or a known program that tells.
    #[doc(hidden)]
    pub fn version(&self) -> Option<String> {
        match &self.backend {
            Backend::Builtin => {
                let sat = <cadical::Solver>::new();
                Some(format!("{} ({})", env!("CARGO_PKG_VERSION"), sat.signature()))
            }
            Backend::Splr => Some(splr::VERSION.into()),
            Backend::Program(external) => external.version(),
            Backend::Solution(_) => None,
        }
    }

    /// The format in which this solver is given an instance of `format`.
    fn translation(&self, format: Format) -> Option<Format> {
        let candidates: &[Format] = match format {
            Format::Dimacs => &[Format::Dimacs, Format::Qdimacs],
            Format::Qdimacs | Format::Qcir => &[Format::Qdimacs, Format::Qcir],
            Format::Parity | Format::MeanPayoff => &[format],
        };
        let reads = |candidate: &Format| match &self.backend {
            Backend::Builtin | Backend::Solution(_) => true,
            Backend::Splr => *candidate == Format::Dimacs,
            Backend::Program(external) => external.reads(*candidate),
        };
        candidates.iter().copied().find(reads)
    }

    fn file_format(&self, format: Format) -> Result<Format> {
        self.translation(format).ok_or_else(|| {
            Error::input(format!("the solver `{self}` does not read {format}, which this problem needs"))
                .help(format!("choose one of {}", catalogue::readers_of(format).join(", ")))
        })
    }

    /// The output of the program, run on the file that `write` fills, or of the solution file.
    ///
    /// `None` means that a bundled solver is to do the work. A solver that does not read `format` is refused.
    pub(crate) fn external_output(
        &self,
        format: Format,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        limits: &Limits,
    ) -> Result<Option<Output>> {
        let format = self.file_format(format)?;
        phase::enter(Phase::Solve);
        match &self.backend {
            Backend::Builtin | Backend::Splr => Ok(None),
            Backend::Program(external) => external.run(&self.name, format, write, limits).map(Some),
            Backend::Solution(path) => Output::read(path, limits).map(Some),
        }
    }
}
