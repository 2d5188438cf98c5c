//! The subcommands for benchmarks: `gen`, `bench`, `report` and `export`.

mod binary;
mod export;
mod generate;
mod report;
mod run;

use std::path::{Path, PathBuf};

use maymust::Result;
use maymust_benchmarks::suite::{Overrides, Suite, parse_memory, parse_seconds};
use maymust_benchmarks::supervise;

use self::binary::this_binary;
use crate::cli::terminal::counted;
use crate::cli::{Context, Exit};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Generate a benchmark problem, or list the families
    #[command(after_help = "Examples:\n  maymust gen\n  maymust gen random-cnf --variables 200 --seed 7 --out problem")]
    Gen(generate::Arguments),
    /// Run each case of a suite with each of its solvers
    #[command(
        after_help = "--timeout sets the solver's limit on the clock for each run.\n\nExample:\n  maymust bench examples/suite.toml --out results"
    )]
    Bench(run::Arguments),
    /// Print the scores of a benchmark run or compare two, and write the plots
    #[command(
        after_help = "Example:\n  maymust bench examples/suite.toml --out results\n  maymust report results --csv runs.csv\n  maymust report results --compare auto builtin"
    )]
    Report(report::Arguments),
    /// Write the solver instance of each case of a suite, and a manifest
    #[command(after_help = "Example:\n  maymust export examples/suite.toml --out instances --compress xz")]
    Export(export::Arguments),
    #[command(name = supervise::SUBCOMMAND, hide = true)]
    Supervisor,
}

impl Command {
    pub fn run(self, context: &Context) -> Result<Exit> {
        match self {
            Self::Gen(arguments) => arguments.run(context),
            Self::Bench(arguments) => arguments.run(context),
            Self::Report(arguments) => arguments.run(context),
            Self::Export(arguments) => arguments.run(context),
            Self::Supervisor => supervise::serve(&this_binary()?.path).map(|()| Exit::Yes),
        }
    }
}

/// What `bench` and `export` share.
#[derive(clap::Args)]
struct SuiteFlags {
    /// The suite, a TOML file
    suite: PathBuf,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Take only this case, or the cases of this entry; may be repeated
    #[arg(long = "case", value_name = "NAME", allow_hyphen_values = true)]
    cases: Vec<String>,
    /// How many runs at once
    #[arg(long, short, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// The memory limit of each run, such as 500M or 4G, in place of the suite's
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    memory: Option<u64>,
}

impl SuiteFlags {
    fn load(&self, context: &Context, overrides: Overrides) -> Result<Suite> {
        let timeout = context.timeout.map(|timeout| parse_seconds(&timeout.as_secs_f64().to_string())).transpose()?;
        let suite = Suite::load(
            &self.suite,
            Overrides { timeout, memory: self.memory, cases: self.cases.clone(), ..overrides },
        )?;
        suite.take_warnings().into_iter().for_each(|warning| context.warn(warning));
        Ok(suite)
    }
}

fn shown(folder: &Path, name: &str) -> String {
    folder.join(name).display().to_string()
}
