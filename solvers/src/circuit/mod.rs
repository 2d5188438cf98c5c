//! Boolean circuits that build each gate once.

mod incremental;
#[cfg(test)]
mod tests;
mod tseitin;

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

pub use incremental::CircuitSat;

use crate::lit::normalise;
use crate::{Assignment, Lit, Var};

/// What a variable of a [`Circuit`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate<'a> {
    /// An input, or the constant.
    Input,
    /// Two or more sorted operands.
    And(&'a [Lit]),
    /// Two sorted, positive operands.
    Xor(Lit, Lit),
}

#[derive(Clone, Copy, Debug)]
struct Node {
    /// Where the operands end; they start where those of the node before end.
    end: u32,
    is_xor: bool,
}

/// Inputs and gates, each named by a [`Lit`]. Constants are folded, and equal gates are one gate.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// By variable. Operands come before their gate.
    nodes: Vec<Node>,
    operands: Vec<Lit>,
    /// Gates by hash; one whose hash is taken has the next free key.
    table: FxHashMap<u32, Var>,
    scratch: Vec<Lit>,
}

impl Default for Circuit {
    fn default() -> Self {
        let nodes = vec![Node { end: 0, is_xor: false }];
        Self { nodes, operands: Vec::new(), table: FxHashMap::default(), scratch: Vec::new() }
    }
}

impl Circuit {
    /// A circuit without inputs.
    pub fn new() -> Self {
        Self::default()
    }

    /// A fresh input.
    pub fn input(&mut self) -> Lit {
        self.push(&[], false).positive()
    }

    /// [`Lit::TRUE`] or [`Lit::FALSE`].
    pub fn constant(&self, value: bool) -> Lit {
        Lit::constant(value)
    }

    /// Whether all operands hold.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits = std::mem::take(&mut self.scratch);
        lits.clear();
        lits.extend(operands);
        let satisfiable = normalise(&mut lits, Lit::TRUE);
        let result = match lits[..] {
            _ if !satisfiable => Lit::FALSE,
            [] => Lit::TRUE,
            [only] => only,
            _ => self.intern(&lits, false),
        };
        self.scratch = lits;
        result
    }

    /// Whether some operand holds.
    pub fn or(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(operands.into_iter().map(|lit| !lit))
    }

    /// Whether an odd number of operands hold. Their order and signs do not change the gates built.
    pub fn xor(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits = std::mem::take(&mut self.scratch);
        lits.clear();
        let mut odd = false;
        for lit in operands {
            odd ^= lit.as_constant().unwrap_or(!lit.is_positive());
            lits.extend(lit.as_constant().is_none().then(|| lit.var().positive()));
        }
        lits.sort_unstable();
        let uncancelled = lits.chunk_by(Lit::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0]);
        let parity = uncancelled.fold(Lit::FALSE, |parity, lit| match parity {
            Lit::FALSE => lit,
            _ if parity == lit => Lit::FALSE,
            _ => self.intern(&[parity.min(lit), parity.max(lit)], true),
        });
        self.scratch = lits;
        parity.negated_if(odd)
    }

    /// `premise -> conclusion`.
    pub fn implies(&mut self, premise: Lit, conclusion: Lit) -> Lit {
        self.or([!premise, conclusion])
    }

    /// `left <-> right`.
    pub fn iff(&mut self, left: Lit, right: Lit) -> Lit {
        !self.xor([left, right])
    }

    /// `then` if `condition` holds, else `otherwise`.
    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        let branches = [self.implies(condition, then), self.implies(!condition, otherwise)];
        self.and(branches)
    }

    /// Whether no two operands hold, in linear size.
    pub fn at_most_one(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let mut seen = Lit::FALSE;
        let mut clashes = Vec::new();
        for lit in operands {
            clashes.push(self.and([seen, lit]));
            seen = self.or([seen, lit]);
        }
        !self.or(clashes)
    }

    /// Whether exactly one operand holds, in linear size.
    pub fn exactly_one(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let lits: Vec<Lit> = operands.into_iter().collect();
        let bounds = [self.at_most_one(lits.iter().copied()), self.or(lits)];
        self.and(bounds)
    }

    /// The number of inputs and gates.
    pub fn variable_count(&self) -> usize {
        self.nodes.len() - 1
    }

    /// Inputs, gates and operands together, to be held against `Limit::Instance`.
    pub fn size(&self) -> usize {
        self.variable_count() + self.operands.len()
    }

    /// `inputs`, with the value of every gate filled in.
    pub fn evaluate(&self, inputs: &Assignment) -> Assignment {
        let mut values = Assignment::default();
        for var in self.variables() {
            let value = match self.gate(var) {
                Gate::Input => inputs.value(var.positive()),
                Gate::And(operands) => operands.iter().all(|&lit| values.value(lit)),
                Gate::Xor(left, right) => values.value(left) != values.value(right),
            };
            values.set(var.lit(value));
        }
        values
    }

    /// Inputs and gates, operands first.
    pub(crate) fn variables(&self) -> impl DoubleEndedIterator<Item = Var> + use<> {
        (1..self.nodes.len()).map(Var::new)
    }

    /// The inputs and gates that `output` depends on, operands first.
    pub fn cone(&self, output: Lit) -> Vec<Var> {
        self.cone_of_all([output])
    }

    /// The inputs and gates that one of `outputs` depends on, operands first.
    pub fn cone_of_all(&self, outputs: impl IntoIterator<Item = Lit>) -> Vec<Var> {
        let mut used = vec![false; self.nodes.len()];
        outputs.into_iter().for_each(|output| used[output.var().index()] = true);
        for var in self.variables().rev() {
            if used[var.index()] {
                self.operands(var).iter().for_each(|lit| used[lit.var().index()] = true);
            }
        }
        self.variables().filter(|var| used[var.index()]).collect()
    }

    #[inline]
    pub(crate) fn is_input(&self, var: Var) -> bool {
        self.operands(var).is_empty()
    }

    /// What a variable stands for.
    #[inline]
    pub fn gate(&self, var: Var) -> Gate<'_> {
        match *self.operands(var) {
            [] => Gate::Input,
            [left, right] if self.nodes[var.index()].is_xor => Gate::Xor(left, right),
            ref operands => Gate::And(operands),
        }
    }

    #[inline]
    pub(crate) fn operands(&self, var: Var) -> &[Lit] {
        let start = self.nodes[var.index().saturating_sub(1)].end;
        &self.operands[start as usize..self.nodes[var.index()].end as usize]
    }

    fn intern(&mut self, operands: &[Lit], is_xor: bool) -> Lit {
        let mut key = FxBuildHasher.hash_one((operands, is_xor)) as u32;
        while let Some(&var) = self.table.get(&key) {
            if self.nodes[var.index()].is_xor == is_xor && self.operands(var) == operands {
                return var.positive();
            }
            key = key.wrapping_add(1);
        }
        let var = self.push(operands, is_xor);
        self.table.insert(key, var);
        var.positive()
    }

    fn push(&mut self, operands: &[Lit], is_xor: bool) -> Var {
        self.operands.extend_from_slice(operands);
        let end = u32::try_from(self.operands.len()).expect("the size limits keep a circuit below 2^32 operands");
        self.nodes.push(Node { end, is_xor });
        Var::new(self.nodes.len() - 1)
    }
}
