//! Durations and weights of transitions.
//!
//! One [`Span`] holds all weights of a transition, so whatever compares or meets spans does so weight by weight. The
//! bounds of the first weight lie in the value itself. Further weights, and the names of unknowns, lie in a shared
//! table behind a handle that fits into the value's padding, so a system with one weight pays nothing for them.

mod table;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use self::table::{Extra, Handle};

/// An interval of durations or weights, and who picks from it. With several weights it has a *part* for each.
///
/// A single value counts as picked by the environment, so `<m,m>` and `[m]` are one span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    low: i64,
    high: i64,
    controllable: bool,
    extra: Option<Handle>,
}

impl Span {
    /// `[1]` for each weight: the span of a transition that states none.
    pub const UNIT: Self = Self { low: 1, high: 1, controllable: false, extra: None };
    /// The upper bound `inf`.
    pub const INFINITY: i64 = i64::MAX;
    /// The lower bound `-inf`.
    pub const NEG_INFINITY: i64 = i64::MIN;

    /// `<low,high>`: the implementer chooses. `None` if it holds no integer.
    pub fn controllable(low: i64, high: i64) -> Option<Self> {
        Self::uncontrollable(low, high).map(|span| Self { controllable: low < high, ..span })
    }

    /// `[low,high]`: the environment chooses. `None` if it holds no integer.
    pub fn uncontrollable(low: i64, high: i64) -> Option<Self> {
        let inhabited = low <= high && low != Self::INFINITY && high != Self::NEG_INFINITY;
        inhabited.then_some(Self { low, high, ..Self::UNIT })
    }

    /// `[value]`. `None` if that is infinite.
    #[doc(hidden)]
    pub fn point(value: i64) -> Option<Self> {
        Self::uncontrollable(value, value)
    }

    /// `<-inf,inf>` for each of `count` weights, which every span without an unknown refines.
    #[doc(hidden)]
    pub fn any(count: usize) -> Self {
        let part = Self { low: Self::NEG_INFINITY, high: Self::INFINITY, controllable: true, extra: None };
        Self::of(std::iter::repeat_n(part, count))
    }

    /// `[?name]`: one number from 0 up, which is yet to be found. It refines only itself.
    pub fn unknown(name: &str) -> Self {
        let extra = Handle::of(Extra { unknown: Some(table::shared_name(name)), next: None });
        Self { low: 0, high: Self::INFINITY, controllable: false, extra }
    }

    /// The span with these parts, one for each weight. Of a part that has several weights itself, the first counts.
    ///
    /// What does not fit into the value is stored once, and kept until the process ends.
    pub fn of(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = parts.into_iter();
        let first = parts.next().unwrap_or(Self::UNIT);
        let further: Vec<_> = parts.collect();
        if first == Self::UNIT && further.iter().all(|&part| part == Self::UNIT) {
            return Self::UNIT;
        }
        first.followed_by(further.into_iter().rfold(None, |next, part| Some(part.followed_by(next))))
    }

    /// The first part of this span, and then all of `next`.
    #[inline]
    fn followed_by(self, next: Option<Self>) -> Self {
        Self { extra: Handle::of(Extra { unknown: self.unknown_name(), next }), ..self }
    }

    /// This span, and then what is left of it after each weight.
    fn tails(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(Some(self), |span| span.extra?.extra().next)
    }

    /// The number of its parts. That of [`Span::UNIT`] is 1, however many weights it stands for.
    #[doc(hidden)]
    pub fn width(self) -> usize {
        self.tails().count()
    }

    /// The spans of the first `count` weights, each on its own.
    pub fn parts(self, count: usize) -> impl Iterator<Item = Self> + Clone {
        self.tails().map(|tail| tail.followed_by(None)).chain(std::iter::repeat(Self::UNIT)).take(count)
    }

    /// The span of the weight at `index` on its own.
    #[doc(hidden)]
    pub fn part(self, index: usize) -> Self {
        self.tails().nth(index).map_or(Self::UNIT, |tail| tail.followed_by(None))
    }

    /// The name of the unknown that the first weight is, without its `?`.
    #[inline]
    pub fn unknown_name(self) -> Option<&'static str> {
        self.extra?.extra().unknown
    }

    /// The names of the unknowns among its weights.
    pub(crate) fn unknowns(self) -> impl Iterator<Item = &'static str> {
        self.tails().filter_map(Self::unknown_name)
    }

    /// The parts of two spans, side by side.
    fn beside(self, other: Self) -> impl Iterator<Item = (Self, Self)> {
        let count = self.width().max(other.width());
        self.parts(count).zip(other.parts(count))
    }

    /// The lower bound of the first weight, or [`Span::NEG_INFINITY`].
    pub fn low(self) -> i64 {
        self.low
    }

    /// The upper bound of the first weight, or [`Span::INFINITY`].
    pub fn high(self) -> i64 {
        self.high
    }

    /// Whether the implementer still has a choice, in some weight.
    #[inline]
    pub fn is_controllable(self) -> bool {
        self.tails().any(|tail| tail.controllable)
    }

    /// Whether some weight is `[m,n]` with m < n, which leaves the environment a choice.
    #[doc(hidden)]
    pub fn has_range(self) -> bool {
        self.tails().any(|tail| !tail.controllable && tail.low < tail.high && tail.unknown_name().is_none())
    }

    /// Whether a transition with this span may stand for one with `other`.
    #[inline]
    pub fn refines(self, other: Self) -> bool {
        if self.extra.is_some() || other.extra.is_some() {
            return self.refines_in_each_weight(other);
        }
        self.part_refines(other)
    }

    #[inline]
    fn part_refines(self, other: Self) -> bool {
        self == other
            || (other.controllable && other.low <= self.low && self.high <= other.high && self.extra.is_none())
    }

    #[inline(never)]
    fn refines_in_each_weight(self, other: Self) -> bool {
        self == other || self.beside(other).all(|(ours, theirs)| ours.part_refines(theirs))
    }

    /// The greatest span that refines both.
    pub fn meet(self, other: Self) -> Option<Self> {
        if self.extra.is_none() && other.extra.is_none() {
            return self.meet_of_parts(other);
        }
        let parts = self.beside(other).map(|(ours, theirs)| ours.meet_of_parts(theirs));
        parts.collect::<Option<Vec<_>>>().map(Self::of)
    }

    fn meet_of_parts(self, other: Self) -> Option<Self> {
        if self.controllable && other.controllable {
            return Self::controllable(self.low.max(other.low), self.high.min(other.high));
        }
        [(self, other), (other, self)].into_iter().find(|(a, b)| a.part_refines(*b)).map(|(a, _)| a)
    }

    /// A span that refines this one and that an implementation may have: in each weight, the value nearest to 0.
    pub fn settled(self) -> Self {
        let settle = |part: Self| {
            let value = 0.clamp(part.low, part.high);
            if part.controllable { Self { low: value, high: value, ..Self::UNIT } } else { part }
        };
        if self.is_controllable() { Self::of(self.parts(self.width()).map(settle)) } else { self }
    }
}

/// By content, weight after weight, so that no order depends on the handles.
impl Ord for Span {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let first = |span: &Self| (span.low, span.high, span.controllable);
        first(self).cmp(&first(other)).then_with(|| match self.extra == other.extra {
            true => Ordering::Equal,
            false => self.extra.map(Handle::extra).cmp(&other.extra.map(Handle::extra)),
        })
    }
}

impl PartialOrd for Span {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// By content too, since the order of a hash table can show in results.
impl Hash for Span {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.low, self.high, self.controllable).hash(state);
        if let Some(handle) = self.extra {
            state.write_u64(handle.digest());
        }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tails().try_for_each(|part| {
            let [low, high] = [part.low, part.high].map(|bound| match bound {
                Self::INFINITY => "inf".into(),
                Self::NEG_INFINITY => "-inf".into(),
                _ => bound.to_string(),
            });
            match part.unknown_name() {
                Some(name) => write!(f, "[?{name}]"),
                None if part.controllable => write!(f, "<{low},{high}>"),
                None if low == high => write!(f, "[{low}]"),
                None => write!(f, "[{low},{high}]"),
            }
        })
    }
}
