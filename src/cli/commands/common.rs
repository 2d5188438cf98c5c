//! The `common` command.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use maymust::common::{Agreement, Common, WeakCommon};
use maymust::operands::Operands;
use maymust::{Error, Result};
use maymust_benchmarks::InstanceKind;
use maymust_solvers::Format;

use crate::cli::actions::SilentFlag;
use crate::cli::implementations::{agreement_lines, size};
use crate::cli::question::QuestionFlags;
use crate::cli::selection::SameParams;
use crate::cli::terminal::counted;
use crate::cli::{Context, Exit, operands};

/// Is there one implementation of them all? Of one alone: is it consistent?
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust common examples/common/customer.mts examples/common/owner.mts")]
pub struct Arguments {
    /// The specifications
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Find an implementation with the fewest states
    #[arg(long)]
    smallest: bool,
    /// Count only implementations with at most one transition for each action in a state
    #[arg(long)]
    deterministic: bool,
    /// Count only implementations with at most so many states; --emit then writes the bounded encoding
    #[arg(long, value_name = "STATES")]
    at_most: Option<NonZeroUsize>,
    /// How the implementation is to refine each specification
    #[arg(long, value_enum, default_value_t)]
    semantics: Semantics,
    #[command(flatten)]
    silent: SilentFlag,
    #[command(flatten)]
    same: SameParams,
    #[command(flatten)]
    flags: QuestionFlags,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Semantics {
    /// Step by step, with no silent action
    #[default]
    Modal,
    /// For MTS: a step is followed with any silent steps around it
    Weak,
}

impl Arguments {
    pub fn instance_kind(&self) -> InstanceKind {
        InstanceKind { format: Format::Dimacs, meaning: "the specifications have a common implementation" }
    }

    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self { specs: paths, smallest, deterministic, at_most, semantics, silent, same, flags } = self;
        let is_weak = semantics == Semantics::Weak;
        if silent.is_given() && !is_weak {
            return Err(Error::input("this semantics has no silent actions").help("add --semantics weak"));
        }
        context.warn_if_idle(
            smallest && flags.emitted().is_some(),
            "--smallest",
            "with --emit; --at-most bounds the states",
        );
        let (mut specs, at_most) =
            (operands::load_for(Operands::for_common, &paths, &flags.input, context)?, at_most.map(NonZeroUsize::get));
        same.share_fixed(&mut specs, context);
        let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        let question =
            Common::new(&specs).named(&names).smallest(smallest).deterministic(deterministic).at_most(at_most);
        let question = question.same_params(same.same_params);
        let words = [
            (deterministic, "deterministic "),
            (is_weak, "weak "),
            (specs.len() > 1, "common "),
            (true, "implementation"),
        ];
        let sought: String = words.into_iter().filter_map(|(applies, word)| applies.then_some(word)).collect();
        let text = |answer: &Agreement| {
            let headline = match (answer.implementation(), at_most.filter(|_| answer.conflict().is_none())) {
                (Some(found), _) if smallest => format!("the smallest {sought} has {}", size(found)),
                (Some(found), _) => format!("found one {sought}, with {}", size(found)),
                (None, Some(most)) => format!("there is no {sought} with at most {}", counted(most, "state")),
                (None, None) => format!("there is no {sought}"),
            };
            Ok(format!("{headline}\n{}", agreement_lines(answer, &names)))
        };
        if is_weak {
            let silent = silent.actions(&Vec::from_iter(&specs), context);
            return flags.run(&WeakCommon::new(question).with_silent(silent), context, text);
        }
        flags.run(&question, context, text)
    }
}
