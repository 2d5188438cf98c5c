//! SAT questions about a circuit that keeps growing.

use maymust_base::{Limits, Result};

use super::Circuit;
use super::tseitin::Tseitin;
use crate::{Assignment, Lit, Sat, Var};

/// A [`Sat`] that speaks in the literals of one [`Circuit`], and loads only the gates that it needs.
///
/// Every call must be given the same circuit. Several solvers may share it.
#[derive(Debug, Default)]
pub struct CircuitSat {
    tseitin: Tseitin,
    loaded: Loaded,
}

#[derive(Debug, Default)]
struct Loaded {
    sat: Sat,
    /// The solver's literal for each variable of the circuit; a constant if it has none.
    lits: Vec<Lit>,
    clause: Vec<Lit>,
}

impl Loaded {
    fn find(&self, lit: Lit) -> Option<Lit> {
        let known = self.lits.get(lit.var().index()).filter(|known| known.as_constant().is_none());
        known.map(|known| known.negated_if(!lit.is_positive())).or(lit.as_constant().map(Lit::constant))
    }

    fn lit(&mut self, lit: Lit) -> Lit {
        self.find(lit).unwrap_or_else(|| {
            let index = lit.var().index();
            self.lits.resize(self.lits.len().max(index + 1), Lit::FALSE);
            self.lits[index] = self.sat.new_lit();
            self.lits[index].negated_if(!lit.is_positive())
        })
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        let mut clause = std::mem::take(&mut self.clause);
        clause.extend(lits.iter().map(|&lit| self.lit(lit)));
        self.sat.add_clause(clause.drain(..));
        self.clause = clause;
    }
}

impl CircuitSat {
    /// A solver in which nothing is asserted.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes `lit` hold from now on.
    pub fn assert(&mut self, circuit: &Circuit, lit: Lit) {
        self.tseitin.assert(circuit, lit, &mut |clause| self.loaded.add_clause(clause));
    }

    /// Makes one of `lits` hold from now on.
    pub fn add_clause(&mut self, circuit: &Circuit, lits: &[Lit]) {
        self.define(circuit, lits);
        self.loaded.add_clause(lits);
    }

    fn define(&mut self, circuit: &Circuit, lits: &[Lit]) {
        for &lit in lits {
            self.tseitin.define(circuit, lit, &mut |clause| self.loaded.add_clause(clause));
        }
    }

    /// Whether some inputs make all that is asserted and all `assumptions` hold.
    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Lit], limits: &Limits) -> Result<bool> {
        let (sat, assumptions) = self.prepare(circuit, assumptions);
        sat.solve(&assumptions, limits)
    }

    /// The solver inside, and `assumptions` in its literals.
    pub(crate) fn prepare(&mut self, circuit: &Circuit, assumptions: &[Lit]) -> (&mut Sat, Vec<Lit>) {
        self.define(circuit, assumptions);
        let assumptions = assumptions.iter().map(|&lit| self.loaded.lit(lit)).collect();
        (&mut self.loaded.sat, assumptions)
    }

    /// The value of an input in the model. For a gate, use [`CircuitSat::model`].
    pub fn value(&self, input: Lit) -> bool {
        self.loaded.find(input).map_or(!input.is_positive(), |lit| self.loaded.sat.value(lit))
    }

    /// The value of every input and gate in the model.
    pub fn model(&self, circuit: &Circuit) -> Assignment {
        let holding = |var: Var| var.lit(self.value(var.positive()));
        circuit.evaluate(&circuit.variables().filter(|&var| circuit.is_input(var)).map(holding).collect())
    }

    /// Whether the refutation used this assumption.
    pub fn failed(&self, assumption: Lit) -> bool {
        self.loaded.find(assumption).is_some_and(|lit| self.loaded.sat.failed(lit))
    }
}
