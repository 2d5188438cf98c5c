//! Sets of whole numbers, as intervals.

use std::collections::BTreeMap;
use std::fmt;

use crate::Span;

/// The whole numbers from `low` to `high`. It is empty if `low > high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    /// The least, or [`Interval::NO_LOW`].
    pub low: i128,
    /// The greatest, or [`Interval::NO_HIGH`].
    pub high: i128,
}

impl Interval {
    /// Stands for no upper bound. No sum of 64-bit values along a path that fits in memory comes near it.
    pub const NO_HIGH: i128 = 1 << 120;
    /// Stands for no lower bound.
    pub const NO_LOW: i128 = -Self::NO_HIGH;
    /// Every number.
    pub const ALL: Self = Self { low: Self::NO_LOW, high: Self::NO_HIGH };

    /// One number.
    pub fn point(value: i128) -> Self {
        Self { low: value, high: value }
    }

    /// The values of a span.
    pub fn of_span(span: Span) -> Self {
        let low = if span.low() == Span::NEG_INFINITY { Self::NO_LOW } else { span.low().into() };
        Self { low, high: if span.high() == Span::INFINITY { Self::NO_HIGH } else { span.high().into() } }
    }

    /// Its ends, if both fit in 64 bits.
    pub fn narrow(self) -> Option<(i64, i64)> {
        Some((self.low.try_into().ok()?, self.high.try_into().ok()?))
    }

    /// Whether it holds no number.
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Whether it holds `value`.
    pub fn contains(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The numbers in both.
    #[must_use]
    pub fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// The sums of a number from each. Neither may be empty.
    #[must_use]
    pub fn plus(self, other: Self) -> Self {
        let add = |a, b, unbounded| if a == unbounded || b == unbounded { unbounded } else { a + b };
        Self { low: add(self.low, other.low, Self::NO_LOW), high: add(self.high, other.high, Self::NO_HIGH) }
    }

    /// The negated numbers.
    #[must_use]
    pub fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.low, self.high) {
            (Self::NO_LOW, Self::NO_HIGH) => write!(f, "any w"),
            (Self::NO_LOW, high) => write!(f, "w <= {high}"),
            (low, Self::NO_HIGH) => write!(f, "w >= {low}"),
            (low, high) if low == high => write!(f, "w = {low}"),
            (low, high) => write!(f, "{low} <= w <= {high}"),
        }
    }
}

/// A set of whole numbers, kept as intervals that neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sums(BTreeMap<i128, i128>);

impl Sums {
    /// The intervals, in rising order.
    pub fn intervals(&self) -> impl DoubleEndedIterator<Item = Interval> {
        self.0.iter().map(|(&low, &high)| Interval { low, high })
    }

    /// The least interval that holds the set, unless it is empty.
    pub fn hull(&self) -> Option<Interval> {
        Some(Interval { low: self.intervals().next()?.low, high: self.intervals().next_back()?.high })
    }

    /// Whether it holds `value`.
    pub fn contains(&self, value: i128) -> bool {
        self.covers(Interval::point(value))
    }

    /// Whether it holds all of `interval`.
    pub fn covers(&self, interval: Interval) -> bool {
        interval.is_empty() || self.within(interval).next() == Some(interval)
    }

    /// The parts of `interval` that are in the set, in falling order.
    pub fn within(&self, interval: Interval) -> impl Iterator<Item = Interval> {
        let parts =
            self.0.range(..=interval.high).rev().map(move |(&low, &high)| Interval { low, high }.meet(interval));
        parts.take_while(|part| !part.is_empty())
    }

    /// The parts of `interval` that are not in the set, in falling order.
    pub fn gaps(&self, interval: Interval) -> Vec<Interval> {
        let (mut gaps, mut high) = (Vec::new(), interval.high);
        for part in self.within(interval) {
            gaps.push(Interval { low: part.high + 1, high });
            high = part.low - 1;
        }
        gaps.push(Interval { low: interval.low, high });
        gaps.retain(|gap| !gap.is_empty());
        gaps
    }

    /// All other numbers.
    #[must_use]
    pub fn complement(&self) -> Self {
        self.gaps(Interval::ALL).into_iter().collect()
    }

    /// Adds `interval`, and returns the parts of it that are new.
    pub fn insert(&mut self, interval: Interval) -> Vec<Interval> {
        let new = self.gaps(interval);
        if !new.is_empty() {
            let Interval { mut low, mut high } = interval;
            while let Some((&from, &to)) = self.0.range(..=high + 1).next_back().filter(|&(_, &to)| to + 1 >= low) {
                self.0.remove(&from);
                (low, high) = (low.min(from), high.max(to));
            }
            self.0.insert(low, high);
        }
        new
    }
}

impl FromIterator<Interval> for Sums {
    fn from_iter<I: IntoIterator<Item = Interval>>(intervals: I) -> Self {
        let mut sums = Self::default();
        intervals.into_iter().for_each(|interval| _ = sums.insert(interval));
        sums
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn intervals_behave_as_the_sets_that_they_stand_for() {
        let numbers = |parts: &[Interval]| parts.iter().flat_map(|part| part.low..=part.high).collect::<BTreeSet<_>>();
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (mut sums, mut set) = (Sums::default(), BTreeSet::new());
            for _ in 0..12 {
                let low = rng.i128(-15..15);
                let interval = Interval { low, high: low + rng.i128(-1..6) };
                let new = &numbers(&[interval]) - &set;
                assert_eq!(sums.covers(interval), new.is_empty());
                assert_eq!(numbers(&sums.insert(interval)), new);
                set.extend(new);
                assert!((-20..25).all(|value| sums.complement().contains(value) != set.contains(&value)));
            }
        }
    }
}
