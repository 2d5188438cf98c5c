//! Arithmetic as in MTSA, where `/` gives a fraction and `\` a whole number. It is exact or fails.

use std::fmt;

/// A reduced fraction with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Number {
    numerator: i64,
    denominator: i64,
}

/// A number, or why there is none.
type Outcome = Result<Number, &'static str>;

const TOO_LARGE: &str = "the number is too large";

impl From<i64> for Number {
    fn from(numerator: i64) -> Self {
        Self { numerator, denominator: 1 }
    }
}

impl From<bool> for Number {
    fn from(holds: bool) -> Self {
        i64::from(holds).into()
    }
}

impl Number {
    fn new(numerator: i128, denominator: i128) -> Outcome {
        if denominator == 0 {
            return Err("this divides by zero");
        }
        let (mut divisor, mut rest) = (denominator.abs(), numerator.abs());
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        let narrow = |wide: i128| i64::try_from(wide / divisor * denominator.signum()).map_err(|_| TOO_LARGE);
        Ok(Self { numerator: narrow(numerator)?, denominator: narrow(denominator)? })
    }

    /// A literal: decimal with or without a fraction, hexadecimal after `0x`, or octal after `0`.
    pub fn parse(text: &str) -> Outcome {
        if let Some((whole, fraction)) = text.split_once('.') {
            let digits: i64 = format!("{whole}{fraction}").parse().map_err(|_| TOO_LARGE)?;
            let scale = u32::try_from(fraction.len()).ok().and_then(|places| 10_i64.checked_pow(places));
            return Self::new(digits.into(), scale.ok_or(TOO_LARGE)?.into());
        }
        let (digits, radix, failure) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&text[2..], 16, "this is no hexadecimal number below 2^63"),
            [b'0', _, ..] => (text, 8, "a number that starts with 0 must be octal and below 2^63"),
            _ => (text, 10, TOO_LARGE),
        };
        i64::from_str_radix(digits, radix).map(Self::from).map_err(|_| failure)
    }

    pub fn integer(self) -> Option<i64> {
        (self.denominator == 1).then_some(self.numerator)
    }

    /// How many digits after the point spell it exactly, if few enough do.
    pub fn decimal_places(self) -> Option<u32> {
        (0..=18).find(|&places| 10_i64.pow(places) % self.denominator == 0)
    }

    /// Rounded towards zero, as the bounds of ranges and guards are.
    pub fn truncated(self) -> i64 {
        self.numerator / self.denominator
    }

    pub fn is_zero(self) -> bool {
        self.numerator == 0
    }

    pub fn unary(self, operator: &str) -> Outcome {
        match operator {
            "-" => Self::new(-i128::from(self.numerator), self.denominator.into()),
            "!" => Ok((self.numerator <= 0).into()),
            "~" => Ok((!self.truncated()).into()),
            _ => Ok(self),
        }
    }

    pub fn binary(self, operator: &str, other: Self) -> Outcome {
        let product = |a: i64, b: i64| i128::from(a) * i128::from(b);
        // Both numbers over one denominator. Nothing below overflows 128 bits.
        let (left, right) = (product(self.numerator, other.denominator), product(other.numerator, self.denominator));
        let denominator = product(self.denominator, other.denominator);
        let holds = match operator {
            "+" => return Self::new(left + right, denominator),
            "-" => return Self::new(left - right, denominator),
            "*" => return Self::new(product(self.numerator, other.numerator), denominator),
            "/" | "\\" | "%" if right == 0 => return Self::new(left, right),
            "/" => return Self::new(left, right),
            "\\" => return Self::new(left / right, 1),
            "%" => return Self::new(left % right, denominator),
            "**" => return self.power(other),
            "==" => left == right,
            "!=" => left != right,
            "<" => left < right,
            "<=" => left <= right,
            ">" => left > right,
            ">=" => left >= right,
            "&&" => left != 0 && right != 0,
            "||" => left != 0 || right != 0,
            _ => return self.bitwise(operator, other),
        };
        Ok(holds.into())
    }

    fn power(self, exponent: Self) -> Outcome {
        let exponent = exponent.integer().ok_or("an exponent must be a whole number")?;
        let times = u32::try_from(exponent.unsigned_abs()).map_err(|_| TOO_LARGE)?;
        let raise = |base: i64| base.checked_pow(times).map(i128::from).ok_or(TOO_LARGE);
        let (above, below) = (raise(self.numerator)?, raise(self.denominator)?);
        if exponent < 0 { Self::new(below, above) } else { Self::new(above, below) }
    }

    fn bitwise(self, operator: &str, other: Self) -> Outcome {
        let (left, right) = self.integer().zip(other.integer()).ok_or("this operator needs whole numbers")?;
        match operator {
            "&" => Ok((left & right).into()),
            "|" => Ok((left | right).into()),
            "^" => Ok((left ^ right).into()),
            _ if !(0..63).contains(&right) => Err("a shift must be by 0 to 62 places"),
            "<<" => Self::new(i128::from(left) << right, 1),
            _ => Ok((left >> right).into()),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.decimal_places() {
            Some(0) => self.numerator.fmt(f),
            Some(places) => {
                let (sign, scale) = (if self.numerator < 0 { "-" } else { "" }, 10_i128.pow(places));
                let digits = i128::from(self.numerator).abs() * scale / i128::from(self.denominator);
                write!(f, "{sign}{}.{:02$}", digits / scale, digits % scale, places as usize)
            }
            None => write!(f, "{}/{}", self.numerator, self.denominator),
        }
    }
}
