//! Formulas as circuits.

use maymust_model::{Formula, Logic};
use maymust_solvers::{Circuit, Lit};

/// A circuit as a [`Logic`].
#[derive(Debug)]
pub struct Gates<'a>(pub &'a mut Circuit);

impl Gates<'_> {
    /// The gate of `formula`, given the literal of each atom.
    pub fn build<A>(&mut self, formula: &Formula<A>, mut atom: impl FnMut(&A) -> Lit) -> Lit {
        formula.interpret(self, &mut |_, a| atom(a))
    }
}

impl Logic for Gates<'_> {
    type Value = Lit;

    fn constant(&mut self, value: bool) -> Lit {
        Lit::constant(value)
    }

    fn not(&mut self, value: Lit) -> Lit {
        !value
    }

    fn and(&mut self, values: Vec<Lit>) -> Lit {
        self.0.and(values)
    }

    fn or(&mut self, values: Vec<Lit>) -> Lit {
        self.0.or(values)
    }

    fn xor(&mut self, values: Vec<Lit>) -> Lit {
        self.0.xor(values)
    }

    fn one(&mut self, values: Vec<Lit>) -> Lit {
        self.0.exactly_one(values)
    }
}
