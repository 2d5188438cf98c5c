//! Checks birefinement between a finite side and a system whose left sides are constants.
//!
//! If d rounds separate no more finite states than d − 1, the sides birefine exactly if their starts agree for d rounds
//! and every reachable term does so with some finite state. That condition is necessary for any d. Agreement for d rounds
//! is a congruence once `_` is told from stuck terms, so it is enough to follow one term of each class.

use std::collections::{BTreeMap, BTreeSet};

use maymust_base::Limit;
use maymust_model::rewrite::{EMPTY, Term, View};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Game;
use crate::{Check, ensure, invalid};

/// Some classes, each with one of its terms.
type Reached = BTreeMap<usize, Term>;
/// A side, and whether `_` is told from stuck terms.
type Observer = (usize, bool);
/// Whether a term is seen to be `_`, and the action, the mode and the target's class of each step.
type Behaviour = (bool, BTreeSet<(u32, bool, usize)>);

struct Judge<'g, 'a> {
    game: &'g mut Game<'a>,
    /// The side of the system.
    side: usize,
    rounds: usize,
    behaviours: FxHashMap<Behaviour, usize>,
    classes: FxHashMap<(Observer, u32, usize), usize>,
    table: BTreeMap<Term, Reached>,
}

/// Checks a yes by the classes that each constant has `reached`, or without them a no.
pub(super) fn verify(game: &mut Game, finite: usize, rounds: usize, reached: Option<&[(u32, Vec<u32>)]>) -> Check {
    ensure(
        game.both_ways && finite < 2 && rounds > 0,
        "classes are evidence about birefinement, after a round or more",
    )?;
    let (side, sides) = (1 - finite, &game.sides);
    let has_constants_left =
        sides.rules[side].iter().all(|rule| matches!(sides.terms.view(rule.left), View::Constant(_)));
    let is_tame = sides.given[side].system().is_some() && has_constants_left && sides.given[finite].is_plain();
    ensure(is_tame, "classes need a system whose left sides are constants, and a plain MTS")?;

    let (initial, start) = (sides.initial[finite].clone(), sides.initial[side][0]);
    let (mut states, mut open) = (FxHashSet::from_iter(initial.clone()), initial.clone());
    while let Some(state) = open.pop() {
        game.limits.check(Limit::States, states.len(), "the finite side")?;
        open.extend(game.steps(finite, state)?.into_iter().map(|step| step.target).filter(|&it| states.insert(it)));
    }
    let (behaviours, classes, table) = Default::default();
    let mut judge = Judge { game, side, rounds, behaviours, classes, table };
    let allowed = judge.plain_classes(finite, states.iter().copied(), rounds)?;
    let starts_agree = judge.plain_classes(finite, initial, rounds)? == judge.plain_classes(side, [start], rounds)?;
    let has_stray = |judge: &mut Judge| -> Check<bool> {
        let terms = judge.reach(start)?.into_values();
        Ok(!judge.plain_classes(side, terms, rounds)?.is_subset(&allowed))
    };

    let Some(reached) = reached else {
        while starts_agree && !has_stray(&mut judge)? {
            ensure(judge.enlarge()?, "every reachable term agrees with a finite state")?;
        }
        return Ok(());
    };
    ensure(starts_agree, "the starts do not agree")?;
    let is_stable = judge.plain_classes(finite, states, rounds - 1)?.len() == allowed.len();
    ensure(is_stable, "the last round still separates finite states")?;
    for (constant, terms) in reached {
        let terms = terms.iter().map(|&term| judge.classified(judge.game.term(term)?)).collect::<Check<_>>()?;
        let constant = judge.game.term(*constant)?;
        judge.table.insert(constant, terms);
    }
    // This also enters the constants of the start, should the table lack them.
    ensure(!has_stray(&mut judge)?, "a reachable term agrees with no finite state")?;
    if judge.enlarge()? { Err(invalid("a constant reaches a class that is not listed")) } else { Ok(()) }
}

impl Judge<'_, '_> {
    /// Applies the rules once to the table, and says whether it has grown.
    fn enlarge(&mut self) -> Check<bool> {
        let size = |table: &BTreeMap<Term, Reached>| table.len() + table.values().map(Reached::len).sum::<usize>();
        let before = size(&self.table);
        for constant in Vec::from_iter(self.table.keys().copied()) {
            let mut found = vec![self.classified(constant)?];
            for step in self.game.steps(self.side, constant)? {
                found.extend(self.reach(step.target)?);
            }
            let known = self.table.entry(constant).or_default();
            found.into_iter().for_each(|(class, term)| _ = known.entry(class).or_insert(term));
        }
        Ok(size(&self.table) > before)
    }

    /// `t|u` reaches each `t'|u'`. `t.u` reaches each `t'.u`, and what `u` does if `t` reaches `_`.
    fn reach(&mut self, mut term: Term) -> Check<Reached> {
        let mut found = Reached::new();
        loop {
            let (first, rest) = self.game.sides.terms.split_first(term);
            let tops = match self.game.sides.terms.view(first) {
                View::Constant(_) => self.table.entry(first).or_default().clone(),
                View::Beside(members) => self.reach_beside(&members.to_vec())?,
                _ => Reached::from([self.classified(first)?]),
            };
            for &top in tops.values() {
                let joined = self.game.sides.terms.then(top, rest);
                found.extend([self.classified(joined)?]);
            }
            if rest == EMPTY || !tops.values().any(|&top| top == EMPTY) {
                return Ok(found);
            }
            term = rest;
        }
    }

    fn reach_beside(&mut self, members: &[(Term, u32)]) -> Check<Reached> {
        let mut so_far = Reached::from([self.classified(EMPTY)?]);
        for &(member, copies) in members {
            let parts = self.reach(member)?;
            for _ in 0..copies {
                let mut next = Reached::new();
                for &term in so_far.values() {
                    for &part in parts.values() {
                        let joined = self.game.sides.terms.beside([(term, 1), (part, 1)])?;
                        let (class, joined) = self.classified(joined)?;
                        next.entry(class).or_insert(joined);
                    }
                }
                // Further copies would change nothing either.
                if next.keys().eq(so_far.keys()) {
                    break;
                }
                so_far = next;
            }
        }
        Ok(so_far)
    }

    fn classified(&mut self, term: Term) -> Check<(usize, Term)> {
        self.game.sides.terms.check(term, self.game.limits)?;
        Ok((self.class((self.side, true), term, self.rounds)?, term))
    }

    fn plain_classes(
        &mut self,
        side: usize,
        states: impl IntoIterator<Item = u32>,
        rounds: usize,
    ) -> Check<FxHashSet<usize>> {
        states.into_iter().map(|state| self.class((side, false), state, rounds)).collect()
    }

    /// Walks forwards a layer a round, as far as classes are unknown, and then classifies the layers backwards.
    fn class(&mut self, observer: Observer, state: u32, rounds: usize) -> Check<usize> {
        let (mut pending, mut layer) = (Vec::new(), BTreeSet::from([state]));
        for left in (0..=rounds).rev() {
            layer.retain(|&state| !self.classes.contains_key(&(observer, state, left)));
            if layer.is_empty() {
                break;
            }
            for state in std::mem::take(&mut layer) {
                let steps = if left > 0 { self.game.steps(observer.0, state)? } else { Vec::new() };
                layer.extend(steps.iter().map(|step| step.target));
                pending.push((state, left, steps));
                self.game.limits.check(Limit::Product, self.classes.len() + pending.len(), "the table of classes")?;
            }
        }
        for (state, left, steps) in pending.into_iter().rev() {
            let seen = steps.iter().flat_map(|step| {
                let target = self.classes[&(observer, step.target, left - 1)];
                [(step.action, false, target), (step.action, step.is_required, target)]
            });
            let (behaviour, fresh) = ((observer.1 && state == EMPTY, seen.collect()), self.behaviours.len());
            self.classes.insert((observer, state, left), *self.behaviours.entry(behaviour).or_insert(fresh));
        }
        Ok(self.classes[&(observer, state, rounds)])
    }
}
