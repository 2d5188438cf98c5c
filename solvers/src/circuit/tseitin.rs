//! Clauses for a circuit, by polarity.
//!
//! A gate's literal implies the gate, and the converse is added only where the negated literal is
//! used too. So the inputs of a model satisfy the circuit, though its gate variables may be off.

use super::{Circuit, Gate};
use crate::{Cnf, Lit};

const DEFINED: u8 = 1;
const ASSERTED: u8 = 2;

/// Remembers which clauses of a growing circuit have been given out.
#[derive(Debug, Default)]
pub(super) struct Tseitin {
    /// By literal.
    marks: Vec<u8>,
    undefined: Vec<Lit>,
    clause: Vec<Lit>,
}

impl Tseitin {
    /// Emits clauses that make `lit` hold. Conjunctions and clauses at the top need no variable.
    pub fn assert(&mut self, circuit: &Circuit, lit: Lit, emit: &mut impl FnMut(&[Lit])) {
        let mut asserted = vec![lit];
        while let Some(lit) = asserted.pop() {
            if !self.mark(lit, ASSERTED) {
                continue;
            }
            match circuit.gate(lit.var()) {
                Gate::Input => emit(&[lit]),
                Gate::And(operands) if lit.is_positive() => asserted.extend(operands.iter().rev()),
                _ => self.imply(circuit, Lit::TRUE, lit, emit),
            }
            self.drain(circuit, emit);
        }
    }

    /// Emits clauses by which `lit` implies its gate.
    pub fn define(&mut self, circuit: &Circuit, lit: Lit, emit: &mut impl FnMut(&[Lit])) {
        self.undefined.push(lit);
        self.drain(circuit, emit);
    }

    fn drain(&mut self, circuit: &Circuit, emit: &mut impl FnMut(&[Lit])) {
        while let Some(lit) = self.undefined.pop() {
            if self.mark(lit, DEFINED) {
                self.imply(circuit, lit, lit, emit);
            }
        }
    }

    /// Emits `guard -> the gate of lit`.
    fn imply(&mut self, circuit: &Circuit, guard: Lit, lit: Lit, emit: &mut impl FnMut(&[Lit])) {
        match circuit.gate(lit.var()) {
            Gate::Input => {}
            Gate::And(operands) if lit.is_positive() => {
                operands.iter().for_each(|&operand| self.guarded(guard, [operand], emit));
            }
            Gate::And(operands) => self.guarded(guard, operands.iter().map(|&operand| !operand), emit),
            Gate::Xor(left, right) => {
                let right = right.negated_if(!lit.is_positive());
                self.guarded(guard, [left, right], emit);
                self.guarded(guard, [!left, !right], emit);
            }
        }
    }

    fn guarded(&mut self, guard: Lit, lits: impl IntoIterator<Item = Lit>, emit: &mut impl FnMut(&[Lit])) {
        self.clause.clear();
        self.clause.extend(lits);
        self.undefined.extend_from_slice(&self.clause);
        self.clause.push(!guard);
        emit(&self.clause);
    }

    /// Sets a mark, and tells whether it is new.
    fn mark(&mut self, lit: Lit, mark: u8) -> bool {
        if lit.index() >= self.marks.len() {
            self.marks.resize(lit.index() + 1, 0);
        }
        let before = self.marks[lit.index()];
        self.marks[lit.index()] |= mark;
        before & mark == 0
    }
}

impl Circuit {
    /// A formula whose models, read on the inputs, are those that make `output` hold.
    ///
    /// Variables keep their numbers. To read a gate, pass the model to [`Circuit::evaluate`] first.
    pub fn to_cnf(&self, output: Lit) -> Cnf {
        let mut cnf = Cnf::with_variables(self.variable_count());
        Tseitin::default().assert(self, output, &mut |clause| cnf.add_clause(clause.iter().copied()));
        cnf
    }
}
