//! From the entries of a suite file to single cases.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use maymust_base::{Error, Limits, Result, Source};
use rustc_hash::FxHashSet;
use toml::{Spanned, Value};

use super::case::{Case, Entry, Origin};
use super::entrant::Nomination;
use super::file::{self, CaseTable, SuiteFile, located, scalar};
use super::{Overrides, parse_memory, parse_seconds, sweep};
use crate::generators::{self, DEFAULT_SEED, Settings};

const DEFAULT_TIMEOUT: f64 = 60.0;
const MOST_REPETITIONS: u32 = 10_000;
/// Files that describe a folder of instances, such as the manifest of an export.
const NOTES: [&str; 4] = [".csv", ".tsv", ".md", ".toml"];
const ONE_SOURCE: &str = "give `args` for a question, `file` for a solver instance, or `family` for generated cases";

pub(super) fn cases(source: &Source, folder: &Path, overrides: &Overrides) -> Result<Vec<Case>> {
    let suite = file::parse(source)?;
    if suite.case.is_empty() {
        return Err(source.error(0, "the suite has no case").help(format!("add a [[case]] table and {ONE_SOURCE}")));
    }
    let (mut cases, mut names) = (Vec::new(), FxHashSet::default());
    for table in &suite.case {
        let at_entry = |error| source.locate(table.span().start, error);
        let entry = Arc::new(entry(source, &suite, table, overrides).map_err(at_entry)?);
        for case in cases_of(source, folder, table.get_ref(), &entry).map_err(at_entry)? {
            if !names.insert(case.name.clone()) {
                let twice = Error::input(format!("there are two cases called `{}`", case.name.escape_debug()));
                return Err(at_entry(twice.help("give each entry its own `name`, and list no value twice")));
            }
            cases.push(case);
        }
        sweep::check_case_count(cases.len()).map_err(at_entry)?;
    }
    Ok(cases)
}

fn entry(source: &Source, suite: &SuiteFile, table: &Spanned<CaseTable>, overrides: &Overrides) -> Result<Entry> {
    let (offset, own) = (table.span().start, table.get_ref());
    let args = located(source, own.args.as_ref(), |args| own_arguments(args))?.unwrap_or_default();
    let timeout = located(source, own.timeout.as_ref().or(suite.timeout.as_ref()), |v| parse_seconds(&scalar(v)?))?;
    let memory = located(source, own.memory.as_ref().or(suite.memory.as_ref()), |v| parse_memory(&scalar(v)?))?;
    let repetitions = located(source, own.repetitions.as_ref().or(suite.repetitions.as_ref()), repetitions)?;
    let listed = own.solvers.as_ref().or(suite.solvers.as_ref()).map_or(&[][..], Vec::as_slice);
    let stated = [own.family.as_ref(), own.file.as_ref()].into_iter().flatten().map(|name| name.get_ref().clone());
    Ok(Entry {
        name: own.name.iter().cloned().chain(stated).next().unwrap_or_else(|| args.join(" ")),
        offset,
        args,
        expect: own.expect,
        timeout: overrides.timeout.or(timeout).unwrap_or(DEFAULT_TIMEOUT),
        memory: overrides.memory.or(memory),
        repetitions: overrides.repetitions.or(repetitions).unwrap_or(1),
        solvers: Nomination::list(source, listed, &overrides.solvers)?,
    })
}

fn repetitions(&count: &u32) -> Result<u32> {
    let allowed = (1..=MOST_REPETITIONS).contains(&count).then_some(count);
    allowed.ok_or_else(|| Error::input(format!("`repetitions` is from 1 to {MOST_REPETITIONS}")))
}

/// The arguments without the flags that the runner adds anyway. Fails on those that would defeat it.
pub(super) fn own_arguments(args: &[String]) -> Result<Vec<String>> {
    let reserved = [
        ("--solver", "name the solver in `solvers`"),
        ("--timeout", "set `timeout`"),
        ("--emit", "`maymust export` writes the instances"),
        ("--solution", "a run takes its answer from a solver in `solvers`"),
    ];
    match reserved.iter().find(|(flag, _)| args.iter().any(|arg| arg.split('=').next() == Some(flag))) {
        Some((flag, cure)) => Err(Error::input(format!("`{flag}` cannot be in `args`")).help(*cure)),
        None => Ok(args.iter().filter(|arg| !["--json", "--stats"].contains(&arg.as_str())).cloned().collect()),
    }
}

fn cases_of(source: &Source, folder: &Path, table: &CaseTable, entry: &Arc<Entry>) -> Result<Vec<Case>> {
    if table.family.is_none() && (table.seed.is_some() || !table.parameters.is_empty()) {
        return Err(Error::input("`parameters` and `seed` need a `family`").help("`maymust gen` lists the families"));
    }
    match (&table.file, &table.family) {
        (None, None) if !entry.args.is_empty() => Ok(vec![Case::new(entry, "", Origin::Question)]),
        (None, None) => Err(Error::input("this case has nothing to run").help(ONE_SOURCE)),
        (Some(file), None) => instances(folder, file.get_ref(), entry).map_err(|e| source.locate(file.span().start, e)),
        (None, Some(family)) => generated(source, family, table, entry),
        (Some(_), Some(_)) => Err(Error::input("this case has both `file` and `family`").help(ONE_SOURCE)),
    }
}

/// The file, or each file of the folder that is neither hidden nor a note.
fn instances(suite_folder: &Path, file: &str, entry: &Arc<Entry>) -> Result<Vec<Case>> {
    let unreadable =
        |error| Error::input(format!("cannot read `{file}`: {error}")).help("paths start at the suite's folder");
    // A leading dash would make the path a flag.
    let base = Path::new(if file.starts_with('-') { "." } else { "" }).join(file);
    let path = suite_folder.join(file);
    if !fs::metadata(&path).map_err(unreadable)?.is_dir() {
        return Ok(vec![Case::new(entry, "", Origin::Instance(base.display().to_string()))]);
    }
    let mut names = Vec::new();
    for child in fs::read_dir(&path).map_err(unreadable)? {
        let name = child.map_err(unreadable)?.file_name();
        let name = name.to_str().ok_or_else(|| Error::input(format!("the name `{}` is not UTF-8", name.display())))?;
        if !name.starts_with('.') && !NOTES.iter().any(|ending| name.ends_with(ending)) && path.join(name).is_file() {
            names.push(name.to_owned());
        }
    }
    if names.is_empty() {
        return Err(Error::input(format!("the folder `{file}` has no file")));
    }
    names.sort();
    let case =
        |name: &String| Case::new(entry, &format!("/{name}"), Origin::Instance(base.join(name).display().to_string()));
    Ok(names.iter().map(case).collect())
}

/// Every combination of the values; the seed changes fastest, then the last parameter.
fn generated(source: &Source, family: &Spanned<String>, table: &CaseTable, entry: &Arc<Entry>) -> Result<Vec<Case>> {
    let family = generators::family(family.get_ref()).map_err(|error| source.locate(family.span().start, error))?;
    let mut axes: Vec<(&str, &Spanned<Value>)> =
        table.parameters.iter().map(|(name, value)| (&**name, value)).collect();
    axes.sort_by_key(|(_, value)| value.span().start);
    axes.extend(table.seed.as_ref().map(|seed| ("seed", seed)));
    let mut cases =
        vec![Case::new(entry, "", Origin::Generated(Settings::new(family, &Limits::default()), DEFAULT_SEED))];
    for (name, value) in axes {
        cases = along(&cases, name, value.get_ref()).map_err(|error| source.locate(value.span().start, error))?;
    }
    Ok(cases)
}

fn along(cases: &[Case], name: &str, value: &Value) -> Result<Vec<Case>> {
    let values = sweep::values(value)?;
    sweep::check_case_count(cases.len().saturating_mul(values.len()))?;
    let variant = |case: &Case, text: &String| {
        let mut case = case.clone();
        match &mut case.origin {
            Origin::Generated(_, seed) if name == "seed" => *seed = generators::parse_seed(text)?,
            Origin::Generated(settings, _) => settings.set(name, text)?,
            Origin::Question | Origin::Instance(_) => unreachable!("only families have parameters"),
        }
        if sweep::is_sweep(value) {
            case.name += &format!(" {name}={text}");
            case.parameters.insert(name.to_owned(), text.clone());
        }
        Ok(case)
    };
    cases.iter().flat_map(|case| values.iter().map(|text| variant(case, text))).collect()
}
