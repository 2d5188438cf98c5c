//! Sparse vectors of whole numbers of any size.

use maymust_base::{Error, Result};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

/// The entries that are not 0, by rising position.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sparse(pub Vec<(usize, BigInt)>);

impl Sparse {
    pub fn unit(position: usize) -> Self {
        Self(vec![(position, BigInt::one())])
    }

    pub fn get(&self, position: usize) -> Option<&BigInt> {
        self.0.binary_search_by_key(&position, |entry| entry.0).ok().map(|found| &self.0[found].1)
    }

    pub fn dot(&self, dense: &[BigInt]) -> BigInt {
        let products = self.0.iter().filter(|(position, _)| !dense[*position].is_zero());
        products.map(|(position, entry)| entry * &dense[*position]).sum()
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, factor: &BigInt, other: &Self) {
        let mut ours = std::mem::take(&mut self.0).into_iter().peekable();
        for (position, entry) in &other.0 {
            self.0.extend(std::iter::from_fn(|| ours.next_if(|our| our.0 < *position)));
            let sum = factor * entry + ours.next_if(|our| our.0 == *position).map(|our| our.1).unwrap_or_default();
            if !sum.is_zero() {
                self.0.push((*position, sum));
            }
        }
        self.0.extend(ours);
    }

    pub fn scale(&mut self, factor: &BigInt) {
        if !factor.is_one() {
            self.0.iter_mut().for_each(|entry| entry.1 *= factor);
        }
    }

    /// Divides the entries by their greatest common divisor.
    pub fn reduce(&mut self) {
        let mut divisor = BigInt::zero();
        for (_, entry) in &self.0 {
            if entry.magnitude().is_one() || divisor.is_one() {
                return;
            }
            divisor = divisor.gcd(entry);
        }
        self.0.iter_mut().for_each(|entry| entry.1 /= &divisor);
    }

    /// The entries as the numbers that evidence holds.
    pub fn narrowed(&self) -> Result<Vec<(usize, i128)>> {
        self.0.iter().map(|(position, entry)| Ok((*position, narrowed(entry)?))).collect()
    }
}

/// `number` with room for a few additions.
pub(crate) fn narrowed(number: &BigInt) -> Result<i128> {
    let narrow = number.to_i128().filter(|number| number.unsigned_abs() < 1 << 118);
    narrow.ok_or_else(|| Error::limit("the integer program needs numbers of more than 118 bits"))
}

/// The value of linear terms at a point.
pub(crate) fn value(terms: &[(usize, i128)], point: &[BigInt]) -> BigInt {
    terms.iter().map(|&(variable, factor)| &point[variable] * factor).sum()
}
