//! Refutes pairs of states in bulk, with a bit matrix.
//!
//! The search decides pairs one by one, which takes too long where there are millions: among many large specifications,
//! or between two with thousands of initial states each. Two states can have a common implementation only if their
//! labels are equal, and each required transition of either has a partner in the other whose target passes the same
//! test. Spans and other obligations are ignored, so a pair that remains may still be inconsistent, while a pair that
//! falls surely is.

use maymust_base::{Limits, Result};
use maymust_model::{Id, StateId};

use super::arena::{Arena, Edge, Member};
use crate::matrix::{self, Instructions, MatrixFixpoint, Move, RuleBuilder};

/// With no more pairs of initial states than this, the search is quick enough.
const FEW_PAIRS: usize = 400;
/// Later rounds of the matrix seldom refute much, and a long chain would take a round for each state.
const MOST_ROUNDS: u32 = 64;

/// For the states of one specification, the states of the others that they may have a common implementation with.
pub struct PairFilter<'a> {
    arena: &'a Arena<'a>,
    /// A matrix for each other specification, unless it would be too large.
    pairs: Vec<Option<MatrixFixpoint>>,
}

impl<'a> PairFilter<'a> {
    /// The filter for the specification at position `spec`.
    pub fn new(arena: &'a Arena<'a>, spec: usize, limits: &Limits) -> Result<Self> {
        let size = |spec: usize| arena.specs[spec].states().len();
        let against = |other: usize| {
            let is_wanted = other != spec && matrix::fits(size(spec), size(other), limits);
            is_wanted.then(|| compatible_pairs(arena, [spec, other], limits)).transpose()
        };
        Ok(Self { arena, pairs: (0..arena.specs.len()).map(against).collect::<Result<_>>()? })
    }

    /// Whether nothing speaks against `own`, a state of this filter's specification, together with `other`.
    pub fn allows(&self, own: Member, other: Member) -> bool {
        let (Some((_, row)), Some((spec, column))) = (self.arena.place(own), self.arena.place(other)) else {
            return true;
        };
        self.pairs[spec].as_ref().is_none_or(|pairs| pairs.contains(row.index(), column.index()))
    }
}

/// The same question with fewer initial states and the same answer, unless the initial states are few already.
///
/// Each specification keeps at least one, so that a no still has a path to explain it.
pub fn with_fewer_initial_states<'a>(arena: &Arena<'a>, limits: &Limits) -> Result<Option<Arena<'a>>> {
    narrowed(arena, FEW_PAIRS, limits)
}

fn narrowed<'a>(arena: &Arena<'a>, few_pairs: usize, limits: &Limits) -> Result<Option<Arena<'a>>> {
    let mut initial: Vec<_> = arena.specs.iter().map(|spec| spec.initial().to_vec()).collect();
    let mut is_narrowed = false;
    for (left, right) in (0..initial.len()).flat_map(|right| (0..right).map(move |left| (left, right))) {
        let [rows, columns] = [left, right].map(|spec| arena.specs[spec].states().len());
        if initial[left].len() * initial[right].len() <= few_pairs || !matrix::fits(rows, columns, limits) {
            continue;
        }
        let pairs = compatible_pairs(arena, [left, right], limits)?;
        let (starts, partners) = (initial[left].clone(), initial[right].clone());
        let go_together = |s: &StateId, t: &StateId| pairs.contains(s.index(), t.index());
        initial[left].retain(|s| partners.iter().any(|t| go_together(s, t)));
        initial[right] = partners.iter().copied().filter(|t| initial[left].iter().any(|s| go_together(s, t))).collect();
        if initial[left].is_empty() {
            (initial[left], initial[right]) = (vec![starts[0]], vec![partners[0]]);
        }
        is_narrowed = true;
    }
    Ok(is_narrowed.then(|| arena.narrowed(&initial)))
}

/// The pairs of states of two specifications that the matrix does not refute.
fn compatible_pairs(arena: &Arena, specs: [usize; 2], limits: &Limits) -> Result<MatrixFixpoint> {
    let (mut rules, mut colours) = ([RuleBuilder::default(), RuleBuilder::default()], [Vec::new(), Vec::new()]);
    for (side, spec) in specs.into_iter().enumerate() {
        let first = arena.roots[spec].index() - arena.specs[spec].states().len();
        let step =
            |edge: &Edge| Move { letter: edge.action.index() as u32, target: (edge.target.index() - first) as u32 };
        for id in arena.specs[spec].state_ids() {
            let site = &arena[Member::new(first + id.index())];
            colours[side].push(site.labels as u32);
            // Rule `n` says that the transitions which side `n` requires have partners on the other side.
            let add = if side == 0 { RuleBuilder::offer } else { RuleBuilder::demand };
            add(&mut rules[1 - side], id.index() as u32, site.edges.iter().map(step).collect::<Vec<_>>());
            for position in arena.specs[spec][id].musts() {
                add(&mut rules[side], id.index() as u32, vec![step(&site.edges[position])]);
            }
        }
    }
    let mut pairs = MatrixFixpoint::new(colours, rules.into(), Instructions::default(), limits)?;
    while !pairs.is_stable() && pairs.rounds() < MOST_ROUNDS {
        pairs.advance(limits)?;
    }
    Ok(pairs)
}

#[cfg(test)]
mod tests {
    use maymust_model::random::{self, Shape};

    use super::*;
    use crate::common::{Guesser, LemmaSearch, Machine, Prover};

    struct NoGuesses;

    impl Guesser for NoGuesses {
        fn take_turn(&mut self, _: &mut Prover, _: usize) -> Result<Option<Machine>> {
            Ok(None)
        }
    }

    #[test]
    fn leaving_out_initial_states_changes_no_answer() {
        let (mut rng, limits, mut counts) = (fastrand::Rng::with_seed(1), Limits::default(), [0; 2]);
        for round in 0..300 {
            let shape = Shape { states: 4, degree: 3, labels: &["p"], ..Shape::small(random::kind(&mut rng)) };
            let specs = [(); 3].map(|()| {
                let mut builder = random::spec(&mut rng, &shape).into_builder();
                builder.initial = builder.state_names().ids().collect();
                builder.finish()
            });
            let arena = Arena::new(&specs.each_ref()[..2 + round % 2], round % 5 == 0);
            let fewer = narrowed(&arena, 0, &limits).unwrap().unwrap();
            let holds =
                |arena| LemmaSearch::new(arena, Box::new(NoGuesses), &limits).run(usize::MAX).unwrap().is_some();
            assert_eq!(holds(&fewer), holds(&arena), "{}{}{}", specs[0], specs[1], specs[2]);
            counts[usize::from(holds(&arena))] += 1;
        }
        assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
    }
}
