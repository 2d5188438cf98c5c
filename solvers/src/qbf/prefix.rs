//! Quantifier prefixes.

use std::ops::Not;

use crate::{Lit, Var};

/// Who chooses a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    /// The player who wants the formula true.
    Exists,
    /// The player who wants it false.
    Forall,
}

impl Quantifier {
    /// The truth value that this player wants.
    pub fn goal(self) -> bool {
        self == Self::Exists
    }
}

impl Not for Quantifier {
    type Output = Self;

    fn not(self) -> Self {
        if self == Self::Exists { Self::Forall } else { Self::Exists }
    }
}

/// Variables that one player chooses at once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// The player.
    pub quantifier: Quantifier,
    /// At least one variable.
    pub variables: Vec<Var>,
}

/// Blocks from the outermost inwards, none empty and no neighbours alike.
///
/// Built as `Prefix::new().forall(left).exists(right)`. No variable may be given twice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Prefix(Vec<Block>);

impl Prefix {
    /// The prefix without blocks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Binds the variables of `lits` existentially, inside all others.
    #[must_use]
    pub fn exists(mut self, lits: impl IntoIterator<Item = Lit>) -> Self {
        self.push(Quantifier::Exists, lits.into_iter().map(Lit::var));
        self
    }

    /// Binds the variables of `lits` universally, inside all others.
    #[must_use]
    pub fn forall(mut self, lits: impl IntoIterator<Item = Lit>) -> Self {
        self.push(Quantifier::Forall, lits.into_iter().map(Lit::var));
        self
    }

    /// Binds `variables` inside all others. The constant is skipped.
    pub fn push(&mut self, quantifier: Quantifier, variables: impl IntoIterator<Item = Var>) {
        let mut variables = variables.into_iter().filter(|&var| var != Lit::TRUE.var()).peekable();
        match self.0.last_mut() {
            Some(last) if last.quantifier == quantifier => last.variables.extend(variables),
            _ if variables.peek().is_some() => self.0.push(Block { quantifier, variables: variables.collect() }),
            _ => {}
        }
    }

    /// The blocks, outermost first.
    pub fn blocks(&self) -> &[Block] {
        &self.0
    }

    /// The variables, outermost first.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.0.iter().flat_map(|block| block.variables.iter().copied())
    }

    /// The outermost block, if its player wants the formula to have this `truth`.
    pub fn first_move_of(&self, truth: bool) -> Option<&[Var]> {
        self.0.first().filter(|block| block.quantifier.goal() == truth).map(|block| &block.variables[..])
    }

    /// The index of each variable's block, by variable, for at least `variables` of them; 0 for one in no block.
    pub(crate) fn levels(&self, variables: usize) -> Vec<u32> {
        let mut levels = vec![0; self.variables().map(Var::index).fold(variables, usize::max) + 1];
        for (level, block) in (0..).zip(&self.0) {
            block.variables.iter().for_each(|var| levels[var.index()] = level);
        }
        levels
    }

    /// The prefix with each variable replaced, or dropped where `rename` gives none.
    pub(crate) fn renamed(&self, mut rename: impl FnMut(Var) -> Option<Var>) -> Self {
        let mut renamed = Self::new();
        for block in &self.0 {
            renamed.push(block.quantifier, block.variables.iter().filter_map(|&var| rename(var)));
        }
        renamed
    }

    /// Binds those of `used` that are free, existentially and outermost.
    pub(crate) fn closed_over(self, used: impl IntoIterator<Item = Var>) -> Self {
        let mut bound = vec![false; self.variables().map(Var::index).max().unwrap_or(0) + 1];
        for var in self.variables() {
            assert!(!std::mem::replace(&mut bound[var.index()], true), "a variable is quantified twice");
        }
        let mut closed = Self::new();
        closed.push(Quantifier::Exists, used.into_iter().filter(|var| bound.get(var.index()) != Some(&true)));
        self.0.into_iter().for_each(|block| closed.push(block.quantifier, block.variables));
        closed
    }
}
