//! A single case, and the question that it comes to.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use maymust_base::{Error, Limits, Result, Source};
use maymust_solvers::Format;

use super::entrant::Nomination;
use super::inputs;
use crate::folders::Scratch;
use crate::generators::{Problem, Settings};
use crate::hash;
use crate::results::Answer;

/// Flags that cannot change the answer. Any other may ask a question of which a family knows nothing.
const SAME_QUESTION: [&str; 9] = [
    "--method",
    "--encoding",
    "--smallest",
    "--values",
    "--max-file-size",
    "--max-nesting",
    "--max-states",
    "--max-product",
    "--max-instance",
];

/// What the cases of one `[[case]]` table share.
#[derive(Debug)]
pub(crate) struct Entry {
    pub name: String,
    pub(super) offset: usize,
    /// A whole question, or more flags for a file or family.
    pub(super) args: Vec<String>,
    pub(super) expect: Option<Answer>,
    pub timeout: f64,
    pub memory: Option<u64>,
    pub repetitions: u32,
    pub(super) solvers: Vec<Nomination>,
}

#[derive(Clone, Debug)]
pub(super) enum Origin {
    Question,
    Instance(String),
    Generated(Settings, u64),
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub name: String,
    pub entry: Arc<Entry>,
    /// The values that set it apart from the entry's other cases.
    pub parameters: BTreeMap<String, String>,
    pub(super) origin: Origin,
}

impl Case {
    pub(super) fn new(entry: &Arc<Entry>, suffix: &str, origin: Origin) -> Self {
        Self { name: format!("{}{suffix}", entry.name), entry: Arc::clone(entry), parameters: BTreeMap::new(), origin }
    }

    /// The arguments of `maymust` that generate its files, if it is generated.
    pub fn generating_command(&self) -> Option<Vec<String>> {
        if let Origin::Generated(settings, seed) = &self.origin { Some(settings.command(*seed)) } else { None }
    }

    /// Its question. Generated files go to a temporary folder that lives as long as the task.
    pub fn task(&self) -> Result<Task> {
        let Entry { args, expect, .. } = &*self.entry;
        let with_flags = |head: Vec<String>| [head, args.clone()].concat();
        let of_files = |args: Vec<String>| Task { plain_args: args.clone(), args, expect: *expect, _files: None };
        match &self.origin {
            Origin::Question => Ok(of_files(args.clone())),
            Origin::Instance(file) => Ok(of_files(with_flags(vec!["solve".into(), file.clone()]))),
            Origin::Generated(settings, seed) => {
                let (problem, files) = (settings.generate(*seed)?, Scratch::new()?);
                problem.write(files.path())?;
                Ok(Task {
                    args: with_flags(problem.args_in(files.path())),
                    plain_args: with_flags(problem.args_in(Path::new(""))),
                    expect: self.expectation(&problem)?,
                    _files: Some(files),
                })
            }
        }
    }

    fn expectation(&self, problem: &Problem) -> Result<Option<Answer>> {
        let mut flags =
            self.entry.args.iter().filter(|arg| arg.starts_with('-')).filter_map(|arg| arg.split('=').next());
        let is_changed = flags.any(|flag| !SAME_QUESTION.contains(&flag));
        match (self.entry.expect, problem.expected().filter(|_| !is_changed).map(Answer::from)) {
            (Some(stated), Some(known)) if stated != known => {
                let message = format!("`expect` is {stated}, but the family makes `{}` a {known}", self.name);
                Err(Error::input(message).help("leave `expect` out"))
            }
            (stated, known) => Ok(stated.or(known)),
        }
    }
}

/// A question whose files exist.
pub(crate) struct Task {
    /// The arguments of `maymust`.
    pub args: Vec<String>,
    /// The same with generated files in the working directory, so with no temporary path.
    pub plain_args: Vec<String>,
    pub expect: Option<Answer>,
    _files: Option<Scratch>,
}

impl Task {
    /// The subcommand.
    pub fn command(&self) -> &str {
        &self.args[0]
    }

    /// Whether the subcommand takes `--solver`, `--timeout`, `--json` and `--stats`.
    pub fn is_question(&self) -> bool {
        self.command() == "solve" || self.question_format().is_some()
    }

    /// The arguments with more flags, which go before any `--`.
    pub fn args_with(&self, flags: impl IntoIterator<Item = String>) -> Vec<String> {
        let (head, tail) = self.args.split_at(self.args.iter().position(|arg| arg == "--").unwrap_or(self.args.len()));
        head.iter().cloned().chain(flags).chain(tail.iter().cloned()).collect()
    }

    /// The files that it reads.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        inputs::files(&self.args[1..])
    }

    /// Changes when the arguments, a file or the expected answer do.
    pub fn hash(&self) -> String {
        // A file that cannot be read is the run's to report.
        let contents = self.files().map(|file| hash::of_file(file).unwrap_or_default());
        let expect = self.expect.map(|answer| answer.to_string()).unwrap_or_default();
        hash::of_parts([hash::of_parts(&self.plain_args), hash::of_parts(contents), expect])
    }

    /// The format of its solver instance; `None` if it has none, or is a file that is no instance.
    pub fn format(&self) -> Option<Format> {
        if self.command() != "solve" {
            return self.question_format();
        }
        let format = Format::detect(&Source::read(self.files().next()?, &Limits::default()).ok()?).ok()?;
        // Every solver takes a circuit or its clauses alike, so the two are scored together.
        Some(if format == Format::Qcir { Format::Qdimacs } else { format })
    }

    fn question_format(&self) -> Option<Format> {
        let has = |flag| self.args.iter().any(|arg| arg.split('=').next() == Some(flag));
        match (self.command(), has("--hml")) {
            ("check", _) if has("--weight-logic") => Some(Format::MeanPayoff),
            ("refine", _) | ("check", true) => Some(Format::Qdimacs),
            ("common", _) | ("synth", true) => Some(Format::Dimacs),
            ("check" | "synth", false) => Some(Format::Parity),
            ("cheapest", _) => Some(Format::MeanPayoff),
            _ => None,
        }
    }
}
