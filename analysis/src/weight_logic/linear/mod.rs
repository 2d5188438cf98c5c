//! Linear conditions on several weights (Juhl, "Quantities in Games and Modal Transition Systems"). This file picks the
//! method for a question.
//!
//! | method | for | in |
//! |---|---|---|
//! | a finite game | safe sums that lie in a box | `table`, `positions` |
//! | antichains of slacks | `AG` and `EG` of a conjunction | `slack` |
//! | an integer program | `AG`, and `EF` with single values | [`crate::walk`] |

mod levels;
pub mod play;
mod positions;
mod slack;
pub mod table;
mod unknowns;

use maymust_base::{Limit, Limits, Result, unless_too_large};
use maymust_model::walk::Finding;
use maymust_model::weight_logic::linear::{Finite, Proof, Query, Ranks};
use maymust_model::weight_logic::{Quantifier, volume};

use crate::walk;
pub use levels::Levels;
pub use positions::Positions;
use slack::{Outcome, SlackSolver};

/// The size, as [`Limit::Product`] counts it, up to which positions are listed before a table is tried.
const FEW_POSITIONS: usize = 1 << 16;

/// Whether the formula holds, with the evidence.
pub fn decide(query: &Query, limits: &Limits) -> Result<(bool, Proof)> {
    if !query.unknowns.is_empty() {
        return unknowns::survey(query, limits).map(|survey| (!survey.wins.is_empty(), Proof::Survey(survey)));
    } else if query.is_eventually {
        return finite_or(query, limits, query.is_reachability(), || eventually(query, limits));
    }
    let (slacks, mut solver) = (query.slacks(&[])?, SlackSolver::new(query.arena(|_| 0)));
    let verdict = |outcome| match outcome {
        Outcome::Kept(credits) => (true, Proof::Kept(credits, None)),
        Outcome::Broken(threats) => (false, Proof::Broken(threats)),
    };
    if query.quantifier == Quantifier::Exists && query.is_confined() && !query.has_weak_bounds() {
        // Each bound alone is necessary, and takes no time in proportion to the size of the box.
        if let Some(threats) = solver.refute_by_sums(&slacks, limits)? {
            return Ok((false, Proof::Broken(threats)));
        }
        return finite_or(query, limits, query.is_conjunction(), || solver.decide(&slacks, limits).map(verdict));
    }
    match solver.decide(&slacks, limits)? {
        Outcome::Kept(credits) if !query.is_conjunction() => finite_or(query, limits, true, || {
            Ok(match walk::find(&query.walks(query.spec.initial(), &query.rest())?.0, limits)? {
                Finding::Found(walk) => (false, Proof::Reached(vec![walk])),
                Finding::Absent(absence) => (true, Proof::Kept(credits, Some(absence))),
            })
        }),
        outcome => Ok(verdict(outcome)),
    }
}

fn eventually(query: &Query, limits: &Limits) -> Result<(bool, Proof)> {
    let mut found = Vec::new();
    for (number, &start) in query.spec.initial().iter().enumerate() {
        match walk::find(&query.walks(&[start], &query.safe)?.0, limits)? {
            Finding::Found(walk) => found.push(walk),
            Finding::Absent(absence) => return Ok((false, Proof::Unreached(number, absence))),
        }
    }
    Ok((true, Proof::Reached(found)))
}

/// Solves the finite game, if there is one that is small enough. Takes the `other` method next, if that `applies`.
fn finite_or(
    query: &Query,
    limits: &Limits,
    applies: bool,
    other: impl FnOnce() -> Result<(bool, Proof)>,
) -> Result<(bool, Proof)> {
    let Some(finite) = Finite::new(query)? else { return other() };
    let listed = |limits: &Limits| Positions::new(&finite, limits)?.solve(limits);
    let mut solved = unless_too_large(listed(&limits.capped(Limit::Product, FEW_POSITIONS)))?;
    if solved.is_none() {
        solved = by_tables(&finite, limits)?;
    }
    if solved.is_none()
        && applies
        && let Some(verdict) = unless_too_large(other())?
    {
        return Ok(verdict);
    }
    let (holds, ranks) = solved.map_or_else(|| listed(limits), Ok)?;
    Ok((holds, Proof::Ranks(ranks)))
}

/// Tries ever larger windows around the start, in which a win of the keeper is a win, and last the whole box.
fn by_tables(finite: &Finite, limits: &Limits) -> Result<Option<(bool, Ranks)>> {
    let work = limits.bound(Limit::Product).saturating_mul(48);
    let solve = |window: &[(i64, i64)], work| {
        unless_too_large(limits.within_work(work, |turn| table::solve(finite, window, turn))).map(Option::flatten)
    };
    for radius in (1..30).map(|power| 1 << (2 * power)) {
        let around = |(side, start): (&(i64, i64), &i64)| (side.0.max(start - radius), side.1.min(start + radius));
        let window = Vec::from_iter(finite.sides.iter().zip(&finite.start).map(around));
        if volume(&window) >= volume(&finite.sides) / 4 {
            break;
        }
        match solve(&window, work / 4)? {
            Some((holds, ranks)) if holds != finite.arena.is_eventually => return Ok(Some((holds, ranks))),
            Some(_) => {}
            None => return Ok(None),
        }
    }
    solve(&finite.sides, work)
}
