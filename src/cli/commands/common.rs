//! The `common` command.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use maymust::Result;
use maymust::common::Common;
use maymust::operands::Operands;
use maymust_benchmarks::InstanceKind;
use maymust_solvers::Format;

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
    #[command(flatten)]
    same: SameParams,
    #[command(flatten)]
    flags: QuestionFlags,
}

impl Arguments {
    pub fn instance_kind(&self) -> InstanceKind {
        InstanceKind { format: Format::Dimacs, meaning: "the specifications have a common implementation" }
    }

    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self { specs: paths, smallest, deterministic, at_most, same, flags } = self;
        let (mut specs, at_most) =
            (operands::load_for(Operands::for_common, &paths, &flags.input, context)?, at_most.map(NonZeroUsize::get));
        same.share_fixed(&mut specs, context);
        let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        let question =
            Common::new(&specs).named(&names).smallest(smallest).deterministic(deterministic).at_most(at_most);
        let question = question.same_params(same.same_params);
        let words = [(deterministic, "deterministic "), (specs.len() > 1, "common "), (true, "implementation")];
        let sought: String = words.into_iter().filter_map(|(applies, word)| applies.then_some(word)).collect();
        flags.run(&question, context, |answer| {
            let headline = match (answer.implementation(), at_most.filter(|_| answer.conflict().is_none())) {
                (Some(found), _) if smallest => format!("the smallest {sought} has {}", size(found)),
                (Some(found), _) => format!("found one {sought}, with {}", size(found)),
                (None, Some(most)) => format!("there is no {sought} with at most {}", counted(most, "state")),
                (None, None) => format!("there is no {sought}"),
            };
            Ok(format!("{headline}\n{}", agreement_lines(answer, &names)))
        })
    }
}
