//! What all questions have in common.

use maymust_base::{Limits, Result};
use maymust_solvers::{Instance, Solver};

use crate::certificate::{self, Certificate};

/// How to answer a question. The default picks the fastest route and has no deadline.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Bounds on time and size.
    pub limits: Limits,
    /// If set, the question is encoded whole, as [`Question::instance`] does, and this solver decides it.
    pub solver: Option<Solver>,
}

impl Options {
    /// Sets the bounds on time and size.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Takes the solver route, with this solver.
    #[must_use]
    pub fn with_solver(self, solver: Solver) -> Self {
        Self { solver: Some(solver), ..self }
    }
}

/// Something to ask about specifications.
pub trait Question {
    /// Yes or no, with its evidence.
    type Answer;

    /// Answers the question. Every witness in the answer has been checked against its definition.
    fn ask(&self, options: &Options) -> Result<Self::Answer>;

    /// The question in a standard solver format.
    fn instance(&self, options: &Options) -> Result<Instance>;

    /// Evidence for `answer`, which this question gave. It has passed the checker.
    ///
    /// Finding it can take longer than the answer did, and can reach a limit.
    fn certificate(&self, _answer: &Self::Answer, _options: &Options) -> Result<Certificate> {
        Err(certificate::unsupported("this question"))
    }
}
