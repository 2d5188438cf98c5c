//! The MTS of a net's reachable markings.

use std::sync::Arc;

use maymust_base::{Error, Limits, Result, phase};

use super::{EXACT, Edge, Explored, Graph, Net, Scope, explore};
use crate::{Flat, Id, Letter, Span, Spec, SpecBuilder, StateId, Step};

impl Net {
    /// The graph of the reachable markings, or a reason why there are infinitely many.
    #[doc(hidden)]
    pub fn explore(&self, limits: &Limits) -> Result<Explored> {
        let explored = explore(self, Scope::whole(self, &vec![EXACT; self.places.len()]), limits)?;
        if let Explored::Finite(graph) = &explored {
            phase::record_size("markings", graph.node_count());
        }
        Ok(explored)
    }

    /// The MTS of the reachable markings, whose states are named like `idle+2*done`.
    ///
    /// On an unbounded net it fails soon, with an error that has a [`growing_place`](maymust_base::Error::growing_place).
    pub fn unfold(&self, limits: &Limits) -> Result<Spec> {
        self.finite_graph(limits).map(|graph| self.spec_of(*graph))
    }

    /// The graph of the reachable markings. Fails as [`Self::unfold`] does.
    #[doc(hidden)]
    pub fn finite_graph(&self, limits: &Limits) -> Result<Box<Graph>> {
        let graph = self.explore(limits).and_then(|explored| match explored {
            Explored::Finite(graph) => Ok(graph),
            Explored::Growing(growth) => Err(growth.error(self)),
        });
        graph.map_err(|error| self.file.iter().fold(error, Error::in_file))
    }

    /// The steps take the memory of the edges, and the states are named from the packed markings on demand.
    fn spec_of(&self, graph: Graph) -> Spec {
        let Graph { store, starts, edges, .. } = graph;
        let (mut letters, mut letter_of) = (Vec::new(), vec![None; self.actions.len()]);
        let step = |edge: Edge| {
            let transition = &self.transitions[edge.transition()];
            let letter = letter_of[transition.action.index()].get_or_insert_with(|| {
                letters.push(Letter { action: transition.action, span: Span::UNIT });
                letters.len() as u32 - 1
            });
            Step::new(*letter, transition.is_required, edge.target() as u32)
        };
        let steps = edges.into_iter().map(step).collect();
        let (initial, actions) = (vec![StateId::new(0)], self.actions.clone());
        let parts = SpecBuilder { initial, actions, ..SpecBuilder::default() };
        self.in_its_format(Spec::from_flat(parts, Flat::new(starts, steps, letters)).named_by(Arc::new(store)))
    }
}
