//! The solvers of a suite: first as they are named, then as they are found on this machine.

use std::path::Path;
use std::sync::Arc;

use maymust_base::{Error, ErrorKind, Result, Source, did_you_mean};
use maymust_solvers::{Format, Solver, known_solvers};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::expand::own_arguments;
use super::file::explained;
use super::{Case, Suite};
use crate::results::Versions;
use crate::{VERSION, hash};

/// No `--solver` flag, so the route that maymust picks by itself.
const AUTO: &str = "auto";
/// Every known solver that this machine has.
const INSTALLED: &str = "installed";

/// An item of `solvers`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Nomination {
    name: Option<String>,
    solver: Option<String>,
    args: Vec<String>,
    formats: Option<Vec<String>>,
    optional: bool,
    /// Its place in the suite, unless it comes from the command line.
    #[serde(skip)]
    offset: Option<usize>,
}

impl Nomination {
    /// Those that the suite lists, or those that `chosen` names: by their name in the suite, or else as solvers.
    pub fn list(source: &Source, listed: &[Spanned<Value>], chosen: &[String]) -> Result<Vec<Self>> {
        let read = |value: &Spanned<Value>| {
            let offset = value.span().start;
            let read = Self::read(value.get_ref()).map_err(|error| source.locate(offset, error))?;
            Ok(Self { offset: Some(offset), ..read })
        };
        let listed: Vec<Self> = listed.iter().map(read).collect::<Result<_>>()?;
        let choose = |name: &String| listed.iter().find(|one| one.name() == *name).cloned().unwrap_or(Self::of(name));
        Ok(match (chosen, &listed[..]) {
            ([], []) => vec![Self::of(AUTO)],
            ([], _) => listed,
            _ => chosen.iter().map(choose).collect(),
        })
    }

    fn of(solver: &str) -> Self {
        Self { solver: Some(solver.into()), ..Self::default() }
    }

    fn read(value: &Value) -> Result<Self> {
        let read: Self = match value {
            Value::String(solver) => Self::of(solver),
            Value::Table(_) => value.clone().try_into().map_err(|error| explained(&error))?,
            _ => return Err(Error::input("a solver is a string, or a table with `name`, `solver` and `args`")),
        };
        let names = || Format::ALL.map(Format::name);
        if let Some(odd) = read.formats.iter().flatten().find(|format| !names().contains(&format.as_str())) {
            let unknown = Error::input(format!("there is no format `{odd}`"));
            return Err(unknown
                .help(format!("choose from {}", names().join(", ")))
                .with_help(did_you_mean(odd, names())));
        }
        Ok(Self { args: own_arguments(&read.args)?, ..read })
    }

    fn solver(&self) -> &str {
        self.solver.as_deref().unwrap_or(AUTO)
    }

    fn name(&self) -> String {
        self.name.clone().unwrap_or_else(|| [&[self.solver().to_owned()], &self.args[..]].concat().join(" "))
    }

    /// The entrants that it stands for on this machine.
    fn resolve(&self) -> Result<Vec<Entrant>> {
        match self.solver() {
            AUTO => Ok(vec![Entrant::new(self, None)]),
            INSTALLED => {
                let installed = known_solvers().into_iter().filter(|known| known.installed).map(|known| {
                    let name = self.name.as_ref().map(|name| format!("{name} {}", known.name));
                    Self { name, solver: Some(known.name), ..self.clone() }.resolve()
                });
                Ok(installed.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
            }
            text => {
                let solver: Solver = text.parse()?;
                match solver.check_installed() {
                    Ok(()) => Ok(vec![Entrant::new(self, Some(solver))]),
                    Err(_) if self.optional => Ok(Vec::new()),
                    Err(missing) => Err(missing.with_kind(ErrorKind::Input)),
                }
            }
        }
    }
}

/// A solver that is installed, with the flags that go with it.
#[derive(Debug)]
pub(crate) struct Entrant {
    pub name: String,
    solver: Option<Solver>,
    /// More flags of the question.
    pub args: Vec<String>,
    formats: Option<Vec<String>>,
    pub versions: Versions,
}

impl Entrant {
    fn new(nomination: &Nomination, solver: Option<Solver>) -> Self {
        let info = solver.as_ref().map(Solver::info).filter(|info| !info.bundled);
        let program = info.as_ref().and_then(|info| info.path.as_deref());
        let versions = Versions {
            maymust: VERSION.into(),
            solver_sha256: program.and_then(|program| program_hash(program, nomination.solver())),
            solver: info.and_then(|info| info.version),
        };
        let (args, formats) = (nomination.args.clone(), nomination.formats.clone());
        Self { name: nomination.name(), solver, args, formats, versions }
    }

    /// Whether it takes the route that maymust picks by itself.
    pub fn is_auto(&self) -> bool {
        self.solver.is_none()
    }

    pub fn reads(&self, format: Format) -> bool {
        self.formats.as_ref().is_none_or(|formats| formats.iter().any(|name| name == format.name()))
            && self.solver.as_ref().is_none_or(|solver| solver.accepts(format))
    }

    /// What it adds to a question.
    pub fn flags(&self) -> impl Iterator<Item = String> {
        self.args.iter().cloned().chain(self.solver.iter().map(|solver| format!("--solver={solver}")))
    }
}

/// In `python3 solve.py {}`, it is the script that changes.
fn program_hash(program: &Path, command_line: &str) -> Option<String> {
    let words = shell_words::split(command_line).unwrap_or_default();
    let script = words.get(1).map(Path::new).filter(|script| script.is_file());
    let hashes: Vec<_> = [program].into_iter().chain(script).filter_map(|file| hash::of_file(file).ok()).collect();
    (!hashes.is_empty()).then(|| hashes.join(" "))
}

/// Finds each solver once, however many cases name it.
#[derive(Default)]
pub(crate) struct Roster(FxHashMap<Nomination, Vec<Arc<Entrant>>>);

impl Roster {
    /// The entrants of a case. The working directory must be the suite's folder.
    pub fn of(&mut self, suite: &Suite, case: &Case) -> Result<Vec<Arc<Entrant>>> {
        let mut entrants: Vec<Arc<Entrant>> = Vec::new();
        for nomination in &case.entry.solvers {
            let located = |error: Error| match nomination.offset {
                Some(offset) => suite.source.locate(offset, error),
                None => error,
            };
            let key = Nomination { offset: None, ..nomination.clone() };
            if !self.0.contains_key(&key) {
                self.0.insert(key.clone(), nomination.resolve().map_err(located)?.into_iter().map(Arc::new).collect());
            }
            for entrant in &self.0[&key] {
                match entrants.iter().find(|earlier| earlier.name == entrant.name) {
                    None => entrants.push(Arc::clone(entrant)),
                    Some(earlier) if earlier.flags().eq(entrant.flags()) => {}
                    Some(_) => return Err(located(Error::input(format!("two solvers are called `{}`", entrant.name)))),
                }
            }
        }
        Ok(entrants)
    }
}
