//! From a formula to a Büchi automaton, one state at a time.
//!
//! A state is a set of formulas that must hold, and a *level*. Its edges are the ways to satisfy those formulas now,
//! each with what is left for the next position. An until may be *put off* to the next position, but not for ever. To
//! ensure that, the untils take turns in the order of their terms, and the level is the one whose turn it is. An edge
//! moves the level on to the first until that it puts off. If there is none, the edge accepts and the level starts
//! again.
//!
//! An edge records only that first until and not the set of all, which keeps `GFa & GFb & …` small. The number of
//! states is at worst exponential in the formula.
//!
//! A run can stay in a `mu` without putting off any one formula for ever, so levels do not serve there. With fixed
//! points the construction is that of Miyano and Hayashi, "Alternating finite automata on ω-words". A state *marks* the
//! formulas that have stayed inside a `mu` or an until since the last state without marks, and an edge accepts if it
//! leaves no mark.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use maymust_base::Result;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::deadlines::Deadlines;
use super::{Edge, Nondeterministic};
use crate::diagram::{Diagram, Diagrams, FALSE, TRUE};
use crate::number;
use crate::terms::{Shape, Term, Terms};

/// Looking for needless steps is quadratic, so it is left out in longer lists.
const MOST_STEPS_TO_COMPARE: usize = 200;
const FIRST_LEVEL: Term = Term::FALSE;

/// What one way to satisfy a formula leaves for later. The letters that allow that way are kept beside it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Rest {
    /// What must hold at the next position, sorted.
    next: Vec<Term>,
    /// The first until that is put off, or [`Term::BEYOND`].
    waits_for: Term,
}

/// The ways to satisfy a formula, each with the letters that allow it.
type Steps = IndexMap<Rest, Diagram, FxBuildHasher>;

pub(crate) struct Tableau {
    terms: Rc<Terms>,
    states: IndexSet<(Vec<Term>, Term), FxBuildHasher>,
    expansions: FxHashMap<(Term, Term), Rc<Steps>>,
    deadlines: Deadlines,
    uses_marks: bool,
    /// How many formulas the states hold, for the limits.
    size: usize,
}

impl Tableau {
    pub fn new(terms: Rc<Terms>, formula: Term) -> Self {
        let states = IndexSet::from_iter([(closure(&terms, [formula]), FIRST_LEVEL)]);
        let uses_marks = terms.has_fixed_point(formula);
        Self { terms, states, expansions: FxHashMap::default(), deadlines: Deadlines::default(), uses_marks, size: 0 }
    }

    fn expand(&mut self, term: Term, level: Term, store: &mut Diagrams) -> Result<Rc<Steps>> {
        // A level that is not past the first until of the term makes no difference, so such calls share their result.
        let level = if level <= self.terms.first_until(term) { FIRST_LEVEL } else { level };
        if let Some(known) = self.expansions.get(&(term, level)) {
            return Ok(known.clone());
        }
        let terms = self.terms.clone();
        let later = |next: Term, waits_for: Term| single(closure(&terms, [next]), waits_for, TRUE);
        let steps = match *terms.shape(term) {
            Shape::Guard(letters, _) => single(Vec::new(), Term::BEYOND, letters),
            Shape::Next(operand) => later(operand, Term::BEYOND),
            Shape::And(ref operands) => self.expand_all(operands, level, store)?,
            Shape::Or(ref operands) => {
                let cases = operands.iter().map(|&operand| self.expand(operand, level, store));
                let cases = cases.collect::<Result<Vec<_>>>()?;
                either(cases.iter().map(|case| &**case), store)?
            }
            Shape::Until(left, right) => {
                let put_off = later(term, if term >= level { term } else { Term::BEYOND });
                let waiting = both(&*self.expand(left, level, store)?, &put_off, store)?;
                either([&*self.expand(right, level, store)?, &waiting], store)?
            }
            Shape::Release(left, right) => {
                let released = either([&*self.expand(left, level, store)?, &later(term, Term::BEYOND)], store)?;
                both(&*self.expand(right, level, store)?, &released, store)?
            }
            Shape::Variable(_) => return self.expand(terms.body(term), level, store),
            Shape::Binder(_, body) => return self.expand(body, level, store),
        };
        self.size += steps.keys().map(|rest| rest.next.len() + 1).sum::<usize>();
        store.check_size(self.size)?;
        Ok(self.expansions.entry((term, level)).or_insert(Rc::new(steps)).clone())
    }

    fn expand_all(&mut self, terms: &[Term], level: Term, store: &mut Diagrams) -> Result<Steps> {
        let mut steps = single(Vec::new(), Term::BEYOND, TRUE);
        for &term in terms {
            steps = both(&steps, &*self.expand(term, level, store)?, store)?;
        }
        Ok(steps)
    }

    /// The edges of a state whose `formulas` end with the second names of those that are marked.
    fn marking_edges(&mut self, mut formulas: Vec<Term>, store: &mut Diagrams) -> Result<Rc<[Edge]>> {
        let mut watched: Vec<_> = formulas.iter().filter_map(|formula| formula.unmarked()).collect();
        formulas.retain(|formula| formula.unmarked().is_none() && watched.binary_search(formula).is_err());
        if watched.is_empty() {
            std::mem::swap(&mut watched, &mut formulas);
        }
        // At the level beyond all untils, none is waited for.
        let mut marked = Steps::default();
        for (mut rest, guard) in self.expand_all(&watched, Term::BEYOND, store)? {
            let staying = rest.next.iter().filter(|&&formula| self.terms.is_inside_least(formula));
            let marks: Vec<_> = staying.map(|formula| formula.marked()).collect();
            rest.next.extend(marks);
            marked.insert(rest, guard);
        }
        let steps = both(&marked, &self.expand_all(&formulas, Term::BEYOND, store)?, store)?;
        let edge = |(Rest { mut next, .. }, guard): (Rest, Diagram)| {
            let marks = next.split_off(next.partition_point(|formula| formula.unmarked().is_none()));
            let accepting = marks.is_empty();
            let next = [self.deadlines.strongest(next, &self.terms, store)?, marks].concat();
            Ok(Edge { guard, target: self.state(next, FIRST_LEVEL, store)?, accepting })
        };
        steps.into_iter().map(edge).collect()
    }

    /// The number of a state, which is added if it is new.
    fn state(&mut self, formulas: Vec<Term>, level: Term, store: &Diagrams) -> Result<u32> {
        let size = formulas.len();
        let (state, is_new) = self.states.insert_full((formulas, level));
        self.size += if is_new { size } else { 0 };
        store.check_size(self.size).map(|()| number(state))
    }
}

impl Nondeterministic for Tableau {
    fn edges(&mut self, state: u32, store: &mut Diagrams) -> Result<Rc<[Edge]>> {
        let (mut formulas, level) = self.states[state as usize].clone();
        if self.uses_marks {
            return self.marking_edges(formulas, store);
        }
        // Expanding `f R g` expands `g` too, so `g` need not be expanded again.
        let kept_by_release = |&formula: &Term| match self.terms.shape(formula) {
            Shape::Release(_, right) => Some(*right),
            _ => None,
        };
        let included = closure(&self.terms, formulas.iter().filter_map(kept_by_release));
        formulas.retain(|formula| included.binary_search(formula).is_err());
        let steps = self.expand_all(&formulas, level, store)?;
        let edge = |(Rest { next, waits_for }, guard): (Rest, Diagram)| {
            let next = self.deadlines.strongest(next, &self.terms, store)?;
            let accepting = waits_for == Term::BEYOND;
            let is_first = accepting || next.iter().all(|&formula| waits_for <= self.terms.first_until(formula));
            let target = self.state(next, if is_first { FIRST_LEVEL } else { waits_for }, store)?;
            Ok(Edge { guard, target, accepting })
        };
        steps.into_iter().map(edge).collect()
    }
}

/// The conjuncts of the formulas, with `g` for each `f R g`. Then `G F a` and `G F a & F a` are one set.
fn closure(terms: &Terms, formulas: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let (mut pending, mut found) = (Vec::from_iter(formulas), std::collections::BTreeSet::new());
    while let Some(formula) = pending.pop() {
        match terms.shape(formula) {
            Shape::And(operands) => pending.extend(operands),
            _ if formula == Term::TRUE || !found.insert(formula) => {}
            Shape::Release(_, right) => pending.push(*right),
            _ => {}
        }
    }
    found.into_iter().collect()
}

fn single(next: Vec<Term>, waits_for: Term, guard: Diagram) -> Steps {
    Some((Rest { next, waits_for }, guard)).filter(|_| guard != FALSE).into_iter().collect()
}

fn add(steps: &mut Steps, rest: Rest, guard: Diagram, store: &mut Diagrams) -> Result<()> {
    let known = steps.entry(rest).or_insert(FALSE);
    *known = store.or(*known, guard)?;
    Ok(())
}

fn either<'a>(cases: impl IntoIterator<Item = &'a Steps>, store: &mut Diagrams) -> Result<Steps> {
    let mut steps = Steps::default();
    for (rest, &guard) in cases.into_iter().flatten() {
        add(&mut steps, rest.clone(), guard, store)?;
    }
    prune(steps, store)
}

fn both(left: &Steps, right: &Steps, store: &mut Diagrams) -> Result<Steps> {
    let mut steps = Steps::default();
    for (first, &first_guard) in left {
        store.limits.check_time()?;
        for (second, &second_guard) in right {
            let guard = store.and(first_guard, second_guard)?;
            let mut next = if guard == FALSE { continue } else { [&first.next[..], &second.next].concat() };
            next.sort();
            next.dedup();
            store.check_size(steps.len() * (next.len() + 8))?;
            if next.windows(2).all(|pair| pair[0] != !pair[1]) {
                add(&mut steps, Rest { next, waits_for: first.waits_for.min(second.waits_for) }, guard, store)?;
            }
        }
    }
    prune(steps, store)
}

/// Removes from each step the letters of the better ones: those that leave less for later and put off no earlier until.
fn prune(mut steps: Steps, store: &mut Diagrams) -> Result<Steps> {
    if steps.len() > MOST_STEPS_TO_COMPARE || store.are_disjoint(steps.values().copied())? {
        return Ok(steps);
    }
    for worse in 0..steps.len() {
        let mut guard = steps[worse];
        let rest = &steps.keys()[worse];
        for (other, &letters) in &steps {
            let mut asked = rest.next.iter();
            if other.waits_for >= rest.waits_for
                && other.next.len() <= rest.next.len()
                && other.next.iter().all(|formula| asked.find(|&asked| asked >= formula) == Some(formula))
                && other != rest
            {
                guard = store.without(guard, letters)?;
            }
        }
        steps[worse] = guard;
    }
    steps.retain(|_, guard| *guard != FALSE);
    Ok(steps)
}
