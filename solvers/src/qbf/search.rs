//! The bundled solver: simplification, then several searches that take turns.
//!
//! No one method is best on all formulas. Turns are measured in work, not in time, so the same formula
//! always gets the same answer with the same values.

use maymust_base::{ErrorKind, Limits, Result};

use super::abstraction::Abstraction;
use super::effort::{Effort, Stop};
use super::expansion::Expansion;
use super::problem::Problem;
use super::recovery::recover;
use super::{Qbf, QbfAnswer, QuantifiedCircuit};
use crate::formats::Numbering;
use crate::{Assignment, Prefix};

/// The work that a search may do before it gives up; `None` for no bound.
pub(crate) type Patience = Option<usize>;

/// Work for the first turn, and for simplifying; each is raised in proportion to the formula.
const FIRST_TURN: usize = 100_000;
const SIMPLIFICATION: usize = 5_000_000;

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

pub(crate) fn solve_circuit(
    formula: &QuantifiedCircuit,
    patience: Patience,
    limits: &Limits,
) -> Result<Option<QbfAnswer>> {
    solve(Problem::from_circuit(formula), formula.prefix(), patience, limits)
}

fn solve(mut problem: Problem, prefix: &Prefix, patience: Patience, limits: &Limits) -> Result<Option<QbfAnswer>> {
    let patience = patience.unwrap_or(usize::MAX);
    problem.simplify(patience.min(SIMPLIFICATION + 10 * problem.arena.circuit().size()), limits)?;
    let outcome = take_turns(&problem, &Method::suited_to(&problem), patience, limits)?;
    Ok(outcome.map(|(wins, values)| QbfAnswer::new(prefix, wins == problem.first.goal(), &problem.first_move(&values))))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Expansion,
    /// Clausal abstraction on clauses for the goal, or for its negation.
    Abstraction {
        negated: bool,
    },
}

enum Search {
    Expansion(Box<Expansion>),
    Abstraction(Box<Abstraction>, bool),
}

impl Method {
    fn suited_to(problem: &Problem) -> Vec<Self> {
        let negated = !problem.first.goal();
        let all = [Self::Expansion, Self::Abstraction { negated }, Self::Abstraction { negated: !negated }];
        match problem.arena.level(problem.goal) {
            0 => vec![Self::Abstraction { negated: false }],
            1..=Expansion::MOST_LEVELS => all.to_vec(),
            _ => all[1..].to_vec(),
        }
    }

    fn start(self, problem: &Problem, limits: &Limits) -> Result<Search> {
        Ok(match self {
            Self::Expansion => {
                Search::Expansion(Box::new(Expansion::new(problem.arena.clone(), problem.goal, limits)?))
            }
            Self::Abstraction { negated } => {
                Search::Abstraction(Box::new(Abstraction::new(problem.to_clauses(negated))), negated)
            }
        })
    }
}

impl Search {
    fn go_on(&mut self, effort: &mut Effort) -> Result<(bool, Assignment), Stop> {
        match self {
            Self::Expansion(search) => search.solve(effort),
            Self::Abstraction(search, negated) => {
                search.solve(effort).map(|(truth, values)| (truth != *negated, values))
            }
        }
    }
}

/// Whether the first player wins, and with which values. A method that grows too large drops out.
pub(super) fn take_turns(
    problem: &Problem,
    methods: &[Method],
    mut patience: usize,
    limits: &Limits,
) -> Result<Option<(bool, Assignment)>> {
    let mut queue: std::collections::VecDeque<_> = methods.iter().map(|&method| (method, None)).collect();
    let mut turn = FIRST_TURN + 50 * problem.arena.circuit().size();
    while let Some((method, search)) = queue.pop_front().filter(|_| patience > 0) {
        let mut search = search.map_or_else(|| method.start(problem, limits), Ok)?;
        let units = if queue.is_empty() { patience } else { patience.min(turn) };
        match search.go_on(&mut Effort::new(units, limits)) {
            Ok(outcome) => return Ok(Some(outcome)),
            Err(Stop::Paused) => queue.push_back((method, Some(search))),
            Err(Stop::Failed(error)) if error.kind() == ErrorKind::Limit && !queue.is_empty() => {}
            Err(Stop::Failed(error)) => return Err(error),
        }
        patience -= units;
        turn = turn.saturating_add(turn / 8);
    }
    Ok(None)
}
