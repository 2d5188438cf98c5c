//! The answer to a question with linear conditions.

use maymust_analysis::weight_logic::linear::play::Run;
use maymust_model::weight_logic::linear::Proof;

use super::Advice;
use crate::Spec;
use crate::winners::Winners;

/// The answer to a [`LinearCheck`](super::LinearCheck). Its evidence has passed the checker.
#[derive(Clone, Debug)]
pub struct LinearAnswer {
    pub(super) holds: bool,
    pub(super) proof: Proof,
    pub(super) run: Option<Run>,
    pub(super) strategy: Option<Vec<Advice>>,
    pub(super) winners: Option<Winners>,
    pub(super) witness: Option<Spec>,
    /// What was left out for its size.
    pub(super) notes: Vec<String>,
}

impl LinearAnswer {
    /// Whether the answer is yes. With unknowns: whether some values win.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// After a no under `G` or a yes under `F`, one play of the winner. A question with unknowns has none.
    pub fn run(&self) -> Option<&Run> {
        self.run.as_ref()
    }

    /// After a yes under `G` of a box or of a confined formula, what to do where, unless the list would be very long.
    ///
    /// With unknowns it is for [`Winners::minimal`].
    pub fn strategy(&self) -> Option<&[Advice]> {
        self.strategy.as_deref()
    }

    /// After a yes to a question with unknowns, the values that win.
    pub fn winners(&self) -> Option<&Winners> {
        self.winners.as_ref()
    }

    /// After a no without unknowns, an implementation that fails the formula, if one was asked for.
    pub fn implementation(&self) -> Option<&Spec> {
        self.witness.as_ref()
    }
}
