//! The bundled solver.

use maymust_base::{Limits, Result};

use super::abstraction::Abstraction;
use super::effort::{Effort, Stop};
use super::{Qbf, QbfAnswer, QuantifiedCircuit};

/// The work that a search may do before it gives up; `None` for no bound.
pub(crate) type Patience = Option<usize>;

pub(crate) fn solve_clauses(qbf: &Qbf, patience: Patience, limits: &Limits) -> Result<Option<QbfAnswer>> {
    match Abstraction::new(qbf.clone()).solve(&mut Effort::new(patience.unwrap_or(usize::MAX), limits)) {
        Ok((truth, values)) => Ok(Some(QbfAnswer::new(qbf.prefix(), truth, &values))),
        Err(Stop::Paused) => Ok(None),
        Err(Stop::Failed(error)) => Err(error),
    }
}

pub(crate) fn solve_circuit(
    formula: &QuantifiedCircuit,
    patience: Patience,
    limits: &Limits,
) -> Result<Option<QbfAnswer>> {
    let answer = solve_clauses(&formula.to_qbf(), patience, limits)?;
    Ok(answer.map(|answer| QbfAnswer::new(formula.prefix(), answer.truth, &answer.outer.unwrap_or_default())))
}
