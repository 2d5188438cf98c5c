//! Putting nodes into columns, so that most edges point to the right and all are short.

use crate::draw::diagram::{Panel, Shape};

/// The column of each node. The ends of a labelled edge are at least two apart, to leave one for the label.
pub(super) fn ranks(panel: &Panel) -> Vec<usize> {
    let order = reverse_postorder(panel);
    let mut place = vec![0; order.len()];
    order.iter().enumerate().for_each(|(at, &node)| place[node] = at);
    // For each node, its neighbours to the left and to the right, with the least distance to each.
    let mut sides = vec![[Vec::new(), Vec::new()]; order.len()];
    for edge in panel.edges.iter().filter(|edge| edge.from != edge.to) {
        let [left, right] = if place[edge.from] < place[edge.to] { [edge.from, edge.to] } else { [edge.to, edge.from] };
        let distance = if edge.label.is_empty() { 1 } else { 2 };
        sides[right][0].push((left, distance));
        sides[left][1].push((right, distance));
    }
    let mut ranks = vec![0; order.len()];
    for &node in &order {
        let is_source_state = usize::from(panel.nodes[node].shape != Shape::Start);
        ranks[node] =
            sides[node][0].iter().map(|&(left, distance)| ranks[left] + distance).max().unwrap_or(is_source_state);
    }
    // A node with more edges to the right than to the left shortens them by moving there.
    for &node in order.iter().rev() {
        let [left, right] = &sides[node];
        if right.len() > left.len() {
            ranks[node] = right.iter().map(|&(other, distance)| ranks[other] - distance).min().unwrap_or(ranks[node]);
        }
    }
    ranks
}

/// An order in which only edges that close a cycle point backwards. Highlighted edges are followed first.
fn reverse_postorder(panel: &Panel) -> Vec<usize> {
    let mut successors = vec![Vec::new(); panel.nodes.len()];
    for is_highlight in [false, true] {
        let edges = panel.edges.iter().rev().filter(|edge| edge.ink.is_highlight() == is_highlight);
        edges.for_each(|edge| successors[edge.from].push(edge.to));
    }
    let all = 0..panel.nodes.len();
    let roots = all.clone().filter(|&node| panel.nodes[node].shape == Shape::Start).chain(all);
    let (mut finished, mut seen) = (Vec::new(), vec![false; panel.nodes.len()]);
    let mut is_new = |node: &usize| !std::mem::replace(&mut seen[*node], true);
    for root in roots {
        let mut path = Vec::from_iter(Some(root).filter(&mut is_new));
        while let Some(&node) = path.last() {
            match successors[node].pop() {
                Some(next) => path.extend(Some(next).filter(&mut is_new)),
                None => finished.extend(path.pop()),
            }
        }
    }
    finished.reverse();
    finished
}
