//! The question for a walk as an integer program.
//!
//! One more vertex, the *hub*, has an arc to each start and from each goal, which closes a walk. By Euler's theorem,
//! counts of arcs are those of a closed walk exactly if they balance at each vertex and all are connected to the hub.

use super::super::{Condition, Interval};
use super::Walks;

/// Linear conditions on whole numbers. With all instances of [`Program::connected`], they say that a walk exists.
///
/// The variables are the total of each weight; then for each weight what infinite spans take off the total, and what
/// they add to it; then the count of each arc.
#[derive(Clone, Debug)]
pub struct Program {
    /// The ends of the arcs that lie between a start and a goal, and then of those at the hub.
    pub arcs: Vec<(usize, usize)>,
    /// For each arc that is not at the hub, its number in the graph.
    pub origins: Vec<usize>,
    /// The number of the hub, which follows those of the graph's vertices.
    pub hub: usize,
    /// The variable for the count of the first arc.
    pub first_count: usize,
    /// All but connectedness.
    pub condition: Condition,
}

impl Program {
    /// The program for these walks.
    pub fn new(walks: &Walks) -> Self {
        let (mut leaving, mut origins, mut pending) = (walks.useful_arcs(), Vec::new(), walks.starts.clone());
        while let Some(vertex) = pending.pop() {
            pending.extend(leaving[vertex].iter().map(|&arc| walks.arcs[arc].1));
            origins.append(&mut leaving[vertex]);
        }
        let (hub, first_count) = (walks.vertices, 3 * walks.weights);
        let mut arcs = Vec::from_iter(origins.iter().map(|&arc| walks.arcs[arc]));
        arcs.extend(walks.starts.iter().map(|&start| (hub, start)).chain(walks.goals.iter().map(|&goal| (goal, hub))));
        let (mut parts, mut balances) = (vec![walks.target.clone()], vec![Vec::new(); hub + 1]);
        for (count, &(source, target)) in (first_count..).zip(&arcs) {
            let high = if source == hub || target == hub { 1 } else { Interval::NO_HIGH };
            parts.push(Condition::within(count, Interval { low: 0, high }));
            balances[source].push((count, -1));
            balances[target].push((count, 1));
        }
        // The hub is entered once. That it is left once follows from the balance of the others.
        balances[hub].retain(|term| term.1 > 0);
        for (vertex, terms) in balances.into_iter().enumerate() {
            let surplus = i128::from(vertex == hub);
            parts.push(Condition::at_least(terms.iter().map(|&(count, sign)| (count, -sign)), -surplus));
            parts.push(Condition::at_least(terms, surplus));
        }
        for weight in 0..walks.weights {
            for (side, sign) in [(1, 1), (2, -1)] {
                let spans = origins.iter().map(|&arc| walks.spans_of(arc)[weight]);
                let oriented = spans.map(|span| if sign > 0 { span } else { span.negated() });
                parts.push(lower_bound((weight, sign), side * walks.weights + weight, (first_count..).zip(oriented)));
            }
        }
        Self { arcs, origins, hub, first_count, condition: Condition::all(parts) }
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.first_count + self.arcs.len()
    }

    /// The two cases for a set of vertices without the hub: some arc into the set is taken, or no arc from it is.
    pub fn connected(&self, is_inside: impl Fn(usize) -> bool) -> Vec<Condition> {
        let arcs = (self.first_count..).zip(&self.arcs);
        let from_inside = arcs.clone().filter(|(_, (source, _))| is_inside(*source));
        let entering = arcs.filter(|(_, (source, target))| !is_inside(*source) && is_inside(*target));
        vec![
            Condition::at_least(entering.map(|(count, _)| (count, 1)), 1),
            Condition::at_least(from_inside.map(|(count, _)| (count, -1)), 0),
        ]
    }
}

/// Says that `total` is at least the sum of count times lower end. A span without a lower end counts with a finite one,
/// and once it is taken, the total may fall short by any `excess`.
fn lower_bound(total: (usize, i128), excess: usize, spans: impl Iterator<Item = (usize, Interval)>) -> Condition {
    let (mut terms, mut unbounded) = (vec![total], Vec::new());
    for (count, span) in spans {
        if span.low == Interval::NO_LOW {
            unbounded.push((count, 1));
        }
        terms.push((count, -if span.low == Interval::NO_LOW { span.high.min(0) } else { span.low }));
    }
    if unbounded.is_empty() {
        return Condition::at_least(terms, 0);
    }
    terms.push((excess, 1));
    let is_justified = Condition::any([Condition::at_least([(excess, -1)], 0), Condition::at_least(unbounded, 1)]);
    Condition::all([Condition::at_least(terms, 0), is_justified])
}
