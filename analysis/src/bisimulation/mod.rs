//! Bisimilarity of implementations: who behaves alike, and the smallest system that behaves so.
//!
//! Labels of states and spans of transitions count. Only [`minimize`] looks at
//! obligations: the rest takes every transition as present.

pub(crate) mod branching;
pub(crate) mod graph;
mod modal;
pub(crate) mod partition;
mod strong;
pub(crate) mod weak;

use maymust_base::{Limits, Result};
use maymust_model::{Id, Spec, SpecBuilder, StateId, Transition};

use self::graph::Graph;
pub use self::modal::minimize;

/// The bisimilarity classes of the states of several implementations.
#[derive(Clone, Debug)]
pub struct Classes {
    class_of: Vec<u32>,
    offsets: Vec<usize>,
    count: usize,
}

impl Classes {
    /// Numbers the blocks from 0, in the order of their first states.
    fn new(mut class_of: Vec<u32>, specs: &[&Spec]) -> Self {
        let count = partition::renumber(&mut class_of);
        Self { class_of, offsets: graph::offsets(specs), count }
    }

    /// The class of a state of the implementation at position `side`: a number below [`Self::count`].
    #[inline]
    pub fn of(&self, side: usize, state: StateId) -> usize {
        self.class_of[self.offsets[side] + state.index()] as usize
    }

    /// How many classes there are.
    pub fn count(&self) -> usize {
        self.count
    }
}

/// Strong bisimilarity over all states of `specs`, in O(m log n). Actions and labels match by name.
pub fn classes(specs: &[&Spec], limits: &Limits) -> Result<Classes> {
    let (graph, _) = Graph::side_by_side(specs, limits)?;
    Ok(Classes::new(strong::blocks(&graph, limits)?, specs))
}

/// An implementation with one state for each reachable class of another.
#[derive(Clone, Debug)]
pub struct Quotient {
    /// The smallest bisimilar implementation. A state is named after the first one reached in its class.
    pub spec: Spec,
    /// For each original state, the state that is bisimilar to it, if one is reachable.
    pub image: Vec<Option<StateId>>,
}

/// The smallest implementation that is strongly bisimilar to `implementation`.
pub fn quotient(implementation: &Spec, limits: &Limits) -> Result<Quotient> {
    let classes = classes(&[implementation], limits)?;
    let mut builder = SpecBuilder::like(implementation);
    let mut merged = vec![None; classes.count()];
    let mut members = Vec::new();
    for state in implementation.reachable() {
        merged[classes.of(0, state)].get_or_insert_with(|| {
            members.push(state);
            builder.state(&implementation.state_names()[state])
        });
    }
    let image: Vec<_> = implementation.state_ids().map(|state| merged[classes.of(0, state)]).collect();
    let image_of = |state: StateId| image[state.index()].expect("successors of reachable states are reachable");
    builder.initial = implementation.initial().iter().copied().map(image_of).collect();
    for member in members {
        let state = builder.state_mut(image_of(member));
        state.labels.clone_from(&implementation[member].labels);
        for &step in &implementation[member].transitions {
            state.must(Transition { target: image_of(step.target), ..step });
        }
    }
    Ok(Quotient { spec: builder.finish(), image })
}

#[cfg(test)]
mod tests {
    use maymust_model::Kind;
    use maymust_model::random::{self, Shape};

    use super::*;

    /// The greatest bisimulation, by the definition.
    fn naive(left: &Spec, right: &Spec) -> Vec<Vec<bool>> {
        let alike = |s| right.state_ids().map(|t| left.label_names(s) == right.label_names(t)).collect();
        let mut related: Vec<Vec<bool>> = left.state_ids().map(alike).collect();
        loop {
            let before = related.clone();
            let fits = |x: &Transition, y: &Transition| {
                left.actions()[x.action] == right.actions()[y.action]
                    && x.span == y.span
                    && before[x.target.index()][y.target.index()]
            };
            for (s, t) in left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t))) {
                let (ours, theirs) = (&left[s].transitions, &right[t].transitions);
                related[s.index()][t.index()] &= ours.iter().all(|x| theirs.iter().any(|y| fits(x, y)))
                    && theirs.iter().all(|y| ours.iter().any(|x| fits(x, y)));
            }
            if related == before {
                return related;
            }
        }
    }

    #[test]
    fn classes_and_quotients_agree_with_the_definition() {
        let mut rng = fastrand::Rng::with_seed(7);
        for round in 0..1_500 {
            let shape = Shape {
                states: 9,
                actions: [&["a"][..], &["a", "b"]][round % 2],
                labels: if round % 5 == 0 { &["p"] } else { &[] },
                spans: round % 7 == 0,
                ..Shape::small(Kind::Lts)
            };
            let (left, right) = random::pair(&mut rng, &shape);
            let found = classes(&[&left, &right], &Limits::default()).unwrap();
            let expected = naive(&left, &right);
            for (s, t) in left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t))) {
                assert_eq!(found.of(0, s) == found.of(1, t), expected[s.index()][t.index()], "{left}\n{right}");
            }
            let Quotient { spec: small, image } = quotient(&left, &Limits::default()).unwrap();
            let related = naive(&left, &small);
            assert!(left.reachable().iter().all(|s| related[s.index()][image[s.index()].unwrap().index()]));
            assert_eq!(naive(&small, &small).concat().iter().filter(|&&same| same).count(), small.reachable().len());
        }
    }
}
