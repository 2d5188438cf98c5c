//! Implementations of left states, built from the leaves up, and the right states that they avoid.
//!
//! A tree *avoids* a right state if it fails to refine it, and the right states that it has to avoid are its *rivals*.
//! The leaves are taken to avoid only states with other labels, so every "avoids" has a finite reason and is true. Each
//! pair of a tree and a right state is decided once.

use indexmap::IndexSet;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::{ActionId, Id, Span, Spec, SpecBuilder, StateId, Transition};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Values;
use super::matching::match_steps;
use crate::obligation::{Admissible, Wanted};

/// An implementation of a left state. The first trees are *plain*: there is one for each state, with any admissible
/// set, and they lead to each other. Every later tree leads only to those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Tree(usize);

/// A step of a tree, with an action of the left side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Branch {
    pub action: ActionId,
    pub span: Span,
    pub target: Tree,
}

pub(super) struct Trees<'a> {
    pub left: &'a Spec,
    pub right: &'a Spec,
    pub limits: &'a Limits,
    values: Values,
    /// The right side's name for each left action.
    actions: Vec<Option<ActionId>>,
    /// For each side and state, a number that equal sets of labels share.
    labels: [Vec<usize>; 2],
    nodes: Vec<(StateId, Vec<Branch>)>,
    avoided: FxHashMap<(Tree, StateId), bool>,
    stored: usize,
}

impl<'a> Trees<'a> {
    pub fn new(left: &'a Spec, right: &'a Spec, values: Values, limits: &'a Limits) -> Result<Self> {
        let mut sets = IndexSet::<_, FxBuildHasher>::default();
        let labels = [left, right].map(|it| it.state_ids().map(|id| sets.insert_full(it.label_names(id)).0).collect());
        let (actions, avoided) = (left.actions().translate(right.actions()), FxHashMap::default());
        let mut trees = Self { left, right, limits, values, actions, labels, nodes: Vec::new(), avoided, stored: 0 };
        for state in left.state_ids() {
            limits.check_time()?;
            let set = Admissible::new(&left[state], &[], |_| true).find(Wanted::Any, limits)?;
            let set = set.ok_or_else(|| Error::solver("a state without an implementation was not pruned"))?;
            trees.nodes.push((state, trees.plain_branches(state, &set)));
        }
        Ok(trees)
    }

    pub fn plain(&self, state: StateId) -> Tree {
        Tree(state.index())
    }

    /// The transitions at the positions in `set`, each leading to a plain tree.
    pub fn plain_branches(&self, state: StateId, set: &[usize]) -> Vec<Branch> {
        let steps = set.iter().map(|&position| self.left[state].transitions[position]);
        steps
            .map(|step| Branch { action: step.action, span: step.span.settled(), target: self.plain(step.target) })
            .collect()
    }

    pub fn add(&mut self, state: StateId, branches: Vec<Branch>) -> Result<Tree> {
        self.store(4 * (1 + branches.len()))?;
        self.nodes.push((state, branches));
        Ok(Tree(self.nodes.len() - 1))
    }

    pub fn store(&mut self, size: usize) -> Result<()> {
        self.stored += size;
        self.limits.check_time()?;
        self.limits.check(Limit::Product, self.stored, "the search for a counterexample")
    }

    pub fn right_action(&self, action: ActionId) -> Option<ActionId> {
        self.actions[action.index()]
    }

    pub fn have_equal_labels(&self, ours: StateId, theirs: StateId) -> bool {
        self.labels[0][ours.index()] == self.labels[1][theirs.index()]
    }

    /// The right initial states that an implementation of `state` could refine, sorted.
    pub fn initial_rivals(&self, state: StateId) -> Vec<StateId> {
        let mut rivals = self.right.initial().to_vec();
        rivals.retain(|&rival| self.have_equal_labels(state, rival));
        rivals.sort_unstable();
        rivals
    }

    /// The spans to try for a left transition, each with the indexes of the `rivals` that it could match.
    /// The rivals are sorted.
    pub fn pieces(&self, step: Transition, rivals: &[Transition]) -> Result<Vec<(Span, Vec<usize>)>> {
        let action = self.right_action(step.action);
        let from = rivals.partition_point(|rival| Some(rival.action) < action);
        let with_action = (from..rivals.len()).take_while(|&index| Some(rivals[index].action) == action);
        let close: Vec<_> = with_action.filter(|&it| self.have_equal_labels(step.target, rivals[it].target)).collect();
        let pieces = self.values.pieces(
            step.span,
            &close.iter().map(|&index| rivals[index].span).collect::<Vec<_>>(),
            self.limits,
        )?;
        let fitting = |piece: Span| close.iter().copied().filter(|&index| piece.refines(rivals[index].span)).collect();
        Ok(pieces.into_iter().map(|piece| (piece, fitting(piece))).collect())
    }

    /// The distinct transitions of some right states, sorted.
    pub fn transitions_of(&self, rivals: &[StateId]) -> Vec<Transition> {
        let mut all: Vec<_> = rivals.iter().flat_map(|&rival| &self.right[rival].transitions).copied().collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    fn known(&self, tree: Tree, rival: StateId) -> Option<bool> {
        match self.have_equal_labels(self.nodes[tree.0].0, rival) {
            false => Some(true),
            true if tree.0 < self.left.states().len() => Some(false),
            true => self.avoided.get(&(tree, rival)).copied(),
        }
    }

    /// Whether a tree fails to refine a right state, for a reason that lies above its plain leaves.
    pub fn avoids(&mut self, tree: Tree, rival: StateId) -> Result<bool> {
        let mut pending = Vec::new();
        loop {
            let (next, other) = pending.last().copied().unwrap_or((tree, rival));
            match self.known(next, other) {
                Some(avoids) if pending.is_empty() => return Ok(avoids),
                Some(_) => _ = pending.pop(),
                None => {
                    let (branches, waiting) = (&self.nodes[next.0].1, pending.len());
                    pending.extend(self.unknown_below(branches, other));
                    if pending.len() == waiting {
                        let avoids = self.match_known(branches, other)?.is_none();
                        self.avoided.insert((next, other), avoids);
                        self.store(2)?;
                    }
                }
            }
        }
    }

    /// An admissible set of `rival` that matches `branches`, as far as [`Trees::avoids`] can tell.
    pub fn matching(&mut self, branches: &[Branch], rival: StateId) -> Result<Option<Vec<usize>>> {
        for (tree, other) in self.unknown_below(branches, rival) {
            self.avoids(tree, other)?;
        }
        self.match_known(branches, rival)
    }

    /// The positions and targets of the transitions of `rival` with the action and span of `branch`.
    fn candidates(&self, branch: Branch, rival: StateId) -> impl Iterator<Item = (usize, StateId)> {
        let fits = move |step: &Transition| {
            Some(step.action) == self.right_action(branch.action) && branch.span.refines(step.span)
        };
        self.right[rival]
            .transitions
            .iter()
            .enumerate()
            .filter(move |it| fits(it.1))
            .map(|(at, step)| (at, step.target))
    }

    fn unknown_below(&self, branches: &[Branch], rival: StateId) -> Vec<(Tree, StateId)> {
        let pairs =
            branches.iter().flat_map(|&it| self.candidates(it, rival).map(move |(_, target)| (it.target, target)));
        pairs.filter(|&(tree, other)| self.known(tree, other).is_none()).collect()
    }

    fn match_known(&self, branches: &[Branch], rival: StateId) -> Result<Option<Vec<usize>>> {
        let partners = |&branch: &Branch| {
            let open = self.candidates(branch, rival).filter(|it| self.known(branch.target, it.1) == Some(false));
            open.map(|(position, _)| position).collect()
        };
        match_steps(&self.right[rival], &[], &branches.iter().map(partners).collect::<Vec<_>>(), self.limits)
    }

    /// The tree as a specification, with states named after the left ones.
    pub fn implementation(&self, root: Tree) -> Spec {
        let mut builder = SpecBuilder::like(self.left);
        let mut reached: IndexSet<Tree, FxBuildHasher> = [root].into_iter().collect();
        while let Some(&tree) = reached.get_index(builder.state_names().len()) {
            let (original, branches) = &self.nodes[tree.0];
            let id = builder.fresh_state(&self.left.state_names()[*original]);
            let state = builder.state_mut(id);
            state.labels.clone_from(&self.left[*original].labels);
            for &Branch { action, span, target } in branches {
                state.must(Transition { action, span, target: StateId::new(reached.insert_full(target).0) });
            }
        }
        builder.initial.push(StateId::new(0));
        builder.finish()
    }
}
