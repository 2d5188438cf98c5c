//! The valuations under which one state has an admissible set.

use biodivine_lib_bdd::Bdd;
use maymust_base::Result;
use maymust_model::{Atom, Formula, Id, Logic, Obligation};

use super::Diagrams;

#[derive(Clone, Debug)]
enum Test {
    Transition(usize),
    /// A subformula over parameters alone.
    Condition(Bdd),
}

/// An obligation, prepared for quantifying its transitions away many times.
///
/// It is kept as a decision diagram over the transitions and the largest subformulas without any. Once
/// the parameters are set, an admissible set is a path to `true` on which each subformula has its value
/// and only allowed transitions are present. Those paths are collected bottom-up.
#[derive(Clone, Debug)]
pub struct Feasibility {
    tests: Vec<Test>,
    /// The test and the children of each inner node, after the leaves `false` and `true`; the root is last.
    nodes: Vec<(usize, [usize; 2])>,
    is_satisfiable: bool,
}

impl Feasibility {
    /// Prepares `obligation`, whose parameter `n` is variable `first_param + n` of `diagrams`.
    pub fn new(obligation: &Obligation, diagrams: &mut Diagrams, first_param: usize) -> Result<Self> {
        let (mut tests, mut test_of) = (Vec::new(), rustc_hash::FxHashMap::default());
        let skeleton = abstracted(obligation, &mut |leaf| {
            let mut add = |test| {
                tests.push(test);
                tests.len() - 1
            };
            if let Some(position) = leaf.as_transition() {
                return Formula::Atom(*test_of.entry(position).or_insert_with(|| add(Test::Transition(position))));
            }
            let condition = leaf.interpret(diagrams, &mut |diagrams, atom| match atom {
                Atom::Param(param) => diagrams.variable(first_param + param.index()),
                Atom::Transition(_) => unreachable!("a leaf with a transition is that transition"),
            });
            condition.as_bool().map_or_else(|| Formula::Atom(add(Test::Condition(condition))), Formula::Constant)
        });
        diagrams.check()?;
        let (local, diagram) = Diagrams::of_formula(&skeleton, tests.len(), diagrams.limits())?;
        let branches = diagram.pointers().skip(2).map(|node| local.branch(&diagram, node));
        let nodes = branches.map(|(test, children)| (test, children.map(|child| child.to_index()))).collect();
        Ok(Self { tests, nodes, is_satisfiable: !diagram.is_false() })
    }

    /// The valuations with an admissible set, given those that allow the transition at each position.
    pub fn condition<'a>(&self, diagrams: &mut Diagrams, allowed: impl Fn(usize) -> &'a Bdd) -> Result<Bdd> {
        let mut values = vec![diagrams.constant(false), diagrams.constant(self.is_satisfiable)];
        for &(test, [low, high]) in &self.nodes {
            let (low, high) = (&values[low], &values[high]);
            values.push(match &self.tests[test] {
                _ if low == high => low.clone(),
                Test::Transition(position) => diagrams.either(low, &diagrams.both(allowed(*position), high)?)?,
                Test::Condition(holds) => {
                    diagrams.either(&diagrams.without(low, holds)?, &diagrams.both(holds, high)?)?
                }
            });
        }
        Ok(values.swap_remove(values.len() - 1))
    }
}

/// `formula` with each transition, and each largest subformula without one, replaced.
fn abstracted(formula: &Obligation, leaf: &mut impl FnMut(&Obligation) -> Formula<usize>) -> Formula<usize> {
    if formula.as_transition().is_some() || !has_transition(formula) {
        return leaf(formula);
    }
    let mut operands: Vec<_> = formula.operands().iter().map(|operand| abstracted(operand, leaf)).collect();
    match formula {
        Formula::Or(_) => Formula::or(operands),
        Formula::Xor(_) => Formula::xor(operands),
        Formula::One(_) => Formula::one(operands),
        Formula::Not(_) => !operands.remove(0),
        Formula::Implies(_) => Formula::implies(operands.remove(0), operands.remove(0)),
        Formula::Iff(_) => Formula::iff(operands.remove(0), operands.remove(0)),
        _ => Formula::and(operands),
    }
}

fn has_transition(formula: &Obligation) -> bool {
    formula.as_transition().is_some() || formula.operands().iter().any(has_transition)
}
