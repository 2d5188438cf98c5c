//! Reading a formula in any Boolean algebra: truth tables, circuits, decision diagrams.

use crate::Formula;

/// A Boolean algebra whose values may live in some store, such as a circuit.
pub trait Logic {
    /// A Boolean function in this algebra.
    type Value: Clone;

    /// `true` or `false`.
    fn constant(&mut self, value: bool) -> Self::Value;
    /// The negation.
    fn not(&mut self, value: Self::Value) -> Self::Value;
    /// The conjunction.
    fn and(&mut self, values: Vec<Self::Value>) -> Self::Value;
    /// The parity.
    fn xor(&mut self, values: Vec<Self::Value>) -> Self::Value;

    /// The disjunction.
    fn or(&mut self, values: Vec<Self::Value>) -> Self::Value {
        let negated = values.into_iter().map(|value| self.not(value)).collect();
        let none = self.and(negated);
        self.not(none)
    }

    /// Exactly one, in a linear number of operations.
    fn one(&mut self, values: Vec<Self::Value>) -> Self::Value {
        let (mut some, mut clashes) = (self.constant(false), Vec::new());
        for value in values {
            clashes.push(self.and(vec![some.clone(), value.clone()]));
            some = self.or(vec![some, value]);
        }
        let several = self.or(clashes);
        let at_most_one = self.not(several);
        self.and(vec![some, at_most_one])
    }
}

impl<A> Formula<A> {
    /// The value of the formula in `logic`, given that of each atom.
    pub fn interpret<L: Logic>(&self, logic: &mut L, atom: &mut impl FnMut(&mut L, &A) -> L::Value) -> L::Value {
        let mut values: Vec<_> = self.operands().iter().map(|operand| operand.interpret(logic, atom)).collect();
        match self {
            Self::Constant(value) => logic.constant(*value),
            Self::Atom(a) => atom(logic, a),
            Self::Not(_) => logic.not(values.remove(0)),
            Self::And(_) => logic.and(values),
            Self::Or(_) => logic.or(values),
            Self::Xor(_) => logic.xor(values),
            Self::One(_) => logic.one(values),
            Self::Implies(_) => {
                values[0] = logic.not(values[0].clone());
                logic.or(values)
            }
            Self::Iff(_) => {
                let differ = logic.xor(values);
                logic.not(differ)
            }
        }
    }
}
