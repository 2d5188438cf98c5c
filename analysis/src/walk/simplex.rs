//! Do linear inequalities have a rational solution? The simplex method with bounds, in exact arithmetic (Dutertre and
//! de Moura, "A Fast Linear-Arithmetic Solver for DPLL(T)").
//!
//! Each left side is a variable of its own, and an inequality is a bound on it. Variables outside the basis are whole
//! numbers within their bounds. The tableau is kept between calls, so a slightly changed system takes a few pivots.

use maymust_base::{Limits, Result};
use maymust_model::weight_logic::Inequality;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::sparse::{Sparse, value};

/// The units of work that an operation on a big number counts.
pub(super) const BIG_WORK: usize = 3;

/// Rational values of the variables, over one positive denominator.
pub(crate) struct Point {
    pub numerators: Vec<BigInt>,
    pub denominator: BigInt,
}

impl Point {
    pub fn satisfies(&self, inequality: &Inequality) -> bool {
        value(&inequality.terms, &self.numerators) >= &self.denominator * inequality.least
    }
}

pub(crate) enum Outcome {
    Feasible(Point),
    /// Positive multiples of the inequalities, by position, that add up to a false one.
    Infeasible(Sparse),
}

/// For each variable, its lower and its upper bound, each with the position of the inequality that states it.
type Bounds = Vec<[Option<(BigInt, usize)>; 2]>;

#[derive(Clone)]
pub(crate) struct Simplex {
    variables: usize,
    /// The variable for each left side. Its first coefficient is positive.
    sides: FxHashMap<Vec<(usize, i128)>, usize>,
    /// Each basic variable with terms that add up to 0. Its own coefficient is positive, and no other row has it.
    rows: Vec<(usize, Sparse)>,
    /// The value of each variable outside the basis, and 0 for the others.
    values: Vec<BigInt>,
}

impl Simplex {
    pub fn new(variables: usize) -> Self {
        Self { variables, sides: FxHashMap::default(), rows: Vec::new(), values: vec![BigInt::zero(); variables] }
    }

    /// The variable that equals `terms`.
    fn variable(&mut self, terms: Vec<(usize, i128)>, limits: &Limits) -> Result<usize> {
        if let [(variable, 1)] = terms[..] {
            return Ok(variable);
        } else if let Some(&variable) = self.sides.get(&terms) {
            return Ok(variable);
        }
        let variable = self.values.len();
        let mut row = Sparse(terms.iter().map(|&(other, factor)| (other, BigInt::from(-factor))).collect());
        row.0.push((variable, BigInt::one()));
        let work: usize = self.rows.iter().map(|(basic, pivot_row)| eliminate(&mut row, *basic, pivot_row)).sum();
        self.values.push(BigInt::zero());
        self.rows.push((variable, row));
        self.sides.insert(terms, variable);
        limits.spend(work)?;
        limits.check_time().map(|()| variable)
    }

    fn bounds(&mut self, inequalities: &[Inequality], limits: &Limits) -> Result<Bounds> {
        let mut bounds = Bounds::new();
        for (position, Inequality { terms, least }) in inequalities.iter().enumerate() {
            let sign = terms.first().map_or(1, |term| term.1.signum());
            let variable =
                self.variable(terms.iter().map(|&(other, factor)| (other, sign * factor)).collect(), limits)?;
            bounds.resize(self.values.len(), [None, None]);
            let (known, bound) = (&mut bounds[variable][usize::from(sign < 0)], BigInt::from(sign * least));
            if known.as_ref().is_none_or(|(known, _)| (&bound - known) * sign > BigInt::zero()) {
                *known = Some((bound, position));
            }
        }
        bounds.resize(self.values.len(), [None, None]);
        // The rows of left sides that are no longer bounded would only slow the pivots down.
        let mut is_idle = vec![false; self.values.len()];
        for &(basic, _) in &self.rows {
            is_idle[basic] = basic >= self.variables && bounds[basic] == [None, None];
        }
        self.rows.retain(|row| !is_idle[row.0]);
        self.sides.retain(|_, variable| !is_idle[*variable]);
        limits.spend((inequalities.len() + bounds.len()) * BIG_WORK).map(|()| bounds)
    }

    pub fn solve(&mut self, inequalities: &[Inequality], limits: &Limits) -> Result<Outcome> {
        let bounds = self.bounds(inequalities, limits)?;
        for (value, ends) in self.values.iter_mut().zip(&bounds) {
            match ends {
                [Some((low, first)), Some((high, second))] if low > high => {
                    return Ok(Outcome::Infeasible(Sparse(vec![(*first, BigInt::one()), (*second, BigInt::one())])));
                }
                [Some((low, _)), _] if *value < *low => value.clone_from(low),
                [_, Some((high, _))] if *value > *high => value.clone_from(high),
                _ => {}
            }
        }
        self.rows.iter().for_each(|row| self.values[row.0].set_zero());
        // Bland's rule takes the first variable wherever there is a choice, which rules out cycles of pivots.
        while let Some((index, side)) = self.first_violated(&bounds, limits)? {
            let (basic, row) = &self.rows[index];
            // The end of its range at which a variable can do no more for the basic one.
            let end =
                |variable: usize, factor: &BigInt| bounds[variable][side ^ usize::from(factor.is_negative())].as_ref();
            let can_help = |(variable, factor): &&(usize, BigInt)| {
                variable != basic && end(*variable, factor).is_none_or(|(bound, _)| *bound != self.values[*variable])
            };
            let Some(&(entering, _)) = row.0.iter().find(can_help) else {
                let reason = |(variable, factor): &(usize, BigInt)| Some((end(*variable, factor)?.1, factor.abs()));
                return Ok(Outcome::Infeasible(Sparse(row.0.iter().filter_map(reason).collect())));
            };
            self.values[*basic] = bounds[*basic][side].clone().expect("a violated bound exists").0;
            self.pivot(index, entering, limits)?;
        }
        Ok(Outcome::Feasible(self.point()))
    }

    /// The row of the first basic variable that is out of bounds, and 0 if it is too low or 1 if it is too high.
    fn first_violated(&mut self, bounds: &Bounds, limits: &Limits) -> Result<Option<(usize, usize)>> {
        limits.check_time()?;
        self.rows.sort_by_key(|row| row.0);
        for (index, (basic, row)) in self.rows.iter().enumerate().filter(|(_, row)| bounds[row.0] != [None, None]) {
            limits.spend(row.0.len())?;
            let (numerator, denominator) = (-row.dot(&self.values), own_factor(*basic, row));
            match &bounds[*basic] {
                [Some((low, _)), _] if numerator < low * denominator => return Ok(Some((index, 0))),
                [_, Some((high, _))] if numerator > high * denominator => return Ok(Some((index, 1))),
                _ => {}
            }
        }
        Ok(None)
    }

    fn pivot(&mut self, index: usize, entering: usize, limits: &Limits) -> Result<()> {
        let mut pivot_row = self.rows.swap_remove(index).1;
        pivot_row.scale(&own_factor(entering, &pivot_row).signum());
        self.values[entering].set_zero();
        for (_, row) in &mut self.rows {
            limits.spend(eliminate(row, entering, &pivot_row))?;
        }
        self.rows.push((entering, pivot_row));
        Ok(())
    }

    fn point(&self) -> Point {
        let rows = self.rows.iter().filter(|row| row.0 < self.variables);
        let fractions =
            Vec::from_iter(rows.map(|(basic, row)| (*basic, -row.dot(&self.values), own_factor(*basic, row))));
        let lowest = fractions.iter().map(|(_, above, below)| *below / above.gcd(below));
        let denominator = lowest.fold(BigInt::one(), |common, below| common.lcm(&below));
        let mut numerators = Vec::from_iter(self.values[..self.variables].iter().map(|value| value * &denominator));
        for (basic, above, below) in fractions {
            numerators[basic] = above * &denominator / below;
        }
        Point { numerators, denominator }
    }
}

fn own_factor(variable: usize, row: &Sparse) -> &BigInt {
    row.get(variable).expect("a row has its basic variable")
}

/// Takes `variable` out of `row` by means of `pivot_row`. Returns the work that this took.
fn eliminate(row: &mut Sparse, variable: usize, pivot_row: &Sparse) -> usize {
    let Some(factor) = row.get(variable).map(|factor| -factor) else { return 1 };
    row.scale(own_factor(variable, pivot_row));
    row.add(&factor, pivot_row);
    row.reduce();
    (row.0.len() + pivot_row.0.len()) * BIG_WORK
}
