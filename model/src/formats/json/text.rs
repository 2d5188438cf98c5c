//! Strings in JSON, whose escapes must not yield a name that the other formats would read differently.

use std::borrow::Cow;

use maymust_base::compose_accents;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

/// A string that points into the file unless it has escapes, which gives errors their place.
#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct Text<'a>(pub Cow<'a, str>);

impl<'de: 'a, 'a> Deserialize<'de> for Text<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(transparent)]
        struct Unescaped<'a>(#[serde(borrow)] Cow<'a, str>);

        match Unescaped::deserialize(deserializer)?.0 {
            Cow::Owned(text) if text.contains('\0') => Err(D::Error::custom("a name cannot hold the character NUL")),
            Cow::Owned(text) => Ok(Self(compose_accents(text).into())),
            borrowed => Ok(Self(borrowed)),
        }
    }
}
