//! The clauses in which each literal occurs.

use crate::{Cnf, Lit};

pub(super) struct Occurrences {
    /// Where each literal's clauses start in `clauses`.
    starts: Vec<usize>,
    clauses: Vec<u32>,
}

impl Occurrences {
    pub fn new(cnf: &Cnf) -> Self {
        let mut starts = vec![0; 2 * cnf.variable_count() + 3];
        cnf.clauses().flatten().for_each(|lit| starts[lit.index()] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut clauses = vec![0; cnf.literal_count()];
        for id in (0..cnf.clause_count()).rev() {
            for lit in cnf.clause(id) {
                starts[lit.index()] -= 1;
                clauses[starts[lit.index()]] = u32::try_from(id).expect("the size limits keep clauses below 2^32");
            }
        }
        Self { starts, clauses }
    }

    pub fn of(&self, lit: Lit) -> &[u32] {
        &self.clauses[self.starts[lit.index()]..self.starts[lit.index() + 1]]
    }
}
