//! The JSON keys of `check --safety` and `check --progress`.

use serde_json::{Value, json};

use super::answer::{Ending, Verdict};
use crate::json::valuation;

pub(super) fn keys(verdict: &Verdict) -> Value {
    let mut reply = json!({ "consistent": verdict.has_implementations() });
    if let Some(states) = verdict.explored_states() {
        reply["explored"] = states.into();
    }
    let Some(violation) = verdict.violation() else { return reply };
    reply["trace"] = json!(violation.trace);
    reply["ending"] = json!(match violation.ending {
        Ending::Error => "error",
        Ending::Deadlock => "deadlock",
        Ending::End => "end",
        Ending::TerminalSet => "terminal-set",
    });
    reply["violated"] = json!(violation.violated);
    reply["params"] = valuation(violation.params.iter().cloned());
    if !violation.violated_here.is_empty() {
        reply["violated_here"] = json!(violation.violated_here);
        reply["terminal_actions"] = json!(violation.terminal_actions);
    }
    if let Some(state) = &violation.state {
        reply["state"] = json!(state);
    }
    if let Some(fluents) = &violation.fluents {
        reply["fluents"] = json!(fluents);
    }
    reply
}
