//! Durations and weights of transitions.

use std::fmt;

/// An interval of durations or weights, and who picks from it.
///
/// A single value counts as picked by the environment, so `<m,m>` and `[m]` are one span.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    low: i64,
    high: i64,
    controllable: bool,
}

impl Span {
    /// `[1]`, the span of a transition that states none.
    pub const UNIT: Self = Self { low: 1, high: 1, controllable: false };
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
        inhabited.then_some(Self { low, high, controllable: false })
    }

    /// The lower bound, or [`Span::NEG_INFINITY`].
    pub fn low(self) -> i64 {
        self.low
    }

    /// The upper bound, or [`Span::INFINITY`].
    pub fn high(self) -> i64 {
        self.high
    }

    /// Whether the implementer still has a choice.
    pub fn is_controllable(self) -> bool {
        self.controllable
    }

    /// Whether a transition with this span may stand for one with `other`.
    #[inline]
    pub fn refines(self, other: Self) -> bool {
        self == other || (other.controllable && other.low <= self.low && self.high <= other.high)
    }

    /// The greatest span that refines both.
    pub fn meet(self, other: Self) -> Option<Self> {
        if self.controllable && other.controllable {
            return Self::controllable(self.low.max(other.low), self.high.min(other.high));
        }
        [(self, other), (other, self)].into_iter().find(|(a, b)| a.refines(*b)).map(|(a, _)| a)
    }

    /// A span that refines this one and that an implementation may have: the value nearest to 0.
    pub fn settled(self) -> Self {
        let value = 0.clamp(self.low, self.high);
        if self.controllable { Self { low: value, high: value, controllable: false } } else { self }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = [self.low, self.high].map(|bound| match bound {
            Self::INFINITY => "inf".into(),
            Self::NEG_INFINITY => "-inf".into(),
            _ => bound.to_string(),
        });
        match self.controllable {
            true => write!(f, "<{low},{high}>"),
            false if low == high => write!(f, "[{low}]"),
            false => write!(f, "[{low},{high}]"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Span;

    fn all_spans() -> Vec<Span> {
        let bounds = [Span::NEG_INFINITY, -1, 0, 1, 2, Span::INFINITY];
        let pairs = bounds.into_iter().flat_map(|low| bounds.map(|high| (low, high)));
        pairs
            .flat_map(|(low, high)| [Span::controllable(low, high), Span::uncontrollable(low, high)])
            .flatten()
            .collect()
    }

    #[test]
    fn the_meet_is_the_greatest_lower_bound() {
        let spans = all_spans();
        for &a in &spans {
            for &b in &spans {
                for &x in &spans {
                    assert_eq!(x.refines(a) && x.refines(b), a.meet(b).is_some_and(|meet| x.refines(meet)));
                }
            }
        }
    }

    #[test]
    fn a_settled_span_refines_and_leaves_no_choice() {
        assert!(all_spans().iter().all(|span| span.settled().refines(*span) && !span.settled().is_controllable()));
    }
}
