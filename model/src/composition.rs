//! A parallel composition that has not been built: its processes, and which of their actions go together.
//!
//! A state is a state of each part. A [`Joint`] moves its members by one step each, and leaves the other parts where they
//! are; the step is required if all of those are. Labelling, relabelling and hiding only change the joints' actions, so
//! compositions within compositions have this form too. The whole is in `ERROR` once any part is.

use std::sync::Arc;

use maymust_base::Source;
use serde::{Deserialize, Serialize};

use crate::Spec;

/// One way in which parts move together.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Joint {
    /// The action that the composition shows.
    pub action: String,
    /// Distinct parts by their positions, each with the action that it takes.
    pub members: Vec<(usize, String)>,
    /// Whether it is taken only where no joint without this mark is enabled. No part may then have optional steps.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_low: bool,
}

/// How the parts of a [`Composition`] are connected.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Wiring {
    /// All ways to move.
    pub joints: Vec<Joint>,
    /// The whole is in `END` if these parts are. If there are none, it never is.
    pub ending: Vec<usize>,
}

/// A composite process of an FSP file, as its parts. A search can explore it without building it whole.
#[derive(Clone, Debug)]
pub struct Composition {
    pub(crate) parts: Vec<Spec>,
    pub(crate) names: Vec<String>,
    pub(crate) wiring: Wiring,
    pub(crate) file: Arc<Source>,
    pub(crate) warnings: Vec<String>,
}

impl Composition {
    /// The processes. Each is an MTS with one initial state.
    pub fn parts(&self) -> &[Spec] {
        &self.parts
    }

    /// What the file calls each of [`Self::parts`], such as `left:FORK`.
    pub fn part_names(&self) -> &[String] {
        &self.names
    }

    /// What was odd about the file that it was read from.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How the parts are connected.
    #[doc(hidden)]
    pub fn wiring(&self) -> &Wiring {
        &self.wiring
    }
}
