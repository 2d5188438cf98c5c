//! One call of maymust under a case's limits, and what its ending means.

use maymust_base::{Conduct, Result};

use crate::results::Status;
use crate::suite::{Case, Task};
use crate::supervise::{End, Outcome, Request, Supervisor};

/// maymust's exit codes.
pub(crate) const BAD_INPUT: i32 = 2;
const UNKNOWN: i32 = 3;

/// Time for maymust to stop by itself and report its phases, before it is killed.
const GRACE_SECONDS: f64 = 0.5;

pub(crate) struct Measured {
    pub status: Status,
    /// Why there is no answer.
    pub message: Option<String>,
    pub outcome: Outcome,
}

/// Runs a task with more flags. `spare_memory` is the limit if the case has none.
pub(crate) fn measure(
    supervisor: &mut Supervisor,
    case: &Case,
    task: &Task,
    flags: impl IntoIterator<Item = String>,
    spare_memory: u64,
) -> Result<Measured> {
    let (timeout, memory_bytes) = (case.entry.timeout, case.entry.memory.unwrap_or(spare_memory));
    let (own_flags, grace) = match task.is_question() {
        true => (vec!["--json".into(), "--stats".into(), format!("--timeout={timeout}")], GRACE_SECONDS),
        false => (Vec::new(), 0.0),
    };
    let args = task.args_with(flags.into_iter().chain(own_flags));
    let outcome = supervisor.run(&Request { args, seconds: timeout + grace, memory_bytes })?;
    let (status, message) = meaning(&outcome, timeout);
    Ok(Measured { status, message, outcome })
}

fn meaning(outcome: &Outcome, timeout: f64) -> (Status, Option<String>) {
    let Outcome { printed, complaint, .. } = outcome;
    let words = || printed.error.clone().unwrap_or_else(|| complaint.clone());
    match outcome.end {
        End::OutOfMemory => (Status::Memout, None),
        End::OutOfTime => (Status::Timeout, None),
        _ if outcome.seconds >= timeout => (Status::Timeout, None),
        End::Exit(0 | 10) => (Status::Yes, None),
        End::Exit(1 | 20) => (Status::No, None),
        End::Exit(UNKNOWN) if printed.reason.as_deref() == Some("timeout") => (Status::Timeout, None),
        End::Exit(UNKNOWN) if printed.reason.as_deref() == Some(Conduct::GaveUp.name()) => {
            (Status::Error, Some(words()))
        }
        End::Exit(UNKNOWN) => (Status::Memout, Some(words())),
        End::Exit(_) => (Status::Error, Some(words())),
        End::Signal(signal) => (Status::Error, Some(format!("maymust ended on signal {signal}. {complaint}"))),
    }
}

impl Measured {
    pub fn exit_code(&self) -> Option<i32> {
        if let End::Exit(code) = self.outcome.end { Some(code) } else { None }
    }

    /// Whether the solver gave an answer that failed its check.
    pub fn is_refuted(&self) -> bool {
        self.outcome.printed.reason.as_deref() == Some(Conduct::Refuted.name())
    }

    /// The status and its cause, on one line.
    pub fn explanation(&self) -> String {
        match self.message.as_deref().and_then(|message| message.lines().next()) {
            Some(cause) => format!("{}: {cause}", self.status),
            None => self.status.to_string(),
        }
    }
}
