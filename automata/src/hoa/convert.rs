//! From an automaton with any acceptance condition to a deterministic parity automaton.
//!
//! A deterministic automaton gets one copy for each `Inf` and `Fin` of its condition, and the copies are combined as
//! the condition says. Any other becomes a Büchi automaton that guesses how it will accept, and is determinised.

use std::rc::Rc;

use indexmap::IndexSet;
use maymust_base::Result;
use maymust_model::Formula;
use maymust_model::ltl::Syntax;
use rustc_hash::FxBuildHasher;

use super::{Arrow, Condition, Hoa};
use crate::alphabet::Alphabet;
use crate::buchi::{Buchi, Edge, Nondeterministic};
use crate::diagram::{Diagram, Diagrams, FALSE, TRUE};
use crate::parity::{Composer, Machine, Parity};
use crate::{Budget, number};

impl Hoa {
    pub(crate) fn machine(&self, alphabet: &Alphabet, composer: &mut Composer<'_>) -> Result<Machine> {
        let store = composer.store();
        let guards = self.guards(alphabet, store)?;
        if self.is_deterministic(&guards, store)? {
            return self.compose(&self.acceptance, &guards, composer);
        }
        let (cubes, states) = (cubes(&self.acceptance, store)?, IndexSet::from_iter([(0, None)]));
        let buchi = Buchi::explore(&mut Guesser { hoa: self, guards, cubes, states }, Budget::UNBOUNDED, store)?;
        composer.determinise(Budget::unbounded(buchi))
    }

    /// The letters of each node of the labels.
    fn guards(&self, alphabet: &Alphabet, store: &mut Diagrams) -> Result<Vec<Diagram>> {
        let mut guards: Vec<Diagram> = Vec::new();
        for node in &self.labels.nodes {
            guards.push(match node {
                Syntax::Constant(value) => [FALSE, TRUE][usize::from(*value)],
                Syntax::Proposition(index) => alphabet.propositions[*index],
                Syntax::Not(operand) => store.not(guards[*operand])?,
                Syntax::And(all) => all.iter().rev().try_fold(TRUE, |guard, &one| store.and(guard, guards[one]))?,
                Syntax::Or(all) => all.iter().rev().try_fold(FALSE, |guard, &one| store.or(guard, guards[one]))?,
                _ => unreachable!("labels have no such operator"),
            });
        }
        Ok(guards)
    }

    fn is_deterministic(&self, guards: &[Diagram], store: &mut Diagrams) -> Result<bool> {
        for arrows in &self.states {
            if !store.are_disjoint(arrows.iter().map(|arrow| guards[arrow.label]))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A word has one run at most, so the acceptance condition can be taken apart.
    fn compose(&self, part: &Formula<Condition>, guards: &[Diagram], composer: &mut Composer<'_>) -> Result<Machine> {
        let priority = |arrow: &Arrow| match *part {
            Formula::Atom(condition) => u32::from(condition.is_finite) + u32::from(!condition.concerns(arrow)),
            _ => u32::from(*part != Formula::TRUE),
        };
        if part.operands().is_empty() {
            let (store, sink) = (composer.store(), number(self.states.len()));
            let mut rows = vec![store.leaf((sink, 1))?; self.states.len() + 1];
            for (row, arrows) in rows.iter_mut().zip(&self.states) {
                for arrow in arrows {
                    let leaf = store.leaf((arrow.target, priority(arrow)))?;
                    *row = store.choose(guards[arrow.label], leaf, *row)?;
                }
            }
            return Ok(Machine::Whole(Parity::new(rows, store)?, false));
        }
        let is_union = matches!(part, Formula::Or(_));
        let operand = |operand| Ok(self.compose(operand, guards, composer)?.complement_if(is_union));
        let operands = part.operands().iter().map(operand).collect::<Result<_>>()?;
        Ok(composer.intersect(operands)?.complement_if(is_union))
    }
}

/// The disjunctive normal form.
fn cubes(acceptance: &Formula<Condition>, store: &Diagrams) -> Result<Vec<Vec<Condition>>> {
    let is_product = matches!(acceptance, Formula::And(_) | Formula::Constant(true));
    let mut all = match acceptance {
        Formula::Atom(condition) => vec![vec![*condition]],
        _ => vec![Vec::new(); usize::from(is_product)],
    };
    for operand in acceptance.operands() {
        let more = cubes(operand, store)?;
        if is_product {
            store.check_size(all.len().saturating_mul(more.len()).saturating_mul(acceptance.size()))?;
            all = all.iter().flat_map(|cube| more.iter().map(move |other| [&cube[..], other].concat())).collect();
        } else {
            all.extend(more);
        }
    }
    Ok(all)
}

/// A Büchi automaton that guesses a cube of the acceptance condition and the time from which its
/// `Fin` conditions hold, and then waits for its `Inf` conditions in turn.
struct Guesser<'a> {
    hoa: &'a Hoa,
    guards: Vec<Diagram>,
    cubes: Vec<Vec<Condition>>,
    /// A state, and after the guess the cube and the position in it.
    states: IndexSet<(u32, Option<(usize, usize)>), FxBuildHasher>,
}

impl Nondeterministic for Guesser<'_> {
    fn edges(&mut self, state: u32, _: &mut Diagrams) -> Result<Rc<[Edge]>> {
        let (source, guess) = self.states[state as usize];
        let mut edges = Vec::new();
        for arrow in self.hoa.states[source as usize].iter().filter(|arrow| self.guards[arrow.label] != FALSE) {
            let mut add = |next: Option<(usize, usize)>, accepting: bool| {
                let target = number(self.states.insert_full((arrow.target, next)).0);
                edges.push(Edge { guard: self.guards[arrow.label], target, accepting });
            };
            let Some((cube, position)) = guess else {
                (0..self.cubes.len()).for_each(|cube| add(Some((cube, 0)), false));
                // Without `Fin` there is nothing to wait for.
                if self.cubes.iter().flatten().any(|condition| condition.is_finite) {
                    add(None, false);
                }
                continue;
            };
            let conditions = &self.cubes[cube];
            let is_met = |condition: &Condition| condition.concerns(arrow) != condition.is_finite;
            if conditions.iter().all(|condition| !condition.is_finite || is_met(condition)) {
                let awaited = (position..conditions.len()).find(|&at| !is_met(&conditions[at]));
                add(Some((cube, awaited.unwrap_or(0))), awaited.is_none());
            }
        }
        Ok(edges.into())
    }
}
