//! The `convert` command.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use maymust::{Error, Kind, Result, operations};
use maymust_model::formats;

use crate::cli::input::{self, Input, Subject};
use crate::cli::output::Output;
use crate::cli::{Context, Exit};

/// Write a specification in another format, or as another kind
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust convert examples/formats/buffer.lts -o buffer.dot")]
pub struct Arguments {
    /// The specification
    spec: PathBuf,
    #[command(flatten)]
    output: Output,
    /// Translate into this kind, keeping the implementations
    #[arg(long, value_name = "KIND", ignore_case = true, value_parser = kind_parser())]
    to_kind: Option<Kind>,
    /// Replace each group by a choice among its actions
    #[arg(long)]
    expand_groups: bool,
    /// Make the implementation that has every infinite run of any implementation
    #[arg(long, conflicts_with_all = ["to_kind", "single_initial"])]
    greatest: bool,
    /// Merge the initial states into one
    #[arg(long)]
    single_initial: bool,
    /// Drop the actions that no transition uses, which .aut and .dot cannot hold
    #[arg(long)]
    trim_alphabet: bool,
    #[command(flatten)]
    input: Input,
}

fn kind_parser() -> impl TypedValueParser<Value = Kind> {
    let by_name = |name: String| Kind::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(&name));
    PossibleValuesParser::new(Kind::ALL.map(Kind::name)).try_map(move |name| by_name(name).ok_or("no such kind"))
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self { spec, output, to_kind, expand_groups, greatest, single_initial, trim_alphabet, input } = self;
        let keeps_net = output.format()?.is_net() && to_kind.is_none() && !trim_alphabet && !greatest;
        let path = &spec;
        let mut spec = match input.load_subject(path, context)? {
            Subject::Net(net) if keeps_net => return output.write_net(&net, context),
            Subject::Net(net) => net.unfold(&context.limits)?,
            Subject::Spec(spec) => *spec,
        };
        if expand_groups {
            spec = operations::expand_groups(&spec, &context.limits)?;
        }
        if greatest {
            let located = |error| input::locate(error, path, context);
            spec = operations::greatest_implementation(&spec, &context.limits).map_err(located)?;
        }
        if single_initial {
            spec = operations::single_initial(&spec, &context.limits)?;
        }
        if let Some(kind) = to_kind {
            spec = operations::to_kind(&spec, kind, &context.limits)?;
            if single_initial && spec.initial().len() > 1 {
                let message = format!("as {kind}, the specification has {} initial states", spec.initial().len());
                return Err(Error::input(message).help("drop `--single-initial`, or choose `--to-kind bmts`"));
            }
        }
        output.write(&if trim_alphabet { formats::trim_alphabet(spec) } else { spec }, context)
    }
}
