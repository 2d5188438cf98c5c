//! What can be seen of a term in some rounds of birefinement, as a value that the two operators act on.
//!
//! The *tree* of a term says whether it is empty, and lists its steps into trees of one round less. Terms agree for some rounds
//! exactly if their trees are equal. The tree of `t.u` and of `t|u` follows from those of `t` and `u`, if no rule rewrites
//! more than a constant. So the cost depends on the number of trees, and not on that of the terms within reach.
//! The functions recur once a round, and the caller bounds the rounds by `Limit::Nesting`.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use maymust_model::rewrite::TermStep;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The number of a tree.
pub(super) type Tree = u32;

/// What a tree counts towards [`Limit::Product`], besides its steps.
const TREE_WEIGHT: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Then,
    Beside,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Behaviour {
    rounds: usize,
    is_empty: bool,
    steps: Vec<TermStep>,
}

impl Behaviour {
    fn new(rounds: usize, is_empty: bool, steps: impl IntoIterator<Item = TermStep>) -> Self {
        let mut steps: Vec<_> = if rounds == 0 { Vec::new() } else { steps.into_iter().collect() };
        // A required step also answers an optional one.
        TermStep::merge(&mut steps);
        Self { rounds, is_empty, steps }
    }

    fn mapped<'a>(&'a self, images: &'a [Tree]) -> impl Iterator<Item = TermStep> {
        self.steps.iter().map(|step| TermStep { target: images[step.target as usize], ..*step })
    }
}

/// The trees that have come up.
#[derive(Default)]
pub(super) struct Trees {
    behaviours: IndexSet<Behaviour, FxBuildHasher>,
    /// For each tree, the one that a round less shows, and the one in which `_` looks like any stuck term.
    shorter: Vec<Tree>,
    plain: Vec<Tree>,
    joined: FxHashMap<(Operator, Tree, Tree), Tree>,
    size: usize,
}

impl Trees {
    /// The tree with these steps, whose targets are trees of one round less.
    pub fn with_steps(&mut self, rounds: usize, steps: impl IntoIterator<Item = TermStep>) -> Tree {
        self.number(Behaviour::new(rounds, false, steps))
    }

    /// The tree of `_`.
    pub fn empty(&mut self, rounds: usize) -> Tree {
        self.number(Behaviour::new(rounds, true, []))
    }

    /// What is left of `tree` if the end of a term cannot be seen. The states of a finite side have only such trees.
    pub fn plain(&self, tree: Tree) -> Tree {
        self.plain[tree as usize]
    }

    /// Counts work, and fails if there are too many trees.
    pub fn check(&self, work: usize, limits: &Limits) -> Result<()> {
        limits.check_time()?;
        limits.check(Limit::Product, self.size + self.joined.len(), "the table of classes")?;
        limits.spend(work)
    }

    fn number(&mut self, behaviour: Behaviour) -> Tree {
        if let Some(known) = self.behaviours.get_index_of(&behaviour) {
            return known as Tree;
        }
        let Behaviour { rounds, is_empty, .. } = behaviour;
        let shorter = (rounds > 0).then(|| Behaviour::new(rounds - 1, is_empty, behaviour.mapped(&self.shorter)));
        let plain = Some(Behaviour::new(rounds, false, behaviour.mapped(&self.plain))).filter(|it| *it != behaviour);
        let [shorter, plain] = [shorter, plain].map(|other| other.map(|other| self.number(other)));
        self.size += TREE_WEIGHT + behaviour.steps.len();
        let tree = self.behaviours.insert_full(behaviour).0 as Tree;
        self.shorter.push(shorter.unwrap_or(tree));
        self.plain.push(plain.unwrap_or(tree));
        tree
    }

    /// The tree of `t.u` or `t|u`, from those of `t` and `u` for equally many rounds.
    pub fn join(&mut self, operator: Operator, front: Tree, back: Tree, limits: &Limits) -> Result<Tree> {
        let (front, back) = if operator == Operator::Beside && back < front { (back, front) } else { (front, back) };
        let [first, second] = [front, back].map(|tree| &self.behaviours[tree as usize]);
        if first.is_empty || second.is_empty {
            return Ok(if first.is_empty { back } else { front });
        }
        if let Some(&known) = self.joined.get(&(operator, front, back)) {
            return Ok(known);
        }
        let (rounds, own_count, mut steps) = (first.rounds, first.steps.len(), first.steps.clone());
        if operator == Operator::Beside {
            steps.extend(&second.steps);
        }
        self.check(10 + 4 * steps.len(), limits)?;
        for (position, step) in steps.iter_mut().enumerate() {
            let other = self.shorter[if position < own_count { back } else { front } as usize];
            step.target = self.join(operator, step.target, other, limits)?;
        }
        let tree = self.with_steps(rounds, steps);
        self.joined.insert((operator, front, back), tree);
        Ok(tree)
    }
}
