//! The failing products as a list of sets of guards: a product fails exactly if it enables all the guards of one set.
//!
//! SAT proposes a product that no known set covers, with vertices that look like a lasso: the root is visited, and each
//! visited vertex has an enabled edge to a visited one. If the product does have a lasso, its guards are a new set.
//! If not, the visited vertices end in a cycle that does not accept, and a *loop formula* says that a run which enters
//! it must leave it. The list is complete once there is no proposal. Passing products are never listed.

use maymust_base::{Limit, Limits, Result};
use maymust_solvers::{Circuit, CircuitSat, Lit};

use super::{ALWAYS, GuardedProduct, ROOT};
use crate::configure::Family;

pub(super) struct LassoLearner<'a> {
    product: &'a GuardedProduct,
    /// The family's circuit, and then the gates of the lasso.
    circuit: Circuit,
    sat: CircuitSat,
    /// For each vertex, whether it is visited.
    visited: Vec<Lit>,
    /// For each edge, whether it is enabled and both its ends are visited.
    used: Vec<Lit>,
    /// The sets of guards so far.
    failing: Vec<Vec<Lit>>,
    /// The literals of all clauses that were learnt.
    learnt: usize,
}

impl<'a> LassoLearner<'a> {
    pub fn new(product: &'a GuardedProduct, family: &Family) -> Self {
        let (mut circuit, mut sat, graph) = (family.circuit.clone(), CircuitSat::new(), &product.graph);
        let visit = |vertex| if graph.edges(vertex).is_empty() { Lit::FALSE } else { circuit.input() };
        let visited: Vec<_> = (0..graph.vertex_count()).map(visit).collect();
        let onward: Vec<_> =
            product.arcs().map(|(_, target, guard, _)| circuit.and([guard, visited[target]])).collect();
        for (vertex, &is_visited) in visited.iter().enumerate() {
            sat.add_clause(&circuit, &[&[!is_visited], &onward[graph.edges(vertex)]].concat());
        }
        [family.model, family.consistent, visited[ROOT]].into_iter().for_each(|gate| sat.assert(&circuit, gate));
        let used = graph.arcs().map(|(edge, source, _)| circuit.and([visited[source], onward[edge]])).collect();
        let mut learner = Self { product, circuit, sat, visited, used, failing: Vec::new(), learnt: 0 };
        learner.add_loop_formulas(&product.components(), |_| true, |_| false);
        learner
    }

    /// Learns until the list is complete. If a limit interrupts it, it can be called again.
    pub fn run(&mut self, limits: &Limits) -> Result<()> {
        let product = self.product;
        while self.sat.solve(&self.circuit, &[], limits)? {
            limits.spend(self.circuit.size())?;
            limits.check(Limit::Product, self.learnt, "the list of the ways to fail")?;
            let values = self.sat.model(&self.circuit);
            let enabled: Vec<_> = product.guards.iter().map(|&guard| values.value(guard)).collect();
            if let Some(lasso) = product.cheap_lasso(&enabled, limits)? {
                let mut needed = vec![false; enabled.len()];
                lasso
                    .stem
                    .iter()
                    .chain(&lasso.cycle)
                    .for_each(|&edge| needed[product.edges[edge].guard as usize] = true);
                let set = self.flip_while(needed, true, limits)?;
                self.learn(set.iter().map(|&guard| !guard).collect());
                self.failing.push(set);
                continue;
            }

            // No product fails that enables none of these guards. That rules out this one, and so ensures progress.
            let missing = self.flip_while(enabled.clone(), false, limits)?;
            self.learn(missing);
            let is_enabled = |edge: usize| enabled[product.edges[edge].guard as usize];
            let is_used: Vec<_> = self.used.iter().map(|&gate| values.value(gate)).collect();
            let is_visited: Vec<_> = self.visited.iter().map(|&gate| values.value(gate)).collect();
            for component in [product.graph.components(is_enabled), product.graph.components(|edge| is_used[edge])] {
                self.add_loop_formulas(&component, |vertex| is_visited[vertex], |edge| is_used[edge]);
            }
        }
        Ok(())
    }

    fn learn(&mut self, clause: Vec<Lit>) {
        self.learnt += clause.len();
        self.sat.add_clause(&self.circuit, &clause);
    }

    /// Flips as many guards as possible whose entry is `value`, so that whether there is a lasso still is `value`.
    /// Returns those that must stay. Groups are halved, so few tests are made where few must stay.
    fn flip_while(&self, mut enabled: Vec<bool>, value: bool, limits: &Limits) -> Result<Vec<Lit>> {
        enabled[ALWAYS as usize] = true;
        let candidates: Vec<_> = (1..enabled.len()).filter(|&guard| enabled[guard] == value).collect();
        let (mut groups, mut kept) = (vec![&candidates[..]], Vec::new());
        while let Some(group) = groups.pop() {
            group.iter().for_each(|&guard| enabled[guard] = !value);
            if !group.is_empty() && self.product.has_lasso(&enabled, limits)? != value {
                group.iter().for_each(|&guard| enabled[guard] = value);
                match *group {
                    [guard] => kept.push(self.product.guards[guard]),
                    _ => groups.extend(<[_; 2]>::from(group.split_at(group.len() / 2))),
                }
            }
        }
        Ok(kept)
    }

    /// For each component that is visited and that no used edge escapes: a run that visits it must escape, by an edge
    /// that leaves it or accepts.
    fn add_loop_formulas(
        &mut self,
        component: &[usize],
        is_visited: impl Fn(usize) -> bool,
        is_used: impl Fn(usize) -> bool,
    ) {
        let (graph, mut vertices) = (&self.product.graph, Vec::from_iter(0..component.len()));
        vertices.sort_by_key(|&vertex| component[vertex]);
        for members in vertices.chunk_by(|&a, &b| component[a] == component[b]) {
            let edges = members.iter().flat_map(|&member| graph.edges(member));
            let escapes = |&edge: &usize| {
                self.product.edges[edge].is_accepting || component[graph.target(edge)] != component[members[0]]
            };
            let (exits, inner): (Vec<_>, Vec<_>) = edges.partition(escapes);
            if !inner.is_empty()
                && members.iter().any(|&member| is_visited(member))
                && !exits.iter().any(|&edge| is_used(edge))
            {
                let avoided = self.circuit.and(members.iter().map(|&member| !self.visited[member]));
                self.learnt += members.len();
                self.learn(exits.into_iter().map(|edge| self.used[edge]).chain([avoided]).collect());
            }
        }
    }

    /// The gate of the valuations that no set covers.
    pub fn passing(&self, family: &mut Family) -> Lit {
        let outside: Vec<_> = self.failing.iter().map(|set| !family.circuit.and(set.iter().copied())).collect();
        family.circuit.and(outside)
    }
}
