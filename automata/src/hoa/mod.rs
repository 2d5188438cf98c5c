//! Properties as automata in the Hanoi Omega-Automata format, whose syntax is in [`maymust_base::hoa`].

mod convert;
mod reader;
mod writer;

use indexmap::IndexSet;
use maymust_base::hoa::{Condition, Edge as Arrow};
use maymust_base::{Limit, Limits, Result};
use maymust_model::Formula;
use maymust_model::ltl::{Ltl, Word};
use rustc_hash::FxBuildHasher;

pub(super) use self::reader::read;
pub(super) use self::writer::{Heading, write_buchi, write_parity, write_rabin};
use super::{Graph, number};

/// An automaton as it was read. State 0 is added, and has the edges of all the initial states.
#[derive(Clone, Debug)]
pub(super) struct Hoa {
    labels: Ltl,
    states: Vec<Vec<Arrow>>,
    acceptance: Formula<Condition>,
}

impl Hoa {
    /// Whether some run on `word` accepts. A finite word repeats its last letter for ever.
    pub fn accepts(&self, word: &Word, limits: &Limits) -> Result<bool> {
        let values = self.labels.values(word);
        let after = |at: usize| if at + 1 < word.letters.len() { at + 1 } else { word.loop_start.unwrap_or(at) };
        let mut pairs = IndexSet::<_, FxBuildHasher>::from_iter([(0, 0)]);
        let (mut graph, mut arrows) = (Graph::default(), Vec::new());
        while let Some(&(state, at)) = pairs.get_index(graph.vertex_count()) {
            let taken = self.states[state as usize].iter().filter(|arrow| values[arrow.label][at]);
            graph.push(taken.clone().map(|arrow| number(pairs.insert_full((arrow.target, after(at))).0)));
            arrows.extend(taken);
            limits.check(Limit::Product, arrows.len(), "the automaton's runs on the counterexample")?;
        }
        self.has_accepting_cycle(&graph, &arrows, limits)
    }

    /// A cycle through a whole component meets the most `Inf` conditions. If that does not accept,
    /// an accepting cycle must avoid the edges of some `Fin` condition that occur in it.
    fn has_accepting_cycle(&self, graph: &Graph, arrows: &[&Arrow], limits: &Limits) -> Result<bool> {
        let mut avoidable = Vec::new();
        self.acceptance.for_each_atom(&mut |condition| avoidable.extend(Some(*condition).filter(|it| it.is_finite)));
        let mut searches = IndexSet::<Vec<Condition>, FxBuildHasher>::from_iter([Vec::new()]);
        let mut done = 0;
        while let Some(avoided) = searches.get_index(done).cloned() {
            limits.check_time()?;
            limits.check(Limit::Product, searches.len() * avoidable.len(), "the acceptance condition")?;
            let kept = |edge: usize| !avoided.iter().any(|condition| condition.concerns(arrows[edge]));
            let component = graph.components(kept);
            let mut inside = vec![Vec::new(); graph.vertex_count()];
            for (edge, source, _) in graph.arcs().filter(|arc| kept(arc.0) && component[arc.1] == component[arc.2]) {
                inside[component[source]].push(arrows[edge]);
            }
            for cycle in inside.iter().filter(|cycle| !cycle.is_empty()) {
                let recurs = |condition: &Condition| cycle.iter().any(|arrow| condition.concerns(arrow));
                if self.acceptance.eval(&|condition| recurs(condition) != condition.is_finite) {
                    return Ok(true);
                }
                for &condition in avoidable.iter().filter(|condition| recurs(condition)) {
                    let mut more = [&avoided[..], &[condition]].concat();
                    more.sort_unstable();
                    searches.insert(more);
                }
            }
            done += 1;
        }
        Ok(false)
    }
}
