//! The parts of a certificate of safety or progress.

use maymust_model::composition::Wiring;
use maymust_model::declared::ProgressSet;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    /// Safety of the one specification.
    Specification,
    /// Safety of the composition whose parts the specifications are.
    Composition(Wiring),
    Progress(Vec<ProgressSet>),
}

/// Evidence for a no, or for a yes about a composition. Any other yes has cubes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    /// The way to an unsafe state.
    Path(Path),
    Traps(Vec<Trap>),
    /// For each step to an unsafe state of a composition, its joint and the new states of that joint's members.
    JointPath(Vec<(usize, Vec<usize>)>),
    /// The checker itself visits all states of the composition.
    Exploration,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Path {
    pub valuation: Vec<bool>,
    pub initial: usize,
    /// The positions of the transitions.
    pub steps: Vec<usize>,
}

/// A terminal set of an implementation, which the last state of `path` is in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trap {
    pub path: Path,
    /// All transitions of the terminal set, each as a state and a position, in rising order.
    pub steps: Vec<(u32, u32)>,
    /// The positions of progress sets that it violates.
    pub violates: Vec<usize>,
}
