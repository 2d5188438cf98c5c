//! The failing valuations as a decision diagram, by Emerson and Lei's fixed point. The feature model has no part in it.
//!
//! Each vertex carries the valuations under which it starts an accepting lasso. The smallest diagram is passed on
//! first. That sends a set along the edges without a guard before any other edge can break it into pieces.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use maymust_automata::Graph;
use maymust_base::{Limit, Limits, Result};
use maymust_model::Logic;
use maymust_solvers::{Gate, Lit, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{GuardedProduct, ROOT};
use crate::configure::Family;
use crate::obligation::{Bdd, Diagrams};

/// The gate of the valuations under which `product` has no accepting lasso.
pub(super) fn passing(product: &GuardedProduct, family: &mut Family, limits: &Limits) -> Result<Lit> {
    let (mut diagrams, params, guards) = translate(product, family, limits)?;
    let (graph, never) = (&product.graph, diagrams.constant(false));
    let (component, mut entering) = (product.components(), vec![Vec::new(); graph.vertex_count()]);
    graph.arcs().for_each(|(edge, source, target)| entering[target].push((edge, source)));
    let closing: Vec<_> = graph.arcs().filter(|&(edge, ..)| product.edges[edge].is_accepting).collect();
    let mut kept = vec![diagrams.constant(true); graph.vertex_count()];
    let flow = Flow { product, diagrams: &diagrams, guards: &guards, entering: &entering };

    let order = successors_first(graph);

    // Keep what can reach an accepting edge into what is kept, within its own component.
    loop {
        limits.spend(10 * kept.len())?;
        let mut next = vec![never.clone(); kept.len()];
        for &(edge, source, target) in &closing {
            flow.pass(edge, &kept[target], &mut next[source])?;
        }
        flow.spread(&mut next, |source, target| component[source] == component[target])?;
        let mut is_stable = true;
        for &(_, _, target) in &closing {
            is_stable = is_stable && diagrams.without(&kept[target], &next[target])?.is_false();
        }
        kept = next;
        if is_stable {
            break;
        }
        // A round drops only what lacks one more accepting edge. One sweep from the far end drops a whole dead end.
        for &vertex in &order {
            let mut onward = never.clone();
            for edge in graph.edges(vertex).filter(|&edge| component[graph.target(edge)] == component[vertex]) {
                flow.pass(edge, &kept[graph.target(edge)], &mut onward)?;
            }
            kept[vertex] = diagrams.both(&kept[vertex], &onward)?;
        }
    }
    flow.spread(&mut kept, |_, _| true)?;
    Ok(family.import(&diagrams, &kept[ROOT].not(), |variable| params[variable]))
}

/// The vertices that the root reaches, in the order in which a depth-first search leaves them.
fn successors_first(graph: &Graph) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; graph.vertex_count()]);
    let mut path = vec![(ROOT, graph.edges(ROOT))];
    while let Some((vertex, edges)) = path.last_mut() {
        match edges.map(|edge| graph.target(edge)).find(|&target| !std::mem::replace(&mut is_seen[target], true)) {
            Some(target) => path.push((target, graph.edges(target))),
            None => {
                order.push(*vertex);
                path.pop();
            }
        }
    }
    order
}

/// Valuations on their way against the edges.
struct Flow<'a> {
    product: &'a GuardedProduct,
    diagrams: &'a Diagrams,
    guards: &'a [Bdd],
    /// For each vertex, the edges that lead to it, with their sources.
    entering: &'a [Vec<(usize, usize)>],
}

impl Flow<'_> {
    /// Adds the valuations of `set` that enable `edge` to `before`. Says whether any is new.
    fn pass(&self, edge: usize, set: &Bdd, before: &mut Bdd) -> Result<bool> {
        self.diagrams.limits().spend(5 + set.size() / 4)?;
        let passed = self.diagrams.both(set, &self.guards[self.product.edges[edge].guard as usize])?;
        let union = self.diagrams.either(before, &passed)?;
        // Equal functions may be stored in different node orders.
        let grows =
            union != *before && (union.size() != before.size() || !self.diagrams.without(&union, before)?.is_false());
        *before = union;
        Ok(grows)
    }

    /// Passes the sets back along the edges whose ends are `wanted`, until none grows.
    fn spread(&self, sets: &mut [Bdd], wanted: impl Fn(usize, usize) -> bool) -> Result<()> {
        let entry = |set: &Bdd, vertex| Reverse((set.size(), vertex));
        let mut is_queued: Vec<_> = sets.iter().map(|set| !set.is_false()).collect();
        let mut queue: BinaryHeap<_> =
            (0..sets.len()).filter(|&at| is_queued[at]).map(|at| entry(&sets[at], at)).collect();
        let mut nodes: usize = sets.iter().map(Bdd::size).sum();
        while let Some(Reverse((size, target))) = queue.pop() {
            if size != sets[target].size() || !std::mem::take(&mut is_queued[target]) {
                continue;
            }
            self.diagrams.limits().check_time()?;
            self.diagrams.limits().check(Limit::Product, nodes, "the set of decision diagrams")?;
            let set = sets[target].clone();
            for &(edge, source) in self.entering[target].iter().filter(|&&(_, source)| wanted(source, target)) {
                nodes -= sets[source].size();
                if self.pass(edge, &set, &mut sets[source])? {
                    is_queued[source] = true;
                    queue.push(entry(&sets[source], source));
                }
                nodes += sets[source].size();
            }
        }
        Ok(())
    }
}

/// Diagrams over the parameters of the guards, the position of each variable's parameter, and each guard's diagram.
///
/// The variables are in the order in which a walk from the root meets them, and those of one guard are close.
fn translate(product: &GuardedProduct, family: &Family, limits: &Limits) -> Result<(Diagrams, Vec<usize>, Vec<Bdd>)> {
    let circuit = &family.circuit;
    limits.spend(circuit.variable_count())?;
    let (mut inputs, mut seen, mut waiting) =
        (Vec::new(), FxHashSet::default(), Vec::from_iter(product.guards[1..].iter().rev().copied()));
    while let Some(lit) = waiting.pop() {
        match circuit.gate(lit.var()) {
            _ if lit.as_constant().is_some() || !seen.insert(lit.var()) => {}
            Gate::Input => inputs.push(lit.var()),
            Gate::And(operands) => waiting.extend(operands.iter().rev()),
            Gate::Xor(left, right) => waiting.extend([right, left]),
        }
    }
    let mut diagrams = Diagrams::new(inputs.len(), Vec::new(), limits)?;
    let mut values: FxHashMap<_, _> = inputs.iter().zip(0..).map(|(&var, at)| (var, diagrams.variable(at))).collect();
    values.insert(Lit::TRUE.var(), diagrams.constant(true));
    let value = |values: &FxHashMap<Var, Bdd>, lit: Lit| {
        if lit.is_positive() { values[&lit.var()].clone() } else { values[&lit.var()].not() }
    };
    for var in circuit.cone_of_all(product.guards.iter().copied()) {
        let diagram = match circuit.gate(var) {
            Gate::Input => continue,
            Gate::And(operands) => diagrams.and(operands.iter().map(|&lit| value(&values, lit)).collect()),
            Gate::Xor(left, right) => diagrams.xor(vec![value(&values, left), value(&values, right)]),
        };
        diagrams.check()?;
        values.insert(var, diagram);
    }
    let params = inputs.iter().map(|var| family.params.partition_point(|param| param.var() < *var)).collect();
    Ok((diagrams, params, product.guards.iter().map(|&guard| value(&values, guard)).collect()))
}
