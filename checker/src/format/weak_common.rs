//! A claim about a weak common implementation, and its evidence.

use serde::{Deserialize, Serialize};

use super::{ClassEvidence, Cube, Lemma};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Question {
    /// The silent actions of each specification.
    pub silent: Vec<Vec<String>>,
    pub at_most: Option<usize>,
    /// Whether a yes also claims that no implementation has fewer states.
    pub smallest: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Evidence {
    /// The one silent action of the views and of the implementation.
    pub silent: String,
    /// For each specification, unless nothing is ruled out: a view as `.mts` text, and the classes that the two share.
    pub views: Vec<(String, [Vec<u32>; 2])>,
    pub proof: Proof,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    /// As `.mts` text, with evidence that it weakly refines each specification.
    Implementation(String, Vec<ClassEvidence>),
    /// About the saturated views.
    Lemmas(Vec<Lemma>, Vec<Cube>),
    /// Some of the views, and tuples of their states in the order in which they fail.
    Tuples(Vec<usize>, Vec<u32>),
    /// The checker itself tries all implementations of the saturated views within the bound.
    Exhaustion,
}
