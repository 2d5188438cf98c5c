//! Exact running costs.

use std::fmt;
use std::str::FromStr;

use maymust_solvers::games::Rational;

use crate::{Error, Result};

/// A reduced fraction. It prints as `231/29` or `8`, and also parses from `7.5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fraction(Rational);

impl Fraction {
    /// `numerator / denominator`, unless the denominator is 0.
    pub fn new(numerator: i64, denominator: u64) -> Option<Self> {
        (denominator > 0).then(|| Self(Rational::new(numerator.into(), denominator.into())))
    }

    pub(super) fn from_rational(value: Rational) -> Self {
        Self(value)
    }

    pub(super) fn rational(self) -> Rational {
        self.0
    }

    /// The numerator, which has the sign.
    pub fn numerator(self) -> i128 {
        *self.0.numer()
    }

    /// The denominator, which is positive.
    pub fn denominator(self) -> i128 {
        *self.0.denom()
    }

    /// An approximation, for showing.
    pub fn to_f64(self) -> f64 {
        self.numerator() as f64 / self.denominator() as f64
    }
}

impl From<i64> for Fraction {
    fn from(value: i64) -> Self {
        Self(i128::from(value).into())
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl FromStr for Fraction {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let too_long = || Error::input("the number has too many digits: it would overflow 128 bits");
        let natural = |digits: &str| match !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            true => digits.parse::<i128>().map_err(|_| too_long()),
            false => Err(Error::input("expected a number such as 8, 7.5 or 231/29")),
        };
        let text = text.trim();
        let magnitude = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (numerator, denominator) = match (magnitude.split_once('/'), magnitude.split_once('.')) {
            (Some((above, below)), _) => (natural(above.trim())?, natural(below.trim())?),
            (None, Some((whole, decimals))) => {
                let scale = u32::try_from(decimals.len()).ok().and_then(|places| 10i128.checked_pow(places));
                (natural(&format!("{whole}{decimals}"))?, scale.ok_or_else(too_long)?)
            }
            (None, None) => (natural(magnitude)?, 1),
        };
        if denominator == 0 {
            return Err(Error::input("the denominator is 0"));
        }
        Ok(Self(Rational::new(if text.starts_with('-') { -numerator } else { numerator }, denominator)))
    }
}

#[cfg(test)]
mod tests {
    use super::Fraction;

    #[test]
    fn whole_numbers_decimals_and_fractions_are_read_exactly() {
        for (text, reduced) in [("8", "8"), ("7.50", "15/2"), ("-0.1", "-1/10"), ("+.5", "1/2"), ("-6/4", "-3/2")] {
            assert_eq!(text.parse::<Fraction>().unwrap().to_string(), reduced);
        }
        for text in ["", ".", "1/0", "1/-2", "1e3", "1.2.3", "--1", "1.5/2", "inf", &"9".repeat(40)] {
            assert!(text.parse::<Fraction>().is_err(), "{text}");
        }
    }
}
