//! The JSON keys of a property of channels.

use serde_json::{Map, Value, json};

use super::{ChannelAnswer, ChannelCheck, NetStep};

pub(super) fn keys(question: &ChannelCheck, answer: &ChannelAnswer) -> Value {
    let property = question.property.to_string();
    let Some(found) = answer.counterexample() else {
        return json!({ "property": property, "channels": question.names(&question.channels) });
    };
    let step = |NetStep { action, marking }: &NetStep| {
        let tokens = marking.iter().map(|(place, count)| (question.net.places()[place].into(), count.into()));
        json!({ "action": action, "marking": tokens.collect::<Map<_, _>>() })
    };
    let trace: Value = found.trace.iter().map(step).collect();
    let mut keys = json!({ "property": property, "channels": found.channels, "trace": trace });
    if question.property.is_about_runs() {
        keys["loop"] = found.cycle.iter().map(step).collect();
    }
    keys
}
