//! Removes unnamed variables by resolution, as Davis and Putnam did.
//!
//! The clauses with a variable are replaced by all their resolvents on it, less those that another clause subsumes.
//! Where those would be many, clauses with the same unnamed literals are first joined into one, whose other literal is a
//! gate. The variable whose resolvents are smallest goes first. That removes a long chain of variables by halves, so a
//! ladder that says "at most one of `n`" leaves a formula of size `n log n`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::gates::{Clause, Gates, Literal, RESULT, simplified};

/// Up to so many resolvents for a variable, plain clauses are kept, since they can subsume each other.
const FEW_RESOLVENTS: usize = 64;

struct Resolution<'a> {
    gates: &'a mut Gates,
    /// `None` for a clause that has been removed.
    clauses: Vec<Option<Clause>>,
    /// For each unnamed literal, its clauses, some of which may have been removed.
    occurrences: FxHashMap<Literal, Vec<usize>>,
    /// Each clause under one of its literals, so that a clause finds those that subsume it under its own literals.
    watched: FxHashMap<Literal, Vec<usize>>,
    /// The literals of all resolvents so far.
    work: usize,
}

/// Clauses without unnamed variables that hold exactly if `clauses` hold for some values of those.
pub(super) fn eliminate(clauses: Vec<Clause>, gates: &mut Gates, limits: &Limits) -> Result<Vec<Clause>> {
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
        if with.len() * against.len() > FEW_RESOLVENTS {
            (with, against) = (state.joined(with), state.joined(against));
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

impl Resolution<'_> {
    fn add(&mut self, clause: Clause) {
        let position = self.clauses.len();
        for &literal in clause.iter().filter(|&&literal| self.gates.unnamed(literal).is_some()) {
            self.occurrences.entry(literal).or_default().push(position);
        }
        if let Some(&rarest) = clause.iter().min_by_key(|literal| self.watched.get(literal).map_or(0, Vec::len)) {
            self.watched.entry(rarest).or_default().push(position);
        }
        self.clauses.push(Some(clause));
    }

    fn live<'s>(&'s self, positions: Option<&'s Vec<usize>>) -> impl Iterator<Item = &'s Clause> {
        positions.into_iter().flatten().filter_map(|&position| self.clauses[position].as_ref())
    }

    fn is_subsumed(&self, clause: &Clause) -> bool {
        let mut others = clause.iter().flat_map(|literal| self.live(self.watched.get(literal)));
        others.any(|other| other.len() <= clause.len() && other.iter().all(|it| clause.binary_search(it).is_ok()))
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
    fn joined(&mut self, clauses: Vec<Clause>) -> Vec<Clause> {
        let mut groups = IndexMap::<Clause, Vec<Literal>, FxBuildHasher>::default();
        for clause in clauses {
            let (unnamed, others) = clause.into_iter().partition(|&literal| self.gates.unnamed(literal).is_some());
            groups.entry(unnamed).or_default().push(self.gates.or(others));
        }
        let join = |(mut clause, others): (Clause, Vec<Literal>)| {
            clause.push(self.gates.and(others));
            clause
        };
        groups.into_iter().map(join).collect()
    }
}
