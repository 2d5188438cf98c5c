//! `check --hml` and `synth --hml`.

use std::path::Path;

use clap::ValueEnum;
use maymust::hml::{self, Check, Equations, Synth};
use maymust::{Error, ReadOptions, Result, Spec};
use maymust_base::{Source, did_you_mean, lexical};

use crate::cli::implementations::{agreement_lines, size, valuation_line};
use crate::cli::input::Opened;
use crate::cli::question::QuestionFlags;
use crate::cli::{Context, Exit};

/// The flag of `check` and `configure` that says how equations are read.
#[derive(clap::Args)]
pub struct SemanticsFlag {
    /// How to read the equations of --hml [default: thorough]
    #[arg(long, value_enum)]
    semantics: Option<Semantics>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Semantics {
    /// Every implementation satisfies them
    Thorough,
    /// On the specification itself: they hold under each admissible set
    Modal,
    /// On the specification itself: each modality holds under each admissible set
    Textbook,
}

impl SemanticsFlag {
    /// The semantics. The flag is refused unless the question `has_equations`.
    pub fn get(&self, has_equations: bool) -> Result<hml::Semantics> {
        match self.semantics {
            Some(_) if !has_equations => {
                Err(Error::input("--semantics says how equations are read")
                    .help("give them with --hml, or leave it out"))
            }
            None | Some(Semantics::Thorough) => Ok(hml::Semantics::Thorough),
            Some(Semantics::Modal) => Ok(hml::Semantics::Modal),
            Some(Semantics::Textbook) => Ok(hml::Semantics::Textbook),
        }
    }

    /// Whether it asks for a reading on the specification itself.
    pub fn is_on_states(&self) -> bool {
        matches!(self.semantics, Some(Semantics::Modal | Semantics::Textbook))
    }
}

/// Does every implementation of `spec` satisfy the equations in `argument`?
pub fn check(spec: &Spec, argument: &str, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    let equations = load(argument, spec, flags, context)?;
    flags.run(&Check::new(spec, &equations), context, |answer| {
        Ok(match answer.counterexample() {
            None => "every implementation satisfies the equations\n".into(),
            Some(found) => {
                let params = valuation_line("parameters", answer.left_params());
                format!("an implementation with {} violates the equations\n{params}", size(found))
            }
        })
    })
}

/// Does some implementation of `spec` satisfy the equations in `argument`?
pub fn synth(spec: &Spec, argument: &str, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    let equations = load(argument, spec, flags, context)?;
    flags.run(&Synth::new(spec, &equations), context, |answer| {
        let headline = match answer.implementation() {
            Some(found) => format!("an implementation with {} satisfies the equations", size(found)),
            None => "no implementation satisfies the equations".into(),
        };
        Ok(format!("{headline}\n{}", agreement_lines(answer, &["spec".into(), "hml".into()])))
    })
}

/// Reads a file or the text itself, and warns of each action that looks like a misspelt one of `spec`.
pub fn load(argument: &str, spec: &Spec, flags: &QuestionFlags, context: &Context) -> Result<Equations> {
    let opened = match is_text(argument) {
        true => Opened { source: Source::new("--hml", argument), options: ReadOptions::default() },
        false => flags.input.open(Path::new(argument), context)?,
    };
    let equations = opened.equations(context)?;
    const MOST_WARNINGS: usize = 5;
    for action in equations.actions().filter(|action| spec.actions().find(action).is_none()).take(MOST_WARNINGS) {
        let hint = did_you_mean(action, spec.actions().iter()).map(|hint| format!("; {hint}")).unwrap_or_default();
        context.warn(format!("the specification has no action `{action}`{hint}"));
    }
    Ok(equations)
}

/// Text has a modality, an operator or a constant, so a bare name that is no file is reported as a missing one.
fn is_text(argument: &str) -> bool {
    let names_a_file = |path: &str| Path::new(path).exists();
    let is_constant = ["true", "false", "tt", "ff", ""].iter().any(|word| word.eq_ignore_ascii_case(argument.trim()));
    let has_symbol = argument
        .char_indices()
        .any(|(at, _)| lexical::leading_symbol(&argument[at..]).is_some_and(|(ascii, _)| !matches!(ascii, "-" | ".")));
    (is_constant || has_symbol || argument.contains(['<', '[', '=', '(', '&', '|']))
        && !names_a_file(argument)
        && !argument.rsplit_once(':').is_some_and(|(file, _)| names_a_file(file))
}
