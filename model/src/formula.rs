//! Boolean formulas over any kind of atom.

use std::ops::Not;

/// A Boolean formula.
///
/// Build formulas with the functions below: they fold constants and flatten, so a constant occurs
/// only as a whole formula and every list has two operands or more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Formula<A> {
    /// `true` or `false`.
    Constant(bool),
    /// A variable.
    Atom(A),
    /// Negation.
    Not(Box<Self>),
    /// All operands hold.
    And(Vec<Self>),
    /// Some operand holds.
    Or(Vec<Self>),
    /// An odd number of operands hold.
    Xor(Vec<Self>),
    /// Exactly one operand holds.
    One(Vec<Self>),
    /// The first operand implies the second.
    Implies(Box<[Self; 2]>),
    /// Both operands hold, or neither.
    Iff(Box<[Self; 2]>),
}

impl<A> Default for Formula<A> {
    fn default() -> Self {
        Self::TRUE
    }
}

impl<A> Not for Formula<A> {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }
}

impl<A> Formula<A> {
    /// The formula that always holds.
    pub const TRUE: Self = Self::Constant(true);
    /// The formula that never holds.
    pub const FALSE: Self = Self::Constant(false);

    /// The conjunction.
    pub fn and(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(true, operands)
    }

    /// The disjunction.
    pub fn or(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::junction(false, operands)
    }

    fn junction(neutral: bool, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for operand in operands {
            match (operand, neutral) {
                (Self::Constant(value), _) if value == neutral => {}
                (Self::Constant(value), _) => return Self::Constant(value),
                // Reusing the first list keeps repeated conjunction linear.
                (Self::And(inner), true) | (Self::Or(inner), false) if kept.is_empty() => kept = inner,
                (Self::And(inner), true) | (Self::Or(inner), false) => kept.extend(inner),
                (other, _) => kept.push(other),
            }
        }
        Self::list(kept, neutral, if neutral { Self::And } else { Self::Or })
    }

    fn list(mut operands: Vec<Self>, if_empty: bool, connective: fn(Vec<Self>) -> Self) -> Self {
        if operands.len() > 1 { connective(operands) } else { operands.pop().unwrap_or(Self::Constant(if_empty)) }
    }

    /// Holds if an odd number of operands do.
    pub fn xor(operands: impl IntoIterator<Item = Self>) -> Self {
        let (mut kept, mut flipped) = (Vec::new(), false);
        for operand in operands {
            match operand {
                Self::Constant(value) => flipped ^= value,
                Self::Xor(inner) => kept.extend(inner),
                other => kept.push(other),
            }
        }
        let parity = Self::list(kept, false, Self::Xor);
        if flipped { !parity } else { parity }
    }

    /// Holds if exactly one operand does.
    pub fn one(operands: impl IntoIterator<Item = Self>) -> Self {
        let (mut kept, mut holding) = (Vec::new(), 0);
        for operand in operands {
            match operand {
                Self::Constant(value) => holding += usize::from(value),
                other => kept.push(other),
            }
        }
        match holding {
            0 => Self::list(kept, false, Self::One),
            1 => Self::and(kept.into_iter().map(Self::not)),
            _ => Self::FALSE,
        }
    }

    /// `premise -> conclusion`.
    pub fn implies(premise: Self, conclusion: Self) -> Self {
        match [premise, conclusion] {
            [premise @ Self::Constant(_), conclusion] | [premise, conclusion @ Self::Constant(_)] => {
                Self::or([!premise, conclusion])
            }
            operands => Self::Implies(Box::new(operands)),
        }
    }

    /// `left <-> right`.
    pub fn iff(left: Self, right: Self) -> Self {
        match [left, right] {
            [Self::Constant(true), other] | [other, Self::Constant(true)] => other,
            [Self::Constant(false), other] | [other, Self::Constant(false)] => !other,
            operands => Self::Iff(Box::new(operands)),
        }
    }

    /// The direct subformulas.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Atom(_) => &[],
            Self::Not(inner) => std::slice::from_ref(inner),
            Self::And(list) | Self::Or(list) | Self::Xor(list) | Self::One(list) => list,
            Self::Implies(pair) | Self::Iff(pair) => &pair[..],
        }
    }

    /// The formulas whose conjunction this is: none for `true`.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::Constant(true) | Self::And(_) => self.operands(),
            other => std::slice::from_ref(other),
        }
    }

    /// The formulas whose disjunction this is: none for `false`.
    pub fn disjuncts(&self) -> &[Self] {
        match self {
            Self::Constant(false) | Self::Or(_) => self.operands(),
            other => std::slice::from_ref(other),
        }
    }

    /// The truth value, given that of each atom.
    pub fn eval(&self, atom: &impl Fn(&A) -> bool) -> bool {
        let values = self.operands().iter().map(|operand| operand.eval(atom));
        match self {
            Self::Constant(value) => *value,
            Self::Atom(a) => atom(a),
            Self::Not(inner) => !inner.eval(atom),
            Self::And(_) => { values }.all(|value| value),
            Self::Or(_) => { values }.any(|value| value),
            Self::Xor(_) => values.fold(false, |parity, value| parity ^ value),
            Self::One(_) => values.filter(|&value| value).count() == 1,
            Self::Implies(pair) => !pair[0].eval(atom) || pair[1].eval(atom),
            Self::Iff(pair) => pair[0].eval(atom) == pair[1].eval(atom),
        }
    }

    /// The formula with each atom replaced, and constants folded.
    pub fn substitute<B>(&self, replace: &mut impl FnMut(&A) -> Formula<B>) -> Formula<B> {
        match self {
            Self::Constant(value) => Formula::Constant(*value),
            Self::Atom(atom) => replace(atom),
            Self::Not(inner) => !inner.substitute(replace),
            Self::And(list) => Formula::and(list.iter().map(|operand| operand.substitute(replace))),
            Self::Or(list) => Formula::or(list.iter().map(|operand| operand.substitute(replace))),
            Self::Xor(list) => Formula::xor(list.iter().map(|operand| operand.substitute(replace))),
            Self::One(list) => Formula::one(list.iter().map(|operand| operand.substitute(replace))),
            Self::Implies(pair) => Formula::implies(pair[0].substitute(replace), pair[1].substitute(replace)),
            Self::Iff(pair) => Formula::iff(pair[0].substitute(replace), pair[1].substitute(replace)),
        }
    }

    /// Visits every occurrence of an atom, left to right.
    pub fn for_each_atom(&self, visit: &mut impl FnMut(&A)) {
        match self {
            Self::Atom(atom) => visit(atom),
            _ => self.operands().iter().for_each(|operand| operand.for_each_atom(visit)),
        }
    }

    /// Whether only `&`, `|`, constants and atoms occur, so that more true atoms never falsify it.
    pub fn is_monotone(&self) -> bool {
        matches!(self, Self::Constant(_) | Self::Atom(_) | Self::And(_) | Self::Or(_))
            && self.operands().iter().all(Self::is_monotone)
    }

    /// The number of atoms, constants and connectives.
    pub fn size(&self) -> usize {
        1 + self.operands().iter().map(Self::size).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use super::Formula;
    use crate::random;

    #[test]
    fn folding_constants_keeps_the_meaning() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let formula = random::formula(&mut rng, &[0, 1, 2, 3], 3);
            let (fixed, values) = (rng.u8(..16), rng.u8(..16));
            let value = |atom: &u8| values >> atom & 1 == 1;
            let folded = formula.substitute(&mut |atom| match fixed >> atom & 1 {
                1 => Formula::Constant(value(atom)),
                _ => Formula::Atom(*atom),
            });
            assert_eq!(folded.eval(&value), formula.eval(&value), "{formula:?}");
        }
    }
}
