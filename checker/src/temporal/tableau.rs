//! Whether a graph has a run on which a formula has a given truth value, by the classical tableau.
//!
//! A position is a node of the graph with a set of *demands*: subformulas and the values that they must have there. A
//! run exists if a position can stop with its demands met, or if a reachable component has, for each until, an edge
//! that does not put it off. The number of sets of demands is at worst exponential in the formula.
//!
//! A run must also leave every `mu`. So a position *watches* the demands that have stayed inside one since the last
//! position that watched none, and a component needs an edge to such a position.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use maymust_model::ltl::Syntax;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A subformula, and the truth value that it is to have.
type Demand = (usize, bool);
/// The propositions that hold at a position.
pub(crate) type Letter = Vec<bool>;

/// What can happen at a node: steps with their letters and targets, and the letter of stopping there.
pub(crate) struct Moves {
    pub steps: Vec<(Letter, usize)>,
    pub stop: Option<Letter>,
}

/// One way to meet demands at a position that has a next one.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    next: BTreeSet<Demand>,
    /// The untils that it puts off. None may be put off for ever.
    postponed: BTreeSet<usize>,
    /// Those of the next demands that are watched.
    watched: BTreeSet<Demand>,
}

/// Counts as an until that is put off on every edge after which a demand is watched.
const WATCH: usize = usize::MAX;

type Ways = Rc<[Way]>;
/// Ways by the numbers of their two sets.
type Steps = Rc<[(usize, usize)]>;

pub(crate) struct Tableau<'a> {
    nodes: &'a [Syntax],
    limits: &'a Limits,
    letters: IndexSet<Letter, FxBuildHasher>,
    /// For each node with a free variable, its outermost one, and the value of the node that demands it to be true.
    free: Vec<Option<(usize, bool)>>,
    /// The demands of a position, and those of them that it watches.
    demand_sets: IndexSet<[BTreeSet<Demand>; 2], FxBuildHasher>,
    postponed_sets: IndexSet<BTreeSet<usize>, FxBuildHasher>,
    ways: FxHashMap<(Demand, usize), Ways>,
    steps: FxHashMap<(usize, usize), Steps>,
}

impl<'a> Tableau<'a> {
    pub fn new(nodes: &'a [Syntax], limits: &'a Limits) -> Self {
        let (letters, demand_sets, postponed_sets, ways, steps) = Default::default();
        let mut free: Vec<Option<(usize, bool)>> = Vec::with_capacity(nodes.len());
        for (index, node) in nodes.iter().enumerate() {
            let below = node.operands().filter_map(|operand| free[operand]).min();
            free.push(match *node {
                Syntax::Variable(_) => Some((index, true)),
                Syntax::Not(_) => below.map(|(variable, value)| (variable, !value)),
                Syntax::Least { variable, .. } => below.filter(|&(other, _)| other != variable),
                _ => below,
            });
        }
        Self { nodes, limits, free, letters, demand_sets, postponed_sets, ways, steps }
    }

    /// The graph nodes of a run from `starts` on which the formula has `value`: the way there, then those that it
    /// cycles in.
    pub fn find_run(
        &mut self,
        value: bool,
        starts: impl Iterator<Item = usize>,
        mut moves: impl FnMut(usize) -> Result<Rc<Moves>>,
    ) -> Result<Option<Vec<usize>>> {
        let first = self.demand_sets.insert_full([[(self.nodes.len() - 1, value)].into(), BTreeSet::new()]).0;
        let mut positions: IndexSet<_, FxBuildHasher> = starts.map(|node| (node, first)).collect();
        let (mut parents, mut edges) = (vec![None; positions.len()], Vec::new());
        let (mut next, mut found) = (0, None);
        while found.is_none()
            && let Some(&(node, demands)) = positions.get_index(next)
        {
            self.limits.check_time()?;
            self.limits.check(Limit::Product, edges.len() + 4 * positions.len(), "the product with the formula")?;
            let moves = moves(node)?;
            found = moves.stop.as_ref().filter(|letter| self.hold_at_end(demands, letter)).map(|_| vec![next]);
            for (letter, target) in &moves.steps {
                for &(demands, postponed) in self.step(demands, letter)?.iter() {
                    edges.push((next as u32, positions.insert_full((*target, demands)).0 as u32, postponed));
                    parents.resize(positions.len(), Some(next));
                }
            }
            next += 1;
        }
        let Some(end) = found.or_else(|| self.fair_component(&DiGraph::from_edges(edges))) else { return Ok(None) };
        let mut run: Vec<_> = std::iter::successors(parents[end[0]], |&position| parents[position]).collect();
        run.reverse();
        Ok(Some(run.into_iter().chain(end).map(|position| positions[position].0).collect()))
    }

    /// A strongly connected component with an edge, in which each until has an edge that does not put it off.
    fn fair_component(&self, graph: &DiGraph<(), usize>) -> Option<Vec<usize>> {
        let mut component_of = vec![usize::MAX; graph.node_count()];
        let mut is_fair = |number: usize, component: &[NodeIndex]| {
            component.iter().for_each(|node| component_of[node.index()] = number);
            let inner = component
                .iter()
                .flat_map(|&node| graph.edges(node))
                .filter(|edge| component_of[edge.target().index()] == number);
            let kinds: BTreeSet<_> = inner.map(|edge| *edge.weight()).collect();
            let always = kinds.into_iter().map(|kind| self.postponed_sets[kind].clone()).reduce(|a, b| &a & &b);
            always.is_some_and(|untils| untils.is_empty())
        };
        let mut components = petgraph::algo::kosaraju_scc(graph).into_iter().enumerate();
        components
            .find(|(number, component)| is_fair(*number, component))
            .map(|(_, component)| component.iter().map(|node| node.index()).collect())
    }

    /// At the last position of a finite run nothing is next, and an until is its goal.
    fn hold_at_end(&self, demands: usize, letter: &Letter) -> bool {
        // A variable is under an `X` within its binder, so each pass settles one more level of binders.
        let (mut values, mut has_changed) = (vec![false; self.nodes.len()], true);
        while std::mem::take(&mut has_changed) {
            for (index, node) in self.nodes.iter().enumerate() {
                let value = match *node {
                    Syntax::Constant(value) => value,
                    Syntax::Proposition(index) => letter[index],
                    Syntax::Not(operand) => !values[operand],
                    Syntax::And(ref operands) => operands.iter().all(|&operand| values[operand]),
                    Syntax::Or(ref operands) => operands.iter().any(|&operand| values[operand]),
                    Syntax::Xor(left, right) => values[left] != values[right],
                    Syntax::Next(_) => false,
                    Syntax::Until(_, same) | Syntax::Variable(same) | Syntax::Least { body: same, .. } => values[same],
                };
                values[index] = value;
                if let Syntax::Least { variable, .. } = *node {
                    has_changed |= values[variable] != value;
                }
            }
        }
        self.demand_sets[demands][0].iter().all(|&(node, value)| values[node] == value)
    }

    /// The sets of next demands and of postponed untils that a letter can lead to.
    fn step(&mut self, demands: usize, letter: &Letter) -> Result<Steps> {
        let letter = self.letters.get_index_of(letter).unwrap_or_else(|| self.letters.insert_full(letter.clone()).0);
        if !self.steps.contains_key(&(demands, letter)) {
            let [all, watched] = self.demand_sets[demands].clone();
            let watched = if watched.is_empty() { all.clone() } else { watched };
            let others = &all - &watched;
            let mut ways = self.all(watched, letter)?;
            for way in &mut ways {
                let is_inside_mu = |&(node, value): &Demand| self.free[node].is_some_and(|free| free.1 == value);
                way.watched = way.next.iter().copied().filter(is_inside_mu).collect();
                way.postponed.extend(way.watched.first().map(|_| WATCH));
            }
            if !others.is_empty() {
                let more = self.all(others, letter)?;
                ways = self.both(&ways, &more)?;
            }
            let numbered = |Way { next, postponed, watched }| {
                (self.demand_sets.insert_full([next, watched]).0, self.postponed_sets.insert_full(postponed).0)
            };
            let steps = ways.into_iter().map(numbered).collect();
            self.steps.insert((demands, letter), steps);
        }
        Ok(Rc::clone(&self.steps[&(demands, letter)]))
    }

    fn all(&mut self, demands: impl IntoIterator<Item = Demand>, letter: usize) -> Result<Vec<Way>> {
        demands.into_iter().try_fold(vec![Way::default()], |ways, demand| {
            let more = self.ways(demand, letter)?;
            self.both(&ways, &more)
        })
    }

    fn both(&self, first: &[Way], second: &[Way]) -> Result<Vec<Way>> {
        // Each way is compared with all others below.
        self.limits.check(
            Limit::Product,
            (first.len() * second.len()).saturating_pow(2),
            "the tableau of the formula",
        )?;
        self.limits.check_time()?;
        let joined = |a: &Way, b: &Way| Way {
            next: &a.next | &b.next,
            postponed: &a.postponed | &b.postponed,
            watched: &a.watched | &b.watched,
        };
        let ways: BTreeSet<_> = first.iter().flat_map(|a| second.iter().map(move |b| joined(a, b))).collect();
        let is_easier = |a: &Way, b: &Way| {
            a != b
                && a.next.is_subset(&b.next)
                && a.postponed.is_subset(&b.postponed)
                && a.watched.is_subset(&b.watched)
        };
        Ok(ways.iter().filter(|way| !ways.iter().any(|other| is_easier(other, way))).cloned().collect())
    }

    fn ways(&mut self, (node, value): Demand, letter: usize) -> Result<Ways> {
        if let Some(known) = self.ways.get(&((node, value), letter)) {
            return Ok(Rc::clone(known));
        }
        let given = |holds: bool| if holds == value { vec![Way::default()] } else { Vec::new() };
        let later = |demand, postponed: Option<usize>| {
            [Way { next: [demand].into(), postponed: postponed.into_iter().collect(), ..Way::default() }]
        };
        let ways = match (&self.nodes[node], value) {
            (&Syntax::Constant(holds), _) => given(holds),
            (&Syntax::Proposition(index), _) => given(self.letters[letter][index]),
            (&Syntax::Not(operand), _) => self.all([(operand, !value)], letter)?,
            (Syntax::And(operands), true) | (Syntax::Or(operands), false) => {
                self.all(operands.iter().map(|&operand| (operand, value)), letter)?
            }
            (Syntax::And(operands) | Syntax::Or(operands), _) => operands
                .iter()
                .map(|&operand| self.all([(operand, value)], letter))
                .collect::<Result<Vec<_>>>()?
                .concat(),
            (&Syntax::Xor(left, right), _) => {
                [self.all([(left, true), (right, !value)], letter)?, self.all([(left, false), (right, value)], letter)?]
                    .concat()
            }
            (&(Syntax::Variable(same) | Syntax::Least { body: same, .. }), _) => self.all([(same, value)], letter)?,
            (&Syntax::Next(operand), _) => later((operand, value), None).into(),
            (&Syntax::Until(hold, goal), true) => {
                let (reached, holding) = (self.all([(goal, true)], letter)?, self.ways((hold, true), letter)?);
                [reached, self.both(&holding, &later((node, true), Some(node)))?].concat()
            }
            (&Syntax::Until(hold, goal), false) => {
                let (missed, broken) = (self.ways((goal, false), letter)?, self.all([(hold, false)], letter)?);
                self.both(&missed, &[&broken[..], &later((node, false), None)].concat())?
            }
        };
        Ok(Rc::clone(self.ways.entry(((node, value), letter)).or_insert(ways.into())))
    }
}
