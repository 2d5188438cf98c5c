//! LTL formulas as the user wrote them, and their meaning on a word.

use fixedbitset::FixedBitSet;

/// A name that a property uses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proposition {
    /// The name, without quotes or `@`.
    pub name: String,
    /// Whether it was written `@name`, which never means a label.
    pub is_action: bool,
    /// The byte offset of its first mention.
    pub offset: usize,
    /// The word that it was cut from by reading leading letters as operators: `Green` for `reen`.
    pub word: Option<String>,
}

/// The propositions that hold at one position, by their index.
pub type Letter = FixedBitSet;

/// A finite word, or an infinite one that ends in a loop. It has at least one letter.
#[derive(Clone, Debug)]
pub struct Word {
    /// The letters.
    pub letters: Vec<Letter>,
    /// The position that follows the last one, or `None` if the word ends there.
    pub loop_start: Option<usize>,
}

/// A connective. Its operands are positions in the formula's list of nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants are the connectives")]
pub enum Syntax {
    Constant(bool),
    Proposition(usize),
    Not(usize),
    And(Vec<usize>),
    Or(Vec<usize>),
    Xor(usize, usize),
    Next(usize),
    Until(usize, usize),
    /// The variable of the [`Syntax::Least`] at this later position. All nodes of the body lie between the two.
    Variable(usize),
    /// `mu x: f`. The greatest fixed point is spelt `!mu x: !f`, with `!x` for `x` in `f`.
    Least {
        variable: usize,
        body: usize,
    },
}

impl Syntax {
    /// The direct subformulas. A variable has none.
    pub fn operands(&self) -> impl Iterator<Item = usize> {
        let (list, few): (&[usize], _) = match *self {
            Self::Constant(_) | Self::Proposition(_) | Self::Variable(_) => (&[], [None, None]),
            Self::Not(operand) | Self::Next(operand) | Self::Least { body: operand, .. } => {
                (&[], [Some(operand), None])
            }
            Self::Xor(left, right) | Self::Until(left, right) => (&[], [Some(left), Some(right)]),
            Self::And(ref operands) | Self::Or(ref operands) => (operands, [None, None]),
        };
        list.iter().copied().chain(few.into_iter().flatten())
    }
}

/// A formula. Derived operators are spelt out by laws that hold on finite and on infinite words.
#[derive(Clone, Debug)]
pub struct Ltl {
    /// Operands come before their connectives, and the last node is the formula.
    pub nodes: Vec<Syntax>,
}

impl Ltl {
    /// The truth value at the first position, straight from the definition.
    pub fn holds_on(&self, word: &Word) -> bool {
        self.values(word).last().is_some_and(|value| value[0])
    }

    /// For each node, the positions at which it holds.
    pub fn values(&self, word: &Word) -> Vec<FixedBitSet> {
        let length = word.letters.len();
        let mut values = vec![FixedBitSet::with_capacity(length); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            // The second pass carries an until around the loop.
            let passes = if matches!(node, Syntax::Until(..)) { 2 } else { 1 };
            for at in (0..passes).flat_map(|_| (0..length).rev()) {
                self.update(index, at, word, &mut values);
            }
            // A fixed point grows from the empty set. Those inside it either grow with it or do not depend on it, so
            // they need not start again.
            let Syntax::Least { variable, .. } = *node else { continue };
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for at in (0..length).rev() {
                    while (variable..=index).filter(|&inner| self.update(inner, at, word, &mut values)).count() > 0 {
                        has_changed = true;
                    }
                }
            }
        }
        values
    }

    /// Works out one node at one position from the `values` so far. Returns whether that changed it.
    fn update(&self, node: usize, at: usize, word: &Word, values: &mut [FixedBitSet]) -> bool {
        let next = if at + 1 < word.letters.len() { Some(at + 1) } else { word.loop_start };
        let holds = match self.nodes[node] {
            Syntax::Constant(constant) => constant,
            Syntax::Proposition(index) => word.letters[at].contains(index),
            Syntax::Not(operand) => !values[operand][at],
            Syntax::And(ref operands) => operands.iter().all(|&operand| values[operand][at]),
            Syntax::Or(ref operands) => operands.iter().any(|&operand| values[operand][at]),
            Syntax::Xor(left, right) => values[left][at] != values[right][at],
            Syntax::Next(operand) => next.is_some_and(|next| values[operand][next]),
            Syntax::Until(left, right) => {
                values[right][at] || (values[left][at] && next.is_some_and(|next| values[node][next]))
            }
            Syntax::Variable(same) | Syntax::Least { body: same, .. } => values[same][at],
        };
        let has_changed = values[node][at] != holds;
        values[node].set(at, holds);
        has_changed
    }
}
