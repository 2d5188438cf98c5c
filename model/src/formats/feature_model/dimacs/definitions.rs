//! Replaces the unnamed variables that stand for formulas over the features by those formulas.
//!
//! A clause is *ready* for a variable if that is its only unnamed one without a value. A variable gets a value in two
//! cases. Its ready clauses may define it as a conjunction, a disjunction or a parity, as Tseitin's translation does. Or
//! all clauses with one of its literals may be ready, as in Plaisted and Greenbaum's translation; that literal can then
//! be false wherever those clauses allow it. Either way, the clauses with the value put in hold exactly if they hold for
//! some value. A variable is looked at again only when its ready clauses have changed.

use std::collections::VecDeque;

use maymust_base::{Limits, Result};
use rustc_hash::FxHashMap;

use super::gates::{Clause, Gates, Literal, simplified};

/// A value that is not forced is copied into several clauses only up to this size. Resolution keeps larger ones smaller.
const SMALL: usize = 32;

#[derive(Clone, Default)]
struct Variable {
    value: Option<Literal>,
    /// The clauses with the variable, and those with its negation.
    occurrences: [Vec<usize>; 2],
    /// The ready ones among them.
    ready: [Vec<usize>; 2],
    is_queued: bool,
}

struct Definitions<'a> {
    clauses: &'a [Clause],
    gates: &'a mut Gates,
    variables: Vec<Variable>,
    /// For each clause, how many of its unnamed variables have no value.
    open: Vec<usize>,
    /// The variables to look at, each as the literal without negation.
    queue: VecDeque<Literal>,
}

/// A value for a literal, and the clauses that hold by that value alone.
type Definition = (Literal, Vec<usize>);

/// The clauses that are left, with the values put in.
pub(super) fn substitute(clauses: &[Clause], gates: &mut Gates, limits: &Limits) -> Result<Vec<Clause>> {
    let (mut variables, mut open) =
        (vec![Variable::default(); gates.unnamed_variables().len()], vec![0; clauses.len()]);
    for (position, clause) in clauses.iter().enumerate() {
        for (literal, variable) in clause.iter().filter_map(|&literal| Some((literal, gates.unnamed(literal)?))) {
            variables[variable].occurrences[usize::from(literal.is_negated())].push(position);
            open[position] += 1;
        }
    }
    let mut state = Definitions { clauses, gates, variables, open, queue: VecDeque::new() };
    (0..clauses.len()).for_each(|position| state.note_if_ready(position));
    let mut is_settled = vec![false; clauses.len()];
    while let Some(variable) = state.queue.pop_front() {
        limits.check_time()?;
        state.variable_mut(variable).is_queued = false;
        if let Some((value, settled)) = state.definition(variable) {
            settled.into_iter().for_each(|position| is_settled[position] = true);
            state.variable_mut(variable).value = Some(value);
            for position in state.variable_mut(variable).occurrences.concat() {
                state.open[position] -= 1;
                state.note_if_ready(position);
            }
        }
    }
    let left = clauses.iter().zip(is_settled).filter(|(_, is_settled)| !is_settled);
    Ok(left
        .filter_map(|(clause, _)| simplified(clause.iter().map(|&literal| state.value(literal)).collect()))
        .collect())
}

impl Definitions<'_> {
    fn variable(&self, literal: Literal) -> Option<&Variable> {
        self.gates.unnamed(literal).map(|position| &self.variables[position])
    }

    fn variable_mut(&mut self, literal: Literal) -> &mut Variable {
        &mut self.variables[self.gates.unnamed(literal).expect("only unnamed variables are queued")]
    }

    /// What stands for `literal` now: the value of its variable, or itself.
    fn value(&self, literal: Literal) -> Literal {
        self.variable(literal).and_then(|variable| variable.value).map_or(literal, |value| value.signed_like(literal))
    }

    fn note_if_ready(&mut self, position: usize) {
        if self.open[position] != 1 {
            return;
        }
        let is_open = |&&literal: &&Literal| self.variable(literal).is_some_and(|variable| variable.value.is_none());
        let literal = *self.clauses[position].iter().find(is_open).expect("one variable is open");
        let variable = self.variable_mut(literal);
        variable.ready[usize::from(literal.is_negated())].push(position);
        if !std::mem::replace(&mut variable.is_queued, true) {
            self.queue.push_back(literal.signed_like(literal));
        }
    }

    /// The ready clauses with `literal`, each as its position and its other literals.
    fn ready(&self, literal: Literal) -> Vec<(usize, Clause)> {
        let positions = self.variable(literal).into_iter().flat_map(|it| &it.ready[usize::from(literal.is_negated())]);
        let others = |position: usize| self.clauses[position].iter().copied().filter(|&it| it != literal).collect();
        positions.map(|&position| (position, others(position))).collect()
    }

    fn disjunction(&mut self, literals: &[Literal]) -> Literal {
        let values = literals.iter().map(|&literal| self.value(literal)).collect();
        self.gates.or(values)
    }

    fn definition(&mut self, variable: Literal) -> Option<Definition> {
        let (with, against) = (self.ready(variable), self.ready(!variable));
        let negated = |(value, settled): Definition| (!value, settled);
        self.as_conjunction(&with, &against)
            .or_else(|| self.as_conjunction(&against, &with).map(negated))
            .or_else(|| self.as_parity(&with, &against))
            .or_else(|| self.as_least(variable, &with))
            .or_else(|| self.as_least(!variable, &against).map(negated))
    }

    /// `x` from `x | !a | !b`, `!x | a` and `!x | b`. The clauses are given without `x` and `!x`.
    fn as_conjunction(&mut self, with: &[(usize, Clause)], against: &[(usize, Clause)]) -> Option<Definition> {
        let implied: FxHashMap<_, _> =
            against.iter().filter(|(_, rest)| rest.len() == 1).map(|(position, rest)| (!rest[0], *position)).collect();
        let (position, rest) = with.iter().find(|(_, rest)| rest.iter().all(|it| implied.contains_key(it)))?;
        Some((!self.disjunction(rest), rest.iter().map(|it| implied[it]).chain([*position]).collect()))
    }

    /// `x` from `x | a | b`, `x | !a | !b`, `!x | a | !b` and `!x | !a | b`, which make it `a <-> b`.
    fn as_parity(&mut self, with: &[(usize, Clause)], against: &[(usize, Clause)]) -> Option<Definition> {
        let pairs = |clauses: &[(usize, Clause)]| -> FxHashMap<_, _> {
            let pairs = clauses.iter().filter(|(_, rest)| rest.len() == 2);
            pairs.map(|(position, rest)| ((rest[0], rest[1]), *position)).collect()
        };
        let (ours, theirs) = (pairs(with), pairs(against));
        let (a, b, settled) = with.iter().find_map(|(position, rest)| {
            let &[a, b] = &rest[..] else { return None };
            Some((a, b, vec![*position, *ours.get(&(!a, !b))?, *theirs.get(&(a, !b))?, *theirs.get(&(!a, b))?]))
        })?;
        let (a, b) = (self.value(a), self.value(b));
        Some((!self.gates.xor(a, b), settled))
    }

    /// If all clauses with `literal` are ready, it is true just where one of them needs it.
    fn as_least(&mut self, literal: Literal, with: &[(usize, Clause)]) -> Option<Definition> {
        let (occurrences, side) = (&self.variable(literal)?.occurrences, usize::from(literal.is_negated()));
        if with.len() < occurrences[side].len() {
            return None;
        }
        let copies = occurrences[1 - side].len();
        let rests: Vec<_> = with.iter().map(|(_, rest)| self.disjunction(rest)).collect();
        (copies <= 1 || self.gates.size(&rests) <= SMALL)
            .then(|| (!self.gates.and(rests), with.iter().map(|(position, _)| *position).collect()))
    }
}
