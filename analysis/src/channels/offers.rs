//! The visible actions that each node offers: those of own steps, after any own silent ones.
//!
//! Nodes that reach each other silently offer the same, so one pass over the strongly connected parts fills the table.
//! Only sure edges count. In a cut-off graph, each marking of a node thus offers at least what the table says.

use maymust_base::{Limit, Limits, Result};
use maymust_model::net::{Graph, Net};
use maymust_model::{ActionId, Id};

use super::own_transitions;
use crate::bisimulation::components::components;

/// A set of actions for each node of a graph.
pub struct Offers {
    row_of: Vec<u32>,
    /// A bit for each action, in rows of `width` words.
    rows: Vec<u64>,
    width: usize,
}

impl Offers {
    /// The offers in `graph`, which is one of `net`.
    pub fn new(net: &Net, graph: &Graph, limits: &Limits) -> Result<Self> {
        let ([is_silent, is_visible], width) = (own_transitions(net), net.actions().len().div_ceil(64).max(1));
        limits.check(Limit::Product, graph.node_count().saturating_mul(width) / 4, "the table of offers")?;
        limits.spend(graph.all_edges().len() + graph.node_count() * width)?;
        let sure_edges = |node: u32| graph.edges(node as usize).iter().filter(|edge| edge.is_sure());
        let row_of = components(graph.node_count(), |node| {
            sure_edges(node).filter(|edge| is_silent[edge.transition()]).map(|edge| edge.target() as u32)
        });
        // No edge leads to a higher component, so in this order each row is complete before it is read.
        let mut order: Vec<_> = (0..graph.node_count() as u32).collect();
        order.sort_unstable_by_key(|&node| row_of[node as usize]);
        let mut rows = vec![0; graph.node_count() * width];
        for node in order {
            let row = row_of[node as usize] as usize * width;
            for edge in sure_edges(node) {
                if is_visible[edge.transition()] {
                    let action = net.transitions()[edge.transition()].action.index();
                    rows[row + action / 64] |= 1 << (action % 64);
                } else if is_silent[edge.transition()] {
                    let later = row_of[edge.target()] as usize * width;
                    (0..width).for_each(|word| rows[row + word] |= rows[later + word]);
                }
            }
        }
        Ok(Self { row_of, rows, width })
    }

    /// The offers of `node`, as bits.
    pub(super) fn row(&self, node: usize) -> &[u64] {
        &self.rows[self.row_of[node] as usize * self.width..][..self.width]
    }

    /// Whether `node` offers `action`.
    pub fn has(&self, node: usize, action: ActionId) -> bool {
        self.row(node)[action.index() / 64] >> (action.index() % 64) & 1 == 1
    }

    /// Whether `node` offers nothing, so that a run may end there.
    pub fn is_empty(&self, node: usize) -> bool {
        self.row(node).iter().all(|&word| word == 0)
    }
}
