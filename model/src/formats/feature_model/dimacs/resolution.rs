//! Removes unnamed variables by resolution, as Davis and Putnam did.
//!
//! The clauses with a variable are replaced by all their resolvents on it, less those that another clause subsumes. If
//! that makes too many, it starts again, and now joins clauses with the same unnamed literals into one, whose other
//! literal is a gate. The variable whose resolvents are smallest goes first. That removes a long chain of variables by
//! halves, so a ladder that says "at most one of `n`" leaves a formula of size `n log n`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use indexmap::IndexMap;
use maymust_base::{Limit, Limits, Result, unless_too_large};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::gates::{Clause, Gates, Literal, RESULT, simplified};

/// The work of the attempt with plain clauses: a fixed part, and a part for each literal of the input.
const PLAIN_WORK: (usize, usize) = (1_000_000, 20);

/// When the clauses of a variable are joined.
#[derive(Clone, Copy)]
struct Joining {
    /// It would have more resolvents than this.
    past: usize,
    /// Joining divides their number by this at least. Otherwise it is not worth the loss of subsumption.
    saving: usize,
}

const NEVER: Joining = Joining { past: usize::MAX, saving: 1 };
const WHERE_IT_PAYS: Joining = Joining { past: 64, saving: 8 };

struct Resolution<'a> {
    gates: &'a mut Gates,
    /// `None` for a clause that has been removed.
    clauses: Vec<Option<Clause>>,
    /// For each unnamed literal, its clauses, some of which may have been removed.
    occurrences: FxHashMap<Literal, Vec<usize>>,
    /// Each clause under one of its literals, so that a clause finds those that subsume it under its own literals.
    /// It goes by its signature and its position.
    watched: FxHashMap<Literal, Vec<(u64, usize)>>,
    /// The literals of all resolvents so far, and the work of their tests for subsumption.
    work: usize,
}

/// Clauses without unnamed variables that hold exactly if `clauses` hold for some values of those.
pub(super) fn eliminate(clauses: Vec<Clause>, gates: &mut Gates, limits: &Limits) -> Result<Vec<Clause>> {
    let work = PLAIN_WORK.0 + PLAIN_WORK.1 * clauses.iter().map(Vec::len).sum::<usize>();
    let plain = unless_too_large(resolve(clauses.clone(), NEVER, gates, &limits.capped(Limit::Product, work)))?;
    plain.map_or_else(|| resolve(clauses, WHERE_IT_PAYS, gates, limits), Ok)
}

fn resolve(clauses: Vec<Clause>, joining: Joining, gates: &mut Gates, limits: &Limits) -> Result<Vec<Clause>> {
    let (occurrences, watched) = Default::default();
    let mut state = Resolution { gates, clauses: Vec::new(), occurrences, watched, work: 0 };
    clauses.into_iter().for_each(|clause| state.add(clause));
    let mut queue: BinaryHeap<_> = state.gates.unnamed_variables().map(|variable| Reverse((0, variable))).collect();
    while let Some(Reverse((known, variable))) = queue.pop() {
        limits.check_time()?;
        // Costs change as neighbours go. One that has risen is noticed here, and waits again.
        let cost = state.cost(variable);
        if cost > known {
            queue.push(Reverse((cost, variable)));
            continue;
        }
        let (mut with, mut against) = (state.take(variable), state.take(!variable));
        if with.len() * against.len() > joining.past {
            let joined = (state.joined(&with), state.joined(&against));
            if joined.0.len() * joined.1.len() * joining.saving <= with.len() * against.len() {
                (with, against) = joined;
            }
        }
        for first in &with {
            limits.check_time()?;
            for second in &against {
                state.work += first.len() + second.len() + 1;
                limits.check(Limit::Product, state.work, RESULT)?;
                match simplified([&first[..], second].concat()) {
                    Some(resolvent) if resolvent.is_empty() => return Ok(vec![resolvent]),
                    Some(resolvent) if !state.is_subsumed(&resolvent) => state.add(resolvent),
                    _ => {}
                }
            }
        }
    }
    Ok((0..state.clauses.len()).filter_map(|position| state.remove(position)).collect())
}

/// A bit for each literal, by its hash. A clause can subsume another only if it has no bit that the other lacks.
fn signature(clause: &Clause) -> u64 {
    clause.iter().fold(0, |bits, literal| bits | 1 << (FxBuildHasher.hash_one(literal) % 64))
}

impl Resolution<'_> {
    fn add(&mut self, clause: Clause) {
        let position = self.clauses.len();
        for &literal in clause.iter().filter(|&&literal| self.gates.unnamed(literal).is_some()) {
            self.occurrences.entry(literal).or_default().push(position);
        }
        if let Some(&rarest) = clause.iter().min_by_key(|literal| self.watched.get(literal).map_or(0, Vec::len)) {
            self.watched.entry(rarest).or_default().push((signature(&clause), position));
        }
        self.clauses.push(Some(clause));
    }

    fn live<'s>(&'s self, positions: Option<&'s Vec<usize>>) -> impl Iterator<Item = &'s Clause> {
        positions.into_iter().flatten().filter_map(|&position| self.clauses[position].as_ref())
    }

    fn is_subsumed(&mut self, clause: &Clause) -> bool {
        let outside = !signature(clause);
        clause.iter().any(|literal| {
            let Some(others) = self.watched.get_mut(literal) else { return false };
            // Comparing a signature costs far less than making a literal of a resolvent does.
            self.work += others.len() / 64;
            let is_within = |other: &Clause| other.iter().all(|it| clause.binary_search(it).is_ok());
            others
                .iter()
                .any(|&(bits, position)| bits & outside == 0 && self.clauses[position].as_ref().is_some_and(is_within))
        })
    }

    /// Takes a clause out, and gives it unless another one subsumes it.
    fn remove(&mut self, position: usize) -> Option<Clause> {
        self.clauses[position].take().filter(|clause| !self.is_subsumed(clause))
    }

    /// Takes out the clauses with `literal`, and gives them without it.
    fn take(&mut self, literal: Literal) -> Vec<Clause> {
        let positions = self.occurrences.remove(&literal).unwrap_or_default();
        let mut clauses: Vec<_> = positions.into_iter().filter_map(|position| self.remove(position)).collect();
        clauses.iter_mut().for_each(|clause| clause.retain(|&other| other != literal));
        clauses
    }

    /// About the size of the resolvents on `variable`, when they are written out.
    fn cost(&self, variable: Literal) -> usize {
        let [(with, with_size), (against, against_size)] = [variable, !variable].map(|literal| {
            let sizes = self.live(self.occurrences.get(&literal)).map(|clause| self.gates.size(clause) - 1);
            sizes.fold((0usize, 0usize), |(count, total), size| (count + 1, total.saturating_add(size)))
        });
        with.saturating_mul(against_size).saturating_add(against.saturating_mul(with_size))
    }

    /// One clause for each set of unnamed literals, by the rule that `(u | f) & (u | g)` is `u | (f & g)`.
    fn joined(&mut self, clauses: &[Clause]) -> Vec<Clause> {
        let mut groups = IndexMap::<Clause, Vec<Literal>, FxBuildHasher>::default();
        for clause in clauses {
            let (unnamed, others): (Clause, Clause) =
                clause.iter().partition(|&&literal| self.gates.unnamed(literal).is_some());
            groups.entry(unnamed).or_default().push(self.gates.or(others));
        }
        let join = |(mut clause, others): (Clause, Vec<Literal>)| {
            clause.push(self.gates.and(others));
            clause
        };
        groups.into_iter().map(join).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::{Atom, Formula, Id};

    #[test]
    fn joining_clauses_keeps_the_configurations() {
        let (rng, limits) = (&mut fastrand::Rng::with_seed(1), Limits::default());
        for _ in 0..200 {
            let mut clause = || Vec::from_iter((0..rng.usize(2..5)).map(|_| (rng.usize(..8), rng.bool())));
            let clauses: Vec<_> = (0..24).map(|_| clause()).collect();
            let holds =
                |bits: &u32| clauses.iter().all(|it| it.iter().any(|&(at, value)| (bits >> at & 1 == 1) == value));
            let expected: BTreeSet<_> = (0..256).filter(holds).map(|bits| bits % 16).collect();

            let literal =
                |&(at, value): &(usize, bool)| if value { Literal::variable(at) } else { !Literal::variable(at) };
            let given = clauses.iter().filter_map(|clause| simplified(clause.iter().map(literal).collect())).collect();
            let mut gates = Gates::new(4, 8);
            let left = resolve(given, Joining { past: 0, saving: 1 }, &mut gates, &limits).unwrap();
            let formula = Formula::and(gates.formulas(&left, &limits).unwrap());
            let admits =
                |bits: &u32| formula.eval(&|atom| matches!(atom, Atom::Param(it) if bits >> it.index() & 1 == 1));
            assert_eq!((0..16).filter(admits).collect::<BTreeSet<_>>(), expected);
        }
    }
}
