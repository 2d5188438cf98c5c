//! The search behind [`Models`]: branching, unit propagation, components and their cache, without recursion.

use maymust_base::{Limit, Limits, Result};
use maymust_solvers::{Lit, Var};
use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::clauses::Clauses;
use super::order::elimination_rounds;
use super::{Models, Node};

/// The work that each order gets at first.
const FIRST_TURN: usize = 100_000;
/// So many bytes of the cache count as one element of [`Limit::Product`].
const BYTES_PER_ELEMENT: usize = 32;
/// The bytes that a node takes besides its key and its lists.
const NODE_BYTES: usize = 256;
/// The share of a gate's weight that each clause of its definition has.
const HANDED_DOWN: f32 = 0.25;
const NONE: u32 = u32::MAX;

/// Open variables, and the clauses that connect them. Both lists rise, and together they determine what is left to meet.
#[derive(Clone, Default)]
struct Component {
    variables: Vec<u32>,
    clauses: Vec<u32>,
}

impl Component {
    /// Both lists as gaps of seven bits a byte, which is one byte for most entries.
    fn key(&self) -> Box<[u8]> {
        let mut key = Vec::with_capacity(self.variables.len() + self.clauses.len() + 8);
        for list in [&[self.variables.len() as u32][..], &self.variables, &self.clauses] {
            let mut last = 0;
            for &entry in list {
                let mut gap = entry - std::mem::replace(&mut last, entry);
                while gap >= 0x80 {
                    key.push(gap as u8 | 0x80);
                    gap >>= 7;
                }
                key.push(gap as u8);
            }
        }
        key.into()
    }
}

/// A branch whose components are being counted.
#[derive(Default)]
struct Split {
    literals: Vec<Lit>,
    free: usize,
    waiting: Vec<Component>,
    parts: Vec<u32>,
}

/// A component that is being counted.
struct Frame {
    component: Component,
    key: Box<[u8]>,
    /// The values of the branching variable that are still to be tried.
    decisions: Vec<Lit>,
    trail_length: usize,
    split: Option<Split>,
    node: Node,
}

pub(super) struct Counter<'a> {
    clauses: &'a Clauses,
    /// For each literal, whether it is set.
    is_true: Vec<bool>,
    trail: Vec<Lit>,
    nodes: Vec<Node>,
    cache: FxHashMap<Box<[u8]>, u32>,
    bytes: usize,
    /// For each variable, while components are sought: its parent in a union-find forest, or `NONE` outside of them.
    parents: Vec<u32>,
    /// For each variable, while components are sought: the position of its component.
    part_of: Vec<u32>,
    /// For each variable, while one is picked: how much of the formula depends on it.
    weights: Vec<f32>,
}

impl<'a> Counter<'a> {
    pub fn new(clauses: &'a Clauses) -> Self {
        let size = clauses.table_size();
        let (is_true, parents, part_of) = (vec![false; 2 * size], vec![NONE; size], vec![0; size]);
        Self {
            clauses,
            is_true,
            trail: Vec::new(),
            nodes: Vec::new(),
            cache: FxHashMap::default(),
            bytes: 0,
            parents,
            part_of,
            weights: vec![0.0; size],
        }
    }

    /// Counts the whole formula. `hint` lists variables in an order that is worth a try.
    pub fn run(mut self, hint: &[usize], limits: &Limits) -> Result<Models> {
        let (cnf, size, mut root) = (&self.clauses.cnf, self.clauses.table_size(), Node::default());
        let mut units = cnf.clauses().filter(|clause| clause.len() < 2);
        if units.all(|clause| clause.first().is_some_and(|&lit| self.assume(lit))) {
            let whole =
                Component { variables: (1..size as u32).collect(), clauses: (0..cnf.clause_count() as u32).collect() };
            let Split { literals, free, waiting, .. } = self.split(&whole, 0);
            let mut hinted = vec![0; size];
            hint.iter().rev().zip(1..).for_each(|(&variable, rank)| hinted[variable] = rank);
            let mut orders = Vec::from_iter((!hint.is_empty()).then_some(hinted));
            orders.push(vec![0; size]);
            let parts = self.count_by_turns(&waiting, orders, limits)?;
            root.add(literals, parts, free, &self.nodes);
        }
        Ok(Models { root, nodes: self.nodes })
    }

    /// The node of each component. An order gives each variable a rank, and that of elimination is added when needed.
    fn count_by_turns(&mut self, all: &[Component], mut orders: Vec<Vec<u32>>, limits: &Limits) -> Result<Vec<u32>> {
        let (mut parts, given) = (Vec::new(), orders.len());
        for component in all {
            let (mut turn, trail_length) = (FIRST_TURN + 20 * component.clauses.len(), self.trail.len());
            'turns: loop {
                for ranks in &orders {
                    if let Some(node) = limits.within_work(turn, |turn| self.count(component, ranks, turn))? {
                        parts.push(node);
                        break 'turns;
                    }
                    self.undo(trail_length);
                }
                turn = turn.saturating_mul(2);
                if orders.len() == given {
                    let clauses = all.iter().flat_map(|component| &component.clauses);
                    let open: Vec<_> = clauses.map(|&clause| self.open_variables(clause).collect()).collect();
                    orders
                        .extend(limits.within_work(turn, |turn| elimination_rounds(self.parents.len(), &open, turn))?);
                }
            }
        }
        Ok(parts)
    }

    fn count(&mut self, component: &Component, ranks: &[u32], limits: &Limits) -> Result<u32> {
        let mut stack = vec![self.frame(component.clone(), component.key(), ranks)];
        let mut stacked = 0;
        loop {
            let frame = stack.last_mut().expect("the search ends with its first frame");
            if let Some(split) = &mut frame.split {
                let is_void = split.parts.last().is_some_and(|&part| self.nodes[part as usize].count.is_zero());
                if let Some(next) = split.waiting.pop().filter(|_| !is_void) {
                    let key = next.key();
                    match self.cache.get(&key) {
                        Some(&node) => split.parts.push(node),
                        None => {
                            stacked += key.len();
                            stack.push(self.frame(next, key, ranks));
                        }
                    }
                } else if let Some(Split { literals, parts, free, .. }) = frame.split.take() {
                    self.bytes += 4 * (literals.len() + parts.len());
                    frame.node.add(literals, parts, free, &self.nodes);
                }
                continue;
            }
            self.undo(frame.trail_length);
            if let Some(decision) = frame.decisions.pop() {
                limits.check_time()?;
                limits.spend(20 + frame.component.clauses.len() + frame.component.variables.len())?;
                // A component on the stack takes four bytes an entry, besides its key.
                limits.check(Limit::Product, (self.bytes + 5 * stacked) / BYTES_PER_ELEMENT, "the count's cache")?;
                frame.split = self.assume(decision).then(|| self.split(&frame.component, frame.trail_length));
                continue;
            }

            // Both values are counted.
            let (Frame { key, node, .. }, number) = (stack.pop().expect("it is on the stack"), self.nodes.len() as u32);
            self.bytes += NODE_BYTES + key.len() + node.count.bits() as usize / 8;
            stacked = stacked.saturating_sub(key.len());
            self.nodes.push(node);
            self.cache.insert(key, number);
            match stack.last_mut().and_then(|parent| parent.split.as_mut()) {
                Some(split) => split.parts.push(number),
                None => return Ok(number),
            }
        }
    }

    /// Picks the variable of the highest rank and, among those, the one with the most weight in the clauses.
    ///
    /// A clause that must hold weighs 1, and the definition of an open gate hands the gate's weight down to its operands.
    fn frame(&mut self, component: Component, key: Box<[u8]>, ranks: &[u32]) -> Frame {
        component.variables.iter().for_each(|&variable| self.weights[variable as usize] = 0.0);
        for &number in &component.clauses {
            let (clause, owner) = (self.clauses.cnf.clause(number as usize), self.clauses.owners[number as usize]);
            let weight =
                if owner != 0 && self.is_open(owner) { self.weights[owner as usize] * HANDED_DOWN } else { 1.0 };
            let others = clause.iter().map(|lit| lit.var().index()).filter(|&variable| variable != owner as usize);
            others.for_each(|variable| self.weights[variable] += weight);
        }
        // The bits of a number that is not negative are in the order of its value.
        let candidates = component.variables.iter().rev().map(|&variable| variable as usize);
        let best = candidates.max_by_key(|&variable| (ranks[variable], self.weights[variable].to_bits()));
        let best = Var::new(best.expect("a component has a variable"));
        let (decisions, trail_length) = (vec![best.lit(true), best.lit(false)], self.trail.len());
        Frame { component, key, decisions, trail_length, split: None, node: Node::default() }
    }

    /// Sets `lit` and all that follows by unit propagation. Returns false on a conflict.
    fn assume(&mut self, lit: Lit) -> bool {
        if self.is_true[lit.index()] || self.is_true[(!lit).index()] {
            return self.is_true[lit.index()];
        }
        let mut next = self.trail.len();
        self.set(lit);
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            for &clause in &self.clauses.occurrences[(!lit).index()] {
                let clause = self.clauses.cnf.clause(clause as usize);
                let mut alive = clause.iter().filter(|&&other| !self.is_true[(!other).index()]);
                match (alive.next(), alive.next()) {
                    (None, _) => return false,
                    (Some(&only), None) if !self.is_true[only.index()] => self.set(only),
                    _ => {}
                }
            }
        }
        true
    }

    fn set(&mut self, lit: Lit) {
        self.is_true[lit.index()] = true;
        self.trail.push(lit);
    }

    fn undo(&mut self, trail_length: usize) {
        self.trail.drain(trail_length..).for_each(|lit| self.is_true[lit.index()] = false);
    }

    fn is_open(&self, variable: u32) -> bool {
        !self.is_true[2 * variable as usize] && !self.is_true[2 * variable as usize + 1]
    }

    fn open_variables(&self, clause: u32) -> impl Iterator<Item = u32> {
        let variables = self.clauses.cnf.clause(clause as usize).iter().map(|lit| lit.var().index() as u32);
        variables.filter(|&variable| self.is_open(variable))
    }

    fn root(&mut self, mut variable: u32) -> u32 {
        while self.parents[variable as usize] != variable {
            let above = self.parents[self.parents[variable as usize] as usize];
            self.parents[variable as usize] = above;
            variable = above;
        }
        variable
    }

    /// What is left of `component` after the values that were set since the trail had this length.
    fn split(&mut self, component: &Component, trail_length: usize) -> Split {
        let (clauses, mut remaining) = (self.clauses, Vec::with_capacity(component.clauses.len()));
        for &number in &component.clauses {
            let (clause, owner) = (clauses.cnf.clause(number as usize), clauses.owners[number as usize]);
            // The definition of an open gate is dropped unless an earlier clause that remains has mentioned the gate.
            let is_idle = owner != 0 && self.parents[owner as usize] == NONE && self.is_open(owner);
            if is_idle || clause.iter().any(|lit| self.is_true[lit.index()]) {
                continue;
            }
            let mut first = NONE;
            for &lit in clause {
                if self.is_true[(!lit).index()] {
                    continue;
                }
                let variable = lit.var().index();
                if self.parents[variable] == NONE {
                    self.parents[variable] = variable as u32;
                }
                // The least variable of a component is its root.
                let root = self.root(variable as u32);
                if first != NONE {
                    self.parents[root.max(first) as usize] = root.min(first);
                }
                first = first.min(root);
            }
            remaining.push((number, first));
        }

        let is_input = |variable: usize| variable <= clauses.inputs;
        let literals = self.trail[trail_length..].iter().copied().filter(|lit| is_input(lit.var().index())).collect();
        let mut split = Split { literals, ..Split::default() };
        for &variable in &component.variables {
            // A parent is a lesser variable, so its component is known by now.
            let part = match self.parents[variable as usize] {
                NONE => {
                    split.free += usize::from(is_input(variable as usize) && self.is_open(variable));
                    continue;
                }
                parent if parent == variable => {
                    split.waiting.push(Component::default());
                    split.waiting.len() as u32 - 1
                }
                parent => self.part_of[parent as usize],
            };
            (self.part_of[variable as usize], self.parents[variable as usize]) = (part, NONE);
            split.waiting[part as usize].variables.push(variable);
        }
        for (clause, variable) in remaining {
            split.waiting[self.part_of[variable as usize] as usize].clauses.push(clause);
        }
        split
    }
}
