//! The bundled solver: simplification, then several searches that take turns.
//!
//! No one method is best on all formulas. Turns are measured in work, not in time, so the same formula
//! always gets the same answer with the same values.

use std::collections::VecDeque;

use maymust_base::{ErrorKind, Limits, Result};

use super::abstraction::Abstraction;
use super::effort::{Effort, Stop};
use super::expansion::Expansion;
use super::plays::Plays;
use super::problem::Problem;
use super::recovery::recover;
use super::{Qbf, QbfAnswer, QuantifiedCircuit};
use crate::formats::Numbering;
use crate::{Assignment, Prefix};

/// The work that a search may do before it gives up; `None` for no bound.
pub(crate) type Patience = Option<usize>;

/// Work for the first turn, and for removing quantifiers; each is raised in proportion to the formula.
const FIRST_TURN: usize = 50_000;
const ELIMINATION: usize = 2_000_000;

pub(crate) fn solve_clauses(qbf: &Qbf, patience: Patience, limits: &Limits) -> Result<Option<QbfAnswer>> {
    if patience.is_some_and(|patience| qbf.matrix().literal_count() > patience) {
        return Ok(None);
    }
    // Tables are indexed by variable, and a file may use huge numbers.
    let numbering = Numbering::of_clauses(qbf.matrix());
    let compact = Qbf::new(qbf.prefix().renamed(|var| numbering.var(var)), numbering.renamed(qbf.matrix()));
    let answer = solve(recover(&compact, limits)?, compact.prefix(), patience, limits)?;
    Ok(answer.map(|QbfAnswer { truth, outer }| {
        let outer = outer.unwrap_or_default();
        let values = compact.matrix().variables().filter_map(|var| numbering.original(outer.lit(var))).collect();
        QbfAnswer::new(qbf.prefix(), truth, &values)
    }))
}

pub(crate) fn solve_circuit(formula: &QuantifiedCircuit, limits: &Limits) -> Result<Option<QbfAnswer>> {
    solve(Problem::from_circuit(formula), formula.prefix(), None, limits)
}

fn solve(mut problem: Problem, prefix: &Prefix, patience: Patience, limits: &Limits) -> Result<Option<QbfAnswer>> {
    let patience = patience.unwrap_or(usize::MAX);
    problem.simplify(limits)?;
    let eliminated = problem.with_fewer_quantifiers(patience.min(ELIMINATION + 10 * problem.size()), limits)?;
    let outcome = take_turns(&entrants(&problem, eliminated.as_ref().unwrap_or(&problem)), patience, limits)?;
    Ok(outcome.map(|(truth, values)| QbfAnswer::new(prefix, truth, &values)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Expansion,
    Plays,
    /// Clausal abstraction on clauses for the goal, or for its negation.
    Abstraction {
        negated: bool,
    },
}

/// The methods worth trying, each on the form that suits it.
fn entrants<'a>(plain: &'a Problem, eliminated: &'a Problem) -> Vec<(Method, &'a Problem)> {
    // Abstraction pays for every clause, and gains little from fewer variables.
    let smaller = if eliminated.size() <= 2 * plain.size() { eliminated } else { plain };
    let [primal, dual] = [!plain.first.goal(), plain.first.goal()].map(|negated| Method::Abstraction { negated });
    match eliminated.depth() {
        0 => vec![(Method::Abstraction { negated: false }, eliminated)],
        1 => vec![(Method::Expansion, eliminated), (primal, smaller), (dual, smaller)],
        2..=Expansion::DEEPEST => {
            vec![(Method::Expansion, eliminated), (primal, smaller), (Method::Plays, smaller), (dual, smaller)]
        }
        _ => vec![(primal, smaller), (Method::Plays, smaller), (dual, smaller)],
    }
}

/// A method at work.
pub(super) type Search = Box<dyn FnMut(&mut Effort) -> Result<(bool, Assignment), Stop>>;

impl Method {
    /// The length of its turns, longer for the methods that tend to answer first.
    fn share(self, problem: &Problem) -> usize {
        match self {
            Self::Expansion => 4,
            Self::Abstraction { negated } if negated == problem.first.goal() => 1,
            Self::Abstraction { .. } => 3,
            Self::Plays => 2,
        }
    }

    pub(super) fn start(self, problem: &Problem, limits: &Limits) -> Result<Search> {
        Ok(match self {
            Self::Expansion => {
                let mut search = Expansion::new(problem.arena.clone(), problem.goal, limits)?;
                Box::new(move |effort| search.solve(effort))
            }
            Self::Plays => {
                let mut search = Plays::new(problem.arena.clone(), problem.goal);
                Box::new(move |effort| search.solve(effort))
            }
            Self::Abstraction { negated } => {
                let mut search = Abstraction::new(problem.to_clauses(negated));
                Box::new(move |effort| search.solve(effort).map(|(truth, values)| (truth != negated, values)))
            }
        })
    }
}

/// The truth of the formula, and values for its outermost block. A method that grows too large drops out.
pub(super) fn take_turns(
    entrants: &[(Method, &Problem)],
    mut patience: usize,
    limits: &Limits,
) -> Result<Option<(bool, Assignment)>> {
    let mut queue: VecDeque<_> = entrants.iter().map(|&(method, problem)| (method, problem, None)).collect();
    let mut turn = FIRST_TURN + 40 * entrants.iter().map(|(_, problem)| problem.size()).min().unwrap_or(0);
    while let Some((method, problem, search)) = queue.pop_front().filter(|_| patience > 0) {
        let mut search = search.map_or_else(|| method.start(problem, limits), Ok)?;
        let units = if queue.is_empty() { patience } else { patience.min(turn.saturating_mul(method.share(problem))) };
        match search(&mut Effort::new(units, limits)) {
            Ok((wins, values)) => return Ok(Some((wins == problem.first.goal(), problem.first_move(&values)))),
            Err(Stop::Paused) => queue.push_back((method, problem, Some(search))),
            Err(Stop::Failed(error)) if error.kind() == ErrorKind::Limit && !queue.is_empty() => {}
            Err(Stop::Failed(error)) => return Err(error),
        }
        patience -= units;
        turn = turn.saturating_add(turn / 8);
    }
    Ok(None)
}
