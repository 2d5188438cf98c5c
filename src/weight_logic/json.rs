//! The JSON keys of the weight logic.

use maymust_model::{Spec, Transition};
use serde_json::{Value, json};

use super::{Clause, WeightAnswer, WeightedRun, WeightedStep};

pub(super) fn keys(spec: &Spec, answer: &WeightAnswer) -> Value {
    match answer {
        WeightAnswer::Holds(clauses) => {
            json!({ "strategy": Vec::from_iter(clauses.iter().map(|it| clause(spec, it))) })
        }
        WeightAnswer::Fails(found) => {
            let WeightedRun { stem, cycle, laps, last_sum } = found.run();
            let [stem, cycle] = [stem, cycle].map(|steps| Vec::from_iter(steps.iter().map(|it| step(spec, it))));
            let (laps, last_sum) = (number(*laps as i128), number(*last_sum));
            json!({ "run": { "stem": stem, "cycle": cycle, "laps": laps, "last_sum": last_sum } })
        }
    }
}

pub(super) fn transition(spec: &Spec, Transition { action, target, span }: Transition) -> Value {
    json!({ "action": &spec.actions()[action], "target": &spec.state_names()[target], "span": spec.span_text(span).to_string() })
}

fn clause(spec: &Spec, Clause { state, sums, take }: &Clause) -> Value {
    let (low, high, take) = (sums.low().map(number), sums.high().map(number), take.map(|it| transition(spec, it)));
    json!({ "state": &spec.state_names()[*state], "low": low, "high": high, "take": take })
}

fn step(spec: &Spec, step: &WeightedStep) -> Value {
    let mut json = transition(spec, step.transition);
    (json["source"], json["value"], json["sum"]) =
        (spec.state_names()[step.source].into(), step.value.into(), number(step.sum));
    json
}

/// A JSON number if it fits in 64 bits, and text if not.
pub(super) fn number(value: i128) -> Value {
    i64::try_from(value).map_or_else(|_| value.to_string().into(), Value::from)
}
