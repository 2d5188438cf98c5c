//! The 14 properties of channels, after Haddad, Hennicker and Møller, and what shows that one fails.

use std::fmt;
use std::str::FromStr;

use maymust_base::{Error, Result, did_you_mean};

use crate::PlaceId;

/// What should happen to the messages of a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// One is taken.
    Consuming,
    /// They become fewer.
    Decreasing,
    /// None is left.
    Emptying,
    /// None is left in any of the chosen channels.
    WhollyEmptying,
    /// The sender does not go on while none is taken.
    Stopping,
}

/// How the aim is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    /// Own steps can lead there. For stopping: it need only happen after finitely many messages.
    Plain,
    /// Own silent steps can. For stopping: it must happen after each message.
    Strong,
    /// Every fair run does.
    Necessary,
}

/// A property of channels. It is read from and shown as its name, such as `strongly-emptying`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChannelProperty {
    /// How the aim is reached.
    #[doc(hidden)]
    pub manner: Manner,
    /// What should happen.
    #[doc(hidden)]
    pub aim: Aim,
}

impl ChannelProperty {
    /// All 14: the four aims plain, strongly and necessarily, and then stopping and strongly stopping.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let aims = [Aim::Consuming, Aim::Decreasing, Aim::Emptying, Aim::WhollyEmptying];
        let manners = [Manner::Plain, Manner::Strong, Manner::Necessary];
        let stopping = [Manner::Plain, Manner::Strong].map(|manner| Self { manner, aim: Aim::Stopping });
        manners.into_iter().flat_map(move |manner| aims.map(|aim| Self { manner, aim })).chain(stopping)
    }

    /// Whether it speaks of all fair runs, and not of what own steps can do.
    pub fn is_about_runs(self) -> bool {
        self.manner == Manner::Necessary || self.aim == Aim::Stopping
    }

    /// The sets of `channels` whose messages count together. The property holds if it holds for each.
    #[doc(hidden)]
    pub fn groups(self, channels: &[PlaceId]) -> std::slice::Chunks<'_, PlaceId> {
        channels.chunks(if self.aim == Aim::WhollyEmptying { channels.len().max(1) } else { 1 })
    }
}

impl fmt::Display for ChannelProperty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let manner = ["", "strongly-", "necessarily-"][self.manner as usize];
        let aim = ["consuming", "decreasing", "emptying", "wholly-emptying", "stopping"][self.aim as usize];
        write!(f, "{manner}{aim}")
    }
}

impl FromStr for ChannelProperty {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase().replace([' ', '_'], "-");
        Self::all().find(|property| property.to_string() == name).ok_or_else(|| {
            let names: Vec<_> = Self::all().map(|property| property.to_string()).collect();
            Error::input(format!("there is no channel property `{text:.60}`"))
                .help(format!("use one of {}", names.join(", ")))
                .with_help(did_you_mean(&name, names.iter().map(String::as_str)))
        })
    }
}

/// A run that shows that a property fails.
#[derive(Clone, Debug)]
pub struct Violation {
    /// The group of channels at fault.
    pub channels: Vec<PlaceId>,
    /// The transitions from the start to the bad marking.
    pub trace: Vec<usize>,
    /// For a property of runs, the transitions that are then repeated for ever. Without any, the run ends.
    pub cycle: Vec<usize>,
    /// What cannot happen from these markings shows in their graphs with this cut-off for every place.
    pub cut: u64,
}
