//! The evidence for and against a refinement of nets. Transitions and places go by their positions.
//!
//! The left side *attacks* with any of its steps, and the right side with a required one. The other side *replies* with
//! the same action, and the left side only over required transitions. A reply may have silent steps before and after
//! the action, and that to a silent step has only such steps, or none.

use serde::{Deserialize, Serialize};

use super::{Marking, Net};

/// The two nets of a refinement question.
#[derive(Clone, Copy, Debug)]
pub struct Sides<'a> {
    /// The left and the right net.
    pub nets: [&'a Net; 2],
    /// The silent actions. Modal refinement has none.
    pub silent: &'a [String],
}

/// Transitions in the order in which they fire.
pub type Path = Vec<usize>;

/// Why the left net refines the right, or does not.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RefinementProof {
    /// A finite refinement relation, whose first pair is that of the starts.
    Relation(Vec<RelatedPair>),
    /// A relation that may be infinite: each reachable left marking with its image.
    PlaceMap(PlaceMap),
    /// Pairs in the order in which they fail. The last is that of the starts.
    Failing(Vec<FailingPair>),
}

impl RefinementProof {
    /// Whether this is a proof of a yes.
    pub fn holds(&self) -> bool {
        !matches!(self, Self::Failing(_))
    }
}

/// A pair of a relation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RelatedPair {
    /// The left and the right marking.
    pub markings: [Marking; 2],
    /// For each side, its attacks in ascending order of their transitions, each with a reply into the relation.
    pub replies: [Vec<(usize, Path)>; 2],
}

/// A pair with an attack, all of whose replies lead to earlier pairs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FailingPair {
    /// The left and the right marking.
    pub markings: [Marking; 2],
    /// The side that attacks: 0 or 1.
    pub side: usize,
    /// Its transition.
    pub transition: usize,
    /// For the explanation, the position of the pair after the reply that holds out longest, if there is a reply.
    pub next: Option<usize>,
}

/// A map from left places to right ones, with the replies that make it a refinement.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlaceMap {
    /// For each left place, its right place or none.
    pub image: Vec<Option<usize>>,
    /// For each left transition, a reply from the image of its inputs to that of its outputs.
    pub allowed: Vec<Path>,
    /// For each right transition, replies that change the image as it does. If it is required, each left marking whose
    /// image enables it must have one of them.
    pub required: Vec<Vec<Path>>,
    /// If set, that is asked only of the nodes of the left side's graph with these cut-offs.
    pub cuts: Option<Vec<u64>>,
}
