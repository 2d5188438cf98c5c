//! The products whose implementations all have a temporal property.
//!
//! The product with a Büchi automaton of the negation is built once, and each edge is guarded by the valuations under
//! which some implementation takes it. A product fails exactly if the edges that it enables have an accepting lasso.
//! Two methods find all such products:
//!
//! | file | method | is quick where |
//! |---|---|---|
//! | `lassos` | SAT finds a failing product, and its lasso rules out all that enable the same guards | there are few ways to fail, or the feature model leaves few |
//! | `diagrams` | a decision diagram of valuations at each vertex | many ways to fail share their parts |
//!
//! Each can take exponential time where the other does not, so they take turns that double in length.

mod diagrams;
mod lassos;
mod paths;

use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use maymust_automata::{Graph, Violations, number};
use maymust_base::{Limit, Limits, Result, unless_too_large};
use maymust_model::ltl::{LetterId, Letters};
use maymust_model::{Spec, StateId};
use maymust_solvers::Lit;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::lassos::LassoLearner;
use super::Family;
use super::guards::Guards;
use crate::temporal::{Run, Runs, Step};

/// The work of the first turn: a fixed part, and a part for each edge.
const FIRST_TURN: (usize, usize) = (200_000, 200);
/// The vertex that leads to the initial positions.
const ROOT: usize = 0;
/// The vertex of the runs that violate the property however they go on. It has an accepting loop.
const VIOLATED: usize = 1;
/// The number of the guard that always holds.
const ALWAYS: u32 = 0;

/// What is known of an edge besides its ends.
#[derive(Clone, Copy)]
struct Edge {
    /// A position in [`GuardedProduct::guards`].
    guard: u32,
    is_accepting: bool,
    /// The step of the specification that it takes, unless it leaves `ROOT` or `VIOLATED`.
    step: Option<(StateId, Step)>,
}

/// The violating runs under all valuations. Every edge leads towards a cycle with an accepting edge.
pub struct GuardedProduct {
    graph: Graph,
    edges: Vec<Edge>,
    /// The distinct guards, as gates of the family's circuit.
    guards: Vec<Lit>,
}

impl GuardedProduct {
    /// `spec` has the parameters of `family`, and under each product the same implementations but for their labels.
    pub fn new(
        family: &mut Family,
        (spec, runs): (&Spec, Runs),
        letters: &Letters,
        violations: &mut Violations,
        limits: &Limits,
    ) -> Result<Self> {
        let conditions = Guards::new(family, spec, runs == Runs::DeadlockFree, limits)?;
        let mut guards = IndexSet::<_, FxBuildHasher>::from_iter([Lit::TRUE]);
        let mut edge =
            |gate, is_accepting, step| Edge { guard: number(guards.insert_full(gate).0), is_accepting, step };
        // A position is a state, whether the run has ended there, and a state of the automaton.
        let mut positions: IndexSet<_, FxBuildHasher> = spec.initial().iter().map(|&id| (id, false, 0)).collect();
        let mut edges: Vec<_> = spec.initial().iter().map(|&id| edge(conditions.live(id), false, None)).collect();
        edges.push(edge(Lit::TRUE, true, None));
        let (mut graph, mut targets, mut is_final) = (Graph::default(), Vec::new(), FxHashMap::default());
        graph.push(2..number(2 + positions.len()));
        graph.push([number(VIOLATED)]);
        while let Some(&(id, has_stopped, observer)) = positions.get_index(graph.vertex_count() - 2) {
            limits.check_time()?;
            let moves = (0..if has_stopped { 0 } else { spec[id].transitions.len() }).map(Some);
            for step in [None].into_iter().chain(moves) {
                let guard = if has_stopped { Lit::TRUE } else { conditions.of(id, step) };
                let letter = step.map_or(letters.of_stop(id), |at| Some(letters.of_transition(id, at)));
                let Some(letter) = letter.filter(|_| guard != Lit::FALSE) else { continue };
                let target = step.map_or(id, |at| spec[id].transitions[at].target);
                for (next, is_accepting) in Vec::from(violations.step(observer, letter)?) {
                    if let Entry::Vacant(entry) = is_final.entry(next) {
                        // Where only infinite runs count, it depends on the valuation whether the run can go on.
                        entry.insert(runs != Runs::Infinite && accepts_all(violations, next, letters)?);
                    }
                    targets.push(number(match is_final[&next] {
                        true => VIOLATED,
                        false => 2 + positions.insert_full((target, step.is_none(), next)).0,
                    }));
                    edges.push(edge(guard, is_accepting, Some((id, step))));
                }
            }
            graph.push(targets.drain(..));
            limits.check(Limit::Product, 2 * edges.len() + 3 * positions.len(), "the product with the automaton")?;
        }
        Ok(Self::trimmed(&graph, &edges, &guards))
    }

    /// Keeps the edges that lead towards an accepting cycle, and their guards. Only an edge on a cycle stays accepting.
    fn trimmed(graph: &Graph, edges: &[Edge], guards: &IndexSet<Lit, FxBuildHasher>) -> Self {
        let component = graph.components(|_| true);
        let closes =
            |edge: usize, source: usize| edges[edge].is_accepting && component[source] == component[graph.target(edge)];
        let (mut is_useful, mut arcs) = (vec![false; graph.vertex_count()], Vec::from_iter(graph.arcs()));
        arcs.sort_by_key(|&(_, source, _)| component[source]);
        for (edge, source, target) in arcs {
            is_useful[component[source]] |= closes(edge, source) || is_useful[component[target]];
        }
        let mut used = IndexSet::<_, FxBuildHasher>::from_iter([Lit::TRUE]);
        let mut kept = Self { graph: Graph::default(), edges: Vec::new(), guards: Vec::new() };
        for source in 0..graph.vertex_count() {
            let useful = graph.edges(source).filter(|&edge| is_useful[component[graph.target(edge)]]);
            kept.graph.push(useful.map(|edge| {
                let guard = number(used.insert_full(guards[edges[edge].guard as usize]).0);
                kept.edges.push(Edge { guard, is_accepting: closes(edge, source), ..edges[edge] });
                number(graph.target(edge))
            }));
        }
        Self { guards: used.into_iter().collect(), ..kept }
    }

    /// The gate of the products that have no violating run.
    pub fn passing(&self, family: &mut Family, limits: &Limits) -> Result<Lit> {
        let (mut learner, mut tries_diagrams) = (LassoLearner::new(self, family), true);
        let mut turn = FIRST_TURN.0 + FIRST_TURN.1 * self.edges.len();
        loop {
            if limits.within_work(turn, |turn| learner.run(turn))?.is_some() {
                return Ok(learner.passing(family));
            }
            if tries_diagrams {
                match unless_too_large(limits.within_work(turn, |turn| diagrams::passing(self, family, turn)))? {
                    Some(Some(gate)) => return Ok(gate),
                    outcome => tries_diagrams = outcome.is_some(),
                }
            }
            turn = turn.saturating_mul(2);
        }
    }

    /// The same by one method alone, so that tests reach both on small input.
    #[cfg(test)]
    pub(super) fn passing_by(&self, diagrams: bool, family: &mut Family, limits: &Limits) -> Result<Lit> {
        let mut learner = LassoLearner::new(self, family);
        if diagrams {
            diagrams::passing(self, family, limits)
        } else {
            learner.run(limits).map(|()| learner.passing(family))
        }
    }

    /// A violating run under `valuation` that needs few guards.
    ///
    /// If it has no loop and its last step is no stop, then every way to go on violates the property.
    pub fn violation(&self, family: &Family, valuation: &[bool], limits: &Limits) -> Result<Option<Run>> {
        let values = family.evaluate(valuation);
        let enabled: Vec<_> = self.guards.iter().map(|&guard| values.value(guard)).collect();
        let Some(lasso) = self.cheap_lasso(&enabled, limits)? else { return Ok(None) };
        let [stem, cycle] =
            [lasso.stem, lasso.cycle].map(|path| Vec::from_iter(path.iter().filter_map(|&edge| self.edges[edge].step)));
        let loop_start = (!cycle.is_empty()).then_some(stem.len());
        let mut run = Run { steps: [stem, cycle].concat(), loop_start };
        if let Some(stop) = run.steps.iter().position(|(_, step)| step.is_none()) {
            run.steps.truncate(stop + 1);
            run.loop_start = None;
        }
        Ok(Some(run))
    }

    /// The number of vertices. Runs start at vertex 0.
    pub fn vertex_count(&self) -> usize {
        self.graph.vertex_count()
    }

    /// The strongly connected component of each vertex, whatever the guards are.
    pub fn components(&self) -> Vec<usize> {
        self.graph.components(|_| true)
    }

    /// Each edge, as its source, its target, its guard and whether it accepts.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize, Lit, bool)> {
        self.graph.arcs().map(|(edge, source, target)| {
            (source, target, self.guards[self.edges[edge].guard as usize], self.edges[edge].is_accepting)
        })
    }
}

/// Whether `state` of the automaton has an accepting loop for every letter.
fn accepts_all(violations: &mut Violations, state: u32, letters: &Letters) -> Result<bool> {
    for letter in 0..number(letters.distinct().len()) {
        if !violations.step(state, LetterId(letter))?.contains(&(state, true)) {
            return Ok(false);
        }
    }
    Ok(true)
}
