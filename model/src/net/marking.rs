//! Multisets of places: markings, and the inputs and outputs of transitions.

use std::cmp::Ordering;

use maymust_base::{Limit, Limits, Result};
use serde::{Deserialize, Serialize};

use crate::{Id, PlaceId};

/// Tokens in places. Only the places that hold some are stored, in ascending order, so equal markings compare equal.
///
/// A net's own numbers fit in 32 bits and no search takes 2^32 steps, so the counts of a run cannot overflow.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Numbered", into = "Numbered")]
pub struct Marking(Vec<(PlaceId, u64)>);

/// A marking as certificates have it: the positions of places, with their tokens.
#[derive(Serialize, Deserialize)]
struct Numbered(Vec<(u32, u64)>);

impl From<Numbered> for Marking {
    fn from(entries: Numbered) -> Self {
        entries.0.into_iter().map(|(place, count)| (PlaceId::new(place as usize), count)).collect()
    }
}

impl From<Marking> for Numbered {
    fn from(marking: Marking) -> Self {
        Self(marking.iter().map(|(place, count)| (place.index() as u32, count)).collect())
    }
}

impl Marking {
    /// The tokens in `place`.
    pub fn tokens(&self, place: PlaceId) -> u64 {
        self.0.binary_search_by_key(&place, |entry| entry.0).map_or(0, |position| self.0[position].1)
    }

    /// The places that hold tokens, in order, with their counts.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (PlaceId, u64)> + Clone {
        self.0.iter().copied()
    }

    /// The places that hold tokens, in order.
    pub fn places(&self) -> impl ExactSizeIterator<Item = PlaceId> + Clone {
        self.0.iter().map(|entry| entry.0)
    }

    /// Whether there is no token.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether each place has at least the tokens that it has in `other`.
    pub fn covers(&self, other: &Self) -> bool {
        other.iter().all(|(place, count)| self.tokens(place) >= count)
    }

    /// This marking less `takes` and plus `gives`, if it covers `takes`.
    #[doc(hidden)]
    pub fn exchanged(&self, takes: &Self, gives: &Self) -> Option<Self> {
        if !self.covers(takes) {
            return None;
        }
        let mut entries = Vec::with_capacity(self.0.len() + gives.0.len());
        let mut given = gives.iter().peekable();
        for (place, count) in self.iter() {
            let mut count = count - takes.tokens(place);
            while let Some(&(other, more)) = given.peek() {
                match other.cmp(&place) {
                    Ordering::Less => entries.push((other, more)),
                    Ordering::Equal => count += more,
                    Ordering::Greater => break,
                }
                given.next();
            }
            entries.extend((count > 0).then_some((place, count)));
        }
        entries.extend(given);
        Some(Self(entries))
    }

    /// The same marking with `count` tokens in `place`.
    #[doc(hidden)]
    #[must_use]
    pub fn with(&self, place: PlaceId, count: u64) -> Self {
        self.iter().filter(|entry| entry.0 != place).chain([(place, count)]).collect()
    }

    /// The tokens, each moved to the image of its place. Those of a place without an image are gone.
    #[doc(hidden)]
    #[must_use]
    pub fn mapped(&self, image: impl Fn(PlaceId) -> Option<PlaceId>) -> Self {
        self.iter().filter_map(|(place, count)| Some((image(place)?, count))).collect()
    }

    /// All ways to put each token in one of the `sources` of its place.
    #[doc(hidden)]
    pub fn preimages(&self, sources: &[Vec<PlaceId>], limits: &Limits) -> Result<Vec<Self>> {
        let mut found = vec![Self::default()];
        for (place, count) in self.iter() {
            let Some((&last, others)) = sources[place.index()].split_last() else { return Ok(Vec::new()) };
            // Each entry has the tokens that are still to be put somewhere.
            let mut partial: Vec<_> = found.into_iter().map(|marking| (marking, count)).collect();
            for &source in others {
                for position in 0..partial.len() {
                    for share in 1..=partial[position].1 {
                        limits.spend(16)?;
                        limits.check(Limit::States, partial.len(), "the preimage of a marking")?;
                        partial.push((partial[position].0.with(source, share), partial[position].1 - share));
                    }
                }
                limits.check_time()?;
            }
            found = partial.into_iter().map(|(marking, rest)| marking.with(last, rest)).collect();
        }
        Ok(found)
    }
}

/// The counts of a place that is listed twice add up.
impl FromIterator<(PlaceId, u64)> for Marking {
    fn from_iter<T: IntoIterator<Item = (PlaceId, u64)>>(entries: T) -> Self {
        let mut entries: Vec<_> = entries.into_iter().filter(|entry| entry.1 > 0).collect();
        entries.sort_unstable();
        entries.dedup_by(|later, kept| {
            let is_repeat = later.0 == kept.0;
            kept.1 = kept.1.saturating_add(if is_repeat { later.1 } else { 0 });
            is_repeat
        });
        Self(entries)
    }
}
