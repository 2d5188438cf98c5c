//! Running maymust under limits, so that no process of a run outlives it.
//!
//! The runner does not start runs itself. Each job has a supervisor, a second process that takes
//! requests on its standard input, because
//!
//! - orphans are handed to the supervisor, so all below it belongs to one run, whatever process
//!   groups or sessions a solver makes;
//! - its input closes when the runner dies, even by SIGKILL, and it then kills the run;
//! - a child starts with its parent's peak memory on its account, and the supervisor stays small.

mod descendants;
mod kernel;
mod watch;

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use maymust_base::{Error, Result};
use serde::{Deserialize, Serialize};

pub(crate) use descendants::kibibytes;
pub use watch::serve;

use crate::results::Stats;

/// The hidden subcommand of `maymust` that calls [`serve`].
pub const SUBCOMMAND: &str = "bench-supervisor";

/// One call of maymust.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Request {
    pub args: Vec<String>,
    /// When to kill it.
    pub seconds: f64,
    pub memory_bytes: u64,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum End {
    Exit(i32),
    Signal(i32),
    OutOfTime,
    OutOfMemory,
}

/// What became of a [`Request`].
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub end: End,
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_memory_bytes: u64,
    /// The keys of [`Printed`] alone: the rest, such as a relation, may be huge.
    pub printed: Printed,
    /// The end of its standard error.
    pub complaint: String,
}

/// What the runner reads of maymust's `--json`.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Printed {
    pub error: Option<String>,
    pub reason: Option<String>,
    pub running_cost: Option<String>,
    pub stats: Stats,
}

/// The runner's handle on a supervisor. Dropping it ends the supervisor and what it runs.
pub(crate) struct Supervisor {
    process: Child,
    replies: BufReader<ChildStdout>,
}

impl Supervisor {
    /// Starts `maymust` as a supervisor.
    pub fn start(maymust: &Path) -> Result<Self> {
        if !Path::new("/proc/self/stat").exists() {
            return Err(Error::input("measuring runs needs Linux with /proc mounted"));
        }
        let mut command = Command::new(maymust);
        command.arg(SUBCOMMAND).stdin(Stdio::piped()).stdout(Stdio::piped());
        // Ctrl-C is for the runner; the supervisor has to live on and clean up.
        kernel::in_new_session(&mut command);
        let mut process = command.spawn().map_err(|error| failed(&error))?;
        let replies = BufReader::new(process.stdout.take().expect("the output is piped"));
        Ok(Self { process, replies })
    }

    /// Runs maymust once.
    pub fn run(&mut self, request: &Request) -> Result<Outcome> {
        let mut line = serde_json::to_string(request).map_err(|error| failed(&error))? + "\n";
        let requests = self.process.stdin.as_mut().expect("the input is piped");
        requests.write_all(line.as_bytes()).map_err(|error| failed(&error))?;
        line.clear();
        self.replies.read_line(&mut line).map_err(|error| failed(&error))?;
        serde_json::from_str(&line).map_err(|_| failed(&"its supervisor has ended"))
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.process.wait();
    }
}

fn failed(cause: &dyn std::fmt::Display) -> Error {
    Error::solver(format!("cannot run the case: {cause}"))
}
