//! The `hide` command.

use maymust::{Result, net, reduce};

use crate::cli::operation::Operand;
use crate::cli::output::Output;
use crate::cli::{Context, Exit, actions};

/// Make actions silent, by calling them tau
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust hide examples/silent/cache.mts hit miss fetch")]
pub struct Arguments {
    #[command(flatten)]
    operand: Operand,
    /// Actions, apart or with commas; * stands for any text
    #[arg(required = true, value_name = "ACTION")]
    actions: Vec<String>,
    /// Hide all actions but those named
    #[arg(long)]
    except: bool,
    #[command(flatten)]
    output: Output,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self { operand, actions, except, output } = self;
        operand.change_either(
            &output,
            context,
            |spec| reduce::hide(spec, &actions::chosen(spec, &actions, except)?, &context.limits),
            |net| net::hide(net, &actions::chosen(&net.alphabet(), &actions, except)?),
        )
    }
}
