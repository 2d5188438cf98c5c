//! Formulas over infinite words, shared and simplified, in negation normal form.
//!
//! A finite run is read as the infinite word that repeats its last position. Only `X` can tell the
//! two apart, so it becomes "this is not the last position, and next". After that step every law
//! of infinite words applies.

use std::ops::Not;

use indexmap::IndexMap;
use maymust_base::Result;
use maymust_model::ltl::{Ltl, Syntax};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::alphabet::Alphabet;
use super::diagram::{self, Diagram, Diagrams};
use super::number;

/// A formula in [`Terms`]. The lowest bit negates, so each law is written for one polarity only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term(u32);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    /// Greater than every formula.
    pub const BEYOND: Self = Self(u32::MAX);

    /// The [`Terms::first_until`] of a formula with `mu` or `nu`: less than every until, since a variable may lead to any.
    const FIXED_POINT: Self = Self::TRUE;

    const MARK: u32 = 1 << 31;

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// A second name for the formula, which sorts after all first names.
    pub fn marked(self) -> Self {
        Self(self.0 | Self::MARK)
    }

    /// The formula that this is the second name of, if it is one.
    pub fn unmarked(self) -> Option<Self> {
        self.0.checked_sub(Self::MARK).map(Self)
    }
}

impl Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The outermost connective of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// The letters at which the formula holds, and those at which it does not.
    Guard(Diagram, Diagram),
    And(Vec<Term>),
    Or(Vec<Term>),
    Next(Term),
    Until(Term, Term),
    Release(Term, Term),
    /// The variable of the least fixed point at this node of the syntax. Its negation is that of a greatest.
    Variable(usize),
    /// A fixed point: its variable and its body.
    Binder(Term, Term),
}

/// A shape and what follows from it.
struct Facts {
    shape: Shape,
    /// Whether `f` is equivalent to `F f`.
    is_eventual: bool,
    /// The least until in the formula, or [`Term::BEYOND`].
    first_until: Term,
    /// The outermost variable that is free in the formula, or [`Term::BEYOND`].
    first_free: Term,
}

#[derive(Default)]
pub(super) struct Terms {
    /// The facts of each term and of its negation.
    table: IndexMap<Shape, [Facts; 2], FxBuildHasher>,
    /// The body of each variable, and of its negation.
    bodies: FxHashMap<Term, Term>,
}

impl Terms {
    /// The terms of `formula`, and the one that is the formula.
    pub fn of(formula: &Ltl, alphabet: &Alphabet, store: &mut Diagrams) -> Result<(Self, Term)> {
        let mut builder = Builder { terms: Self::default(), untils: FxHashMap::default(), store };
        builder.guard(diagram::FALSE)?;
        let goes_on = !builder.guard(alphabet.last)?;
        let mut made: Vec<Term> = Vec::with_capacity(formula.nodes.len());
        for node in &formula.nodes {
            builder.store.limits.check_time()?;
            let term = match *node {
                Syntax::Constant(value) => Term(value.into()),
                Syntax::Proposition(index) => builder.guard(alphabet.propositions[index])?,
                Syntax::Not(operand) => !made[operand],
                Syntax::And(ref operands) => builder.and(operands.iter().map(|&operand| made[operand]))?,
                Syntax::Or(ref operands) => builder.or(operands.iter().map(|&operand| made[operand]))?,
                Syntax::Xor(left, right) => {
                    let cases = [builder.and([made[left], !made[right]])?, builder.and([!made[left], made[right]])?];
                    builder.or(cases)?
                }
                Syntax::Next(operand) => {
                    let next = builder.next(made[operand]);
                    builder.and([goes_on, next])?
                }
                Syntax::Until(left, right) => builder.until(made[left], made[right])?,
                Syntax::Variable(binder) => builder.terms.add(Shape::Variable(binder)),
                Syntax::Least { variable, body } => {
                    let (variable, body) = (made[variable], made[body]);
                    builder.terms.bodies.extend([(variable, body), (!variable, !body)]);
                    builder.terms.add(Shape::Binder(variable, body))
                }
            };
            made.push(term);
        }
        Ok((builder.terms, made.pop().unwrap_or(Term::TRUE)))
    }

    fn facts(&self, term: Term) -> &Facts {
        &self.table[term.0 as usize / 2][term.0 as usize % 2]
    }

    pub fn shape(&self, term: Term) -> &Shape {
        &self.facts(term).shape
    }

    /// The least until in the formula, or [`Term::BEYOND`].
    pub fn first_until(&self, term: Term) -> Term {
        self.facts(term).first_until
    }

    /// Whether the formula has no until, so that every violation shows in a finite prefix.
    pub fn is_safety(&self, term: Term) -> bool {
        self.first_until(term) == Term::BEYOND
    }

    /// Whether `mu`, `nu` or one of their variables occurs in the formula.
    pub fn has_fixed_point(&self, term: Term) -> bool {
        self.first_until(term) == Term::FIXED_POINT
    }

    /// Whether the formula is inside a least fixed point, where no run may stay for ever. All its free variables are of
    /// one kind, as fixed points do not alternate.
    pub fn is_inside_least(&self, term: Term) -> bool {
        let free = self.facts(term).first_free;
        matches!(self.shape(term), Shape::Until(..)) || (free != Term::BEYOND && !free.is_negated())
    }

    /// What a variable stands for.
    pub fn body(&self, variable: Term) -> Term {
        self.bodies[&variable]
    }

    fn is_eventual(&self, term: Term) -> bool {
        self.facts(term).is_eventual
    }

    /// Whether `f` is equivalent to `G f`.
    fn is_universal(&self, term: Term) -> bool {
        self.is_eventual(!term)
    }

    /// Whether no finite prefix matters to the formula, as with `G F a`.
    fn ignores_prefixes(&self, term: Term) -> bool {
        self.is_eventual(term) && self.is_universal(term)
    }

    fn add(&mut self, shape: Shape) -> Term {
        if let Some(index) = self.table.get_index_of(&shape) {
            return Term(number(2 * index));
        }
        let negated = |operands: &[Term]| operands.iter().map(|&operand| !operand).collect();
        let dual = match shape {
            Shape::Guard(holds, fails) => Shape::Guard(fails, holds),
            Shape::And(ref operands) => Shape::Or(negated(operands)),
            Shape::Or(ref operands) => Shape::And(negated(operands)),
            Shape::Next(operand) => Shape::Next(!operand),
            Shape::Until(left, right) => Shape::Release(!left, !right),
            Shape::Release(left, right) => Shape::Until(!left, !right),
            Shape::Variable(binder) => Shape::Variable(binder),
            Shape::Binder(variable, body) => Shape::Binder(!variable, !body),
        };
        let term = Term(number(2 * self.table.len()));
        let facts = [self.derive(term, shape.clone()), self.derive(!term, dual)];
        self.table.insert(shape, facts);
        term
    }

    fn derive(&self, term: Term, shape: Shape) -> Facts {
        let (is_eventual, operands) = match shape {
            Shape::Guard(holds, _) => (holds == diagram::FALSE || holds == diagram::TRUE, Vec::new()),
            Shape::And(ref all) | Shape::Or(ref all) => (all.iter().all(|&one| self.is_eventual(one)), all.clone()),
            Shape::Next(operand) => (self.is_eventual(operand), vec![operand]),
            Shape::Until(left, right) => (left == Term::TRUE, vec![left, right]),
            Shape::Release(left, right) => (self.is_eventual(right), vec![left, right]),
            Shape::Variable(_) => (false, Vec::new()),
            Shape::Binder(_, body) => (false, vec![body]),
        };
        let free = operands.iter().map(|&operand| self.facts(operand).first_free).fold(Term::BEYOND, Term::min);
        let (own, first_free) = match shape {
            Shape::Until(..) => (term, free),
            Shape::Variable(_) => (Term::FIXED_POINT, term),
            Shape::Binder(variable, _) => (Term::FIXED_POINT, if free == variable { Term::BEYOND } else { free }),
            _ => (Term::BEYOND, free),
        };
        let first_until = operands.into_iter().map(|operand| self.first_until(operand)).fold(own, Term::min);
        Facts { shape, is_eventual, first_until, first_free }
    }
}

/// Makes terms. Its laws move `&` and `|` outwards, where automata are combined most cheaply.
struct Builder<'a> {
    terms: Terms,
    untils: FxHashMap<(Term, Term), Term>,
    store: &'a mut Diagrams,
}

impl Builder<'_> {
    fn guard(&mut self, holds: Diagram) -> Result<Term> {
        let fails = self.store.not(holds)?;
        let term = self.terms.add(Shape::Guard(holds.min(fails), holds.max(fails)));
        Ok(if holds < fails { term } else { !term })
    }

    fn and(&mut self, operands: impl IntoIterator<Item = Term>) -> Result<Term> {
        let (mut pending, mut kept, mut letters) = (Vec::from_iter(operands), Vec::new(), diagram::TRUE);
        while let Some(operand) = pending.pop() {
            match self.terms.shape(operand) {
                Shape::Guard(holds, _) => letters = self.store.and(letters, *holds)?,
                Shape::And(inner) => pending.extend(inner),
                _ => kept.push(operand),
            }
        }
        kept.extend(Some(self.guard(letters)?).filter(|&guard| guard != Term::TRUE));
        kept.sort_unstable();
        kept.dedup();
        Ok(match kept[..] {
            [] => Term::TRUE,
            [only] => only,
            [Term::FALSE, ..] => Term::FALSE,
            _ if kept.windows(2).any(|pair| pair[0] == !pair[1]) => Term::FALSE,
            _ => self.terms.add(Shape::And(kept)),
        })
    }

    fn or(&mut self, operands: impl IntoIterator<Item = Term>) -> Result<Term> {
        Ok(!self.and(operands.into_iter().map(Term::not))?)
    }

    fn next(&mut self, operand: Term) -> Term {
        match operand.is_negated() {
            _ if self.terms.ignores_prefixes(operand) && !self.terms.has_fixed_point(operand) => operand,
            true => !self.terms.add(Shape::Next(!operand)),
            false => self.terms.add(Shape::Next(operand)),
        }
    }

    fn until(&mut self, left: Term, right: Term) -> Result<Term> {
        if self.terms.is_eventual(right) || left == Term::FALSE || left == right {
            return Ok(right);
        }
        // The laws below could take a variable out from under its `X`.
        if self.terms.has_fixed_point(left) || self.terms.has_fixed_point(right) {
            return Ok(self.terms.add(Shape::Until(left, right)));
        }
        if let Some(&known) = self.untils.get(&(left, right)) {
            return Ok(known);
        }
        let term = match (self.terms.shape(left).clone(), self.terms.shape(right).clone()) {
            (_, shape) if left == Term::TRUE => self.eventually_shaped(right, shape)?,
            (Shape::Guard(a, _), Shape::Guard(b, _)) if self.store.or(a, b)? == diagram::TRUE => {
                self.eventually(right)?
            }
            (_, Shape::Until(inner, _)) if inner == left => right,
            (Shape::Next(left), Shape::Next(right)) => {
                let inner = self.until(left, right)?;
                self.next(inner)
            }
            _ => self.terms.add(Shape::Until(left, right)),
        };
        self.untils.insert((left, right), term);
        Ok(term)
    }

    fn eventually(&mut self, operand: Term) -> Result<Term> {
        self.until(Term::TRUE, operand)
    }

    fn each_eventually(&mut self, operands: Vec<Term>) -> Result<Vec<Term>> {
        operands.into_iter().map(|operand| self.eventually(operand)).collect()
    }

    fn eventually_shaped(&mut self, operand: Term, shape: Shape) -> Result<Term> {
        match shape {
            Shape::Until(_, goal) => self.eventually(goal),
            Shape::Next(inner) => self.eventually(inner).map(|inner| self.next(inner)),
            Shape::Or(cases) => self.each_eventually(cases).and_then(|cases| self.or(cases)),
            Shape::And(all) if self.terms.is_universal(operand) => {
                self.each_eventually(all).and_then(|all| self.and(all))
            }
            Shape::And(all) if all.iter().any(|&one| self.terms.ignores_prefixes(one)) => {
                let (mut outside, inside): (Vec<_>, Vec<_>) =
                    all.into_iter().partition(|&one| self.terms.ignores_prefixes(one));
                let inside = self.and(inside)?;
                outside.push(self.eventually(inside)?);
                self.and(outside)
            }
            Shape::Release(Term::FALSE, invariant) => self.eventually_always(operand, invariant),
            _ => Ok(self.terms.add(Shape::Until(Term::TRUE, operand))),
        }
    }

    /// `F G (f | g)` is `F G f | F G g` if `g` changes its value at most once along a word.
    fn eventually_always(&mut self, always: Term, invariant: Term) -> Result<Term> {
        let settles = |case: &Term| self.terms.is_eventual(*case) || self.terms.is_universal(*case);
        match self.terms.shape(invariant) {
            Shape::Or(cases) if cases.iter().any(settles) => {
                let (mut cases, others): (Vec<_>, Vec<_>) = cases.iter().copied().partition(settles);
                cases.push(self.or(others)?);
                let always = cases.into_iter().map(|case| Ok(!self.eventually(!case)?)).collect::<Result<_>>()?;
                self.each_eventually(always).and_then(|cases| self.or(cases))
            }
            _ => Ok(self.terms.add(Shape::Until(Term::TRUE, always))),
        }
    }
}
