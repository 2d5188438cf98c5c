//! The `rename` command.

use maymust::{Result, net, reduce};

use crate::cli::operation::Operand;
use crate::cli::output::Output;
use crate::cli::{Context, Exit, actions};

/// Give actions other names
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust rename examples/silent/service.mts request=ask reply=answer")]
pub struct Arguments {
    #[command(flatten)]
    operand: Operand,
    /// Replacements, apart or with commas; all happen at once
    #[arg(required = true, value_name = "OLD=NEW")]
    replacements: Vec<String>,
    #[command(flatten)]
    output: Output,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self { operand, replacements, output } = self;
        operand.change_either(
            &output,
            context,
            |spec| reduce::rename(spec, &actions::replacements(spec, &replacements)?, &context.limits),
            |net| net::rename(net, &actions::replacements(&net.alphabet(), &replacements)?),
        )
    }
}
