//! Formulas over the features, each stored once, so that a clause can have one where it had an unnamed variable.

use std::ops::{Not, Range};

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::FxBuildHasher;

use super::super::tree::{NODE_WEIGHT, selected};
use crate::{Formula, Id, Obligation, ParamId};

/// The subject of the messages about limits.
pub(super) const RESULT: &str = "the formula without the unnamed variables";

/// A node or its negation. Node 0 is `true`; then come the features, the unnamed variables and the gates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal(usize);

/// Literals in ascending order, of which one must hold.
pub(super) type Clause = Vec<Literal>;

impl Literal {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    /// The variable at this position among the features and the unnamed variables.
    pub fn variable(position: usize) -> Self {
        Self(2 * (position + 1))
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    /// This literal, negated if `other` is.
    pub fn signed_like(self, other: Self) -> Self {
        Self(self.0 ^ (other.0 & 1))
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The clause in order, and without repeats or `false`. `None` if it always holds.
pub(super) fn simplified(mut clause: Clause) -> Option<Clause> {
    clause.retain(|&literal| literal != Literal::FALSE);
    clause.sort_unstable();
    clause.dedup();
    let is_valid = clause.first() == Some(&Literal::TRUE) || clause.windows(2).any(|pair| pair[0] == !pair[1]);
    (!is_valid).then_some(clause)
}

#[derive(PartialEq, Eq, Hash)]
struct Gate {
    /// Whether this is the parity of its operands, which are then not negated. Otherwise it is their conjunction.
    is_parity: bool,
    operands: Vec<Literal>,
}

/// How large a gate is when it is written out as a tree, in which like gates merge.
#[derive(Clone, Copy)]
struct Extent {
    size: usize,
    depth: usize,
}

pub(super) struct Gates {
    /// The nodes of the unnamed variables. No gate has one as its operand.
    unnamed: Range<usize>,
    gates: IndexSet<Gate, FxBuildHasher>,
    extents: Vec<Extent>,
}

impl Gates {
    /// For `variable_count` variables, of which the first `feature_count` have names.
    pub fn new(feature_count: usize, variable_count: usize) -> Self {
        Self { unnamed: feature_count + 1..variable_count + 1, gates: IndexSet::default(), extents: Vec::new() }
    }

    /// The unnamed variables, in order.
    pub fn unnamed_variables(&self) -> impl ExactSizeIterator<Item = Literal> + use<> {
        self.unnamed.clone().map(|node| Literal(2 * node))
    }

    /// The position of the literal's variable among the unnamed ones, if it is one.
    pub fn unnamed(&self, literal: Literal) -> Option<usize> {
        self.unnamed.contains(&(literal.0 / 2)).then(|| literal.0 / 2 - self.unnamed.start)
    }

    fn position(&self, literal: Literal) -> Option<usize> {
        (literal.0 / 2).checked_sub(self.unnamed.end)
    }

    fn extent(&self, literal: Literal) -> Extent {
        self.position(literal).map_or(Extent { size: 1, depth: 0 }, |position| self.extents[position])
    }

    /// The size of the literals when they are written out.
    pub fn size(&self, literals: &[Literal]) -> usize {
        literals.iter().fold(0, |size, &literal| self.extent(literal).size.saturating_add(size))
    }

    /// The operands of `operand`, if it is a gate of the same kind as its parent, and so merges into that.
    fn merging(&self, operand: Literal, is_parity: bool) -> Option<&[Literal]> {
        let gate = &self.gates[self.position(operand)?];
        (!operand.is_negated() && gate.is_parity == is_parity).then_some(&gate.operands[..])
    }

    fn intern(&mut self, is_parity: bool, operands: Vec<Literal>) -> Literal {
        let depth = |&it: &Literal| self.extent(it).depth + usize::from(self.merging(it, is_parity).is_none());
        let extent = Extent { size: self.size(&operands), depth: operands.iter().map(depth).max().unwrap_or(0) };
        let (position, is_new) = self.gates.insert_full(Gate { is_parity, operands });
        self.extents.extend(is_new.then_some(extent));
        Literal(2 * (self.unnamed.end + position))
    }

    pub fn or(&mut self, operands: Vec<Literal>) -> Literal {
        match simplified(operands).as_deref() {
            None => Literal::TRUE,
            Some([]) => Literal::FALSE,
            Some(&[only]) => only,
            Some(several) => !self.intern(false, several.iter().map(|&operand| !operand).collect()),
        }
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Literal>) -> Literal {
        !self.or(operands.into_iter().map(Literal::not).collect())
    }

    pub fn xor(&mut self, first: Literal, second: Literal) -> Literal {
        let (low, high) = (first.min(second).positive(), first.max(second).positive());
        let parity = match low {
            _ if low == high => Literal::FALSE,
            Literal::TRUE => !high,
            _ => self.intern(true, vec![low, high]),
        };
        parity.signed_like(first).signed_like(second)
    }

    /// The formula of each clause. None may have an unnamed variable.
    pub fn formulas(&self, clauses: &[Clause], limits: &Limits) -> Result<Vec<Obligation>> {
        // What the file itself spells out does not count, so a model without unnamed variables always passes.
        let added =
            clauses.iter().flatten().map(|&literal| self.extent(literal).size - 1).fold(0, usize::saturating_add);
        limits.check(Limit::Product, added.saturating_mul(NODE_WEIGHT), RESULT)?;
        let depth = clauses.iter().flatten().map(|&literal| self.extent(literal).depth).max().unwrap_or(0);
        limits.check(Limit::Nesting, depth + 1, RESULT)?;
        let formula = |clause: &Clause| Formula::or(clause.iter().map(|&literal| self.formula(literal)));
        clauses.iter().map(|clause| limits.check_time().map(|()| formula(clause))).collect()
    }

    fn formula(&self, literal: Literal) -> Obligation {
        let signed = |formula: Obligation| if literal.is_negated() { !formula } else { formula };
        let Some(position) = self.position(literal) else {
            return signed(selected(ParamId::new(literal.0 / 2 - 1)));
        };
        // A chain of like gates can be as long as the file, so it is flattened without recursion.
        let is_parity = self.gates[position].is_parity;
        let (mut pending, mut operands) = (vec![literal.positive()], Vec::new());
        while let Some(next) = pending.pop() {
            match self.merging(next, is_parity) {
                Some(inner) => pending.extend(inner.iter().rev()),
                None => operands.push(next),
            }
        }
        match (is_parity, literal.is_negated()) {
            (true, _) => signed(Formula::xor(operands.into_iter().map(|operand| self.formula(operand)))),
            (false, false) => Formula::and(operands.into_iter().map(|operand| self.formula(operand))),
            (false, true) => Formula::or(operands.into_iter().map(|operand| self.formula(!operand))),
        }
    }
}
