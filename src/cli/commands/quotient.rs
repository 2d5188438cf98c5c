//! The `quotient` command.

use std::path::PathBuf;

use maymust::operations::{self, Division, Synchronisation};
use maymust::{Limits, Result, Spec};
use maymust_base::unless_too_large;

use crate::cli::actions::{expand_patterns, synchronisation};
use crate::cli::operation::{Flags, Operator, operators};
use crate::cli::{Context, Exit};

/// Make the most general specification that completes PART to WHOLE
///
/// That is the X for which `compose X PART --exact`, with the same --sync, refines WHOLE.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  maymust quotient examples/operations/whole.mts examples/operations/part.mts --prune"
)]
pub struct Arguments {
    /// What the system has to refine
    whole: PathBuf,
    /// The component that is given
    part: PathBuf,
    /// The actions that X and PART take together: all, shared (those of PART), none, or a list a,b; * stands for any text
    #[arg(long, value_name = "ACTIONS", default_value = "all", value_parser = synchronisation)]
    sync: Synchronisation,
    /// How the composition combines weights: one operator, or a list with one for each; operands with spans need it
    #[arg(long, value_enum, value_delimiter = ',')]
    weights: Vec<Operator>,
    /// Give each state only the labels that PART lacks: smaller, but no longer the most general
    #[arg(long)]
    fewest_labels: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self { whole, part, sync, weights, fewest_labels, flags } = self;
        let (all, each) = operators(&weights);
        let how = Division::default().with_weights(all).with_each_weight(each).with_fewest_labels(fewest_labels);
        flags.make(&[whole, part], context, |specs| {
            let how = how.with_sync(expand_patterns(sync, specs, context));
            let quotient = operations::quotient(specs[0], specs[1], &how, &context.limits)?;
            let blocked = operations::blocked_actions(specs[0], specs[1], &how);
            if !blocked.is_empty() && has_no_implementation(&quotient, &context.limits)? {
                context.warn(blocked_hint(&blocked, specs[1]));
            }
            Ok(quotient)
        })
    }
}

fn has_no_implementation(spec: &Spec, limits: &Limits) -> Result<bool> {
    let pruned = unless_too_large(operations::prune(spec, limits))?;
    Ok(pruned.is_some_and(|pruned| pruned.initial().is_empty()))
}

fn blocked_hint(blocked: &[&str], part: &Spec) -> String {
    const MOST: usize = 5;
    let names = blocked[..blocked.len().min(MOST)].join("`, `");
    let more = if blocked.len() > MOST { format!(" and {} more", blocked.len() - MOST) } else { String::new() };
    let cure = match blocked.iter().any(|action| part.actions().find(action).is_some()) {
        true => "name only the joint actions with --sync",
        false => "--sync shared lets X take that alone",
    };
    let cause = format!("WHOLE asks for `{names}`{more}, which is synchronised, and PART never takes it");
    format!("the quotient has no implementation: {cause}; {cure}")
}
