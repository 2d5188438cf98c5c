//! Birefinement between a finite side and a system whose left sides are constants.
//!
//! Let d be the least number of rounds that separates no more finite states than d − 1 do. The sides birefine exactly if
//! their starts agree for d rounds, and each reachable term does so with some finite state (Jančar, Kučera and Mayr,
//! "Deciding bisimulation-like equivalences with finite-state processes"). If `_` is kept apart from stuck terms,
//! agreement for d rounds is a congruence with finitely many classes. So the classes that each constant reaches are a
//! least fixed point, computed on one term a class. A class costs the terms within d steps of that term.

use indexmap::{IndexMap, IndexSet};
use maymust_base::{Limit, Limits, Result};
use maymust_model::rewrite::{EMPTY, Term, TermStep, View};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Duel;

type TermSet = IndexSet<Term, FxBuildHasher>;

/// Whose behaviour is looked at.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Lens {
    Finite,
    Terms,
    /// Terms, of which the empty one differs from all others.
    TermsWithEnds,
}

/// The solver. It can work in turns, since all that it has found stays true.
pub struct Classes<'a> {
    /// The game, with its terms.
    pub duel: Duel<'a>,
    /// The finite side.
    pub finite: usize,
    /// The number d, once [`Self::advance`] has answered.
    pub rounds: usize,
    /// For each constant that has come up, one term of each class that it reaches.
    pub reached: IndexMap<Term, TermSet, FxBuildHasher>,
    /// A *kind* is what can be seen in some rounds: whether the term is empty, and its steps into kinds of one round less.
    kinds: IndexSet<(bool, Vec<TermStep>), FxBuildHasher>,
    known: FxHashMap<(Lens, u32, u32), u32>,
    representatives: FxHashMap<u32, Term>,
    size: usize,
}

impl<'a> Classes<'a> {
    /// The solver at its start.
    pub fn new(duel: Duel<'a>, finite: usize) -> Self {
        let (reached, kinds, known, representatives) = Default::default();
        Self { duel, finite, rounds: 1, reached, kinds, known, representatives, size: 0 }
    }

    /// Whether the sides birefine.
    pub fn advance(&mut self, limits: &Limits) -> Result<bool> {
        let initial = self.duel.sides.initial[self.finite].clone();
        let (mut states, mut steps, mut next) = (TermSet::from_iter(initial.iter().copied()), Vec::new(), 0);
        while let Some(&state) = states.get_index(next) {
            self.duel.sides.steps(self.finite, state, &mut steps, limits)?;
            states.extend(steps.iter().map(|step| step.target));
            next += 1;
        }
        let mut finite_kinds = self.kinds_of(Lens::Finite, &states, self.rounds - 1, limits)?;
        loop {
            let finer = self.kinds_of(Lens::Finite, &states, self.rounds, limits)?;
            if std::mem::replace(&mut finite_kinds, finer).len() == finite_kinds.len() {
                break;
            }
            self.rounds += 1;
        }
        let start = self.duel.sides.initial[1 - self.finite][0];
        let start_kinds = self.kinds_of(Lens::Terms, &[start], self.rounds, limits)?;
        if self.kinds_of(Lens::Finite, &initial, self.rounds, limits)? != start_kinds {
            return Ok(false);
        }
        loop {
            let count = |classes: &Self| classes.reached.values().map(|terms| 1 + terms.len()).sum::<usize>();
            let before = count(self);
            // The sets only grow, so a stray class is final.
            let from_start = self.reach(start, limits)?;
            if !self.kinds_of(Lens::Terms, &from_start, self.rounds, limits)?.is_subset(&finite_kinds) {
                return Ok(false);
            }
            self.extend_constants(limits)?;
            if count(self) == before {
                return Ok(true);
            }
        }
    }

    /// A constant reaches itself, and what the right sides of its rules reach.
    fn extend_constants(&mut self, limits: &Limits) -> Result<()> {
        let (mut steps, mut next) = (Vec::new(), 0);
        // The constants that were met last tend to be called by the others, so they go first once all are known.
        let mut order: Vec<_> = (0..self.reached.len()).rev().collect();
        while let Some(&number) = order.get(next) {
            let constant = *self.reached.get_index(number).expect("the order holds positions of constants").0;
            self.duel.sides.steps(1 - self.finite, constant, &mut steps, limits)?;
            let mut found = vec![self.representative(constant, limits)?];
            for step in &steps {
                found.extend(self.reach(step.target, limits)?);
            }
            self.reached[number].extend(found);
            order.extend(order.len()..self.reached.len());
            next += 1;
        }
        Ok(())
    }

    /// The classes that `term` reaches, as far as those of the constants are known. It recurs as deep as parentheses nest.
    fn reach(&mut self, term: Term, limits: &Limits) -> Result<TermSet> {
        let mut found = TermSet::default();
        match self.duel.sides.terms.view(term) {
            View::Inert => _ = found.insert(term),
            View::Constant(_) => found.clone_from(self.reached.entry(term).or_default()),
            View::Then(..) => {
                let mut rest = term;
                while rest != EMPTY {
                    let first;
                    (first, rest) = self.duel.sides.terms.split_first(rest);
                    let tops = self.reach(first, limits)?;
                    for &top in &tops {
                        let joined = self.duel.sides.terms.then(top, rest);
                        found.insert(self.representative(joined, limits)?);
                    }
                    if !tops.contains(&EMPTY) {
                        break;
                    }
                }
            }
            View::Beside(members) => {
                found.insert(EMPTY);
                for (member, copies) in members.to_vec() {
                    let own = self.reach(member, limits)?;
                    for _ in 0..copies {
                        let joined = self.side_by_side(&found, &own, limits)?;
                        if std::mem::replace(&mut found, joined) == found {
                            break;
                        }
                    }
                }
            }
        }
        Ok(found)
    }

    fn side_by_side(&mut self, ours: &TermSet, theirs: &TermSet, limits: &Limits) -> Result<TermSet> {
        let mut joined = TermSet::default();
        for (&one, &other) in ours.iter().flat_map(|one| theirs.iter().map(move |other| (one, other))) {
            let term = self.duel.sides.terms.beside([(one, 1), (other, 1)])?;
            joined.insert(self.representative(term, limits)?);
        }
        Ok(joined)
    }

    /// The first term that was met in the class of `term`.
    fn representative(&mut self, term: Term, limits: &Limits) -> Result<Term> {
        if term == EMPTY {
            return Ok(EMPTY);
        }
        self.duel.sides.terms.check(term, limits)?;
        let kind = self.kind(Lens::TermsWithEnds, term, self.rounds, limits)?;
        Ok(*self.representatives.entry(kind).or_insert(term))
    }

    fn kinds_of<'s>(
        &mut self,
        lens: Lens,
        states: impl IntoIterator<Item = &'s u32>,
        rounds: usize,
        limits: &Limits,
    ) -> Result<FxHashSet<u32>> {
        states.into_iter().map(|&state| self.kind(lens, state, rounds, limits)).collect()
    }

    /// A number that is equal for states that agree for `rounds`.
    fn kind(&mut self, lens: Lens, state: u32, rounds: usize, limits: &Limits) -> Result<u32> {
        let side = if lens == Lens::Finite { self.finite } else { 1 - self.finite };
        let (mut open, mut steps) = (vec![(state, rounds as u32)], Vec::new());
        while let Some(&(state, rounds)) = open.last() {
            limits.check_time()?;
            limits.spend(4 + 6 * steps.len())?;
            steps.clear();
            if self.known.contains_key(&(lens, state, rounds)) {
                open.pop();
                continue;
            }
            if rounds > 0 {
                self.duel.sides.steps(side, state, &mut steps, limits)?;
            }
            let (depth, mut seen) = (open.len(), Vec::new());
            for step in &steps {
                match self.known.get(&(lens, step.target, rounds - 1)) {
                    Some(&target) => seen.push(TermStep { target, ..*step }),
                    None => open.push((step.target, rounds - 1)),
                }
            }
            if open.len() == depth {
                // A required step also answers an optional one.
                seen.sort_unstable_by_key(|step| (step.action, step.target, !step.is_required));
                seen.dedup_by_key(|step| (step.action, step.target));
                let length = seen.len();
                let (kind, is_new) = self.kinds.insert_full((lens == Lens::TermsWithEnds && state == EMPTY, seen));
                self.known.insert((lens, state, rounds), kind as u32);
                self.size += if is_new { 4 + length } else { 1 };
                limits.check(Limit::Product, self.size, "the table of classes")?;
            }
        }
        Ok(self.known[&(lens, state, rounds as u32)])
    }
}
