//! The evidence about uniform refinement.

use serde::{Deserialize, Serialize};

use super::Pair;

/// Evidence about modal refinement, and the two sides that it is about.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Evidence {
    pub sides: Sides,
    pub modal: super::Evidence,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sides {
    Given,
    WithRelation(Vec<Pair>),
    UnderValuations(Vec<Vec<bool>>),
}
