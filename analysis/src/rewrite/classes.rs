//! Birefinement between a finite side and a system whose left sides are constants.
//!
//! Let d be the least number of rounds that separates no more finite states than d − 1 do. The sides birefine exactly if
//! their starts agree for d rounds, and each reachable term does so with some finite state. If `_` is kept apart from stuck
//! terms, agreement for d rounds is a congruence with finitely many classes, the *trees* of `trees.rs`. So the trees that
//! each constant reaches are a least fixed point. Their number can grow with d as a tower of exponentials, but is small
//! where the parts of the system behave like few finite states.

use indexmap::{IndexMap, IndexSet};
use maymust_base::{Limit, Limits, Result};
use maymust_model::rewrite::{EMPTY, Term, TermStep, View};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::trees::{Operator, Tree, Trees};
use super::{Duel, Proof};

/// Trees, each with the first term that was found to have it.
type Reached = IndexMap<Tree, Term, FxBuildHasher>;

/// The solver. It can work in turns, since all that it has found stays true.
pub struct Classes<'a> {
    duel: Duel<'a>,
    /// The finite side.
    finite: usize,
    trees: Trees,
    /// The trees of the constants that have rules, for `rounds` rounds. In the end that is d.
    constants: FxHashMap<Term, Tree>,
    rounds: usize,
    /// What each constant that has come up reaches.
    reached: IndexMap<Term, Reached, FxBuildHasher>,
}

impl<'a> Classes<'a> {
    /// The solver at its start.
    pub fn new(duel: Duel<'a>, finite: usize) -> Self {
        let (trees, constants, reached) = Default::default();
        Self { duel, finite, trees, constants, rounds: 0, reached }
    }

    /// The evidence for the answer that [`Self::advance`] gave, and the game with its terms.
    pub(super) fn into_proof(self, holds: bool) -> (Duel<'a>, Proof) {
        let rows = self.reached.into_iter().map(|(constant, reached)| (constant, reached.into_values().collect()));
        (self.duel, Proof::Classes { finite: self.finite, rounds: self.rounds, reached: holds.then(|| rows.collect()) })
    }

    /// Whether the sides birefine.
    pub fn advance(&mut self, limits: &Limits) -> Result<bool> {
        let (rounds, finite_trees) = self.finite_trees(limits)?;
        while self.rounds < rounds {
            self.add_round(limits)?;
        }
        let initial = &self.duel.sides.initial;
        let (start, partners) = (initial[1 - self.finite][0], &finite_trees[..initial[self.finite].len()]);
        let start_tree = self.tree(start, limits)?;
        if partners.is_empty() || partners.iter().any(|&tree| tree != self.trees.plain(start_tree)) {
            return Ok(false);
        }
        let allowed = FxHashSet::from_iter(finite_trees);
        loop {
            let count = |classes: &Self| classes.reached.values().map(|reached| 1 + reached.len()).sum::<usize>();
            let before = count(self);
            // The sets only grow, so a stray tree is final.
            if self.reach(start, limits)?.keys().any(|&tree| !allowed.contains(&self.trees.plain(tree))) {
                return Ok(false);
            }
            self.extend_constants(limits)?;
            if count(self) == before {
                return Ok(true);
            }
        }
    }

    /// The number d, and the tree of each reachable finite state. The initial ones come first.
    fn finite_trees(&mut self, limits: &Limits) -> Result<(usize, Vec<Tree>)> {
        let mut states = IndexSet::<_, FxBuildHasher>::from_iter(self.duel.sides.initial[self.finite].clone());
        let mut graph: Vec<Vec<TermStep>> = Vec::new();
        while let Some(&state) = states.get_index(graph.len()) {
            let mut steps = Vec::new();
            self.duel.sides.steps(self.finite, state, &mut steps, limits)?;
            steps.iter_mut().for_each(|step| step.target = states.insert_full(step.target).0 as u32);
            graph.push(steps);
        }
        let (mut rounds, mut trees) = (0, vec![self.trees.with_steps(0, []); graph.len()]);
        loop {
            rounds += 1;
            limits.check(Limit::Nesting, rounds, "the behaviour that tells the finite states apart")?;
            let mut finer = Vec::with_capacity(trees.len());
            for steps in &graph {
                self.trees.check(2 + steps.len(), limits)?;
                let seen = steps.iter().map(|step| TermStep { target: trees[step.target as usize], ..*step });
                finer.push(self.trees.with_steps(rounds, seen));
            }
            if FxHashSet::from_iter(&finer).len() == FxHashSet::from_iter(&trees).len() {
                return Ok((rounds, finer));
            }
            trees = finer;
        }
    }

    /// The trees of the constants for one more round follow from those of their right sides.
    fn add_round(&mut self, limits: &Limits) -> Result<()> {
        let mut steps = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for rule in self.duel.sides.rules[1 - self.finite].clone() {
            let target = self.tree(rule.step.target, limits)?;
            steps.entry(rule.left).or_default().push(TermStep { target, ..rule.step });
        }
        self.rounds += 1;
        self.constants = steps.into_iter().map(|(it, steps)| (it, self.trees.with_steps(self.rounds, steps))).collect();
        Ok(())
    }

    /// This and [`Self::reach`] recur as deep as parentheses nest.
    fn tree(&mut self, term: Term, limits: &Limits) -> Result<Tree> {
        self.trees.check(2, limits)?;
        Ok(match self.duel.sides.terms.view(term) {
            View::Inert => self.trees.empty(self.rounds),
            View::Constant(_) => match self.constants.get(&term) {
                Some(&tree) => tree,
                None => self.trees.with_steps(self.rounds, []),
            },
            View::Then(..) => self.suffix_trees(term, limits)?[0],
            View::Beside(members) => {
                let mut whole = self.trees.empty(self.rounds);
                for (member, copies) in Vec::from(members) {
                    let part = self.tree(member, limits)?;
                    for _ in 0..copies {
                        whole = self.trees.join(Operator::Beside, whole, part, limits)?;
                    }
                }
                whole
            }
        })
    }

    /// The tree of a sequence, then that of it without its first element, and so on down to `_`.
    fn suffix_trees(&mut self, term: Term, limits: &Limits) -> Result<Vec<Tree>> {
        let elements: Vec<_> = self.duel.sides.terms.elements(term).collect();
        let mut trees = vec![self.trees.empty(self.rounds); elements.len() + 1];
        for (position, &element) in elements.iter().enumerate().rev() {
            let first = self.tree(element, limits)?;
            trees[position] = self.trees.join(Operator::Then, first, trees[position + 1], limits)?;
        }
        Ok(trees)
    }

    /// A constant reaches itself, and what the right sides of its rules reach.
    fn extend_constants(&mut self, limits: &Limits) -> Result<()> {
        let (mut steps, mut next) = (Vec::new(), 0);
        // The constants that were met last tend to be called by the others, so they go first once all are known.
        let mut order: Vec<_> = (0..self.reached.len()).rev().collect();
        while let Some(&number) = order.get(next) {
            let constant = *self.reached.get_index(number).expect("the order holds positions of constants").0;
            self.duel.sides.steps(1 - self.finite, constant, &mut steps, limits)?;
            let mut found = vec![(self.tree(constant, limits)?, constant)];
            for step in &steps {
                found.extend(self.reach(step.target, limits)?);
            }
            self.trees.check(found.len(), limits)?;
            found.into_iter().for_each(|(tree, term)| _ = self.reached[number].entry(tree).or_insert(term));
            order.extend(order.len()..self.reached.len());
            next += 1;
        }
        Ok(())
    }

    /// The trees that `term` reaches, as far as those of the constants are known.
    fn reach(&mut self, term: Term, limits: &Limits) -> Result<Reached> {
        let (mut found, empty) = (Reached::default(), self.trees.empty(self.rounds));
        match self.duel.sides.terms.view(term) {
            View::Inert => _ = found.insert(empty, EMPTY),
            View::Constant(_) => found.clone_from(self.reached.entry(term).or_default()),
            View::Then(..) => {
                let mut rest = term;
                for rest_tree in self.suffix_trees(term, limits)?.into_iter().skip(1) {
                    let first;
                    (first, rest) = self.duel.sides.terms.split_first(rest);
                    let tops = self.reach(first, limits)?;
                    self.add_joined(Operator::Then, &tops, (rest_tree, rest), &mut found, limits)?;
                    if !tops.contains_key(&empty) {
                        break;
                    }
                }
            }
            View::Beside(members) => {
                found.insert(empty, EMPTY);
                for (member, copies) in Vec::from(members) {
                    let parts = self.reach(member, limits)?;
                    for _ in 0..copies {
                        let before = std::mem::take(&mut found);
                        for (&tree, &part) in &parts {
                            self.add_joined(Operator::Beside, &before, (tree, part), &mut found, limits)?;
                        }
                        // Further copies would change nothing either.
                        if found.len() == before.len() && found.keys().all(|tree| before.contains_key(tree)) {
                            break;
                        }
                    }
                }
            }
        }
        Ok(found)
    }

    /// Adds to `found` each of `fronts`, joined with one more term of a known tree.
    fn add_joined(
        &mut self,
        operator: Operator,
        fronts: &Reached,
        (back_tree, back): (Tree, Term),
        found: &mut Reached,
        limits: &Limits,
    ) -> Result<()> {
        self.trees.check(2 * fronts.len(), limits)?;
        for (&front_tree, &front) in fronts {
            let (tree, terms) = (self.trees.join(operator, front_tree, back_tree, limits)?, &mut self.duel.sides.terms);
            if !found.contains_key(&tree) {
                let term = match operator {
                    Operator::Then => terms.then(front, back),
                    Operator::Beside => terms.beside([(front, 1), (back, 1)])?,
                };
                terms.check(term, limits)?;
                found.insert(tree, term);
            }
        }
        Ok(())
    }
}
