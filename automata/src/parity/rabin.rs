//! Deterministic Rabin and generalized Rabin automata, with acceptance on edges.
//!
//! A parity automaton is a Rabin automaton with a pair for each even priority. For a generalized one, the operands of
//! the formula's outer `&` and `|` run side by side, with no memory of their priorities. The *colour* of an edge is the
//! list of those priorities. The condition is that of the operands in disjunctive normal form, so what the parity
//! automaton spends on states, this one spends on pairs: at worst exponentially many in the number of operands.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use maymust_base::Result;
use rustc_hash::FxBuildHasher;

use super::{Composer, Machine, Parity, Skeleton, minimise};
use crate::diagram::{Diagram, Diagrams, FALSE, Leaf, Memo, Top};
use crate::terms::{Shape, Term, Terms};
use crate::{Budget, number};

/// A complete automaton whose rows lead each letter to `(target, colour)`. A run accepts if it satisfies some pair.
pub(crate) struct Rabin {
    pub rows: Vec<Diagram>,
    pub pairs: Vec<Pair>,
    /// The state that rejects every word.
    pub sink: Option<u32>,
}

/// Sets of colours: one that a run sees only finitely often, and some that it sees again and again.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Pair {
    pub avoided: FixedBitSet,
    pub visited: Vec<FixedBitSet>,
}

impl Pair {
    /// That the least recurring priority is `even`, given the priority of each colour.
    fn of(even: u32, priorities: impl Iterator<Item = u32> + Clone) -> Self {
        let those = |wanted: &dyn Fn(u32) -> bool| {
            let mut set = FixedBitSet::with_capacity(priorities.clone().count());
            set.extend(priorities.clone().enumerate().filter(|&(_, priority)| wanted(priority)).map(|(at, _)| at));
            set
        };
        Self { avoided: those(&|priority| priority < even), visited: vec![those(&|priority| priority == even)] }
    }

    /// Both conditions. A set to visit is left out if it contains another.
    fn and(&self, other: &Self) -> Self {
        let (avoided, mut visited) = (&self.avoided | &other.avoided, Vec::<FixedBitSet>::new());
        for mut set in self.visited.iter().chain(&other.visited).cloned() {
            set.difference_with(&avoided);
            if !visited.iter().any(|kept| kept.is_subset(&set)) {
                visited.retain(|kept| !set.is_subset(kept));
                visited.push(set);
            }
        }
        Self { avoided, visited }
    }

    /// Whether some cycle satisfies the pair.
    fn has_cycle(&self, Skeleton { graph, priorities: colours }: &Skeleton) -> bool {
        let is_kept = |edge: usize| !self.avoided.contains(colours[edge] as usize);
        let (component, mut met) = (graph.components(is_kept), vec![0; graph.vertex_count()]);
        for (round, set) in self.visited.iter().enumerate() {
            for (edge, source, target) in graph.arcs() {
                let is_inside = component[source] == component[target] && is_kept(edge);
                if is_inside && met[component[source]] == round && set.contains(colours[edge] as usize) {
                    met[component[source]] += 1;
                }
            }
        }
        met.contains(&self.visited.len())
    }
}

impl Rabin {
    pub fn of_parity(parity: &Parity, store: &Diagrams) -> Self {
        let sink = parity.outlooks.iter().position(|outlook| outlook.verdict == Some(false)).map(number);
        let evens = even_priorities(parity, store);
        let colours = 0..=evens.last().copied().unwrap_or(0);
        let pairs = evens.into_iter().map(|even| Pair::of(even, colours.clone())).collect();
        Self { rows: parity.rows.to_vec(), pairs, sink }
    }

    /// The product of the operands, or the Rabin automaton if that has fewer states. Either can be exponentially larger
    /// than the other, so they race under growing budgets.
    pub fn generalized(terms: &Rc<Terms>, formula: Term, store: &mut Diagrams) -> Result<Self> {
        /// The budgets before these would give up on products of a size that is still printed at once.
        const SMALL_BUDGETS: usize = 2;
        for budget in Budget::UNBOUNDED.rounds(true).skip(SMALL_BUDGETS) {
            let (mut parts, composer) = (Vec::new(), &mut Composer::new(Budget::UNBOUNDED, store));
            let tree = Tree::of(terms, formula, &mut parts, budget, composer)?;
            let product = match tree {
                Some(Tree::Part(only)) => return Ok(Self::of_parity(&parts[only], store)),
                Some(tree) => Self::product(&tree, &parts, budget, store)?,
                None => None,
            };
            let plain = match product.as_ref().map(Self::state_count) {
                Some(0 | 1) => None,
                _ => match Composer::new(budget, store).formula(terms, formula)? {
                    Machine::Lazy(_) => None,
                    whole => Some(Self::of_parity(&whole.into_whole(store)?, store)),
                },
            };
            if let Some(best) = product.into_iter().chain(plain).min_by_key(Self::state_count) {
                return Ok(best);
            }
        }
        unreachable!("no size exceeds the last budget")
    }

    fn state_count(&self) -> usize {
        self.rows.len() - usize::from(self.sink.is_some())
    }

    /// The `parts` side by side, unless that is larger than `budget`.
    fn product(tree: &Tree, parts: &[Parity], budget: Budget, store: &mut Diagrams) -> Result<Option<Self>> {
        let evens: Vec<_> = parts.iter().map(|part| even_priorities(part, store)).collect();
        let settled = |mut states: Vec<u32>| {
            tree.settle(&mut states, parts);
            states
        };
        let mut joints = IndexSet::<_, FxBuildHasher>::from_iter([settled(vec![0; parts.len()])]);
        let (mut colours, mut rows, mut size) = (IndexSet::<Vec<u32>, FxBuildHasher>::default(), Vec::new(), 0);
        while let Some(joint) = joints.get_index(rows.len()).cloned() {
            store.limits.check_time()?;
            // A leaf names the moves of the parts so far, as a linked list in `lists`.
            let (mut lists, mut row) = (IndexSet::<(Leaf, u32), FxBuildHasher>::default(), FALSE);
            for (part, &state) in joint.iter().enumerate().rev() {
                let moves = match state {
                    ACCEPTED => store.leaf((ACCEPTED, evens[part].first().copied().unwrap_or(0)))?,
                    REJECTED => store.leaf((REJECTED, u32::MAX))?,
                    _ => parts[part].rows[state as usize],
                };
                row = store.combine([row, moves], |(list, _), step| (number(lists.insert_full((step, list)).0), 0))?;
                if budget.is_exceeded(size + lists.len()) {
                    return Ok(None);
                }
            }
            rows.push(store.map(row, &mut Memo::default(), &mut |(list, _)| {
                let links = std::iter::successors(Some(lists[list as usize]), |link| Some(lists[link.1 as usize]));
                let (targets, priorities) = links.take(parts.len()).map(|link| link.0).unzip();
                size += 1;
                (number(joints.insert_full(settled(targets)).0), number(colours.insert_full(priorities).0))
            })?);
            store.check_size(size.saturating_mul(parts.len()))?;
        }
        let class = minimise::refine(&rows, vec![0; rows.len()], |colour| colour, store)?;
        let mut first = vec![0; rows.len()];
        (0..rows.len()).rev().for_each(|state| first[class[state] as usize] = number(state));
        let rows = minimise::redirect(&rows, |state| first[class[state as usize] as usize], store)?;

        let pairs_of = |part: usize| {
            let evens = if evens[part].is_empty() { &[0] } else { &evens[part][..] };
            evens.iter().map(|&even| Pair::of(even, colours.iter().map(|colour| colour[part]))).collect()
        };
        let Some(pairs) = tree.pairs(&pairs_of, &Skeleton::of(&rows, store)?, budget, store)? else { return Ok(None) };
        let is_sink = |&state: &u32| {
            matches!(store.top(rows[state as usize]), Top::Leaf((target, colour))
                if target == state && colours[colour as usize].iter().all(|&priority| priority == u32::MAX))
        };
        let sink = (0..number(rows.len())).find(is_sink);
        Ok(Some(Self { rows, pairs, sink }))
    }
}

/// The even priorities that occur, in order.
fn even_priorities(parity: &Parity, store: &Diagrams) -> Vec<u32> {
    let all = parity.rows.iter().flat_map(|&row| store.leaves([row])).map(|[(_, priority)]| priority);
    all.filter(|priority| priority % 2 == 0).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// In place of a state of a part: the `&` or `|` around the part holds, or fails, whatever comes.
const ACCEPTED: u32 = u32::MAX;
const REJECTED: u32 = u32::MAX - 1;

/// The outer `&` and `|` of a formula.
enum Tree {
    Part(usize),
    /// A conjunction if the flag is set, and a disjunction if not.
    Junction(bool, Vec<Tree>),
}

impl Tree {
    /// Adds the automata of the operands to `parts`. The weak ones of a junction become one part, which is minimal.
    fn of(
        terms: &Rc<Terms>,
        term: Term,
        parts: &mut Vec<Parity>,
        budget: Budget,
        composer: &mut Composer,
    ) -> Result<Option<Self>> {
        let add = |machine: Machine, parts: &mut Vec<Parity>, composer: &mut Composer| -> Result<Self> {
            parts.push(machine.into_whole(composer.store())?);
            composer.store().check_size(parts.len()).map(|()| Self::Part(parts.len() - 1))
        };
        let (Shape::And(operands) | Shape::Or(operands)) = terms.shape(term) else {
            return add(composer.formula(terms, term)?, parts, composer).map(Some);
        };
        let (is_and, mut trees, mut weak) = (matches!(terms.shape(term), Shape::And(_)), Vec::new(), Vec::new());
        for &operand in operands {
            // Nested `xor` doubles its operands at each level.
            match Self::of(terms, operand, parts, budget, composer)?.filter(|_| !budget.is_exceeded(parts.len().pow(2)))
            {
                None => return Ok(None),
                Some(Self::Part(last)) if parts[last].is_weak() => {
                    weak.push(Machine::Whole(parts.remove(last), !is_and))
                }
                Some(tree) => trees.push(tree),
            }
        }
        if !weak.is_empty() {
            trees.push(add(composer.intersect(weak)?.complement_if(!is_and), parts, composer)?);
        }
        Ok(if trees.len() == 1 { trees.pop() } else { Some(Self::Junction(is_and, trees)) })
    }

    /// Forgets the `states` of the parts under each junction that is decided. Returns the verdict, if there is one.
    fn settle(&self, states: &mut [u32], parts: &[Parity]) -> Option<bool> {
        let verdict = match *self {
            Self::Part(part) if states[part] >= REJECTED => Some(states[part] == ACCEPTED),
            Self::Part(part) => parts[part].outlooks[states[part] as usize].verdict,
            Self::Junction(is_and, ref trees) => {
                let verdicts: Vec<_> = trees.iter().map(|tree| tree.settle(states, parts)).collect();
                if verdicts.contains(&Some(!is_and)) { Some(!is_and) } else { verdicts.into_iter().min().flatten() }
            }
        }?;
        self.fill(states, if verdict { ACCEPTED } else { REJECTED });
        Some(verdict)
    }

    fn fill(&self, states: &mut [u32], state: u32) {
        match self {
            Self::Part(part) => states[*part] = state,
            Self::Junction(_, trees) => trees.iter().for_each(|tree| tree.fill(states, state)),
        }
    }

    /// The condition in disjunctive normal form, without the pairs that no cycle satisfies.
    fn pairs(
        &self,
        pairs_of: &dyn Fn(usize) -> Vec<Pair>,
        skeleton: &Skeleton,
        budget: Budget,
        store: &Diagrams,
    ) -> Result<Option<Vec<Pair>>> {
        /// A pair counts as one edge for every so many edges that it may mark.
        const MARKS_PER_EDGE: usize = 64;
        let (is_and, trees) = match self {
            Self::Part(part) => {
                return Ok(Some(pairs_of(*part).into_iter().filter(|it| it.has_cycle(skeleton)).collect()));
            }
            Self::Junction(is_and, trees) => (*is_and, trees),
        };
        let mut all = IndexSet::<Pair, FxBuildHasher>::default();
        for (position, tree) in trees.iter().enumerate() {
            let Some(more) = tree.pairs(pairs_of, skeleton, budget, store)? else { return Ok(None) };
            if !is_and || position == 0 {
                all.extend(more);
                continue;
            }
            let size = (all.len() * more.len()).saturating_mul(skeleton.priorities.len().div_ceil(MARKS_PER_EDGE));
            if budget.is_exceeded(size) {
                return Ok(None);
            }
            store.check_size(size)?;
            for first in std::mem::take(&mut all) {
                store.limits.check_time()?;
                all.extend(more.iter().map(|second| first.and(second)).filter(|pair| pair.has_cycle(skeleton)));
            }
        }
        Ok(Some(all.into_iter().collect()))
    }
}
