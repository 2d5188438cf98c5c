//! MTS with one silent action, as flat arrays.

use maymust_base::{Error, Limits, Result};
use maymust_model::formats::mts::Name;
use maymust_model::{Id, Span, Spec, StateId};

use super::{Side, Silent};
use crate::bisimulation::graph::{Edge, Graph, Grouped, SILENT, merged_colours};
use crate::bisimulation::partition::renumber;
use crate::bisimulation::{branching, weak};

/// A transition of a [`System`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Move {
    /// The action, or [`SILENT`].
    pub action: u32,
    /// The action with its span, or [`SILENT`] whatever the span.
    pub letter: u32,
    pub target: u32,
    pub is_optional: bool,
    /// The position among the transitions of its state, until states are merged.
    pub position: u32,
}

impl Move {
    /// Whether it counts when `mover` challenges: the right side's challenges go over required transitions only.
    pub fn counts_for(self, mover: Side) -> bool {
        mover == Side::Left || !self.is_optional
    }
}

/// Several MTS side by side. The moves of a state are sorted, and an unreachable state has none.
pub(super) struct System {
    pub colours: Vec<u32>,
    pub moves: Grouped<Move>,
    spans: Vec<Span>,
}

/// Fails unless the reachable part of each of `specs`, one or the two sides of a question, is an MTS.
pub fn ensure_mts(specs: &[&Spec]) -> Result<()> {
    for (side, spec) in specs.iter().enumerate() {
        let is_beyond = |id: &StateId| spec[*id].musts().count() < spec[*id].obligation.conjuncts().len();
        let Some(id) = spec.reachable().into_iter().find(is_beyond) else { continue };
        let whose = if specs.len() == 1 { "the specification" } else { ["the left side", "the right side"][side] };
        let (name, kind) = (Name(&spec.state_names()[id]), spec.kind().name().to_uppercase());
        return Err(Error::input(format!(
            "weak and branching semantics are defined for MTS only, but {whose} is of kind {kind}: \
             the obligation of state {name} is no conjunction of transitions"
        ))
        .help("use --semantics modal, which works on every kind and treats a silent action like any other"));
    }
    Ok(())
}

impl System {
    pub fn new(specs: &[&Spec], silent: &Silent, limits: &Limits) -> Result<Self> {
        ensure_mts(specs)?;
        let (graph, letters) = Graph::side_by_side(specs, limits)?;
        let outgoing = graph.outgoing();
        let (mut moves, mut offset) = (Vec::with_capacity(graph.edges.len()), 0);
        for spec in specs {
            let is_silent = silent.mask(spec);
            for id in spec.reachable() {
                let mut musts = spec[id].musts().peekable();
                for (position, edge) in outgoing.get((offset + id.index()) as u32).iter().enumerate() {
                    let (action, letter) = match is_silent[spec[id].transitions[position].action.index()] {
                        true => (SILENT, SILENT),
                        false => (letters.meanings[edge.letter as usize].0.index() as u32 + 1, edge.letter + 1),
                    };
                    let (is_optional, position) = (musts.next_if_eq(&position).is_none(), position as u32);
                    moves.push((edge.source, Move { action, letter, target: edge.target, is_optional, position }));
                }
            }
            offset += spec.states().len();
        }
        let spans = [Span::UNIT].into_iter().chain(letters.meanings.iter().map(|&(_, span)| span)).collect();
        Ok(Self::from_moves(graph.colours, moves, spans))
    }

    /// Drops silent loops, which neither side can notice, and repeats, of which a required one stays.
    fn from_moves(colours: Vec<u32>, mut moves: Vec<(u32, Move)>, spans: Vec<Span>) -> Self {
        moves.retain(|(source, step)| step.letter != SILENT || step.target != *source);
        moves.sort_unstable();
        moves.dedup_by_key(|(source, step)| (*source, step.letter, step.target));
        Self { moves: Grouped::new(colours.len(), moves.iter().copied()), colours, spans }
    }

    pub fn len(&self) -> usize {
        self.colours.len()
    }

    /// Every move with its source.
    pub fn all_moves(&self) -> impl Iterator<Item = (u32, Move)> + Clone {
        (0..self.len() as u32).flat_map(|source| self.moves.get(source).iter().map(move |&step| (source, step)))
    }

    /// The moves of `state` with `action`.
    pub fn moves_with(&self, state: u32, action: u32) -> impl Iterator<Item = Move> {
        let all = self.moves.get(state);
        let first = all.partition_point(|step| step.action < action);
        all[first..].iter().copied().take_while(move |step| step.action == action)
    }

    pub fn span(&self, step: Move) -> Span {
        self.spans[step.letter as usize]
    }

    pub fn is_all_required(&self) -> bool {
        !self.moves.items.iter().any(|step| step.is_optional) && !self.spans.iter().any(|span| span.is_controllable())
    }

    /// The system of the classes, which count from 0 without a gap.
    pub fn merged(&self, class_of: &[u32]) -> Self {
        let moves = self.all_moves().map(|(source, step)| {
            (class_of[source as usize], Move { target: class_of[step.target as usize], position: 0, ..step })
        });
        Self::from_moves(merged_colours(&self.colours, class_of), moves.collect(), self.spans.clone())
    }

    /// A graph whose bisimilar states refine each other: being allowed and being required are
    /// different letters, and only a required silent step is silent.
    fn graph(&self) -> Graph {
        let has_optional = self.moves.items.iter().any(|step| step.is_optional);
        let mut edges = Vec::with_capacity(self.moves.items.len());
        for (source, Move { letter, target, is_optional, .. }) in self.all_moves() {
            if !is_optional {
                edges.push(Edge { source, letter: 2 * letter, target });
            }
            if is_optional || (has_optional && letter != SILENT) {
                edges.push(Edge { source, letter: 2 * letter + 1, target });
            }
        }
        Graph { colours: self.colours.clone(), edges }
    }

    pub fn branching_classes(&self, limits: &Limits) -> Result<Vec<u32>> {
        branching::blocks(&self.graph(), limits).map(in_order)
    }

    pub fn weak_classes(&self, limits: &Limits) -> Result<Vec<u32>> {
        weak::blocks(&self.graph(), limits).map(in_order)
    }

    /// For each state, the [`action_bit`]s of what it can do after silent steps, in a challenge by `mover`.
    pub fn offers(&self, mover: Side) -> Vec<u64> {
        let counted = self.all_moves().filter(|(_, step)| step.counts_for(mover));
        let silent = counted.clone().filter(|(_, step)| step.action == SILENT);
        let predecessors = Grouped::new(self.len(), silent.map(|(source, step)| (step.target, source)));
        let mut offers = vec![0; self.len()];
        counted.for_each(|(source, step)| offers[source as usize] |= action_bit(step.action));
        let mut grown: Vec<_> = (0..self.len() as u32).collect();
        while let Some(state) = grown.pop() {
            for &source in predecessors.get(state) {
                if offers[state as usize] & !offers[source as usize] != 0 {
                    offers[source as usize] |= offers[state as usize];
                    grown.push(source);
                }
            }
        }
        offers
    }
}

/// A bit for each visible action. Many actions share one.
pub(super) fn action_bit(action: u32) -> u64 {
    u64::from(action != SILENT) << (action % u64::BITS)
}

fn in_order(mut classes: Vec<u32>) -> Vec<u32> {
    renumber(&mut classes);
    classes
}
