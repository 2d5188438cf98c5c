//! The command line: arguments in, text or JSON and an exit code out.

mod actions;
mod commands;
mod context;
mod implementations;
mod input;
mod memory;
mod operands;
mod operation;
mod output;
mod overview;
mod property;
mod question;
mod selection;
mod terminal;
mod trace;
mod watchdog;

use clap::{CommandFactory, FromArgMatches, Parser};
use maymust::{Limit, Limits, Result};
use maymust_base::threads;

use commands::Command;
use context::{Context, GlobalFlags};

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Yes, or done.
    Yes = 0,
    No = 1,
    BadInput = 2,
    /// A time or size limit was reached.
    Unknown = 3,
    /// A solver failed or gave a wrong answer.
    SolverFailed = 4,
    /// `solve`: satisfiable, true, or won by player 0.
    Satisfiable = 10,
    /// `solve`: the opposite.
    Unsatisfiable = 20,
}

/// Decides questions about modal specifications: what an implementation may and must do.
#[derive(Parser)]
#[command(version, max_term_width = 100, after_help = AFTER_HELP)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    flags: GlobalFlags,
}

const AFTER_HELP: &str = "\
`maymust COMMAND --help` has the flags of a command, and an example.

SPEC is a file, `-` for standard input, or FILE:NAME to start at that state, process or equation.

Exit codes: 0 yes or done, 1 no, 2 bad input, 3 a time or size limit, 4 a solver failed.

Example:
  maymust refine examples/traffic/european.mts examples/traffic/any.mts";

/// Runs the command that the process was started with.
pub fn run() -> Exit {
    let CommandLine { command, flags } = match parse() {
        Ok(arguments) => arguments,
        Err(error) => return usage(&error),
    };
    // A suite's time limit holds for each of its runs, and it shows its own progress.
    let is_one_job = !matches!(command, Command::Bench(_));
    let context = Context::new(&flags, is_one_job);
    maymust_benchmarks::supervise::report_if_supervised();
    memory::refuse_when_exhausted(context.json);
    match command {
        Command::Completions(_) | Command::Man(_) => context.warn_if_idle(context.json, "--json", "on this command"),
        _ => context.warn_if_idle(context.brief && !context.json, "--brief", "without --json"),
    }
    let outcome =
        watchdog::start(&context, is_one_job).and_then(|()| with_stack(&context.limits, || command.run(&context)));
    outcome.unwrap_or_else(|error| context.fail(&error))
}

fn parse() -> std::result::Result<CommandLine, clap::Error> {
    let mut program = overview::grouped(CommandLine::command());
    let mut matches = program.try_get_matches_from_mut(std::env::args_os())?;
    CommandLine::from_arg_matches_mut(&mut matches).map_err(|error| error.format(&mut program))
}

fn usage(error: &clap::Error) -> Exit {
    let _ = error.print();
    if !error.use_stderr() {
        return Exit::Yes;
    }
    if std::env::args_os().any(|argument| argument == "--json") {
        let message = error.to_string();
        let cause = message.trim_start_matches("error: ").split("\n\n").next();
        let _ = maymust_base::output::print(&format!("{}\n", serde_json::json!({ "error": cause })));
    }
    Exit::BadInput
}

/// Runs `job` on a stack that is deep enough for the nesting that the limits allow.
fn with_stack(limits: &Limits, job: impl FnOnce() -> Result<Exit> + Send) -> Result<Exit> {
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(threads::stack_size(limits)).spawn_scoped(scope, job);
        let worker = worker.map_err(|error| {
            let levels = limits.bound(Limit::Nesting);
            maymust::Error::limit(format!("no memory for {levels} levels of nesting: {error}"))
                .help("lower --max-nesting")
        })?;
        worker
            .join()
            .unwrap_or_else(|_| Err(maymust::Error::solver("maymust itself failed").help("please report this")))
    })
}
