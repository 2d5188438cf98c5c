//! The `compose` command.

use maymust::Result;
use maymust::operations::{self, Composition, Synchronisation};

use crate::cli::actions::{expand_patterns, synchronisation};
use crate::cli::operation::{Operator, Several, operators};
use crate::cli::selection::SameParams;
use crate::cli::{Context, Exit, operands};

/// Run specifications in parallel
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust compose examples/operations/client.mts examples/operations/server.mts")]
pub struct Arguments {
    #[command(flatten)]
    several: Several,
    /// The actions to take together: shared (by all that have them in their alphabet), all, none, or a list a,b; * stands for any text
    #[arg(long, value_name = "ACTIONS", default_value = "shared", value_parser = synchronisation)]
    sync: Synchronisation,
    /// For MTS too, one admissible set for each choice of the operands' sets; the result may be a BMTS
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    same: SameParams,
    /// How a joint step combines weights: one operator, or a list with one for each; operands with spans need it
    #[arg(long, value_enum, value_delimiter = ',')]
    weights: Vec<Operator>,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self { several, sync, exact, same, weights } = self;
        several.flags.output.format()?;
        let specs = operands::load(&several.specs, &several.flags.input, context)?;
        several.flags.combine(specs, Some(&same), context, |specs| {
            let how = Composition::default().with_sync(expand_patterns(sync, specs, context)).with_exact(exact);
            let (all, each) = operators(&weights);
            let how = how.with_same_params(same.same_params).with_weights(all).with_each_weight(each);
            operations::compose(specs, &how, &context.limits)
        })
    }
}
