//! The JSON keys of `configure`.

use serde_json::{Value, json};

use super::Configurations;
use crate::json::valuation;

/// The most partial valuations that are listed.
const MOST_VALUATIONS: usize = 1_000;

pub(super) fn keys(answer: &Configurations) -> Value {
    let mut reply = json!({ "products": answer.products(), "count": answer.count(), "formula": answer.formula() });
    if let Some(failing) = answer.failing_product() {
        reply["failing"] = valuation(failing.params.iter().copied());
    }
    reply["truncated"] = (answer.valuations().len() > MOST_VALUATIONS).into();
    reply["valuations"] = answer.valuations().take(MOST_VALUATIONS).map(valuation).collect();
    reply
}
