//! The span of one weight: its bounds, or the name of an unknown.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use super::whole::Whole;
use crate as model;
use crate::formats::mts::is_unknown_name;

/// `null` is an infinite bound.
#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Span {
    Bounds { low: Option<Whole>, high: Option<Whole>, controllable: bool },
    Unknown { unknown: String },
}

impl Span {
    pub fn of(part: model::Span) -> Self {
        match part.unknown_name() {
            Some(name) => Self::Unknown { unknown: name.into() },
            None => Self::Bounds {
                low: Some(part.low()).filter(|&low| low != model::Span::NEG_INFINITY).map(Whole),
                high: Some(part.high()).filter(|&high| high != model::Span::INFINITY).map(Whole),
                controllable: part.is_controllable(),
            },
        }
    }

    /// `None` if it holds no number.
    pub fn to_model(&self) -> Option<model::Span> {
        match self {
            Self::Unknown { unknown } => Some(model::Span::unknown(unknown)),
            Self::Bounds { low, high, controllable } => {
                let make = if *controllable { model::Span::controllable } else { model::Span::uncontrollable };
                make(low.map_or(model::Span::NEG_INFINITY, |it| it.0), high.map_or(model::Span::INFINITY, |it| it.0))
            }
        }
    }
}

/// The keys of either form. Reading them first gives better messages than trying one form after the other.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a span")]
struct Keys {
    #[serde(default, deserialize_with = "present")]
    low: Option<Option<Whole>>,
    #[serde(default, deserialize_with = "present")]
    high: Option<Option<Whole>>,
    controllable: Option<bool>,
    unknown: Option<String>,
}

/// Tells a key that is `null` from one that is missing.
fn present<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Option<Whole>>, D::Error> {
    Option::deserialize(deserializer).map(Some)
}

impl<'de> Deserialize<'de> for Span {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Keys::deserialize(deserializer)? {
            Keys { unknown: None, low, high, controllable } => Ok(Self::Bounds {
                low: low.ok_or_else(|| D::Error::missing_field("low"))?,
                high: high.ok_or_else(|| D::Error::missing_field("high"))?,
                controllable: controllable.ok_or_else(|| D::Error::missing_field("controllable"))?,
            }),
            Keys { unknown: Some(name), low: None, high: None, controllable: None } if is_unknown_name(&name) => {
                Ok(Self::Unknown { unknown: maymust_base::compose_accents(name) })
            }
            _ => Err(D::Error::custom("an unknown span has no bounds, and a name without `?`, spaces or signs")),
        }
    }
}
