//! Explains a refutation by one path from the initial states to a conflict.
//!
//! Each lemma records the clash that took the most steps to show. The path follows these from lemma to lemma, and ends
//! because a lemma refers only to earlier ones.

use maymust_model::{Id, ParamId, Span, StateId};

use super::search::{Clash, Refutation};
use super::{Arena, Member};

/// A state, with the position of its specification.
pub type Place = (usize, StateId);

/// States that one state of the implementation would have to refine together.
#[derive(Clone, Debug)]
pub struct Stage {
    /// The action that leads here; none at the start.
    pub action: Option<String>,
    /// The states that are to blame. Those of other specifications are left out.
    pub states: Vec<Place>,
}

/// What goes wrong at the end of the path.
#[derive(Clone, Debug)]
pub enum Cause {
    /// This specification has no initial state.
    NoInitialState(usize),
    /// The obligation cannot be met.
    Unsatisfiable(Place),
    /// The two states differ in their labels.
    Labels([Place; 2]),
    /// The first state needs the action, and the second cannot take it.
    Refused(String, [Place; 2]),
    /// No span refines those that the two states give the action.
    Spans(String, [(Place, Span); 2]),
}

/// Why there is no common implementation: the longest path among the choices that fail, and how it ends.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// The values of the parameters on which this path depends, by specification.
    pub params: Vec<(usize, ParamId, bool)>,
    /// The way to the conflict.
    pub path: Vec<Stage>,
    /// The conflict.
    pub cause: Cause,
}

impl Conflict {
    /// Follows the deepest clash of each lemma.
    pub fn new(arena: &Arena, refutation: &Refutation) -> Self {
        // Each valuation that was tried has a lemma on the roots. Take the one with the longest path.
        let deepest = refutation.roots.iter().map(|root| &refutation.lemmas[root.index()]).max_by_key(|it| it.depth());
        let mut lemma = deepest.expect("a refutation has a lemma on the roots");
        let local = |&(param, value): &(usize, bool)| {
            let position = |spec| arena.params_of(spec).iter().position(|&other| other == param);
            (0..arena.specs.len()).find_map(|spec| Some((spec, ParamId::new(position(spec)?), value)))
        };
        let (params, mut path) = (lemma.params.iter().filter_map(local).collect(), Vec::new());
        let place = |member: Member| (arena[member].spec, arena[member].state.expect("roots clash only by refusal"));
        let name = |action: maymust_model::ActionId| arena.actions.iter().nth(action.index()).map(String::from);
        let stage = |action, members: &[Member]| Stage {
            action: name(action),
            states: members.iter().map(|&it| place(it)).collect(),
        };
        // Follow the clashes that lead to other lemmas, up to one that fails on the spot.
        let cause = loop {
            match lemma.clash {
                Clash::Leads { action, to, .. } => {
                    lemma = &refutation.lemmas[to.index()];
                    path.push(stage(action, &lemma.members));
                }
                Clash::Labels { action, targets } => {
                    path.push(stage(action, &targets));
                    break Cause::Labels(targets.map(place));
                }
                Clash::Obligation(member) | Clash::Refused { states: [_, member], .. }
                    if arena[member].state.is_none() =>
                {
                    break Cause::NoInitialState(arena[member].spec);
                }
                Clash::Obligation(member) => break Cause::Unsatisfiable(place(member)),
                Clash::Refused { action, states } => {
                    break Cause::Refused(arena.actions[action].into(), states.map(place));
                }
                Clash::Spans { action, states, spans } => {
                    break Cause::Spans(arena.actions[action].into(), [0, 1].map(|it| (place(states[it]), spans[it])));
                }
            }
        };
        Self { params, path, cause }
    }
}
