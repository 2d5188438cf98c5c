//! Is there a walk from a start to a goal whose totals satisfy a condition?
//!
//! The question is NP-complete. A breadth-first search answers it where a walk is short or the totals run out. Branch and
//! bound on the integer program answers it whatever the size of the numbers, for graphs of some hundreds of arcs.

mod branch;
mod breadth;
mod euler;
mod lattice;
pub(crate) mod simplex;
pub(crate) mod sparse;
#[cfg(test)]
mod tests;

use maymust_base::{Error, Limit, Limits, Result, unless_too_large};
use maymust_model::walk::{Finding, Walks};

/// The steps of the first breadth-first search, besides a few for each arc.
const FIRST_STEPS: usize = 2_000;
/// A graph with more arcs gets the long breadth-first search before the integer program, which is slow on it.
const MANY_ARCS: usize = 200;

/// A walk, or the evidence that there is none. Past [`Limit::Product`] it fails with a limit.
pub fn find(walks: &Walks, limits: &Limits) -> Result<Finding> {
    let most = limits.bound(Limit::Product);
    let (short, long) = (FIRST_STEPS + 4 * walks.arcs.len(), most / 8);
    let (first, last) = if walks.arcs.len() > MANY_ARCS { (long, 0) } else { (short.min(long), long) };
    if let Some(finding) = breadth::search(walks, first, limits)? {
        return Ok(finding);
    }
    let solved = limits.within_work(most.saturating_mul(6), |turn| branch::solve(walks, turn));
    if let Some(finding) = unless_too_large(solved)?.flatten() {
        return Ok(finding);
    }
    breadth::search(walks, last, limits)?.ok_or_else(|| {
        Error::limit("the integer program for the run takes more work than is allowed")
            .help("raise the limit with --max-product")
    })
}
