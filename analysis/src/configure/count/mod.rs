//! Exact model counting, by compiling a gate to a graph of decisions and independent parts (a decision-DNNF).
//!
//! The search sets a variable, propagates, and splits the clauses that remain into components that share no variable.
//! The counts of components multiply, those of the two values of a variable add up, and a cache serves a component that
//! comes up again. The cost is exponential in the treewidth at worst, and in practice depends on the order of the
//! variables. No order suits every formula, so several take turns that double in length, and share the cache.

mod clauses;
mod order;
mod search;

use maymust_base::{Limits, Result};
use maymust_solvers::{Circuit, Lit};
use num_bigint::BigUint;
use num_traits::{One, Zero};

use self::clauses::Clauses;
use self::search::Counter;

/// Values of some inputs, and independent parts that constrain others. Any further input of its component is free.
#[derive(Debug)]
struct Branch {
    literals: Box<[Lit]>,
    parts: Box<[u32]>,
    /// The number of its cubes, if that fits.
    cubes: usize,
}

/// A component, as branches that exclude each other.
#[derive(Debug, Default)]
struct Node {
    count: BigUint,
    cubes: usize,
    /// Only those that have a model.
    branches: Vec<Branch>,
}

impl Node {
    /// Adds the branch with these values and parts, in which so many inputs are `free`.
    fn add(&mut self, literals: Vec<Lit>, parts: Vec<u32>, free: usize, nodes: &[Self]) {
        let factors = || parts.iter().map(|&part| &nodes[part as usize]);
        let count = factors().fold(BigUint::one(), |product, part| product * &part.count) << free;
        if !count.is_zero() {
            let cubes = factors().fold(1_usize, |product, part| product.saturating_mul(part.cubes));
            self.count += count;
            self.cubes = self.cubes.saturating_add(cubes);
            self.branches.push(Branch { literals: literals.into(), parts: parts.into(), cubes });
        }
    }
}

/// The assignments of some inputs that make a gate hold.
#[derive(Debug)]
pub struct Models {
    root: Node,
    nodes: Vec<Node>,
}

impl Models {
    /// The models of `output` over `inputs`, which include all that it depends on.
    ///
    /// `hint` is an order of some inputs that is worth a try, such as that of a decision diagram behind the gate.
    pub fn new(circuit: &Circuit, output: Lit, inputs: &[Lit], hint: &[Lit], limits: &Limits) -> Result<Self> {
        let clauses = Clauses::new(circuit, output, inputs, limits)?;
        let hint: Vec<_> = hint.iter().map(|&input| clauses.variable_of(input)).collect();
        Counter::new(&clauses).run(&hint, limits)
    }

    /// How many there are.
    pub fn count(&self) -> &BigUint {
        &self.root.count
    }

    /// Disjoint partial assignments that cover them exactly. An input goes by its position.
    ///
    /// Each cube takes time linear in its length, however many there are.
    pub fn cubes(&self) -> impl ExactSizeIterator<Item = Vec<(usize, bool)>> {
        (0..self.root.cubes).map(|number| self.cube(number))
    }

    /// Reads `number` as a choice of a branch, and then as one digit for each part of that branch.
    fn cube(&self, number: usize) -> Vec<(usize, bool)> {
        let (mut cube, mut waiting) = (Vec::new(), vec![(&self.root, number)]);
        while let Some((node, mut number)) = waiting.pop() {
            let mut branch = &node.branches[0];
            if number >= branch.cubes {
                number -= branch.cubes;
                branch = &node.branches[1];
            }
            cube.extend(branch.literals.iter().map(|lit| (lit.var().index() - 1, lit.is_positive())));
            for part in branch.parts.iter().map(|&part| &self.nodes[part as usize]) {
                waiting.push((part, number % part.cubes));
                number /= part.cubes;
            }
        }
        cube.sort_unstable();
        cube
    }
}
