//! The commands, each in its own file: its flags, and its text for people.

mod bench;
mod cheapest;
mod check;
mod common;
mod completions;
mod compose;
mod configure;
mod conjoin;
mod convert;
mod disjoin;
mod draw;
mod hide;
mod hull;
mod info;
mod lint;
mod ltl;
mod man;
mod minimize;
mod prune;
mod quotient;
mod refine;
mod rename;
mod solve;
mod synth;
mod verify;

use maymust::Result;
use maymust_benchmarks::CommandKind;

use super::{Context, Exit};

/// Declares [`Command`], which hands each command to the `run` of its arguments.
macro_rules! commands {
    ($($(#[$attribute:meta])* $name:ident($arguments:ty),)*) => {
        #[derive(clap::Subcommand)]
        #[allow(clippy::large_enum_variant, reason = "a process has one command")]
        pub enum Command {
            $($(#[$attribute])* $name($arguments),)*
        }

        impl Command {
            pub fn run(self, context: &Context) -> Result<Exit> {
                match self {
                    $(Self::$name(arguments) => arguments.run(context),)*
                }
            }
        }
    };
}

// In the order of `--help`, whose headings are in `overview.rs`. A flattened entry is a folder of several commands.
commands! {
    Refine(refine::Arguments),
    Common(common::Arguments),
    Check(check::Arguments),
    Synth(synth::Arguments),
    Configure(configure::Arguments),
    Cheapest(cheapest::Arguments),
    Verify(verify::Arguments),
    Compose(compose::Arguments),
    Conjoin(conjoin::Arguments),
    Disjoin(disjoin::Arguments),
    Quotient(quotient::Arguments),
    Hull(hull::Arguments),
    Prune(prune::Arguments),
    Hide(hide::Arguments),
    Rename(rename::Arguments),
    Minimize(minimize::Arguments),
    Lint(lint::Arguments),
    Draw(draw::Arguments),
    Convert(convert::Arguments),
    Info(info::Arguments),
    Ltl(ltl::Arguments),
    #[command(flatten)]
    Solve(solve::Command),
    #[command(flatten)]
    Bench(bench::Command),
    Completions(completions::Arguments),
    Man(man::Arguments),
}

impl Command {
    /// What it does with a solver, for `bench` and `export`. A new question needs a line here.
    pub fn kind(&self) -> CommandKind {
        CommandKind::Question(Some(match self {
            Self::Refine(question) => question.instance_kind(),
            Self::Common(question) => question.instance_kind(),
            Self::Check(question) => question.instance_kind(),
            Self::Synth(question) => question.instance_kind(),
            Self::Configure(question) => question.instance_kind(),
            Self::Cheapest(question) => question.instance_kind(),
            Self::Solve(solve::Command::Solve(_)) => return CommandKind::SolvesFile,
            _ => return CommandKind::Other,
        }))
    }
}
