//! The values over which a parameter or the seed ranges.

use maymust_base::{Error, Result};
use serde::Deserialize;
use toml::Value;

use super::file::{explained, scalar};

/// The most cases in a suite.
const MOST_CASES: usize = 1_000_000;

pub(super) fn check_case_count(count: usize) -> Result<()> {
    if count > MOST_CASES {
        return Err(Error::limit(format!("the suite has more than {MOST_CASES} cases")).help("split it"));
    }
    Ok(())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Range {
    from: u64,
    to: u64,
    step: Option<u64>,
    factor: Option<u64>,
}

/// Whether the value is a list or a range, and so shows in the names of the cases.
pub(super) fn is_sweep(value: &Value) -> bool {
    value.is_array() || value.is_table()
}

/// One value, a list, or `{ from, to }` with `step` or `factor`. There is at least one.
pub(super) fn values(value: &Value) -> Result<Vec<String>> {
    let values = match value {
        Value::Array(values) => values.iter().map(scalar).collect::<Result<_>>()?,
        Value::Table(_) => value.clone().try_into::<Range>().map_err(|error| explained(&error))?.values()?,
        single => vec![scalar(single)?],
    };
    check_case_count(values.len())?;
    if values.is_empty() { Err(Error::input("this list or range has no value")) } else { Ok(values) }
}

impl Range {
    fn values(&self) -> Result<Vec<String>> {
        let (step, factor) = match (self.step, self.factor) {
            (step, None) if step != Some(0) => (step.unwrap_or(1), 1),
            (None, Some(factor @ 2..)) if self.from > 0 => (0, factor),
            _ => {
                return Err(Error::input("this range does not advance in one way")
                    .help("give a `step` above 0, or else a `factor` above 1 and a `from` above 0"));
            }
        };
        let all = std::iter::successors(Some(self.from), |value| value.checked_mul(factor)?.checked_add(step));
        Ok(all.take_while(|&value| value <= self.to).take(MOST_CASES + 1).map(|value| value.to_string()).collect())
    }
}
