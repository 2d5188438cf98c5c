//! The directions in which to branch, so that the search ends on an unbounded polyhedron too (Bromberger, "A Reduction
//! from Unbounded Linear Mixed Arithmetic Problems into Bounded Problems").
//!
//! Some inequalities have a bounded left side on the polyhedron. A change of basis that keeps whole points whole, as for
//! the Hermite normal form, gives coordinates of which the first few determine those sides. These coordinates are
//! bounded, so branching on them ends. Once they are whole, the others can be rounded, and a long enough move along a
//! ray repairs the remaining inequalities. Equations come first, so that a clash of remainders shows in one branch.

use maymust_base::{Limits, Result};
use maymust_model::weight_logic::Inequality;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use super::simplex::{BIG_WORK, Outcome, Point, Simplex};
use super::sparse::{Sparse, narrowed, value};

pub(super) struct Lattice {
    /// Each new coordinate as a linear form in the variables.
    forms: Vec<Sparse>,
    /// The point at which one new coordinate is 1 and the others are 0.
    basis: Vec<Sparse>,
    /// The number of bounded coordinates.
    rank: usize,
    /// A direction that increases each left side that is unbounded, and changes no other.
    ray: Vec<BigInt>,
}

impl Lattice {
    /// `simplex` has just found a solution of `inequalities`.
    pub fn new(inequalities: &[Inequality], variables: usize, mut simplex: Simplex, limits: &Limits) -> Result<Self> {
        // Ask for a ray that increases every side not known to be bounded. The sides in a refutation are bounded too.
        let widths = widths(inequalities);
        let rises = |(row, width): (&Inequality, &Option<i128>)| Inequality {
            terms: row.terms.clone(),
            least: width.is_none().into(),
        };
        let mut cone = Vec::from_iter(inequalities.iter().zip(&widths).map(rises));
        let ray = loop {
            match simplex.solve(&cone, limits)? {
                Outcome::Feasible(direction) => break direction.numerators,
                Outcome::Infeasible(multiples) => multiples.0.iter().for_each(|&(row, _)| cone[row].least = 0),
            }
        };
        let mut bounded = Vec::from_iter((0..cone.len()).filter(|&row| cone[row].least == 0));
        bounded.sort_by_key(|&row| widths[row].unwrap_or(i128::MAX));
        Self::of_rows(bounded.into_iter().map(|row| &inequalities[row]), variables, limits).map(|it| Self { ray, ..it })
    }

    /// The coordinates that the equations among `inequalities` fix. They are quick to find, and good for splits only.
    pub fn of_equations(inequalities: &[Inequality], variables: usize, limits: &Limits) -> Result<Self> {
        let equations = inequalities.iter().zip(widths(inequalities)).filter(|(_, width)| *width == Some(0));
        Self::of_rows(equations.map(|(row, _)| row), variables, limits)
    }

    fn of_rows<'a>(mut rows: impl Iterator<Item = &'a Inequality>, variables: usize, limits: &Limits) -> Result<Self> {
        let units = Vec::from_iter((0..variables).map(Sparse::unit));
        let mut lattice = Self { forms: units.clone(), basis: units, rank: 0, ray: Vec::new() };
        rows.try_for_each(|row| lattice.determine(row, limits)).map(|()| lattice)
    }

    /// Changes the free coordinates by Euclid's algorithm until `row` depends on one at most, which becomes bounded.
    fn determine(&mut self, row: &Inequality, limits: &Limits) -> Result<()> {
        let mut dense = vec![BigInt::zero(); self.basis.len()];
        row.terms.iter().for_each(|&(variable, factor)| dense[variable] = factor.into());
        let mut factors =
            Vec::from_iter((self.rank..self.basis.len()).map(|free| (free, self.basis[free].dot(&dense))));
        limits.spend(self.basis[self.rank..].iter().map(|point| point.0.len()).sum())?;
        loop {
            limits.check_time()?;
            factors.retain(|(_, factor)| !factor.is_zero());
            let Some((pivot, least)) = factors.iter().min_by_key(|entry| entry.1.magnitude()).cloned() else {
                return Ok(());
            };
            if factors.len() == 1 {
                self.forms.swap(pivot, self.rank);
                self.basis.swap(pivot, self.rank);
                self.rank += 1;
                return Ok(());
            }
            for (other, factor) in factors.iter_mut().filter(|entry| entry.0 != pivot) {
                let quotient = &*factor / &least;
                *factor -= &quotient * &least;
                let [form, other_form] = self.forms.get_disjoint_mut([pivot, *other]).expect("they differ");
                form.add(&quotient, other_form);
                let [point, other_point] = self.basis.get_disjoint_mut([pivot, *other]).expect("they differ");
                other_point.add(&-quotient, point);
                limits.spend((form.0.len() + other_point.0.len()) * BIG_WORK)?;
            }
        }
    }

    /// An inequality on the first bounded coordinate that is not whole. `point` violates both it and its negation.
    pub fn split(&self, point: &Point) -> Result<Option<Inequality>> {
        for form in &self.forms[..self.rank] {
            let (whole, rest) = form.dot(&point.numerators).div_mod_floor(&point.denominator);
            if !rest.is_zero() {
                let up = Inequality { terms: form.narrowed()?, least: narrowed(&whole)? + 1 };
                return Ok(Some(if rest * 2 > point.denominator { up } else { up.negated() }));
            }
        }
        Ok(None)
    }

    /// A whole solution of `inequalities`, from a rational one that has no split.
    pub fn round(&self, point: &Point, inequalities: &[Inequality]) -> Point {
        let mut numerators = vec![BigInt::zero(); self.basis.len()];
        for (form, unit) in self.forms.iter().zip(&self.basis) {
            let coordinate = form.dot(&point.numerators).div_floor(&point.denominator);
            unit.0.iter().for_each(|(variable, entry)| numerators[*variable] += &coordinate * entry);
        }
        let repair = |row: &Inequality| {
            let gain = value(&row.terms, &self.ray);
            gain.is_positive().then(|| (row.least - value(&row.terms, &numerators)).div_ceil(&gain))
        };
        let distance = inequalities.iter().filter_map(repair).max().unwrap_or_default();
        numerators.iter_mut().zip(&self.ray).for_each(|(entry, direction)| *entry += &distance * direction);
        Point { numerators, denominator: 1.into() }
    }
}

/// For each inequality that has an opposite one, by how much its left side can exceed its bound.
fn widths(inequalities: &[Inequality]) -> Vec<Option<i128>> {
    let least = FxHashMap::from_iter(inequalities.iter().map(|row| (&row.terms, row.least)));
    inequalities.iter().map(|row| least.get(&row.negated().terms).map(|other| -other - row.least)).collect()
}
