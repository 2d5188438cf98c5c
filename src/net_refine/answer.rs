//! The answer to a refinement of nets, in the user's names.

use maymust_model::net::{FailingPair, Marking, Net, RefinementProof};
use maymust_model::{Id, PlaceId};

/// Whether one net refines another, with evidence that has passed the checker.
#[derive(Clone, Debug)]
pub struct NetAnswer<'a> {
    pub(super) nets: [&'a Net; 2],
    pub(super) proof: RefinementProof,
}

impl<'a> NetAnswer<'a> {
    /// Whether the answer is yes.
    pub fn holds(&self) -> bool {
        self.proof.holds()
    }

    /// For a yes by a place map, each left place with its right place, if it has one.
    ///
    /// Every reachable left marking refines the right marking that has its tokens in those places.
    pub fn place_map(&self) -> Option<Vec<(&'a str, Option<&'a str>)>> {
        let (RefinementProof::PlaceMap(map), [left, right]) = (&self.proof, self.nets) else { return None };
        let images = map.image.iter().map(|image| image.map(|place| &right.places()[PlaceId::new(place)]));
        Some(left.places().iter().zip(images).collect())
    }

    /// For a yes by a finite relation, the names of its pairs of markings.
    pub fn relation(&self) -> Option<Vec<[String; 2]>> {
        let RefinementProof::Relation(pairs) = &self.proof else { return None };
        Some(pairs.iter().map(|pair| self.names(&pair.markings)).collect())
    }

    /// For a no, a line for each round of a play in which the other side holds out as long as it can.
    pub fn explanation(&self) -> Vec<String> {
        let RefinementProof::Failing(pairs) = &self.proof else { return Vec::new() };
        let play = std::iter::successors(pairs.last(), |pair| pairs.get(pair.next?));
        let line = |&FailingPair { ref markings, side, transition, next }: &FailingPair| {
            let ([left, right], action) = (self.names(markings), self.nets[side].action_of(transition));
            let (attack, defender) = [("left can", "right"), ("right must", "left")][side];
            let outcome = match (next, side) {
                (Some(_), _) => "follows at best to the next pair",
                (None, 0) => "does not allow it",
                (None, _) => "does not promise it",
            };
            format!("at ({left}, {right}), the {attack} do `{action}`, and the {defender} {outcome}")
        };
        play.map(line).collect()
    }

    fn names(&self, markings: &[Marking; 2]) -> [String; 2] {
        [0, 1].map(|side| self.nets[side].marking_name(&markings[side]).to_string())
    }
}
