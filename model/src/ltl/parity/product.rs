//! The intersection of any number of parity automata, as a parity automaton.
//!
//! Besides the states of the parts, a state remembers a branch of the Zielonka tree of "in every
//! part the least priority is even". A node of that tree allows each part the priorities from some
//! threshold up. If all thresholds are even the node accepts, and each child raises one of them;
//! otherwise its only child raises the odd ones. An edge's priority is the depth of the deepest
//! node on the branch that allows what the parts saw, and that node turns to its next child.
//!
//! The tree is never built, and it spans only the priorities that the parts can still see, so a
//! safety or guarantee part adds no memory.

use indexmap::IndexSet;
use maymust_base::Result;
use rustc_hash::FxBuildHasher;

use super::{Deterministic, Outlook};
use crate::ltl::diagram::{Diagram, Diagrams, Memo};
use crate::ltl::number;

/// No states at all stand for "some part has rejected".
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Joint {
    states: Vec<u32>,
    /// The child taken at each accepting node from the root down, without trailing zeros.
    turns: Vec<u32>,
}

pub(super) struct Product {
    parts: Vec<Box<dyn Deterministic>>,
    joints: IndexSet<Joint, FxBuildHasher>,
    rows: rustc_hash::FxHashMap<u32, Diagram>,
}

/// A branch of the tree, from the root to a leaf.
struct Branch {
    /// For each part and each priority from its least, the deepest node that allows it.
    /// The leaf allows those that are not listed.
    deepest: Vec<Vec<u32>>,
    /// For each node with a choice: its depth, the child taken, and the number of children.
    forks: Vec<(u32, u32, u32)>,
    depth: u32,
}

impl Branch {
    fn follow(ranges: &[(u32, u32)], turns: &[u32]) -> Self {
        let mut branch = Self { deepest: vec![Vec::new(); ranges.len()], forks: Vec::new(), depth: 0 };
        loop {
            let threshold = |part: usize| ranges[part].0 + number(branch.deepest[part].len());
            let can_rise = |part: &usize| threshold(*part) < ranges[*part].1;
            let mut raised: Vec<_> = (0..ranges.len()).filter(|&part| threshold(part) % 2 == 1).collect();
            if raised.is_empty() {
                let children: Vec<_> = (0..ranges.len()).filter(can_rise).collect();
                let turn = turns.get(branch.forks.len()).copied().unwrap_or(0);
                let Some(&part) = children.get(turn as usize) else { return branch };
                branch.forks.push((branch.depth, turn, number(children.len())));
                raised.push(part);
            } else if !raised.iter().all(can_rise) {
                return branch;
            }
            raised.into_iter().for_each(|part| branch.deepest[part].push(branch.depth));
            branch.depth += 1;
        }
    }

    /// The turns after the node at `depth` has moved on to its next child.
    fn turned_at(&self, depth: u32) -> Vec<u32> {
        let forks = self.forks.iter().take_while(|fork| fork.0 <= depth);
        let mut turns: Vec<_> = forks.map(|&(at, turn, count)| (turn + u32::from(at == depth)) % count).collect();
        while turns.pop_if(|turn| *turn == 0).is_some() {}
        turns
    }
}

/// The priority of the root and of the deepest leaf of the tree.
fn priorities(ranges: &[(u32, u32)]) -> (u32, u32) {
    let root = u32::from(ranges.iter().any(|(low, _)| low % 2 == 1));
    if ranges.iter().any(|(low, high)| low % 2 == 1 && low == high) {
        return (1, 1);
    }
    let spans = || ranges.iter().map(|(low, high)| high - low.next_multiple_of(2));
    (root, 2 * root + spans().map(|span| span & !1).sum::<u32>() + u32::from(spans().any(|span| span % 2 == 1)))
}

impl Product {
    /// There must be a part.
    pub fn new(parts: Vec<Box<dyn Deterministic>>) -> Self {
        let joints = IndexSet::from_iter([Joint { states: vec![0; parts.len()], turns: Vec::new() }]);
        Self { parts, joints, rows: rustc_hash::FxHashMap::default() }
    }

    fn ranges(&self, states: &[u32]) -> Vec<(u32, u32)> {
        self.parts.iter().zip(states).map(|(part, &state)| part.outlook(state).range).collect()
    }

    fn make_row(&mut self, state: u32, store: &mut Diagrams) -> Result<Diagram> {
        const REJECTED: (u32, u32) = (u32::MAX, 0);
        let joint = self.joints[state as usize].clone();
        if joint.states.is_empty() {
            return store.leaf((state, 1));
        }
        let ranges = self.ranges(&joint.states);
        let branch = Branch::follow(&ranges, &joint.turns);
        // A leaf is a list of targets and a depth. A list is a target and the list of the later parts.
        let mut lists = IndexSet::<(u32, u32), FxBuildHasher>::default();
        let mut row = store.leaf((0, branch.depth))?;
        for (index, part) in self.parts.iter_mut().enumerate().rev() {
            let moves = part.row(joint.states[index], store)?;
            row = store.combine([row, moves], |so_far, (target, priority)| {
                if so_far == REJECTED || part.outlook(target).verdict == Some(false) {
                    return REJECTED;
                }
                let allowed = branch.deepest[index].get(priority.saturating_sub(ranges[index].0) as usize);
                (number(lists.insert_full((target, so_far.0)).0), so_far.1.min(*allowed.unwrap_or(&branch.depth)))
            })?;
        }
        let root = priorities(&ranges).0;
        let row = store.map(row, &mut Memo::default(), &mut |leaf @ (list, depth)| {
            let mut next = Joint::default();
            if leaf != REJECTED {
                let links = std::iter::successors(Some(lists[list as usize]), |link| Some(lists[link.1 as usize]));
                next.states = links.take(ranges.len()).map(|link| link.0).collect();
                next.turns = if self.ranges(&next.states) == ranges { branch.turned_at(depth) } else { Vec::new() };
            }
            (number(self.joints.insert_full(next).0), root + depth)
        })?;
        store.check_size(self.joints.len() * self.parts.len())?;
        Ok(row)
    }
}

impl Deterministic for Product {
    fn row(&mut self, state: u32, store: &mut Diagrams) -> Result<Diagram> {
        if !self.rows.contains_key(&state) {
            let row = self.make_row(state, store)?;
            self.rows.insert(state, row);
        }
        Ok(self.rows[&state])
    }

    fn outlook(&self, state: u32) -> Outlook {
        let states = &self.joints[state as usize].states;
        match self.parts.iter().zip(states).all(|(part, &state)| part.outlook(state).verdict == Some(true)) {
            true => Outlook::decided(!states.is_empty()),
            false => Outlook { range: priorities(&self.ranges(states)), verdict: None },
        }
    }
}
