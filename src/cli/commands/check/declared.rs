//! `check` without a property: all the checks of an FSP file.

use std::path::Path;

use maymust::safety::{Progress, Safety, Verdict};
use maymust::temporal::{FluentProperty, Runs};
use maymust::{Decide, Error, ErrorKind, Options, Result, Spec};
use maymust_model::formats;
use serde_json::{Value, json};

use super::safety::{arrival, safety_headline};
use crate::cli::operands::{self, Loaded};
use crate::cli::question::QuestionFlags;
use crate::cli::{Context, Exit, terminal, trace};

/// The result of one check.
struct Row {
    /// Its flag, without the dashes.
    check: &'static str,
    name: Option<String>,
    /// Whether it holds, a remark for people, and the reply that the check gives on its own.
    result: Result<(bool, String, Value)>,
}

pub fn run(path: &Path, runs: Runs, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    let (options, limits) = (flags.options_for_several(context)?, &context.limits);
    let loaded = operands::load_unbuilt(path, options.solver.is_none(), &flags.input, context)?;
    let (safety, declarations) = match &loaded {
        Loaded::Parts(parts) => (Safety::of_composition(&parts.0), Some(parts.0.declarations())),
        Loaded::Spec(spec) => (Safety::new(spec), spec.declarations()),
    };
    let declarations = declarations.ok_or_else(|| {
        Error::input("only an FSP file declares its own checks, so this one needs a property")
            .help("add one, such as --ltl FORMULA, --safety or --progress; `maymust check --help` lists all")
    })?;
    let remark = |verdict: &Verdict| verdict.violation().map(safety_headline).unwrap_or_default();
    let mut rows = vec![Row { check: "safety", name: None, result: answer(&safety, &options, remark) }];

    let (sets, assertions) = (declarations.progress(limits)?, declarations.assertion_names(limits)?);
    context.warn_if_idle(assertions.is_empty() && runs != Runs::default(), "--runs", "in a file without assertions");
    // Only safety can do without the whole process.
    let built = std::cell::OnceCell::new();
    let spec = || match &loaded {
        Loaded::Spec(spec) => Ok(&**spec),
        Loaded::Parts(parts) => {
            built.get_or_init(|| formats::read(&parts.1.source, &parts.1.options)).as_ref().map_err(Clone::clone)
        }
    };
    for (name, _) in sets {
        let result = spec().and_then(|spec| progress(spec, &name, &options));
        rows.push(Row { check: "progress", name: Some(name), result });
    }
    for name in assertions {
        let result = spec().and_then(|spec| {
            answer(&FluentProperty::assertion(spec, &name, limits)?.check(runs), &options, |_| String::new())
        });
        rows.push(Row { check: "assert", name: Some(name), result });
    }

    // One no decides the whole, whatever went wrong with the other checks.
    let exits: Vec<_> = rows.iter().map(Row::exit).collect();
    let ranking = [Exit::SolverFailed, Exit::No, Exit::BadInput, Exit::Unknown];
    let exit = ranking.into_iter().find(|exit| exits.contains(exit)).unwrap_or(Exit::Yes);
    let fault = rows.iter().find(|row| row.exit() == exit).and_then(|row| row.result.as_ref().err());
    for row in &rows {
        if let Err(error) = &row.result {
            context.warn(format!("`{}` has no answer: {error}", row.flags()));
        }
    }
    context.reply(|| reply(&rows, exit, fault), || terminal::printable(&text(&rows, exit)))?;
    Ok(exit)
}

fn answer<Q: Decide>(
    question: &Q,
    options: &Options,
    remark: impl FnOnce(&Q::Answer) -> String,
) -> Result<(bool, String, Value)> {
    options.limits.check_time()?;
    let decided = question.decide(options)?;
    let remarks = [remark(decided.answer())].into_iter().chain(decided.warnings().first().cloned());
    let remarks: Vec<_> = remarks.filter_map(|remark| Some(remark.lines().next()?.to_string())).collect();
    Ok((decided.holds(), remarks.join("; "), decided.to_brief_json()?))
}

fn progress(spec: &Spec, name: &str, options: &Options) -> Result<(bool, String, Value)> {
    answer(&Progress::declared(spec, Some(name), &options.limits)?, options, |verdict| match verdict.violation() {
        Some(violation) if violation.violated == [name] => arrival(violation),
        Some(violation) => format!("fails for {}", trace::listed(&violation.violated)),
        None => String::new(),
    })
}

impl Row {
    fn exit(&self) -> Exit {
        match self.result.as_ref().map(|result| result.0).map_err(Error::kind) {
            Ok(true) => Exit::Yes,
            Ok(false) => Exit::No,
            Err(ErrorKind::Timeout | ErrorKind::Limit) => Exit::Unknown,
            Err(ErrorKind::Solver) => Exit::SolverFailed,
            Err(_) => Exit::BadInput,
        }
    }

    /// The flags that ask for this check alone.
    fn flags(&self) -> String {
        format!("--{}{}", self.check, self.name.as_ref().map(|name| format!(" {name}")).unwrap_or_default())
    }
}

fn word(exit: Exit) -> &'static str {
    match exit {
        Exit::Yes => "yes",
        Exit::No => "no",
        Exit::Unknown => "unknown",
        _ => "error",
    }
}

/// The keys that say how a check, or all of them, ended without an answer.
fn unanswered(exit: Exit, error: &Error) -> Value {
    let reason = if error.kind() == ErrorKind::Timeout { "timeout" } else { "limit" };
    match exit {
        Exit::Unknown => json!({ "answer": "unknown", "reason": reason, "error": error.to_string() }),
        _ => json!({ "error": error.to_string() }),
    }
}

fn reply(rows: &[Row], exit: Exit, fault: Option<&Error>) -> Value {
    let entry = |row: &Row| {
        let mut entry =
            row.result.as_ref().map_or_else(|error| unanswered(row.exit(), error), |result| result.2.clone());
        (entry["check"], entry["name"]) = (row.check.into(), json!(row.name));
        entry
    };
    let checks: Vec<_> = rows.iter().map(entry).collect();
    let mut deciding =
        checks.iter().filter(|check| check["answer"] == word(exit)).map(|check| check["checked"] == true);
    let is_checked = if exit == Exit::Yes { deciding.all(|it| it) } else { deciding.any(|it| it) };
    let mut reply =
        fault.map_or_else(|| json!({ "answer": word(exit), "checked": is_checked }), |it| unanswered(exit, it));
    reply["checks"] = checks.into();
    reply
}

fn text(rows: &[Row], exit: Exit) -> String {
    let (all, holding) =
        (terminal::counted(rows.len(), "check"), rows.iter().filter(|row| row.exit() == Exit::Yes).count());
    let mut text = format!("{}: {holding} of {all} passed\n", word(exit));
    let width = rows.iter().map(|row| row.flags().chars().count()).max().unwrap_or(0);
    let word_width = rows.iter().map(|row| word(row.exit()).len()).max().unwrap_or(0);
    for row in rows {
        let remark = row.result.as_ref().map_or_else(Error::message, |result| &result.1);
        text += format!("  {:word_width$}  {:width$}  {remark}", word(row.exit()), row.flags()).trim_end();
        text += "\n";
    }
    if exit == Exit::No {
        text += "add the flags of a check to see its trace\n";
    }
    text
}
