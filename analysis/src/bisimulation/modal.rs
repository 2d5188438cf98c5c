//! Merging the states of any specification that state the same about merged targets.
//!
//! Obligations become part of a graph, whose strong bisimilarity then compares them. An obligation
//! without negated transitions cannot tell two transitions apart that differ only in bisimilar
//! targets, so it becomes a tree whose operands are sets. Any other can (`a.s ^ a.t`), so it is
//! compared literally, transition by transition, and such targets stay apart.

use maymust_base::{Limits, Result};
use maymust_model::{Atom, Formula, Id, Kind, Obligation, Spec, SpecBuilder, StateId, Transition};
use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph};
use super::partition::renumber;
use super::strong;
use crate::relabel::{is_positive, rewrite};

/// A specification that refines `spec` and is refined by it, under each valuation.
///
/// For an implementation it is the smallest such. States are named after one that they stand for.
pub fn minimize(spec: &Spec, limits: &Limits) -> Result<Spec> {
    let mut class_of = strong::blocks(&Encoding::of(spec, limits)?, limits)?;
    class_of.truncate(spec.states().len());
    let mut members = vec![Vec::new(); renumber(&mut class_of)];
    spec.reachable().into_iter().for_each(|state| members[class_of[state.index()] as usize].push(state));
    let member = |state: StateId, nth: usize| members[class_of[state.index()] as usize][nth];

    let mut builder = SpecBuilder::like(spec);
    let mut kept = Vec::new();
    let keep = |builder: &mut SpecBuilder, kept: &mut Vec<StateId>, state: StateId| {
        let id = builder.state(&spec.state_names()[state]);
        kept.extend((id.index() == kept.len()).then_some(state));
        id
    };
    builder.initial = spec.initial().iter().map(|&state| keep(&mut builder, &mut kept, member(state, 0))).collect();
    let mut next = 0;
    while let Some(&original) = kept.get(next) {
        limits.check_time()?;
        let image = |step: Transition| Transition { target: member(step.target, 0), ..step };
        let state = rewrite(&spec[original], image, |target, nth| keep(&mut builder, &mut kept, member(target, nth)));
        *builder.state_mut(StateId::new(next)) = state;
        next += 1;
    }
    Ok(builder.finish())
}

#[derive(PartialEq, Eq, Hash)]
enum Colour {
    /// A state, by the colour of its labels and with its obligation if that is compared literally.
    State(u32, Option<Obligation>),
    And,
    Or,
    Condition(Obligation),
}

#[derive(PartialEq, Eq, Hash)]
enum Letter {
    Allowed(u32),
    Required(u32),
    AtRank(u32, usize),
    Operand,
}

/// The graph of a specification: its states, then the nodes of their obligations.
#[derive(Default)]
struct Encoding {
    graph: Graph,
    colours: FxHashMap<Colour, u32>,
    letters: FxHashMap<Letter, u32>,
}

impl Encoding {
    fn of(spec: &Spec, limits: &Limits) -> Result<Graph> {
        let (plain, _) = Graph::side_by_side(&[spec], limits)?;
        let kind = spec.kind();
        if kind == Kind::Lts {
            return Ok(plain);
        }
        let mut encoding = Self::default();
        encoding.graph.colours = plain.colours.clone();
        let outgoing = plain.outgoing();
        for (state, id) in spec.states().iter().zip(0..) {
            limits.check_time()?;
            let edges = outgoing.get(id);
            let literal = (!is_positive(&state.obligation)).then(|| encoding.add_ranked(&state.obligation, edges));
            if literal.is_none() {
                edges.iter().for_each(|edge| encoding.add_edge(id, Letter::Allowed(edge.letter), edge.target));
                for conjunct in state.obligation.conjuncts() {
                    // Beyond MTS, a required transition is a choice of one, so that it equals `a.s | a.t`.
                    let parent = if kind == Kind::Mts { id } else { encoding.add_node(id, Colour::Or) };
                    conjunct.disjuncts().iter().for_each(|option| encoding.add_operand(parent, option, edges));
                }
            }
            encoding.graph.colours[id as usize] = encoding.colour(Colour::State(plain.colours[id as usize], literal));
        }
        Ok(encoding.graph)
    }

    /// Numbers the edges by letter, then by position, and returns the obligation over those numbers.
    fn add_ranked(&mut self, obligation: &Obligation, edges: &[Edge]) -> Obligation {
        let mut order: Vec<_> = (0..edges.len()).collect();
        order.sort_by_key(|&position| edges[position].letter);
        let mut rank_of = vec![0; edges.len()];
        for (rank, position) in order.into_iter().enumerate() {
            let edge = edges[position];
            rank_of[position] = rank;
            self.add_edge(edge.source, Letter::AtRank(edge.letter, rank), edge.target);
        }
        obligation.map_transitions(|position| Formula::Atom(Atom::Transition(rank_of[position])))
    }

    fn add_operand(&mut self, parent: u32, formula: &Obligation, edges: &[Edge]) {
        let connective = match formula {
            Formula::Atom(Atom::Transition(at)) => {
                return self.add_edge(parent, Letter::Required(edges[*at].letter), edges[*at].target);
            }
            Formula::And(_) => Colour::And,
            Formula::Or(_) => Colour::Or,
            condition => {
                self.add_node(parent, Colour::Condition(condition.clone()));
                return;
            }
        };
        let node = self.add_node(parent, connective);
        formula.operands().iter().for_each(|operand| self.add_operand(node, operand, edges));
    }

    fn add_node(&mut self, parent: u32, colour: Colour) -> u32 {
        let (node, colour) = (self.graph.len() as u32, self.colour(colour));
        self.graph.colours.push(colour);
        self.add_edge(parent, Letter::Operand, node);
        node
    }

    fn add_edge(&mut self, source: u32, letter: Letter, target: u32) {
        let fresh = self.letters.len() as u32;
        self.graph.edges.push(Edge { source, letter: *self.letters.entry(letter).or_insert(fresh), target });
    }

    fn colour(&mut self, colour: Colour) -> u32 {
        let fresh = self.colours.len() as u32;
        *self.colours.entry(colour).or_insert(fresh)
    }
}
