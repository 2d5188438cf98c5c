//! The `conjoin` command.

use maymust::operands::Operands;
use maymust::{Result, operations};

use crate::cli::operation::Several;
use crate::cli::selection::SameParams;
use crate::cli::{Context, Exit, operands};

/// Make the specification of the implementations of all
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust conjoin examples/operations/safe.mts examples/operations/fast.mts --prune")]
pub struct Arguments {
    #[command(flatten)]
    several: Several,
    #[command(flatten)]
    same: SameParams,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Several { specs, flags } = self.several;
        flags.output.format()?;
        let specs = operands::load_for(Operands::for_common, &specs, &flags.input, context)?;
        let conjoin = if self.same.same_params { operations::conjoin_with_same_params } else { operations::conjoin };
        flags.combine(specs, Some(&self.same), context, |specs| conjoin(specs, &context.limits))
    }
}
