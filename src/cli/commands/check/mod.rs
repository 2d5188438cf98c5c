//! The `check` command.

mod channels;
mod ctl;
mod declared;
mod linear;
mod safety;
mod satisfaction;
mod weight_logic;

use maymust::Result;
use maymust_benchmarks::InstanceKind;
use maymust_solvers::Format;

use crate::cli::property::hml::SemanticsFlag;
use crate::cli::property::{Goal, PropertyQuestion};
use crate::cli::{Context, Exit};

/// Does every implementation of SPEC have a property?
///
/// Without a property, runs all the checks of an FSP file: safety, its progress sets and its assertions.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust check examples/ltl/server.mts --ltl 'G(request -> F reply)'")]
#[command(mut_arg("weight_logic", |argument| argument.group("property").conflicts_with("runs")))]
#[command(mut_arg("channels", |argument| argument.group("property").conflicts_with_all(["runs", "initial_weight"])))]
#[command(mut_arg("safety", |argument| argument.group("property").conflicts_with("runs")))]
#[command(mut_arg("progress", |argument| argument.group("property").conflicts_with("runs")))]
#[command(mut_group("property", |group| group.required(false)))]
pub struct Arguments {
    #[command(flatten)]
    question: PropertyQuestion,
    #[command(flatten)]
    semantics: SemanticsFlag,
    /// The property in weighted CTL, for an MTS: 'AG EF{sum <0,15>} idle'
    #[arg(long, value_name = "FORMULA", group = "property", conflicts_with_all = ["runs", "initial_weight"])]
    ctl: Option<String>,
    #[command(flatten)]
    channels: channels::Args,
    #[command(flatten)]
    safety: safety::Args,
    #[command(flatten)]
    weights: weight_logic::Args,
}

impl Arguments {
    pub fn instance_kind(&self) -> InstanceKind {
        if self.semantics.is_on_states() {
            return InstanceKind { format: Format::Qdimacs, meaning: "the specification satisfies the equations" };
        }
        let format = if self.weights.is_mean_payoff() { Format::MeanPayoff } else { Format::Parity };
        InstanceKind { format, meaning: "every implementation of the specification has the property" }
    }

    pub fn run(self, context: &Context) -> Result<Exit> {
        let semantics = self.semantics.get(self.question.hml.is_some())?;
        if self.weights.is_given() {
            return weight_logic::run(&self.weights, &self.question.spec, &self.question.flags, context);
        }
        if self.semantics.is_on_states() {
            return satisfaction::run(&self.question, semantics, context);
        }
        if self.channels.is_given() {
            return channels::run(&self.channels, &self.question.spec, &self.question.flags, context);
        }
        if let Some(formula) = &self.ctl {
            return ctl::run(formula, &self.question.spec, &self.question.flags, context);
        }
        let Self { question, safety, .. } = self;
        if safety.is_given() {
            return safety::run(&safety, &question.spec, &question.flags, context);
        }
        if !question.has_property() {
            return declared::run(&question.spec, question.runs(), &question.flags, context);
        }
        question.ask(Goal::All, context)
    }
}
