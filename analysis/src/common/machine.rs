//! A common implementation, as every route finds it.

use indexmap::IndexSet;
use maymust_model::{ActionId, Id, Span, Spec, SpecBuilder, StateId, Transition};
use rustc_hash::FxBuildHasher;

use super::{Arena, Member};

/// A step to a node of the graph that a route builds.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// Its action.
    pub action: ActionId,
    /// Its span.
    pub span: Span,
    /// The node that it leads to.
    pub node: usize,
}

/// An implementation with the evidence that it refines each specification. It has not been checked.
#[derive(Clone, Debug)]
pub struct Machine {
    /// The implementation.
    pub implementation: Spec,
    /// For each specification, the values of its parameters.
    pub valuations: Vec<Vec<bool>>,
    /// For each specification, a refinement relation from the implementation to it.
    pub relations: Vec<Vec<(StateId, StateId)>>,
}

impl Machine {
    /// The part of a graph that `start` reaches. `node` gives the states that a node refines, and its steps.
    pub fn new(
        arena: &Arena,
        valuation: &[bool],
        start: usize,
        node: impl Fn(usize) -> (Vec<Member>, Vec<Link>),
    ) -> Self {
        let mut nodes: IndexSet<usize, FxBuildHasher> = [start].into_iter().collect();
        let (mut builder, mut relations) = (SpecBuilder::default(), vec![Vec::new(); arena.specs.len()]);
        while let Some(&next) = nodes.get_index(builder.state_names().len()) {
            let id = builder.fresh_state(&format!("s{}", builder.state_names().len()));
            let (members, links) = node(next);
            let mut states = members.iter().filter_map(|&member| Some((arena[member].spec, arena[member].state?)));
            states.clone().for_each(|(spec, state)| relations[spec].push((id, state)));
            let names = states.next().map(|(spec, state)| arena.specs[spec].label_names(state)).unwrap_or_default();
            builder.state_mut(id).labels = names.into_iter().map(|name| builder.labels.intern(name)).collect();
            for link in links {
                let action = builder.actions.intern(&arena.actions[link.action]);
                let target = StateId::new(nodes.insert_full(link.node).0);
                builder.state_mut(id).must(Transition { action, target, span: link.span.settled() });
            }
        }
        builder.initial.push(StateId::new(0));
        let named = arena.specs.iter().find(|spec| spec.names_its_weights());
        builder.weights = named.map(|spec| spec.weight_names().to_vec()).unwrap_or_default();
        let valuations = (0..arena.specs.len()).map(|spec| arena.valuation_of(spec, valuation)).collect();
        Self { implementation: builder.finish(), valuations, relations }
    }
}
