//! Does a graph have a closed walk that loses in no row? (Kosaraju and Sullivan, "Detecting Cycles in Dynamic Graphs in
//! Polynomial Time")
//!
//! In each strongly connected part, look for multiples of the rows under which no cycle gains and some cycle loses. If
//! there are none, then by Farkas's lemma such a walk runs through the whole part. Otherwise no such walk takes an arc
//! of a losing cycle only, so those arcs go and the rest is split again. Each round takes one dimension off the space
//! of the cycles' gains. The multiples come from a linear program with a variable for each row, to which a gaining
//! cycle is added until none is left.

use std::collections::VecDeque;

use maymust_base::{Limits, Result};
use maymust_model::weight_logic::linear::{Round, modest};
use maymust_model::weight_logic::{Inequality, too_large};
use petgraph::graph::DiGraph;

use super::drain::weighted;
use crate::walk::simplex::{Outcome, Simplex};
use crate::walk::sparse::narrowed;

#[derive(Clone, Copy)]
pub struct Edge<'a> {
    pub source: usize,
    pub target: usize,
    pub gains: &'a [i64],
}

/// A ranking function, or else for some parts the numbers of the edges of a closed walk that loses in no row.
pub fn rank(nodes: usize, edges: &[Edge], limits: &Limits) -> Result<Result<Vec<Round>, Vec<Vec<usize>>>> {
    let (mut live, mut rounds, mut walks) = (Vec::from_iter(0..edges.len()), Vec::new(), Vec::new());
    while !live.is_empty() {
        limits.spend(16 * (nodes + live.len()))?;
        let mut graph = DiGraph::<(), ()>::with_capacity(nodes, live.len());
        (0..nodes).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(live.iter().map(|&edge| (edges[edge].source as u32, edges[edge].target as u32)));
        // The parts come after all that they lead to.
        let mut parts = petgraph::algo::kosaraju_scc(&graph);
        let (mut places, mut local) = (vec![(0, 0); nodes], vec![0; nodes]);
        for (layer, members) in parts.iter_mut().enumerate() {
            members.sort_unstable();
            for (number, member) in members.iter().enumerate() {
                (places[member.index()].0, local[member.index()]) = (layer as u32, number);
            }
        }
        live.retain(|&edge| places[edges[edge].source].0 == places[edges[edge].target].0);
        live.sort_by_key(|&edge| places[edges[edge].source].0);
        let layers = Vec::from_iter(places.iter().map(|place| place.0 as usize));
        let (mut multiples, mut tight) = (vec![Vec::new(); parts.len()], Vec::new());
        for inside in live.chunk_by(|&a, &b| layers[edges[a].source] == layers[edges[b].source]) {
            let renumbered = |&edge: &usize| Edge {
                source: local[edges[edge].source],
                target: local[edges[edge].target],
                ..edges[edge]
            };
            let layer = layers[edges[inside[0]].source];
            let part = Part::new(parts[layer].len(), inside.iter().map(renumbered).collect());
            match part.separate(limits)? {
                Err(walk) => walks.push(walk.into_iter().map(|edge| inside[edge]).collect()),
                Ok((factors, heights)) => {
                    parts[layer].iter().zip(&heights).for_each(|(member, &height)| places[member.index()].1 = height);
                    let is_tight = |edge: &Edge| {
                        weighted(&factors, edge.gains) == Some(heights[edge.target] - heights[edge.source])
                    };
                    tight.extend(inside.iter().zip(&part.edges).filter(|(_, edge)| is_tight(edge)).map(|it| *it.0));
                    multiples[layer] = factors;
                }
            }
        }
        rounds.push(Round { multiples, places });
        live = tight;
    }
    Ok(if walks.is_empty() { Ok(rounds) } else { Err(walks) })
}

/// The multiples of the rows, and the potential of each node.
type Separation = (Vec<i64>, Vec<i128>);

/// A strongly connected graph with at least one edge.
struct Part<'a> {
    edges: Vec<Edge<'a>>,
    leaving: Vec<Vec<usize>>,
    rows: usize,
}

impl<'a> Part<'a> {
    fn new(nodes: usize, edges: Vec<Edge<'a>>) -> Self {
        let mut leaving = vec![Vec::new(); nodes];
        edges.iter().enumerate().for_each(|(number, edge)| leaving[edge.source].push(number));
        Self { rows: edges[0].gains.len(), edges, leaving }
    }

    /// The gains of a closed walk that takes every edge: for each, from node 0 to it, along it, and back to node 0.
    fn tour(&self) -> Vec<i128> {
        let reversed = self.edges.iter().map(|edge| Edge { source: edge.target, target: edge.source, ..*edge });
        let [there, back] = [self, &Self::new(self.leaving.len(), reversed.collect())].map(Self::path_gains);
        let total = |row: usize| {
            let through = |edge: &Edge| there[edge.source * self.rows + row] + back[edge.target * self.rows + row];
            self.edges.iter().map(|edge| through(edge) + i128::from(edge.gains[row])).sum()
        };
        (0..self.rows).map(total).collect()
    }

    /// For each node, the gains of some path from node 0 to it.
    fn path_gains(&self) -> Vec<i128> {
        let (mut gains, mut is_seen) = (vec![0; self.leaving.len() * self.rows], vec![false; self.leaving.len()]);
        let mut queue = VecDeque::from([0]);
        is_seen[0] = true;
        while let Some(node) = queue.pop_front() {
            for edge in self.leaving[node].iter().map(|&edge| self.edges[edge]) {
                if !std::mem::replace(&mut is_seen[edge.target], true) {
                    for (row, &gain) in edge.gains.iter().enumerate() {
                        gains[edge.target * self.rows + row] = gains[node * self.rows + row] + i128::from(gain);
                    }
                    queue.push_back(edge.target);
                }
            }
        }
        gains
    }

    /// Multiples under which no cycle gains and some loses, or else the edges of a closed walk that loses in no row.
    fn separate(&self, limits: &Limits) -> Result<Result<Separation, Vec<usize>>> {
        let loses = |gains: Vec<i128>, least| Inequality::new(gains.into_iter().map(|gain| -gain).enumerate(), least);
        let mut demands = Vec::from_iter((0..self.rows).map(|row| Inequality::new([(row, 1)], 0)));
        demands.push(loses(self.tour(), 1));
        let mut simplex = Simplex::new(self.rows);
        while let Outcome::Feasible(point) = simplex.solve(&demands, limits)? {
            let multiples = point.numerators.iter().map(|it| modest(narrowed(it)?)).collect::<Result<Vec<_>>>()?;
            let cycle = match self.heights(&multiples, limits)? {
                Ok(heights) => return Ok(Ok((multiples, heights))),
                Err(cycle) => cycle,
            };
            let total = |row: usize| cycle.iter().map(|&edge| i128::from(self.edges[edge].gains[row])).sum::<i128>();
            if (0..self.rows).all(|row| total(row) >= 0) {
                return Ok(Err(cycle));
            }
            demands.push(loses((0..self.rows).map(total).collect(), 0));
        }
        Ok(Err((0..self.edges.len()).collect()))
    }

    /// The greatest gain of a path into each node, by Bellman and Ford's method, or else a cycle that gains.
    fn heights(&self, multiples: &[i64], limits: &Limits) -> Result<Result<Vec<i128>, Vec<usize>>> {
        let nodes = self.leaving.len();
        let (mut heights, mut parents) = (vec![0i128; nodes], vec![None; nodes]);
        let (mut queue, mut is_queued, mut visits) = (VecDeque::from_iter(0..nodes), vec![true; nodes], 0);
        while let Some(node) = queue.pop_front() {
            is_queued[node] = false;
            for &number in &self.leaving[node] {
                let Edge { target, gains, .. } = self.edges[number];
                let height = weighted(multiples, gains)
                    .and_then(|gain| gain.checked_add(heights[node]))
                    .ok_or_else(too_large)?;
                if height > heights[target] {
                    (heights[target], parents[target]) = (height, Some(number));
                    queue.extend((!std::mem::replace(&mut is_queued[target], true)).then_some(target));
                }
            }
            visits += 1;
            if visits % nodes == 0 {
                limits.spend(4 * self.edges.len())?;
                limits.check_time()?;
                if let Some(cycle) = self.cycle_of(&parents) {
                    return Ok(Err(cycle));
                }
            }
        }
        Ok(Ok(heights))
    }

    /// A cycle among the edges that last raised each node. Such a cycle gains.
    fn cycle_of(&self, parents: &[Option<usize>]) -> Option<Vec<usize>> {
        let mut marks = vec![usize::MAX; parents.len()];
        for first in 0..parents.len() {
            let mut node = first;
            while let Some(edge) = parents[node].filter(|_| marks[node] == usize::MAX) {
                (marks[node], node) = (first, self.edges[edge].source);
            }
            if marks[node] == first {
                let before =
                    |&edge: &usize| Some(self.edges[edge].source).filter(|&it| it != node).and_then(|it| parents[it]);
                return Some(std::iter::successors(parents[node], before).collect());
            }
        }
        None
    }
}
