//! The short cut to a no: the left side against the deterministic hull of the right, built on the fly.
//!
//! A path of the left side leads to a set of right states. If the set is empty, or if all of it
//! needs an action that the left state can do without, the path is a counterexample.
//!
//! Only a few sets are followed for each left state, so the search is polynomial, and finding nothing proves nothing.

use maymust_base::Result;
use maymust_model::{ActionId, Id, Obligation, Span, State, StateId};

use super::trees::{Branch, Tree, Trees};
use crate::obligation::{Admissible, Wanted};

/// Sets that are followed for each left state. The whole hull can be exponentially larger.
const SETS_FOR_A_STATE: usize = 16;
/// Right states in all sets together, after which the short cut is no longer short.
const MOST_MEMBERS: usize = 4_000_000;

struct Visit {
    state: StateId,
    rivals: Vec<StateId>,
    /// The visit before, and the position and span of the transition from it.
    from: Option<(usize, usize, Span)>,
}

pub(super) fn search(trees: &mut Trees) -> Result<Option<Tree>> {
    let (left, limits) = (trees.left, trees.limits);
    let start = |&state: &StateId| Visit { state, rivals: trees.initial_rivals(state), from: None };
    let mut visits: Vec<_> = left.initial().iter().map(start).collect();
    let mut followed = vec![Vec::<usize>::new(); left.states().len()];
    let (mut needs, mut members, mut next) = (vec![None; trees.right.states().len()], 0, 0);
    while let Some(Visit { state, rivals, .. }) = visits.get(next).filter(|_| members < MOST_MEMBERS) {
        limits.check_time()?;
        if let Some(leaf) = escape(trees, *state, rivals, &mut needs)? {
            return path_to(trees, &visits, next, leaf).map(Some);
        }
        // Follow each transition that an implementation can have, with each span that is worth trying.
        let (state, theirs) = (&left[*state], trees.transitions_of(rivals));
        for position in Admissible::new(state, &[], |_| true).usable(limits)? {
            let step = state.transitions[position];
            for (span, fitting) in trees.pieces(step, &theirs)? {
                let mut rivals: Vec<_> = fitting.into_iter().map(|index| theirs[index].target).collect();
                rivals.dedup();
                members += rivals.len();
                // A visit with fewer rivals is easier to escape from, and makes this one needless.
                let earlier = &mut followed[step.target.index()];
                let is_easier = |&visit: &usize| visits[visit].rivals.iter().all(|it| rivals.binary_search(it).is_ok());
                if (rivals.is_empty() || earlier.len() < SETS_FOR_A_STATE) && !earlier.iter().any(is_easier) {
                    earlier.push(visits.len());
                    visits.push(Visit { state: step.target, rivals, from: Some((next, position, span)) });
                }
            }
        }
        next += 1;
    }
    Ok(None)
}

/// An implementation of `state` that avoids all `rivals` at once. `needs` caches the actions that they need.
fn escape(
    trees: &mut Trees,
    state: StateId,
    rivals: &[StateId],
    needs: &mut [Option<Vec<ActionId>>],
) -> Result<Option<Tree>> {
    let mut common: Option<Vec<ActionId>> = None;
    for &rival in rivals {
        let needed = needs[rival.index()].get_or_insert_with(|| needed_actions(&trees.right[rival]));
        common.get_or_insert_with(|| needed.clone()).retain(|action| needed.binary_search(action).is_ok());
    }
    let Some(common) = common else { return Ok(Some(trees.plain(state))) };
    let ours = &trees.left[state];
    let musts: rustc_hash::FxHashSet<_> =
        ours.musts().map(|at| trees.right_action(ours.transitions[at].action)).collect();
    for action in common.into_iter().map(Some).filter(|action| !musts.contains(action)) {
        let without = Admissible::new(ours, &[], |at| trees.right_action(ours.transitions[at].action) != action);
        if let Some(set) = without.find(Wanted::Any, trees.limits)? {
            return trees.add(state, trees.plain_branches(state, &set)).map(Some);
        }
    }
    Ok(None)
}

/// The actions for which a conjunct of the obligation asks, sorted.
fn needed_actions(state: &State) -> Vec<ActionId> {
    let action_of = |conjunct: &Obligation| {
        let actions = conjunct.disjuncts().iter().map(|it| Some(state.transitions[it.as_transition()?].action));
        actions.reduce(|a, b| a.filter(|_| a == b)).flatten()
    };
    let mut needed: Vec<_> = state.obligation.conjuncts().iter().filter_map(action_of).collect();
    needed.sort_unstable();
    needed.dedup();
    needed
}

/// The tree that follows the visits up to `last` and goes on there as `leaf`.
fn path_to(trees: &mut Trees, visits: &[Visit], mut last: usize, leaf: Tree) -> Result<Tree> {
    let mut target = leaf;
    while let Some((before, position, span)) = visits[last].from {
        let (state, step) = (visits[before].state, trees.left[visits[before].state].transitions[position]);
        let set = Admissible::new(&trees.left[state], &[], |_| true).find(Wanted::With(position), trees.limits)?;
        let others: Vec<_> = set.into_iter().flatten().filter(|&other| other != position).collect();
        let mut branches = vec![Branch { action: step.action, span, target }];
        branches.extend(trees.plain_branches(state, &others));
        (target, last) = (trees.add(state, branches)?, before);
    }
    Ok(target)
}
