//! Formulas in conjunctive normal form.

use fixedbitset::FixedBitSet;

use crate::lit::normalise;
use crate::{Assignment, Lit, Var};

/// A conjunction of clauses. Each is sorted and holds no constant and no variable twice.
#[derive(Clone, Debug, Default)]
pub struct Cnf {
    variables: usize,
    lits: Vec<Lit>,
    /// Where each clause ends in `lits`.
    ends: Vec<usize>,
    scratch: Vec<Lit>,
}

impl Cnf {
    /// The formula without clauses, which is true.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same over the variables 1 to `variables`.
    pub fn with_variables(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    /// The positive literal of a fresh variable.
    pub fn new_lit(&mut self) -> Lit {
        self.variables += 1;
        Var::new(self.variables).positive()
    }

    /// Counts the variables up to `variables` as part of the formula, even if no clause holds them.
    pub(crate) fn declare_variables(&mut self, variables: usize) {
        self.variables = self.variables.max(variables);
    }

    /// Adds a clause, unless it is always true. It may be empty and may hold constants.
    pub fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.scratch.clear();
        self.scratch.extend(clause);
        let binding = normalise(&mut self.scratch, Lit::FALSE);
        self.variables = self.variables.max(self.scratch.last().map_or(0, |lit| lit.var().index()));
        if binding {
            self.lits.extend_from_slice(&self.scratch);
            self.ends.push(self.lits.len());
        }
    }

    /// The highest number of a variable.
    pub fn variable_count(&self) -> usize {
        self.variables
    }

    /// The variables, in order.
    pub fn variables(&self) -> impl Iterator<Item = Var> + use<> {
        (1..=self.variables).map(Var::new)
    }

    /// The variables that some clause holds, in order.
    pub fn occurring_variables(&self) -> Vec<Var> {
        let mut occurs = FixedBitSet::with_capacity(self.variables + 1);
        self.lits.iter().for_each(|lit| occurs.insert(lit.var().index()));
        occurs.ones().map(Var::new).collect()
    }

    /// The number of clauses.
    pub fn clause_count(&self) -> usize {
        self.ends.len()
    }

    /// The total length of the clauses, which `Limit::Instance` bounds.
    pub fn literal_count(&self) -> usize {
        self.lits.len()
    }

    /// The clause at `index`.
    pub fn clause(&self, index: usize) -> &[Lit] {
        &self.lits[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    /// The clauses, in the order in which they were added.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = &[Lit]> {
        (0..self.ends.len()).map(|index| self.clause(index))
    }

    /// Whether every clause holds.
    pub fn is_satisfied_by(&self, assignment: &Assignment) -> bool {
        self.clauses().all(|clause| clause.iter().any(|&lit| assignment.value(lit)))
    }
}
