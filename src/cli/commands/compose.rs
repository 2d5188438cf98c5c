//! The `compose` command.

use maymust::operations::{self, Composition, Synchronisation};
use maymust::{Result, net};

use crate::cli::actions::{expand_patterns, synchronisation};
use crate::cli::input::Input;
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
    /// Make a net in which `a!` of one part and `a?` of another talk through an unbounded channel
    #[arg(long = "async", conflicts_with_all = ["sync", "exact", "weights", "prune", "same_params"])]
    is_async: bool,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self { several, sync, exact, same, weights, is_async } = self;
        if is_async {
            return compose_async(&several, context);
        }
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

fn compose_async(Several { specs, flags }: &Several, context: &Context) -> Result<Exit> {
    flags.output.format()?;
    let parts = specs.iter().enumerate().map(|(position, spec)| {
        let read = if position == 0 { Input::load_subject } else { Input::read_subject };
        read(&flags.input, spec, context)?.into_net(spec, None, context)
    });
    let whole = net::compose_async(&parts.collect::<Result<Vec<_>>>()?.iter().collect::<Vec<_>>())?;
    flags.output.write_net(&whole.with_capacity(flags.input.capacity), context)
}
