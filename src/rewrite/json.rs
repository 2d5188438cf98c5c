//! The JSON keys of refinement between rewrite systems, and of birefinement.

use maymust_base::{Limits, Result};
use serde_json::{Value, json};

use super::Answer;
use crate::Decide;
use crate::refine::Refine;

pub(super) fn keys(answer: &Answer, limits: &Limits) -> Result<Value> {
    let mut reply = match answer.unfolded() {
        Some(refinement) => Refine::new(refinement.left, refinement.right).json(refinement, limits)?,
        None => json!({ "route": answer.route() }),
    };
    if let Some(explanation) = answer.explanation() {
        reply["explanation"] = explanation.into();
    }
    if let (Some(attack), Some(told)) = (answer.attack(), &answer.told) {
        reply["attack"] = json!(attack);
        if told.starts != [0] {
            reply["starts"] = json!(told.starts);
        }
    }
    Ok(reply)
}
