//! Weak bisimilarity: strong bisimilarity once every edge may have silent edges around it.
//!
//! That can square the number of edges, so callers merge branching bisimilar states first.

use maymust_base::{Limit, Limits, Result};

use super::graph::{Edge, Graph, Grouped, SILENT};
use super::strong;

/// For each state, a number that exactly the weakly bisimilar states share.
pub(crate) fn blocks(graph: &Graph, limits: &Limits) -> Result<Vec<u32>> {
    let edges_that = |silent| {
        let chosen = graph.edges.iter().filter(move |edge| (edge.letter == SILENT) == silent);
        Grouped::new(graph.len(), chosen.map(|&edge| (edge.source, edge)))
    };
    let (silent, visible) = (edges_that(true), edges_that(false));
    if silent.items.is_empty() {
        return strong::blocks(graph, limits);
    }
    let mut saturated = Graph { colours: graph.colours.clone(), edges: Vec::new() };
    let mut seen = vec![false; graph.len()];
    for source in 0..graph.len() as u32 {
        limits.check_time()?;
        let before = closure(&silent, [source], &mut seen);
        let mut steps: Vec<_> = before.iter().flat_map(|&state| visible.get(state)).collect();
        steps.sort_unstable_by_key(|edge| edge.letter);
        saturated.edges.extend(before.into_iter().map(|target| Edge { source, letter: SILENT, target }));
        for alike in steps.chunk_by(|a, b| a.letter == b.letter) {
            let after = closure(&silent, alike.iter().map(|edge| edge.target), &mut seen);
            saturated.edges.extend(after.into_iter().map(|target| Edge { source, letter: alike[0].letter, target }));
            limits.check(Limit::Product, saturated.edges.len(), "the set of weak transitions")?;
        }
        limits.check(Limit::Product, saturated.edges.len(), "the set of weak transitions")?;
    }
    strong::blocks(&saturated, limits)
}

/// The states that `edges` lead to from `starts`, and those. `seen` is all false before and after.
fn closure(edges: &Grouped<Edge>, starts: impl IntoIterator<Item = u32>, seen: &mut [bool]) -> Vec<u32> {
    let mut is_new = |state: &u32| !std::mem::replace(&mut seen[*state as usize], true);
    let mut found: Vec<_> = starts.into_iter().filter(&mut is_new).collect();
    let mut next = 0;
    while let Some(&state) = found.get(next) {
        found.extend(edges.get(state).iter().map(|edge| edge.target).filter(&mut is_new));
        next += 1;
    }
    found.iter().for_each(|&state| seen[state as usize] = false);
    found
}
