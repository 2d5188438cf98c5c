//! Variables, literals and assignments.

use std::fmt;
use std::ops::Not;

/// A Boolean variable, numbered from 1 as in DIMACS. Number 0 is the constant true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// The largest number that DIMACS solvers take.
    pub const MAX: usize = i32::MAX as usize - 1;

    /// The variable with this number. Panics above [`Var::MAX`], which the size limits rule out.
    #[inline]
    pub fn new(number: usize) -> Self {
        assert!(number <= Self::MAX, "too many variables");
        Self(number as u32)
    }

    /// Its number, for use as an index.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that holds when this variable is true.
    #[inline]
    pub fn positive(self) -> Lit {
        self.lit(true)
    }

    /// The literal that holds when this variable has `value`.
    #[inline]
    pub fn lit(self, value: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!value))
    }
}

/// A variable, its negation (`!lit`) or a constant. Sorting puts `lit` next to `!lit`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    /// True in every formula, circuit, solver and assignment.
    pub const TRUE: Self = Self(0);
    /// The negation of [`Lit::TRUE`].
    pub const FALSE: Self = Self(1);

    /// [`Lit::TRUE`] or [`Lit::FALSE`].
    #[inline]
    pub fn constant(value: bool) -> Self {
        Self::TRUE.negated_if(!value)
    }

    /// Its value, if it is a constant.
    #[inline]
    pub fn as_constant(self) -> Option<bool> {
        (self.0 < 2).then_some(self == Self::TRUE)
    }

    /// Its variable.
    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether it holds when its variable is true.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// `!self` if `negate`, else `self`.
    #[inline]
    #[must_use]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// An index for tables with two entries a variable.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// What this literal becomes if each variable is replaced by its entry in `images`.
    #[inline]
    pub(crate) fn translated(self, images: &[Self]) -> Self {
        images[self.var().index()].negated_if(!self.is_positive())
    }

    /// The signed number of a literal that is not constant.
    #[inline]
    pub(crate) fn to_dimacs(self) -> i32 {
        let number = (self.0 >> 1).cast_signed();
        if self.is_positive() { number } else { -number }
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_constant() {
            Some(value) => value.fmt(f),
            None => self.to_dimacs().fmt(f),
        }
    }
}

/// A value for every variable; one that was never set is false.
#[derive(Clone, Debug, Default)]
pub struct Assignment(Vec<bool>);

impl Assignment {
    /// Whether `lit` holds.
    #[inline]
    pub fn value(&self, lit: Lit) -> bool {
        let index = lit.var().index();
        (index == 0 || self.0.get(index) == Some(&true)) == lit.is_positive()
    }

    /// Makes `lit` hold, unless it is a constant.
    #[inline]
    pub fn set(&mut self, lit: Lit) {
        let index = lit.var().index();
        if index >= self.0.len() {
            self.0.resize(index + 1, false);
        }
        self.0[index] = lit.is_positive();
    }

    /// The literal of `var` that holds.
    #[inline]
    pub fn lit(&self, var: Var) -> Lit {
        var.lit(self.value(var.lit(true)))
    }
}

impl FromIterator<Lit> for Assignment {
    fn from_iter<I: IntoIterator<Item = Lit>>(lits: I) -> Self {
        let mut assignment = Self::default();
        lits.into_iter().for_each(|lit| assignment.set(lit));
        assignment
    }
}

/// Sorts `lits` and drops repeats and `neutral`. Returns false if they hold `!neutral` or a literal in both signs.
pub(crate) fn normalise(lits: &mut Vec<Lit>, neutral: Lit) -> bool {
    lits.retain(|&lit| lit != neutral);
    lits.sort_unstable();
    lits.dedup();
    lits.first() != Some(&!neutral) && lits.windows(2).all(|pair| pair[0] != !pair[1])
}
