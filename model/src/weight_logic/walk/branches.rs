//! What is assumed at each node of a tree of cases, as the tree is walked in preorder.

use super::super::{Condition, Inequality};

/// The assumptions of the current case, and the cases that are still open.
#[derive(Clone, Debug)]
pub struct Branches {
    /// The inequalities that hold, in the order in which they were assumed.
    pub inequalities: Vec<Inequality>,
    /// The disjunctions that hold, likewise.
    pub disjunctions: Vec<Vec<Condition>>,
    /// The open cases, the next one last. Each has the lengths of the two lists at its parent.
    open: Vec<(usize, usize, Condition)>,
}

impl Branches {
    /// The root of the tree, at which `condition` holds.
    pub fn new(condition: Condition) -> Self {
        let mut branches = Self { inequalities: Vec::new(), disjunctions: Vec::new(), open: Vec::new() };
        branches.assume(condition);
        branches
    }

    fn assume(&mut self, condition: Condition) {
        match condition {
            Condition::Holds(inequality) => self.inequalities.push(inequality),
            Condition::All(parts) => parts.into_iter().for_each(|part| self.assume(part)),
            Condition::Any(parts) => self.disjunctions.push(parts),
        }
    }

    /// Replaces the current case by `cases`, and enters the next open one. Returns how many inequalities stayed, or
    /// `None` if no case is left.
    pub fn advance(&mut self, cases: Vec<Condition>) -> Option<usize> {
        let (inequalities, disjunctions) = (self.inequalities.len(), self.disjunctions.len());
        self.open.extend(cases.into_iter().rev().map(|case| (inequalities, disjunctions, case)));
        let (inequalities, disjunctions, case) = self.open.pop()?;
        self.inequalities.truncate(inequalities);
        self.disjunctions.truncate(disjunctions);
        self.assume(case);
        Some(inequalities)
    }
}
