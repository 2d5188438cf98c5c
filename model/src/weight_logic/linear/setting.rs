//! What a question says besides its formula.

use std::fmt;
use std::str::FromStr;

use maymust_base::{Error, Result, lexical};
use serde::{Deserialize, Serialize};

/// An initial weight or a weak bound. It reads from and shows as `4`, `?name` or `inf`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Amount {
    /// A whole number.
    Number(i64),
    /// A number from 0 up that is to be found. The name has no `?`.
    Unknown(String),
    /// No weak bound.
    Infinite,
}

impl From<i64> for Amount {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

impl FromStr for Amount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let is_name = |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_'".contains(c));
        if let Some(name) = text.strip_prefix('?').filter(is_name) {
            return Ok(Self::Unknown(name.into()));
        } else if lexical::strip_sign(text, "inf") == Some("") {
            return Ok(Self::Infinite);
        }
        let plain = lexical::strip_sign(text, "-").map_or_else(|| text.into(), |digits| format!("-{digits}"));
        plain.parse().map(Self::Number).map_err(|_| {
            Error::input(format!("`{text}` is not a whole number that fits in 64 bits, an unknown `?name`, or `inf`"))
        })
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Unknown(name) => write!(f, "?{name}"),
            Self::Infinite => f.write_str("inf"),
        }
    }
}

/// Which winning values of the unknowns are asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Wanted {
    /// One minimal winner.
    #[default]
    One,
    /// All minimal winners.
    Front,
    /// All winners. The unknowns must have a greatest value.
    All,
}

/// The flags of a question.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Setting {
    /// The start of each weight of the specification. If this is empty, all start at 0.
    pub initial: Vec<Amount>,
    /// The weak bound of each weight of the specification. If this is empty, none has one.
    pub weak: Vec<Amount>,
    /// The greatest value of an unknown.
    pub up_to: Option<u64>,
    /// Which winners to find.
    pub wanted: Wanted,
}
