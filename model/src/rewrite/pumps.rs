//! Constants that make a system infinite wherever they can be rewritten.
//!
//! The *front* of a term is the constants that do not wait behind a `.`. A rule with a single constant on its left leads
//! from that constant to the front of its right side. A cycle of such rules can be repeated for ever. If one of them has
//! several constants on its right, each lap leaves a longer term, and the constants of the cycle are *pumps*.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

use super::system::System;
use super::terms::{Term, Terms, View};

/// The pumps among the constants of `system`.
pub(super) fn pumps(System { terms, rules, .. }: &System) -> FxHashSet<Term> {
    let is_constant = |term| matches!(terms.view(term), View::Constant(_));
    let (mut edges, mut growing) = (Vec::new(), Vec::new());
    for rule in rules.iter().filter(|rule| is_constant(rule.left)) {
        for next in front(terms, rule.step.target) {
            edges.push((rule.left, next));
            growing.extend((!is_constant(rule.step.target)).then_some([rule.left, next]));
        }
    }
    let (components, mut component_of) = (kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)), vec![0; terms.count()]);
    for (number, component) in components.iter().enumerate() {
        component.iter().for_each(|constant| component_of[constant.index()] = number);
    }
    let ends = growing.into_iter().map(|edge| edge.map(|constant| component_of[constant as usize]));
    let pumping: FxHashSet<_> = ends.filter_map(|[from, to]| (from == to).then_some(from)).collect();
    pumping.into_iter().flat_map(|number| &components[number]).map(|constant| constant.index() as Term).collect()
}

/// The constants of `term` that a rule can rewrite at once.
pub(super) fn front(terms: &Terms, term: Term) -> Vec<Term> {
    let (mut constants, mut open) = (Vec::new(), vec![term]);
    while let Some(term) = open.pop() {
        match terms.view(term) {
            View::Inert => {}
            View::Constant(_) => constants.push(term),
            View::Then(first, _) => open.push(first),
            View::Beside(members) => open.extend(members.iter().map(|member| member.0)),
        }
    }
    constants
}
