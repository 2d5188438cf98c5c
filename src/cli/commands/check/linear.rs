//! `check --weight-logic` with several weights, `AF` or `EF`, weak bounds or unknowns.

use std::path::Path;

use maymust::weight_logic::{Advice, LinearAnswer, LinearCheck, Run, RunStep, Winners};
use maymust::{Error, Result, Spec};
use maymust_base::{Compression, output};
use maymust_model::formats::mts::{Name, transition_text};
use serde_json::json;

use crate::cli::question::{QuestionFlags, check_plot_path};
use crate::cli::terminal::counted;
use crate::cli::{Context, Exit};

/// Lines of a strategy, a run or a table that are printed.
const MOST_SHOWN: usize = 40;

/// The file that `--emit` names, if it asks for SMT-LIB.
pub fn smt_file(flags: &QuestionFlags) -> Option<&Path> {
    flags.emitted().filter(|path| {
        let plain = if Compression::of_path(path).is_some() { &path.with_extension("") } else { *path };
        plain.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("smt2"))
    })
}

pub fn run(
    question: LinearCheck,
    (spec, path): (&Spec, &Path),
    plot: Option<&Path>,
    flags: &QuestionFlags,
    context: &Context,
) -> Result<Exit> {
    if let Some(file) = smt_file(flags) {
        flags.check_outputs(context)?;
        output::write_text(file, &question.smt_lib(&context.limits)?)?;
        context.reply(|| json!({ "answer": "unknown", "emitted": file.to_string_lossy() }), String::new)?;
        return Ok(Exit::Yes);
    }
    let unknowns = question.unknowns()?.len();
    plot.into_iter().try_for_each(|file| check_plot_path(file, context))?;
    if plot.is_some() && unknowns != 2 {
        return Err(Error::input(format!(
            "a plot has two axes, and the question has {}",
            counted(unknowns, "unknown")
        ))
        .help("leave out --plot to get the table"));
    }
    let question = question.with_witness(flags.wants_witness());
    let Some(decided) = flags.decide(&question, Some(path), context)? else { return Ok(Exit::Yes) };
    match (plot, decided.answer().winners().and_then(Winners::plot)) {
        (Some(file), Some(picture)) => output::write_text(file, &picture)?,
        (Some(file), None) => context.warn(format!("no values win, so {} is not written", file.display())),
        (None, _) => {}
    }
    flags.show(&decided, context, |answer| Ok(text(spec, answer, unknowns > 0)))
}

fn text(spec: &Spec, answer: &LinearAnswer, has_unknowns: bool) -> String {
    let verdict = if answer.holds() { "the formula holds" } else { "the formula fails" };
    match (answer.winners(), answer.strategy(), answer.run()) {
        (Some(winners), ..) => winners_text(winners),
        _ if has_unknowns => "the formula fails for all values of the unknowns\n".into(),
        (_, Some(strategy), _) => {
            let chooses = strategy.iter().any(|advice| advice.take.is_some());
            let evidence = if chooses { "by this strategy" } else { "as no step leaves these sums" };
            format!("{verdict}, {evidence}\n{}", listing(strategy, |advice| advice_text(spec, advice)))
        }
        (_, _, Some(run)) => format!("{verdict}{}", run_text(spec, run)),
        _ => format!("{verdict}\n"),
    }
}

fn winners_text(winners: &Winners) -> String {
    let (title, rows) = match (winners.all(), winners.front()) {
        (Some(all), _) => (counted(all.len(), "winner"), all),
        (None, Some(front)) => (counted(front.len(), "minimal winner"), front),
        (None, None) => {
            return format!("the formula holds for {}, and for nothing less\n", winners.text(winners.minimal()));
        }
    };
    let width = |column: usize| {
        let digits = rows.iter().map(|row| row[column].to_string().len());
        digits.fold(winners.names()[column].chars().count(), usize::max)
    };
    let widths = Vec::from_iter((0..winners.names().len()).map(width));
    let line = |cells: Vec<String>| {
        Vec::from_iter(cells.iter().zip(&widths).map(|(cell, &width)| format!("{cell:>width$}"))).join("  ")
    };
    let body = listing(rows, |row| line(row.iter().map(i64::to_string).collect()));
    format!("{title}\n  {}\n{body}", line(winners.names().to_vec()))
}

fn advice_text(spec: &Spec, Advice { state, sums, take, .. }: &Advice) -> String {
    let mut line = Name(&spec.state_name(*state)).to_string();
    for (name, range) in spec.weight_names().iter().map(|name| Name(name)).zip(sums) {
        line += &match (range.low(), range.high()) {
            (None, None) => continue,
            (Some(low), None) => format!(", {name} >= {low}"),
            (None, Some(high)) => format!(", {name} <= {high}"),
            (Some(low), Some(high)) if low == high => format!(", {name} = {low}"),
            (Some(low), Some(high)) => format!(", {low} <= {name} <= {high}"),
        };
    }
    line + &take.map(|transition| format!(": take {}", transition_text(spec, &transition))).unwrap_or_default()
}

fn run_text(spec: &Spec, run: &Run) -> String {
    let named = |sums: &[i128]| {
        Vec::from_iter(spec.weight_names().iter().zip(sums).map(|(name, sum)| format!("{} = {sum}", Name(name))))
            .join(", ")
    };
    if run.legs.iter().all(|(steps, _)| steps.is_empty()) {
        return format!(" at the start, with {}\n", named(&run.sums));
    }
    let line = |RunStep { source, position, values, sums, .. }: &RunStep| {
        let transition = spec.flat().transition(spec.flat().steps(*source)[*position]);
        let (action, values) =
            (&spec.actions()[transition.action], String::from_iter(values.iter().map(|it| format!("[{it}]"))));
        let [source, target] = [*source, transition.target].map(|state| spec.state_name(state));
        format!("{}: {} {values} -> {}, {}", Name(&source), Name(action), Name(&target), named(sums))
    };
    let mut text = format!(", as on this run to {}\n", named(&run.sums));
    for (number, (steps, laps)) in run.legs.iter().enumerate().take(MOST_SHOWN) {
        text += &match laps {
            1 if number == 0 => String::new(),
            1 => "once:\n".into(),
            _ => format!("{laps} times:\n"),
        };
        text += &listing(steps, line);
    }
    text + if run.legs.len() > MOST_SHOWN { "and more, which --json lists\n" } else { "" }
}

/// The first items, a line each.
pub fn listing<T>(items: &[T], line: impl Fn(&T) -> String) -> String {
    let lines = items.iter().take(MOST_SHOWN).map(|item| format!("  {}\n", line(item)));
    let rest = (items.len() > MOST_SHOWN).then(|| format!("  … of {}, which --json lists\n", items.len()));
    lines.chain(rest).collect()
}
