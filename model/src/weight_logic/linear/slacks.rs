//! The inequalities of a conjunction, each followed by its *slack*: how far the sums are from violating it.

use maymust_base::Result;

use super::super::{Condition, Inequality, too_large};
use super::query::Term;
use super::{FREE, Query, modest};

/// Quantities that the keeper must keep at 0 or more. Each is a *row*.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slacks {
    /// For each row, what a unit of each weight adds to it.
    pub rows: Vec<Vec<i64>>,
    /// Each row at the start, or [`FREE`] if the keeper may pick it.
    pub start: Vec<i64>,
    /// The value to which a weak bound cuts each row down, or [`FREE`].
    pub caps: Vec<i64>,
}

impl Slacks {
    /// What a step with these values of the weights adds to a row.
    pub fn gain(&self, row: usize, values: &[i64]) -> Result<i64> {
        weighted_sum(&self.rows[row], values.iter().copied())
    }

    /// A row for each of these sums of multiples of rows. It stays at 0 or more as long as they do.
    pub fn combined(&self, combinations: &[Vec<i64>]) -> Result<Self> {
        let free_or_sum = |multiples: &Vec<i64>, values: &[i64]| {
            let is_free = multiples.iter().zip(values).any(|(&multiple, &value)| multiple != 0 && value == FREE);
            if is_free { Ok(FREE) } else { weighted_sum(multiples, values.iter().copied()) }
        };
        let row = |multiples: &Vec<i64>| {
            (0..self.rows[0].len())
                .map(|weight| weighted_sum(multiples, self.rows.iter().map(|it| it[weight])))
                .collect()
        };
        Ok(Self {
            rows: combinations.iter().map(row).collect::<Result<_>>()?,
            start: combinations.iter().map(|it| free_or_sum(it, &self.start)).collect::<Result<_>>()?,
            caps: combinations.iter().map(|it| free_or_sum(it, &self.caps)).collect::<Result<_>>()?,
        })
    }

    /// For each of `rows`, the combination that is just that row.
    pub fn units(&self, rows: &[usize]) -> Vec<Vec<i64>> {
        rows.iter().map(|&row| (0..self.rows.len()).map(|other| i64::from(other == row)).collect()).collect()
    }
}

fn weighted_sum(multiples: &[i64], values: impl Iterator<Item = i64>) -> Result<i64> {
    let mut products = multiples.iter().zip(values).map(|(&multiple, value)| i128::from(multiple) * i128::from(value));
    modest(products.try_fold(0, i128::checked_add).ok_or_else(too_large)?)
}

impl Query<'_> {
    /// The conjuncts of the safe sums that are one inequality. There is at least one, which may be a constant.
    fn inequalities(&self) -> Vec<Inequality> {
        let constant = || vec![Inequality::new([], (self.safe == Condition::constant(false)).into())];
        Some(Vec::from_iter(self.safe.rows().cloned())).filter(|rows| !rows.is_empty()).unwrap_or_else(constant)
    }

    /// The slack of `row` at the start, before any weak bound: a constant, and the factor of each unknown.
    fn initial_slack(&self, row: &Inequality) -> Option<(i128, Vec<i128>)> {
        let (mut constant, mut factors) = (-row.least, vec![0; self.unknowns.len()]);
        for &(variable, factor) in &row.terms {
            match self.weights.get(variable).map(|&weight| self.ends[weight].0) {
                Some(Term::Number(start)) => constant = constant.checked_add(factor.checked_mul(start.into())?)?,
                Some(Term::Unknown(unknown)) => factors[unknown] += factor,
                None => factors[variable - self.weights.len()] += factor,
            }
        }
        Some((constant, factors))
    }

    /// Whether a greater value of the unknown never harms the keeper.
    pub fn is_monotone(&self, unknown: usize) -> bool {
        let never_falls = |row| self.initial_slack(row).is_some_and(|(_, factors)| factors[unknown] >= 0);
        !self.is_span(unknown) && self.safe.rows().all(never_falls)
    }

    /// The rows of the safe sums. Each has the start and the cap that suit the keeper best, while the unknowns stay within
    /// `ranges`. A keeper who loses with these loses with all such values.
    pub fn slacks(&self, ranges: &[(i64, i64)]) -> Result<Slacks> {
        let mut slacks = Slacks { rows: Vec::new(), start: Vec::new(), caps: Vec::new() };
        for row in self.inequalities() {
            let (constant, factors) = self.initial_slack(&row).ok_or_else(too_large)?;
            let best =
                factors.iter().zip(ranges).map(|(&factor, range)| (factor, if factor > 0 { range.1 } else { range.0 }));
            let start = match best.clone().any(|(factor, value)| factor > 0 && value == FREE) {
                true => FREE,
                false => {
                    modest(best.fold(constant, |sum, (factor, value)| sum.saturating_add(factor * i128::from(value))))?
                }
            };
            let weak = if let [(weight, 1)] = row.terms[..] { self.ends[self.weights[weight]].1 } else { None };
            let cap = match weak {
                Some(Term::Number(bound)) => modest(i128::from(bound) - row.least)?,
                Some(Term::Unknown(at)) if ranges[at].1 != FREE => modest(i128::from(ranges[at].1) - row.least)?,
                _ => FREE,
            };
            let mut dense = vec![0; self.weights.len()];
            for &(weight, factor) in row.terms.iter().filter(|term| term.0 < self.weights.len()) {
                dense[weight] = modest(factor)?;
            }
            slacks.rows.push(dense);
            slacks.start.push(start.min(cap));
            slacks.caps.push(cap);
        }
        Ok(slacks)
    }
}
