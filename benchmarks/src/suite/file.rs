//! A suite's TOML, as it is written.

use std::collections::BTreeMap;

use maymust_base::{Error, Result, Source, did_you_mean};
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::results::Answer;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SuiteFile {
    pub timeout: Option<Spanned<Value>>,
    pub memory: Option<Spanned<Value>>,
    pub repetitions: Option<Spanned<u32>>,
    pub solvers: Option<Vec<Spanned<Value>>>,
    #[serde(default)]
    pub case: Vec<Spanned<CaseTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CaseTable {
    pub name: Option<String>,
    pub args: Option<Spanned<Vec<String>>>,
    pub file: Option<Spanned<String>>,
    pub family: Option<Spanned<String>>,
    #[serde(default)]
    pub parameters: BTreeMap<String, Spanned<Value>>,
    pub seed: Option<Spanned<Value>>,
    pub expect: Option<Answer>,
    pub timeout: Option<Spanned<Value>>,
    pub memory: Option<Spanned<Value>>,
    pub repetitions: Option<Spanned<u32>>,
    pub solvers: Option<Vec<Spanned<Value>>>,
}

pub(super) fn parse(source: &Source) -> Result<SuiteFile> {
    toml::from_str(source.text())
        .map_err(|error| source.locate(error.span().map_or(0, |span| span.start), explained(&error)))
}

/// Adds a spelling suggestion to serde's "unknown field `a`, expected one of `b`, `c`".
pub(super) fn explained(error: &toml::de::Error) -> Error {
    let message = error.message().trim();
    let mut quoted = message.split('`').skip(1).step_by(2);
    let word = quoted.next().filter(|_| message.starts_with("unknown"));
    Error::input(message).with_help(word.and_then(|word| did_you_mean(word, quoted)))
}

/// Reads a value that is there, and points a failure at it.
pub(super) fn located<T, U>(
    source: &Source,
    value: Option<&Spanned<T>>,
    read: impl FnOnce(&T) -> Result<U>,
) -> Result<Option<U>> {
    value.map(|value| read(value.get_ref()).map_err(|error| source.locate(value.span().start, error))).transpose()
}

/// A number or string as it would be typed on a command line.
pub(super) fn scalar(value: &Value) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) => Ok(number.to_string()),
        Value::Boolean(truth) => Ok(truth.to_string()),
        other => Err(Error::input(format!("expected a number or a string, but this is of type {}", other.type_str()))),
    }
}
