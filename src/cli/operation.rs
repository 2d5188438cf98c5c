//! What the commands that make a specification from others have in common.

use std::path::PathBuf;

use clap::ValueEnum;
use maymust::model::Formula;
use maymust::net::Net;
use maymust::operations::{self, Weights};
use maymust::{Result, Spec};
use maymust_base::phase::{self, Phase};

use super::input::{Input, Subject};
use super::output::Output;
use super::selection::{SameParams, warn_of_renaming};
use super::{Context, Exit, operands};

#[derive(clap::Args)]
pub struct Several {
    /// Two specifications or more
    #[arg(value_name = "SPEC", required = true, num_args = 2..)]
    pub specs: Vec<PathBuf>,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(clap::Args)]
pub struct Flags {
    /// Remove from the result what no implementation uses
    #[arg(long)]
    pub prune: bool,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Operator {
    /// Add the lower bounds, and add the upper ones
    Sum,
    /// Keep the values that all allow (not for the quotient)
    Intersect,
    /// Take the greater lower bound, and the greater upper one
    Max,
}

/// The value of `--weights`: an operator for all weights, or else one for each.
pub fn operators(listed: &[Operator]) -> (Option<Weights>, Vec<Weights>) {
    match *listed {
        [only] => (Some(only.into()), Vec::new()),
        _ => (None, listed.iter().copied().map(Weights::from).collect()),
    }
}

impl From<Operator> for Weights {
    fn from(operator: Operator) -> Self {
        match operator {
            Operator::Sum => Self::Sum,
            Operator::Intersect => Self::Intersect,
            Operator::Max => Self::Max,
        }
    }
}

impl Flags {
    /// Reads the operands, applies `operation`, and writes the result.
    pub fn make(
        &self,
        arguments: &[PathBuf],
        context: &Context,
        operation: impl FnOnce(&[&Spec]) -> Result<Spec>,
    ) -> Result<Exit> {
        self.output.format()?;
        let specs = operands::load(arguments, &self.input, context)?;
        self.combine(specs, None, context, operation)
    }

    /// Applies `operation` to the operands, and writes the result. `same` is the flag, if the command has it.
    pub fn combine(
        &self,
        mut specs: Vec<Spec>,
        same: Option<&SameParams>,
        context: &Context,
        operation: impl FnOnce(&[&Spec]) -> Result<Spec>,
    ) -> Result<Exit> {
        if let Some(same) = same {
            same.share_fixed(&mut specs, context);
        }
        let operands = Vec::from_iter(&specs);
        let result = operation(&operands)?;
        warn_of_renaming(&operands, &result, same.is_some(), context);
        drop(specs);
        self.finish(result, context)
    }

    /// Prunes if that was asked for, warns of states without an admissible set, and writes the result.
    pub fn finish(&self, mut result: Spec, context: &Context) -> Result<Exit> {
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

/// The one specification of a command that changes or shows it.
#[derive(clap::Args)]
pub struct Operand {
    /// The specification
    spec: PathBuf,
    #[command(flatten)]
    input: Input,
}

impl Operand {
    pub fn load(&self, context: &Context) -> Result<Spec> {
        self.input.load(&self.spec, context)
    }

    pub fn load_subject(&self, context: &Context) -> Result<Subject> {
        self.input.load_subject(&self.spec, context)
    }

    /// Like [`Self::change`], for a command that also makes a net of a net.
    pub fn change_either(
        &self,
        output: &Output,
        context: &Context,
        change: impl FnOnce(&Spec) -> Result<Spec>,
        change_net: impl FnOnce(&Net) -> Result<Net>,
    ) -> Result<Exit> {
        output.format()?;
        let in_file = |error: maymust::Error| error.in_file(self.spec.display());
        match self.load_subject(context)? {
            Subject::Spec(spec) => output.write(&change(&spec).map_err(in_file)?, context),
            Subject::Net(net) => output.write_net(&change_net(&net).map_err(in_file)?, context),
        }
    }

    /// Like [`Self::load`], and also the warnings that say that the file may not mean what its author thinks.
    pub fn load_with_doubts(&self, context: &Context) -> Result<(Spec, Vec<String>)> {
        let opened = self.input.open(&self.spec, context)?;
        let spec = self.input.selection.apply(opened.read(context)?, context)?;
        phase::enter(Phase::Solve);
        Ok((spec, opened.source.doubts()))
    }

    /// Writes what `change` makes of the specification.
    pub fn change(
        &self,
        output: &Output,
        context: &Context,
        change: impl FnOnce(&Spec) -> Result<Spec>,
    ) -> Result<Exit> {
        output.format()?;
        output.write(&change(&self.load(context)?).map_err(|error| error.in_file(self.spec.display()))?, context)
    }
}
