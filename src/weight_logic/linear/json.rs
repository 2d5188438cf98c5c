//! The JSON keys of a question with linear conditions. With one weight they are those of the plain logic.

use maymust_analysis::weight_logic::linear::play::{Run, RunStep};
use serde_json::{Value, json};

use super::super::json::{number, transition};
use super::{Advice, LinearAnswer};
use crate::Spec;

pub(super) fn keys(spec: &Spec, answer: &LinearAnswer) -> Value {
    let mut object = json!({});
    answer.winners.iter().for_each(|winners| winners.add_keys(&mut object));
    answer.strategy.iter().for_each(|list| object["strategy"] = list.iter().map(|it| advice(spec, it)).collect());
    answer.run.iter().for_each(|found| object["run"] = run(spec, found));
    object
}

/// A list with an entry for each weight, or the entry alone if there is one weight.
fn each(entries: impl Iterator<Item = impl Into<Value>>) -> Value {
    let mut entries = Vec::from_iter(entries.map(Into::into));
    if entries.len() == 1 { entries.remove(0) } else { entries.into() }
}

fn advice(spec: &Spec, Advice { state, sums, take }: &Advice) -> Value {
    let (low, high) =
        (each(sums.iter().map(|it| it.low().map(number))), each(sums.iter().map(|it| it.high().map(number))));
    json!({ "state": spec.state_name(*state), "low": low, "high": high, "take": take.map(|it| transition(spec, it)) })
}

fn step(spec: &Spec, RunStep { source, position, values, sums, .. }: &RunStep) -> Value {
    let mut json = transition(spec, spec.flat().transition(spec.flat().steps(*source)[*position]));
    (json["source"], json["value"], json["sum"]) =
        (spec.state_name(*source).into(), each(values.iter().copied()), each(sums.iter().copied().map(number)));
    json
}

/// A stem and a cycle, and under `then` any further pairs of them.
fn run(spec: &Spec, Run { legs, sums, .. }: &Run) -> Value {
    let (mut legs, mut lassos) = (legs.iter().peekable(), Vec::new());
    while lassos.is_empty() || legs.peek().is_some() {
        let (stem, cycle) = (legs.next_if(|leg| leg.1 == 1), legs.next());
        let laps = number(cycle.map_or(0, |leg| leg.1 as i128));
        let [stem, cycle] =
            [stem, cycle].map(|leg| Vec::from_iter(leg.into_iter().flat_map(|it| &it.0).map(|it| step(spec, it))));
        lassos.push(json!({ "stem": stem, "cycle": cycle, "laps": laps }));
    }
    let mut first = lassos.remove(0);
    if !lassos.is_empty() {
        first["then"] = lassos.into();
    }
    first["last_sum"] = each(sums.iter().copied().map(number));
    first
}
