//! `check --safety` and `check --progress`.

use std::path::Path;

use maymust::safety::{Ending, Progress, Safety, Verdict, Violation};
use maymust::{Format, Result, Spec};

use crate::cli::implementations::valuation_line;
use crate::cli::operands::{self, Loaded};
use crate::cli::question::QuestionFlags;
use crate::cli::terminal::counted;
use crate::cli::{Context, Exit, trace};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// No implementation reaches ERROR, or a deadlock other than END
    #[arg(long)]
    safety: bool,
    /// Under fair choice an action of this progress set keeps occurring [default: all sets of the file, or else each action]
    #[arg(long, value_name = "NAME")]
    progress: Option<Option<String>>,
}

impl Args {
    /// Whether one of these flags is on the command line.
    pub fn is_given(&self) -> bool {
        self.safety || self.progress.is_some()
    }
}

pub fn run(args: &Args, path: &Path, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    let loaded = operands::load_unbuilt(path, args.safety && !flags.needs_whole_spec(), &flags.input, context)?;
    match (&loaded, &args.progress) {
        (Loaded::Parts(parts), _) => {
            flags.run(&Safety::of_composition(&parts.0), context, |it| Ok(safety_text(it, None)))
        }
        (Loaded::Spec(spec), None) => {
            let question = Safety::new(spec).with_witness(flags.wants_witness());
            flags.run(&question, context, |verdict| Ok(safety_text(verdict, Some(spec))))
        }
        (Loaded::Spec(spec), Some(name)) => {
            let question =
                Progress::declared(spec, name.as_deref(), &context.limits)?.with_witness(flags.wants_witness());
            flags.run(&question, context, |verdict| Ok(progress_text(verdict, &question, spec)))
        }
    }
}

/// "a deadlock is reached in 3 steps".
pub fn arrival(violation: &Violation) -> String {
    let place = match violation.ending {
        Ending::Error => "ERROR",
        Ending::End => "END",
        Ending::TerminalSet => "a terminal set",
        _ => "a deadlock",
    };
    match violation.trace.len() {
        0 => format!("{place} is reached at the start"),
        steps => format!("{place} is reached in {}", counted(steps, "step")),
    }
}

/// The first line of a no of safety, without its newline.
pub fn safety_headline(violation: &Violation) -> String {
    match violation.violated[..] {
        [] => arrival(violation),
        _ => format!("{}, by {}", arrival(violation), trace::listed(&violation.violated)),
    }
}

/// The trace with its valuation. It names the last state too, except in FSP, whose users do not name most states.
fn trace_text(violation: &Violation, spec: Option<&Spec>) -> String {
    let steps = trace::lines(&violation.trace, violation.fluents.as_deref().unwrap_or_default(), None);
    let params = valuation_line("parameters", violation.params.iter().map(|(name, value)| (name.as_str(), *value)));
    let state = violation.state.as_ref().filter(|_| spec.is_some_and(|spec| spec.format() != Some(Format::Fsp)));
    format!("{steps}{}{params}", state.map(|state| format!("last state: {state}\n")).unwrap_or_default())
}

fn safety_text(verdict: &Verdict, spec: Option<&Spec>) -> String {
    match (verdict.violation(), verdict.explored_states()) {
        (Some(violation), _) => format!("{}\n{}", safety_headline(violation), trace_text(violation, spec)),
        (None, Some(states)) => format!("there is no ERROR and no deadlock in {}\n", counted(states, "state")),
        (None, None) => "no implementation reaches ERROR or a deadlock\n".into(),
    }
}

fn progress_text(verdict: &Verdict, question: &Progress, spec: &Spec) -> String {
    let Some(violation) = verdict.violation() else {
        let names: Vec<_> = question.sets().iter().map(|set| set.name.clone()).collect();
        return format!("progress holds{}{}\n", if names.is_empty() { "" } else { " for " }, trace::listed(&names));
    };
    let mut text = format!("progress fails for {}\n", trace::listed(&violation.violated));
    if violation.violated_here != violation.violated {
        text += &format!("for {}, ", trace::listed(&violation.violated_here));
    }
    text += &format!("{}\n{}", arrival(violation), trace_text(violation, Some(spec)));
    if violation.ending == Ending::TerminalSet {
        text += &format!("its actions: {}\n", trace::listed(&violation.terminal_actions));
    }
    text
}
