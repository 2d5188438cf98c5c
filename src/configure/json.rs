//! The JSON keys of `configure`.

use serde_json::{Value, json};

use super::Configurations;
use crate::json::valuation;

/// The most partial valuations that are listed.
const MOST_VALUATIONS: usize = 1_000;
/// A list that is truncated anyway also ends once it has this many values, since each takes far more memory as JSON.
const MOST_VALUES: usize = 2_000_000;

pub(super) fn keys(answer: &Configurations) -> Value {
    let mut reply = json!({ "products": answer.products(), "count": answer.count(), "formula": answer.formula() });
    if let Some(failing) = answer.failing_product() {
        reply["failing"] = valuation(failing.params.iter().copied());
    }
    let (is_truncated, mut values) = (answer.valuations().len() > MOST_VALUATIONS, 0);
    let listed = answer.valuations().take(MOST_VALUATIONS).take_while(|cube| {
        values += cube.len();
        !is_truncated || values <= MOST_VALUES
    });
    reply["truncated"] = is_truncated.into();
    reply["valuations"] = listed.map(valuation).collect();
    reply
}
