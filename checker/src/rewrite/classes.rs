//! Checks birefinement between a finite side and a system whose left sides are constants.
//!
//! If d rounds separate no more finite states than d − 1, the sides birefine exactly if their starts agree for d rounds
//! and every reachable term does so with some finite state. That condition is necessary for any d.
//!
//! The class of a term is the tree of its steps, cut off at depth d, with a mark where the term is `_`. The steps of `t.u`
//! are those of `t`, and the steps of `t|u` are those of both. So the trees of the parts give the tree of the whole.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use maymust_base::{Limit, Limits};
use maymust_model::rewrite::{Term, View};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Game;
use crate::{Check, ensure};

/// The number of a tree. Two trees are compared only if they are cut off at the same depth.
type Tree = usize;
/// The action, the mode and the subtree of each step. A required step is listed in both modes.
type Branches = BTreeSet<(u32, bool, Tree)>;

/// `_` has no branches, like the stuck tree, but is not stored with the others.
const ENDED: Tree = usize::MAX;
const STUCK: Tree = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    /// Only the depth changes.
    Cut,
    /// `_` becomes stuck.
    ForgetEnds,
    Before(Tree),
    Beside(Tree),
}

struct Trees<'a> {
    branches: IndexSet<Branches, FxBuildHasher>,
    results: FxHashMap<(Tree, Operation, usize), Tree>,
    limits: &'a Limits,
}

impl Trees<'_> {
    fn with_steps(&mut self, steps: impl IntoIterator<Item = (u32, bool, Tree)>) -> Check<Tree> {
        self.limits.check_time()?;
        self.limits.check(Limit::Product, self.branches.len() + self.results.len() / 2, "the table of classes")?;
        let branches = steps.into_iter().flat_map(|(action, mode, tree)| [(action, mode, tree), (action, false, tree)]);
        Ok(self.branches.insert_full(branches.collect()).0)
    }

    /// The result of an operation on `tree`, cut off at `depth`. It recurs that deep.
    fn apply(&mut self, tree: Tree, operation: Operation, depth: usize) -> Check<Tree> {
        match (tree, operation) {
            (ENDED, Operation::Cut) => return Ok(ENDED),
            (ENDED, Operation::Before(other) | Operation::Beside(other)) => {
                return self.apply(other, Operation::Cut, depth);
            }
            (_, Operation::Before(ENDED) | Operation::Beside(ENDED)) => return self.apply(tree, Operation::Cut, depth),
            _ if tree == ENDED || depth == 0 => return Ok(STUCK),
            _ => {}
        }
        if let Some(&known) = self.results.get(&(tree, operation, depth)) {
            return Ok(known);
        }
        // What waits is cut too, so that operations with equal results meet in the table.
        let mut waiting = |other| self.apply(other, Operation::Cut, depth - 1);
        let movers = match operation {
            Operation::Before(rest) => vec![(tree, Operation::Before(waiting(rest)?))],
            Operation::Beside(other) => {
                vec![(tree, Operation::Beside(waiting(other)?)), (other, Operation::Beside(waiting(tree)?))]
            }
            _ => vec![(tree, operation)],
        };
        let mut steps = Vec::new();
        for (mover, operation) in movers {
            for (action, mode, below) in self.branches[mover].clone() {
                steps.push((action, mode, self.apply(below, operation, depth - 1)?));
            }
        }
        let result = self.with_steps(steps)?;
        self.results.insert((tree, operation, depth), result);
        Ok(result)
    }
}

struct Judge<'g, 'a> {
    game: &'g mut Game<'a>,
    trees: Trees<'a>,
    /// The side of the system.
    side: usize,
    /// The depth of the trees, and those of the constants with rules and of the other terms that have come up.
    depth: usize,
    tree_of: FxHashMap<Term, Tree>,
    reached: BTreeMap<Term, BTreeSet<Tree>>,
}

/// Checks a yes by the classes that each constant has `reached`, or without them a no.
pub(super) fn verify(game: &mut Game, finite: usize, rounds: usize, reached: Option<&[(u32, Vec<u32>)]>) -> Check {
    ensure(
        game.both_ways && finite < 2 && rounds > 0,
        "classes are evidence about birefinement, after a round or more",
    )?;
    game.limits.check(Limit::Nesting, rounds, "the behaviour that tells the finite states apart")?;
    let (side, sides) = (1 - finite, &game.sides);
    let has_constants_left =
        sides.rules[side].iter().all(|rule| matches!(sides.terms.view(rule.left), View::Constant(_)));
    let is_tame = sides.given[side].system().is_some() && has_constants_left && sides.given[finite].is_plain();
    ensure(is_tame, "classes need a system whose left sides are constants, and a plain MTS")?;

    let (initial, start) = (sides.initial[finite].clone(), sides.initial[side][0]);
    let (mut graph, mut open) = (BTreeMap::new(), initial.clone());
    while let Some(state) = open.pop() {
        game.limits.check(Limit::States, graph.len(), "the finite side")?;
        let steps = game.steps(finite, state)?;
        open.extend(
            steps.iter().map(|step| step.target).filter(|target| *target != state && !graph.contains_key(target)),
        );
        graph.insert(state, steps);
    }
    let trees =
        Trees { branches: IndexSet::from_iter([Branches::new()]), results: FxHashMap::default(), limits: game.limits };
    let mut judge = Judge { game, trees, side, depth: 0, tree_of: FxHashMap::default(), reached: BTreeMap::new() };
    let (mut states, mut coarser) = (FxHashMap::from_iter(graph.keys().map(|&state| (state, STUCK))), 0);
    for _ in 0..rounds {
        coarser = BTreeSet::from_iter(states.values()).len();
        let deeper = graph.iter().map(|(&state, steps)| {
            Ok((state, judge.trees.with_steps(steps.iter().map(|it| (it.action, it.is_required, states[&it.target])))?))
        });
        states = deeper.collect::<Check<_>>()?;
        judge.deepen()?;
    }
    let (allowed, start_tree) = (BTreeSet::from_iter(states.values().copied()), judge.tree(start)?);
    let starts_agree = judge.without_ends([start_tree])? == initial.iter().map(|state| states[state]).collect();
    let has_stray = |judge: &mut Judge| -> Check<bool> {
        let trees = judge.reach(start)?;
        Ok(!judge.without_ends(trees)?.is_subset(&allowed))
    };

    let Some(reached) = reached else {
        while starts_agree && !has_stray(&mut judge)? {
            ensure(judge.enlarge()?, "every reachable term agrees with a finite state")?;
        }
        return Ok(());
    };
    ensure(starts_agree, "the starts do not agree")?;
    ensure(coarser == allowed.len(), "the last round still separates finite states")?;
    for (constant, terms) in reached {
        let trees = terms.iter().map(|&term| judge.tree(judge.game.term(term)?)).collect::<Check<_>>()?;
        judge.reached.insert(judge.game.term(*constant)?, trees);
    }
    // This also enters the constants of the start, should the table lack them.
    ensure(!has_stray(&mut judge)?, "a reachable term agrees with no finite state")?;
    ensure(!judge.enlarge()?, "a constant reaches a class that is not listed")
}

impl Judge<'_, '_> {
    /// The tree of a constant has, one level down, those of its right sides.
    fn deepen(&mut self) -> Check {
        let mut steps = BTreeMap::<_, Vec<_>>::new();
        for rule in self.game.sides.rules[self.side].clone() {
            steps.entry(rule.left).or_default().push((
                rule.step.action,
                rule.step.is_required,
                self.tree(rule.step.target)?,
            ));
        }
        let trees = steps.into_iter().map(|(constant, steps)| Ok((constant, self.trees.with_steps(steps)?)));
        (self.tree_of, self.depth) = (trees.collect::<Check<_>>()?, self.depth + 1);
        Ok(())
    }

    fn tree(&mut self, term: Term) -> Check<Tree> {
        // The suffixes of a sequence are taken from the shortest, so that only parentheses make this recur.
        let (mut suffixes, mut rest) = (Vec::new(), term);
        while self.game.sides.terms.length(rest) > 0 && !self.tree_of.contains_key(&rest) {
            suffixes.push(rest);
            rest = self.game.sides.terms.split_first(rest).1;
        }
        let mut tree = self.tree_of.get(&rest).copied().unwrap_or(ENDED);
        for suffix in suffixes.into_iter().rev() {
            tree = match self.game.sides.terms.view(suffix) {
                View::Then(first, _) => {
                    let first = self.tree(first)?;
                    self.trees.apply(first, Operation::Before(tree), self.depth)?
                }
                View::Beside(members) => {
                    Vec::from(members).into_iter().try_fold(ENDED, |whole, (member, copies)| {
                        // No more copies than rounds can move, and one more keeps the term from ending.
                        let (part, copies) = (self.tree(member)?, (copies as usize).min(self.depth + 1));
                        (0..copies)
                            .try_fold(whole, |whole, _| self.trees.apply(whole, Operation::Beside(part), self.depth))
                    })?
                }
                _ => STUCK,
            };
            self.tree_of.insert(suffix, tree);
        }
        Ok(tree)
    }

    fn without_ends(&mut self, trees: impl IntoIterator<Item = Tree>) -> Check<BTreeSet<Tree>> {
        trees.into_iter().map(|tree| self.trees.apply(tree, Operation::ForgetEnds, self.depth)).collect()
    }

    /// Applies the rules once to the table, and says whether it has grown.
    fn enlarge(&mut self) -> Check<bool> {
        let size = |judge: &Self| judge.reached.len() + judge.reached.values().map(BTreeSet::len).sum::<usize>();
        let before = size(self);
        for constant in Vec::from_iter(self.reached.keys().copied()) {
            let mut found = BTreeSet::from([self.tree(constant)?]);
            for step in self.game.steps(self.side, constant)? {
                found.extend(self.reach(step.target)?);
            }
            self.reached.entry(constant).or_default().extend(found);
        }
        Ok(size(self) > before)
    }

    /// `t|u` reaches each `t'|u'`. `t.u` reaches each `t'.u`, and what `u` does if `t` reaches `_`.
    fn reach(&mut self, mut term: Term) -> Check<BTreeSet<Tree>> {
        let mut found = BTreeSet::new();
        loop {
            let first;
            (first, term) = self.game.sides.terms.split_first(term);
            let tops = match self.game.sides.terms.view(first) {
                View::Constant(_) => self.reached.entry(first).or_default().clone(),
                View::Beside(members) => self.reach_beside(&Vec::from(members))?,
                _ => BTreeSet::from([self.tree(first)?]),
            };
            let rest = self.tree(term)?;
            for &top in &tops {
                found.insert(self.trees.apply(top, Operation::Before(rest), self.depth)?);
            }
            if rest == ENDED || !tops.contains(&ENDED) {
                return Ok(found);
            }
        }
    }

    fn reach_beside(&mut self, members: &[(Term, u32)]) -> Check<BTreeSet<Tree>> {
        let mut so_far = BTreeSet::from([ENDED]);
        for &(member, copies) in members {
            let parts = self.reach(member)?;
            for _ in 0..copies {
                self.game.limits.check_time()?;
                let pairs = so_far.iter().flat_map(|&tree| parts.iter().map(move |&part| (tree, part)));
                let next = pairs.map(|(tree, part)| self.trees.apply(tree, Operation::Beside(part), self.depth));
                let next = next.collect::<Check<_>>()?;
                if std::mem::replace(&mut so_far, next) == so_far {
                    break;
                }
            }
        }
        Ok(so_far)
    }
}
