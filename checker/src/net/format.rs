//! What a certificate says about nets. Its specifications are then `.mpn` text, and the positions of places count the
//! channels too, which follow the other places in the order of their names.
#![allow(missing_docs, reason = "a field has a comment where its name does not say enough")]

use maymust_model::net::RefinementProof;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NetQuestion {
    Channels {
        property: String,
        on: Vec<String>,
        capacity: Option<u32>,
    },
    Refine {
        /// Unset for modal refinement.
        silent: Option<Vec<String>>,
        capacities: [Option<u32>; 2],
        /// For each side, whether it is an MTS, in which the names `c>` and `>c` imply no channel.
        without_channels: [bool; 2],
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NetEvidence {
    /// For each group of channels, the places that have a cut-off, with it. Without any group, all are counted exactly.
    CutOffs(Vec<Vec<(usize, u64)>>),
    /// A run against a property of channels.
    Run {
        channels: Vec<String>,
        trace: Vec<usize>,
        cycle: Vec<usize>,
        cut_off: Option<u64>,
    },
    Refinement(RefinementProof),
}
