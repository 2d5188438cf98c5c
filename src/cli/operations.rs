//! The subcommands that make a specification from others.

use std::path::PathBuf;

use clap::{ArgGroup, ValueEnum};
use maymust::model::Formula;
use maymust::operations::{self, Composition, Division, Synchronisation, Weights};
use maymust::{Result, Spec};
use maymust_base::did_you_mean;

use super::convert::Output;
use super::input::Input;
use super::{Context, Exit, operands};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run specifications in parallel
    #[command(after_help = "Example:\n  maymust compose examples/operations/client.mts examples/operations/server.mts")]
    Compose {
        #[command(flatten)]
        several: Several,
        /// The actions to take together: shared (by all that have them in their alphabet), all, none, or a list a,b
        #[arg(long, value_name = "ACTIONS", default_value = "shared", value_parser = synchronisation)]
        sync: Synchronisation,
        /// For MTS too, one admissible set for each choice of the operands' sets; the result may be a BMTS
        #[arg(long)]
        exact: bool,
        /// How a joint step combines weights; operands with spans need it
        #[arg(long, value_enum)]
        weights: Option<Operator>,
    },
    /// Make the specification of the implementations of all
    #[command(
        after_help = "Example:\n  maymust conjoin examples/operations/safe.mts examples/operations/fast.mts --prune"
    )]
    Conjoin(Several),
    /// Make the specification of the implementations of any
    #[command(after_help = "Example:\n  maymust disjoin examples/operations/safe.mts examples/operations/fast.mts")]
    Disjoin(Several),
    /// Make the most general X such that `compose X PART --sync all --exact` refines WHOLE
    #[command(
        after_help = "Example:\n  maymust quotient examples/operations/whole.mts examples/operations/part.mts --prune"
    )]
    Quotient {
        /// What the system has to refine
        whole: PathBuf,
        /// The component that is given
        part: PathBuf,
        /// How the composition combines weights; operands with spans need it
        #[arg(long, value_enum)]
        weights: Option<Operator>,
        /// Give each state only the labels that PART lacks: smaller, but no longer the most general
        #[arg(long)]
        fewest_labels: bool,
        #[command(flatten)]
        flags: Flags,
    },
    /// Make a simpler specification that SPEC refines
    #[command(after_help = "Example:\n  maymust hull examples/operations/whole.mts --deterministic")]
    #[command(group(ArgGroup::new("hull").required(true).multiple(true)))]
    Hull {
        /// The specification
        spec: PathBuf,
        /// The least one with at most one transition per state and action
        #[arg(long, group = "hull")]
        deterministic: bool,
        /// Each state forgets the parameters; done last if both are asked for
        #[arg(long, group = "hull")]
        parameter_free: bool,
        #[command(flatten)]
        flags: Flags,
    },
    /// Remove the states and transitions that no implementation uses
    #[command(after_help = "Example:\n  maymust prune examples/operations/features.mts")]
    Prune {
        /// The specification
        spec: PathBuf,
        #[command(flatten)]
        output: Output,
        #[command(flatten)]
        input: Input,
    },
}

#[derive(clap::Args)]
pub struct Several {
    /// Two specifications or more
    #[arg(value_name = "SPEC", required = true, num_args = 2..)]
    specs: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(clap::Args)]
pub struct Flags {
    /// Remove from the result what no implementation uses
    #[arg(long)]
    prune: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Operator {
    /// Add the lower bounds, and add the upper ones
    Sum,
    /// Keep the values that all allow (not for the quotient)
    Intersect,
}

impl From<Operator> for Weights {
    fn from(operator: Operator) -> Self {
        match operator {
            Operator::Sum => Self::Sum,
            Operator::Intersect => Self::Intersect,
        }
    }
}

impl Command {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let limits = &context.limits;
        match self {
            Self::Compose { several, sync, exact, weights } => several.flags.make(&several.specs, context, |specs| {
                warn_of_unknown_actions(&sync, specs, context);
                let how = Composition::default().with_sync(sync).with_exact(exact);
                operations::compose(specs, &how.with_weights(weights.map(Weights::from)), limits)
            }),
            Self::Conjoin(Several { specs, flags }) => {
                flags.output.format()?;
                let specs = operands::load_to_meet(&specs, &flags.input, context)?;
                flags.finish(operations::conjoin(&specs.iter().collect::<Vec<_>>(), limits)?, context)
            }
            Self::Disjoin(Several { specs, flags }) => {
                flags.make(&specs, context, |specs| operations::disjoin(specs, limits))
            }
            Self::Quotient { whole, part, weights, fewest_labels, flags } => {
                flags.make(&[whole, part], context, |specs| {
                    let how =
                        Division::default().with_weights(weights.map(Weights::from)).with_fewest_labels(fewest_labels);
                    operations::quotient(specs[0], specs[1], &how, limits)
                })
            }
            Self::Hull { spec, deterministic, parameter_free, flags } => flags.make(&[spec], context, |specs| {
                if !deterministic {
                    return operations::parameter_free_hull(specs[0], limits);
                }
                let hull = operations::deterministic_hull(specs[0], limits)?;
                if parameter_free { operations::parameter_free_hull(&hull, limits) } else { Ok(hull) }
            }),
            Self::Prune { spec, output, input } => {
                Flags { prune: false, output, input }
                    .make(&[spec], context, |specs| operations::prune(specs[0], limits))
            }
        }
    }
}

impl Flags {
    /// Reads the operands, applies `operation`, and writes the result.
    fn make(
        &self,
        arguments: &[PathBuf],
        context: &Context,
        operation: impl FnOnce(&[&Spec]) -> Result<Spec>,
    ) -> Result<Exit> {
        self.output.format()?;
        let result = operation(&operands::load(arguments, &self.input, context)?.iter().collect::<Vec<_>>())?;
        self.finish(result, context)
    }

    fn finish(&self, mut result: Spec, context: &Context) -> Result<Exit> {
        if self.prune {
            result = operations::prune(&result, &context.limits)?;
        }
        let mut stuck = result.state_ids().filter(|&id| result[id].obligation == Formula::FALSE);
        if result.initial().is_empty() {
            context.warn("the result has no initial state, and so no implementation");
        } else if let Some(first) = stuck.next() {
            let others = match stuck.count() {
                0 => "has".into(),
                count => format!("and {count} more have"),
            };
            let name = &result.state_names()[first];
            context.warn(format!("the state `{name}` {others} no admissible set; --prune removes such states"));
        }
        self.output.write(&result, context)
    }
}

/// An action outside every alphabet changes nothing, but is likely a typing error.
fn warn_of_unknown_actions(sync: &Synchronisation, specs: &[&Spec], context: &Context) {
    let Synchronisation::Actions(names) = sync else { return };
    for name in names.iter().filter(|name| specs.iter().all(|spec| spec.actions().find(name).is_none())) {
        let hint = did_you_mean(name, specs.iter().flat_map(|spec| spec.actions().iter()));
        context.warn(format!(
            "no operand has the action `{name}`{}",
            hint.map(|hint| format!("; {hint}")).unwrap_or_default()
        ));
    }
}

fn synchronisation(text: &str) -> Result<Synchronisation, &'static str> {
    Ok(match text {
        "shared" => Synchronisation::Shared,
        "all" => Synchronisation::All,
        "none" => Synchronisation::Actions(Vec::new()),
        _ => Synchronisation::Actions(action_list(text)?),
    })
}

/// Splits at the commas outside quotes and parentheses, since actions such as `put(1, 2)` have their own.
fn action_list(text: &str) -> Result<Vec<String>, &'static str> {
    let (mut names, mut name, mut depth) = (Vec::new(), String::new(), 0usize);
    let mut characters = text.chars().chain([',']);
    while let Some(character) = characters.next() {
        match character {
            '"' if name.trim().is_empty() => {
                name.clear();
                loop {
                    match characters.next().ok_or("a quote is not closed")? {
                        '"' => break names.push(std::mem::take(&mut name)),
                        '\\' => name.extend(characters.next()),
                        other => name.push(other),
                    }
                }
            }
            ',' if depth == 0 => {
                names.extend(Some(std::mem::take(&mut name).trim().to_owned()).filter(|name| !name.is_empty()))
            }
            _ => {
                depth = (depth + usize::from(character == '(')).saturating_sub(usize::from(character == ')'));
                name.push(character);
            }
        }
    }
    match (depth, names.is_empty()) {
        (0, false) => Ok(names),
        (0, true) => Err("expected shared, all, none or a list of actions"),
        _ => Err("a parenthesis is not closed; put the action in double quotes"),
    }
}
