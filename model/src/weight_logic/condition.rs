//! Boolean combinations of linear inequalities over whole numbers, with negations pushed in.

use maymust_base::{Error, Result};
use serde::{Deserialize, Serialize};

use super::Interval;

/// The error for a number that exact arithmetic cannot hold.
pub fn too_large() -> Error {
    Error::input("the numbers are too large: their sums would overflow")
        .help("use larger units, so that the numbers become smaller")
}

/// Says that the sum of coefficient times variable is at least `least`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Inequality {
    /// Variables in rising order, each with a coefficient that is not 0.
    pub terms: Vec<(usize, i128)>,
    /// The least value of the sum.
    pub least: i128,
}

impl Inequality {
    /// The inequality in lowest terms. Over whole numbers, `2x >= 3` is `x >= 2`.
    pub fn new(terms: impl IntoIterator<Item = (usize, i128)>, least: i128) -> Self {
        let mut terms = Vec::from_iter(terms);
        terms.sort_unstable();
        terms.dedup_by(|later, first| (later.0 == first.0).then(|| first.1 += later.1).is_some());
        terms.retain(|term| term.1 != 0);
        let divisor = terms.iter().fold(0, |divisor, term| gcd(divisor, term.1.abs())).max(1);
        terms.iter_mut().for_each(|term| term.1 /= divisor);
        Self { terms, least: -(-least).div_euclid(divisor) }
    }

    /// The inequality that whole numbers satisfy exactly if they violate this one.
    #[must_use]
    pub fn negated(&self) -> Self {
        Self {
            terms: self.terms.iter().map(|&(variable, factor)| (variable, -factor)).collect(),
            least: 1 - self.least,
        }
    }

    /// By how much the sum exceeds `least`.
    pub fn slack<T: Copy + Into<i128>>(&self, values: &[T]) -> Result<i128> {
        let add = |sum: i128, &(variable, factor): &(usize, i128)| {
            sum.checked_add(factor.checked_mul(values[variable].into())?)
        };
        self.terms.iter().try_fold(-self.least, add).ok_or_else(too_large)
    }
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Inequalities joined by "and" and "or".
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    /// One inequality.
    Holds(Inequality),
    /// A conjunction, which is true if it is empty.
    All(Vec<Condition>),
    /// A disjunction, which is false if it is empty.
    Any(Vec<Condition>),
}

impl Condition {
    /// `true` or `false`.
    pub fn constant(value: bool) -> Self {
        if value { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }

    /// An inequality, or a constant if all its terms cancel.
    pub fn at_least(terms: impl IntoIterator<Item = (usize, i128)>, least: i128) -> Self {
        let inequality = Inequality::new(terms, least);
        if inequality.terms.is_empty() { Self::constant(least <= 0) } else { Self::Holds(inequality) }
    }

    /// Says that `variable` lies in `range`.
    pub fn within(variable: usize, range: Interval) -> Self {
        let ends = [(1, range.low), (-1, -range.high)].into_iter().filter(|&(_, end)| end != Interval::NO_LOW);
        Self::all(ends.map(|(sign, end)| Self::at_least([(variable, sign)], end)))
    }

    /// The conjunction, without nested conjunctions and constants.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(true, parts)
    }

    /// The disjunction, without nested disjunctions and constants.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(false, parts)
    }

    fn joined(is_conjunction: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (part, is_conjunction) {
                (Self::All(inner), true) | (Self::Any(inner), false) => flat.extend(inner),
                (Self::All(inner) | Self::Any(inner), _) if inner.is_empty() => return Self::constant(!is_conjunction),
                (part, _) => flat.push(part),
            }
        }
        match flat.len() {
            1 => flat.remove(0),
            _ if is_conjunction => Self::All(flat),
            _ => Self::Any(flat),
        }
    }

    /// The opposite condition.
    #[must_use]
    pub fn negated(&self) -> Self {
        match self {
            Self::Holds(inequality) => Self::Holds(inequality.negated()),
            Self::All(parts) => Self::Any(parts.iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.iter().map(Self::negated).collect()),
        }
    }

    /// The outermost conjuncts.
    pub fn conjuncts(&self) -> &[Self] {
        if let Self::All(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The outermost conjuncts that are one inequality.
    pub fn rows(&self) -> impl Iterator<Item = &Inequality> {
        self.conjuncts().iter().filter_map(|part| if let Self::Holds(row) = part { Some(row) } else { None })
    }

    /// The range to which the outermost conjuncts bound `variable`.
    pub fn range(&self, variable: usize) -> Interval {
        self.rows().fold(Interval::ALL, |range, row| match row.terms[..] {
            [(only, 1)] if only == variable => range.meet(Interval { low: row.least, ..Interval::ALL }),
            [(only, -1)] if only == variable => range.meet(Interval { high: -row.least, ..Interval::ALL }),
            _ => range,
        })
    }

    /// The condition with each inequality replaced.
    #[must_use]
    pub fn map(&self, replace: &mut impl FnMut(&Inequality) -> Self) -> Self {
        match self {
            Self::Holds(inequality) => replace(inequality),
            Self::All(parts) => Self::all(Vec::from_iter(parts.iter().map(|part| part.map(replace)))),
            Self::Any(parts) => Self::any(Vec::from_iter(parts.iter().map(|part| part.map(replace)))),
        }
    }

    /// Its truth, given that of each inequality.
    pub fn judge(&self, truth: &impl Fn(&Inequality) -> Result<bool>) -> Result<bool> {
        let (parts, decisive) = match self {
            Self::Holds(inequality) => return truth(inequality),
            Self::All(parts) => (parts, false),
            Self::Any(parts) => (parts, true),
        };
        for part in parts {
            if part.judge(truth)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }

    /// Its truth for these values of the variables.
    pub fn holds<T: Copy + Into<i128>>(&self, values: &[T]) -> Result<bool> {
        self.judge(&|inequality| Ok(inequality.slack(values)? >= 0))
    }
}
