//! Parts of a suite's runs.

use std::str::FromStr;

use maymust_base::{Error, Result};

/// One of several equal parts, written `2/8`. Runs are dealt out in turn, so each part gets easy and hard ones.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { number: 1, count: 1 };

    /// The number of the shard, out of `count`, that gets the run in this turn.
    pub(super) fn owner(turn: usize, count: usize) -> usize {
        turn % count + 1
    }

    pub(super) fn has(self, turn: usize) -> bool {
        Self::owner(turn, self.count) == self.number
    }

    pub(super) fn label(self) -> String {
        format!("{}-of-{}", self.number, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = || {
            let (number, count) = text.split_once('/')?;
            Some(Self { number: number.parse().ok()?, count: count.parse().ok()? })
        };
        let shard = parsed().filter(|shard| (1..=shard.count).contains(&shard.number));
        shard.ok_or_else(|| Error::input("a shard is NUMBER/COUNT, from 1/8 to 8/8 for eight"))
    }
}
