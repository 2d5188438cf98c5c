//! Refinement through a QBF solver, whose answer is checked as far as it can be.

use std::time::{Duration, Instant};

use maymust_analysis::refine::{self as search, Case, Failure, Sides};
use maymust_base::phase::{self, Phase};
use maymust_base::{ErrorKind, Limits, Result};
use maymust_encoders::refine::{Encoding, encode};
use maymust_solvers::Solver;

use crate::check;

/// The least time that a second opinion gets: on a solver of unknown quality, and on our own.
const SECOND_OPINION: [Duration; 2] = [Duration::from_secs(1), Duration::from_millis(50)];

pub(super) fn decide(
    sides: &Sides,
    encoding: Encoding,
    solver: &Solver,
    limits: &Limits,
) -> Result<Result<Vec<Case>, Failure>> {
    phase::enter(Phase::Encode);
    let start = Instant::now();
    let (formula, decoder) = encode(sides, encoding, limits)?;
    let answer = solver.solve_qbf(&formula, limits)?;
    let outer = answer.outer.unwrap_or_default();
    phase::enter(Phase::Check);
    if !answer.truth {
        // One valuation is left to search. That confirms the no, and explains it.
        let verdict = search::decide_under(sides, &decoder.left_valuation(&outer), limits)?;
        return verdict.err().map(Err).ok_or_else(|| wrong("the left side refines the right one under its valuation"));
    }
    if let Some((valuation, relation)) = decoder.relation(&outer) {
        let case = check::claimed_case(sides, &valuation, relation)?;
        return check::case(sides, &case, limits).map(|_| Ok(vec![case]));
    }
    // Under an outer ∀ a yes comes with no evidence. The fixed point gets a say, but may be too slow for the problem.
    let patience = SECOND_OPINION[usize::from(solver.is_builtin())].max(start.elapsed() / 4);
    let time_left =
        limits.deadline().map_or(patience, |deadline| deadline.saturating_duration_since(Instant::now()) / 2);
    match search::decide(sides, &limits.clone().with_timeout(patience.min(time_left))).map(|decision| decision.verdict)
    {
        Ok(Ok(cases)) => {
            cases.iter().try_for_each(|case| check::case(sides, case, limits).map(drop)).map(|()| Ok(cases))
        }
        Ok(Err(_)) => Err(wrong("refinement fails under some valuation")),
        Err(error) if matches!(error.kind(), ErrorKind::Timeout | ErrorKind::Limit) => Ok(Ok(Vec::new())),
        Err(error) => Err(error),
    }
}

fn wrong(why: &str) -> maymust_base::Error {
    check::rejected("the solver's answer", why)
}
