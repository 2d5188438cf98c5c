//! Solvers that are programs of their own.

pub(crate) mod answer;
mod drivers;
mod process;

use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::time::Duration;

use maymust_base::{Conduct, Error, ErrorKind, Limit, Limits, Result, Source, did_you_mean, output};

pub(crate) use drivers::{DRIVERS, Driver};
use process::{Finished, Scratch};

use crate::Format;

/// In a command line: the instance file, the same as QCIR, and a file for the solver's result.
const INSTANCE: &str = "{}";
const CIRCUIT: &str = "{qcir}";
const RESULT: &str = "{out}";

/// A solver may print this multiple of its instance, and these bytes more.
const OUTPUT_FACTOR: usize = 8;
const MOST_CHATTER: usize = 32 << 20;

/// What a solver printed, followed by what it wrote to its result file.
#[derive(Debug)]
pub(crate) struct Output {
    /// The text. Its name says which solver or file it came from.
    pub source: Source,
    /// 10 or 20 as true or false, if the solver exited with one of them.
    pub exit_answer: Option<bool>,
    /// The last words on standard error.
    pub complaint: Option<String>,
}

impl Output {
    /// The output of an earlier run.
    pub fn read(path: &Path, limits: &Limits) -> Result<Self> {
        Ok(Self { source: Source::read(path, limits)?, exit_answer: None, complaint: None })
    }

    /// Blames the solver for something that has no place in the text.
    pub fn error(&self, message: impl Into<String>) -> Error {
        let complaint = self.complaint.as_ref().map(|words| format!("the solver said: {words}"));
        Error::solver(message).in_file(self.source.name()).with_help(complaint)
    }

    /// The same, for an answer that failed its check.
    pub fn refuted(&self, message: impl Into<String>) -> Error {
        self.error(message).with_conduct(Conduct::Refuted)
    }
}

/// A program and its arguments.
#[derive(Clone, Debug)]
pub(crate) struct External {
    program: String,
    /// `None` for those of the driver.
    arguments: Option<Vec<String>>,
    /// Known from the name of the program.
    driver: Option<&'static Driver>,
}

impl External {
    /// A name, a path or a command line.
    pub fn parse(text: &str) -> Result<Self> {
        let words = if Path::new(text).is_file() { Ok(vec![text.into()]) } else { shell_words::split(text) };
        let words = words.map_err(|error| Error::input(format!("cannot read the solver's command line: {error}")))?;
        let Some((program, arguments)) = words.split_first() else {
            return Err(Error::input("the solver's name is empty").help("`maymust solvers` lists the known ones"));
        };
        let driver = DRIVERS.iter().find(|driver| Path::new(program).file_name() == Some(driver.name.as_ref()));
        Ok(Self { program: program.clone(), arguments: (!arguments.is_empty()).then(|| arguments.to_vec()), driver })
    }

    /// Nothing is known of a strange program, so it is trusted to read what it is given.
    pub fn reads(&self, format: Format) -> bool {
        match self.arguments.iter().flatten().any(|argument| argument.contains(CIRCUIT)) {
            true => format == Format::Qcir,
            false => format != Format::Qcir && self.driver.is_none_or(|driver| driver.formats.contains(&format)),
        }
    }

    /// The executable file.
    pub fn locate(&self) -> Result<PathBuf> {
        let found = which::which(&self.program).or_else(|error| match self.driver {
            None if !self.program.contains('/') => which::which(Path::new(".").join(&self.program)),
            _ => Err(error),
        });
        found.ok().and_then(|found| path::absolute(found).ok()).ok_or_else(|| self.missing())
    }

    fn missing(&self) -> Error {
        let program = &self.program;
        if program.contains('/') {
            let cause = if Path::new(program).exists() { "is not an executable file" } else { "does not exist" };
            return Error::solver(format!("the solver `{program}` {cause}"));
        }
        let names = DRIVERS.iter().map(|driver| driver.name).chain(["builtin", "splr"]);
        let guess = did_you_mean(program, names).filter(|_| self.driver.is_none());
        Error::solver(format!("the solver `{program}` is not installed: it is not on the PATH"))
            .help("install it, give its path, or choose one that `maymust solvers` lists")
            .with_help(guess)
    }

    /// The version that a known solver reports of itself.
    pub fn version(&self) -> Option<String> {
        let flag = self.driver?.version_flag?;
        let limits = Limits::default().with_timeout(Duration::from_secs(5)).with(Limit::FileSize, 1 << 20);
        let finished = process::run(&self.locate().ok()?, &[flag.into()], &Scratch::new().ok()?, &limits).ok()?;
        let text = String::from_utf8_lossy(&[finished.stdout, finished.stderr].join(&b'\n')).into_owned();
        let is_version =
            |word: &&str| word.trim_start_matches(['v', 's', 'c']).starts_with(|c: char| c.is_ascii_digit());
        let word = text.split(|c: char| !c.is_ascii_graphic()).find(is_version)?;
        Some(word.trim_end_matches([',', '.']).into())
    }

    /// Runs the solver on the file that `write` fills. `name` stands for it in messages.
    pub fn run(
        &self,
        name: &str,
        format: Format,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        limits: &Limits,
    ) -> Result<Output> {
        let name = format!("solver `{name}`");
        let program = self.locate()?;
        let scratch = Scratch::new()?;
        let (instance, result) = (format!("instance.{}", format.extension()), "result.txt");
        output::write_file(&scratch.path().join(&instance), write)?;
        let size = fs::metadata(scratch.path().join(&instance)).map_or(0, |metadata| metadata.len() as usize);
        let most = limits.bound(Limit::FileSize).min(size.saturating_mul(OUTPUT_FACTOR).saturating_add(MOST_CHATTER));
        let limits = &limits.clone().with(Limit::FileSize, most);
        let arguments = self.arguments(&scratch.plain_name(&instance), &scratch.plain_name(result));
        let finished = process::run(&program, &arguments, &scratch, limits).map_err(|error| blame(error, &name))?;
        collect(&name, finished, &scratch.path().join(result), limits)
    }

    fn arguments(&self, instance: &str, result: &str) -> Vec<OsString> {
        let mut words: Vec<&str> = match (&self.arguments, self.driver) {
            (Some(arguments), _) => arguments.iter().map(String::as_str).collect(),
            (None, Some(driver)) => driver.arguments(|| self.version()),
            (None, None) => Vec::new(),
        };
        if !words.iter().any(|word| word.contains(INSTANCE) || word.contains(CIRCUIT)) {
            words.push(INSTANCE);
        }
        let fill = |word: &str| word.replace(INSTANCE, instance).replace(CIRCUIT, instance).replace(RESULT, result);
        let is_own = self.arguments.is_some();
        words.into_iter().map(|word| anchored(word).filter(|_| is_own).unwrap_or_else(|| fill(word).into())).collect()
    }
}

/// The argument with the file that it names made absolute, since the solver runs in another folder.
fn anchored(word: &str) -> Option<OsString> {
    let (option, value) = word.split_at(word.find('=').filter(|_| word.starts_with('-')).map_or(0, |at| at + 1));
    let path = Path::new(value);
    let is_path = path.is_file() || (value.contains('/') && path.is_dir());
    let mut anchored = OsString::from(option);
    anchored.push(is_path.then(|| path::absolute(path).ok())??);
    Some(anchored)
}

fn blame(error: Error, name: &str) -> Error {
    if error.kind() == ErrorKind::Timeout { error } else { error.with_kind(ErrorKind::Solver).in_file(name) }
}

fn collect(name: &str, finished: Finished, result: &Path, limits: &Limits) -> Result<Output> {
    let Finished { status, stdout, stderr } = finished;
    let complaint = last_words(&stderr).or_else(|| last_words(&stdout));
    let mut text = String::from_utf8_lossy(&stdout).into_owned();
    if fs::metadata(result).is_ok_and(|metadata| metadata.is_file()) {
        text.push('\n');
        text.push_str(Source::read(result, limits).map_err(|error| blame(error, name))?.text());
    }
    let exit_answer = status.code().filter(|code| matches!(code, 10 | 20)).map(|code| code == 10);
    let output = Output { source: Source::new(name, text), exit_answer, complaint };
    match status.code() {
        Some(0 | 10 | 20) => Ok(output),
        Some(code) => Err(output.error(format!("it failed with exit code {code}"))),
        None => Err(output.error(format!("it crashed ({status})"))),
    }
}

/// The last line that is not blank, short and safe to print.
fn last_words(bytes: &[u8]) -> Option<String> {
    let line = bytes.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().filter(|line| !line.is_empty())?;
    let text = String::from_utf8_lossy(&line[..line.len().min(200)]);
    Some(text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect())
}
