//! Ways to guess a common implementation within a budget. Each can find one, and none can rule one out.

use maymust_analysis::common::{Arena, Guesser, Machine, PairFilter, Prover};
use maymust_analysis::{operations, refine, thorough};
use maymust_base::{Limit, Limits, Result, unless_too_large};
use maymust_encoders::common::Bounded;
use maymust_solvers::{Cnf, Lit, Sat, Var};

/// The effort of the search that takes about as long as one conflict of the SAT solver.
const EFFORT_OF_A_CONFLICT: usize = 200;
/// The units of [`Limits::spend`] that take about as long as one unit of the search's effort.
const WORK_OF_AN_EFFORT: usize = 8;
/// The effort that takes about as long as sampling an implementation takes for each transition.
const EFFORT_OF_A_SAMPLE: usize = 20;
/// The conflicts of a short try on a skeleton.
const SHORT_TRY: usize = 1_250;
/// Encodings with more literals take more memory than a guess is worth.
const LARGEST: usize = 4_000_000;
/// The estimated size of a skeleton counts all pairs of states. It is divided by this, since most are pruned.
const PRUNED_SHARE: usize = 4;
/// With more states than this in all specifications together, deciding their pairs one by one takes seconds.
const MANY_STATES: usize = 1_500;

/// What has been tried so far.
#[derive(Default)]
pub(crate) struct Guesses {
    /// No implementation has so few states.
    too_few: usize,
    /// How many specifications have served as a skeleton.
    skeletons: usize,
    /// The positions of the specifications whose sample has failed.
    sampled: Vec<usize>,
    /// The longest turn so far. No turn is repeated under another valuation.
    longest: usize,
}

impl Guesser for Guesses {
    /// The search starts by deciding pairs of states one by one. With many large specifications, a skeleton is tried
    /// first.
    fn open(&mut self, arena: &Arena, limits: &Limits) -> Result<Option<Machine>> {
        let is_worthwhile = arena.spec_count() > 2 && arena.members().len() > MANY_STATES;
        if !is_worthwhile || Bounded::skeleton(arena, 0).1 / PRUNED_SHARE > LARGEST {
            return Ok(None);
        }
        Ok(unless_too_large(on_a_filtered_skeleton(arena, 0, limits))?.flatten())
    }

    fn take_turn(&mut self, prover: &mut Prover, effort: usize) -> Result<Option<Machine>> {
        if effort <= self.longest {
            return Ok(None);
        }
        self.longest = effort;
        // For two specifications the search is polynomial, so SAT gets a smaller share, and no skeleton.
        let is_polynomial = !prover.checks_pairs();
        let share = if is_polynomial { effort / 8 } else { effort };
        let (size, conflicts) = (share.min(LARGEST), share / EFFORT_OF_A_CONFLICT);
        let mut found = unless_too_large(self.by_sample(prover, effort))?.flatten();
        if found.is_none() && !is_polynomial {
            found = unless_too_large(self.on_skeletons(prover, size, conflicts))?.flatten();
        }
        if found.is_none() {
            found = unless_too_large(self.of_few_states(prover, size, conflicts))?.flatten();
        }
        Ok(found)
    }
}

impl Guesses {
    /// Tests whether a plain implementation of one specification refines the others, as it does if one is a design of
    /// the rest.
    fn by_sample(&mut self, prover: &Prover, effort: usize) -> Result<Option<Machine>> {
        let specs = &prover.arena.specs;
        let size: usize = specs.iter().map(|spec| spec.states().len() + spec.transition_count()).sum();
        if specs.len() < 2 || size.saturating_mul(EFFORT_OF_A_SAMPLE) > effort {
            return Ok(None);
        }
        let under_valuation = |position: usize| specs[position].with_valuation(&prover.valuation_of(position));
        let attempt = |position: usize, limits: &Limits| {
            let pruned = operations::prune(&under_valuation(position), limits)?;
            let sample = thorough::any_implementation(&pruned, limits)?;
            let Some(sample) = sample.filter(|it| !prover.arena.deterministic || it.is_deterministic()) else {
                return Ok(None);
            };
            for other in (0..specs.len()).filter(|&other| other != position) {
                if !refine::refines(&sample, &under_valuation(other), limits)? {
                    return Ok(None);
                }
            }
            Ok(Some(sample))
        };
        let untried: Vec<_> = (0..specs.len()).filter(|position| !self.sampled.contains(position)).collect();
        for &position in &untried {
            let work = effort.saturating_mul(WORK_OF_AN_EFFORT) / untried.len();
            match prover.limits.within_work(work, |turn| attempt(position, turn))? {
                Some(Some(implementation)) => {
                    // The check of the witness finds the relations.
                    let valuations = (0..specs.len()).map(|spec| prover.valuation_of(spec)).collect();
                    return Ok(Some(Machine { implementation, valuations, relations: vec![Vec::new(); specs.len()] }));
                }
                Some(None) => self.sampled.push(position),
                None => {}
            }
        }
        Ok(None)
    }

    /// Looks for an implementation within the graph of one specification, which is another one at each try.
    ///
    /// The solver either finds one after a few thousand conflicts or wanders for very long, so a longer turn goes
    /// partly into longer tries, and partly into more of them.
    fn on_skeletons(&mut self, prover: &mut Prover, size: usize, conflicts: usize) -> Result<Option<Machine>> {
        let (arena, limits) = (prover.arena, prover.limits);
        let (tries, modest) =
            ((conflicts / SHORT_TRY).isqrt().max(1), limits.capped(Limit::Instance, PRUNED_SHARE * LARGEST));
        for _ in 0..tries {
            let rank = self.skeletons;
            if Bounded::skeleton(arena, rank).1 / PRUNED_SHARE > size {
                break;
            }
            self.skeletons += 1;
            let are_compatible = &mut |first, second| Ok(prover.against_pair(first, second)?.is_none());
            let encoding = Bounded::on_skeleton(arena, rank, are_compatible, &modest)?;
            // Starting from no transitions and no related pairs, the solver adds only what the obligations force.
            if let Some(Some(machine)) = solve(encoding, false, conflicts / tries, limits)? {
                return Ok(Some(machine));
            }
        }
        Ok(None)
    }

    /// Tries growing sizes up to the first that the solver cannot decide, and then a larger one, which may be easier to
    /// satisfy.
    fn of_few_states(&mut self, prover: &Prover, size: usize, conflicts: usize) -> Result<Option<Machine>> {
        let (mut states, mut undecided) = (self.too_few, 0);
        loop {
            states += 1 + states / 3;
            if undecided == 2 || Bounded::size(prover.arena, states) > size {
                return Ok(None);
            }
            match solve(Bounded::encode(prover.arena, states, prover.limits)?, true, conflicts / 2, prover.limits)? {
                Some(None) => self.too_few = states,
                Some(found) => return Ok(found),
                None => undecided += 1,
            }
        }
    }
}

/// One short try on a skeleton whose pairs come from a bit matrix, and not from the search.
fn on_a_filtered_skeleton(arena: &Arena, rank: usize, limits: &Limits) -> Result<Option<Machine>> {
    let filter = PairFilter::new(arena, Bounded::skeleton(arena, rank).0, limits)?;
    let modest = limits.capped(Limit::Instance, PRUNED_SHARE * LARGEST);
    let encoding = Bounded::on_skeleton(arena, rank, &mut |own, other| Ok(filter.allows(own, other)), &modest)?;
    Ok(solve(encoding, false, SHORT_TRY, limits)?.flatten())
}

/// `None` if the conflicts run out, and else the implementation, if the formula has one.
///
/// The solver tries true first for each variable. Where `first_value` is false, it gets the formula with every literal
/// negated.
fn solve(
    (cnf, decoder): (Cnf, Bounded),
    first_value: bool,
    conflicts: usize,
    limits: &Limits,
) -> Result<Option<Option<Machine>>> {
    let (mut sat, oriented) = (Sat::new(), |lit: Lit| lit.negated_if(!first_value));
    cnf.clauses().for_each(|clause| sat.add_clause(clause.iter().copied().map(oriented)));
    let is_satisfiable = sat.solve_within(&[], Some(conflicts.try_into().unwrap_or(u32::MAX >> 1)), limits)?;
    let value = |var: Var| var.lit(var.index() <= sat.variable_count() && sat.value(oriented(var.positive())));
    let model = || (1..=cnf.variable_count()).map(Var::new).map(value).collect();
    Ok(is_satisfiable.map(|is_satisfiable| is_satisfiable.then(|| decoder.decode(&model()))))
}

#[cfg(test)]
mod tests {
    use maymust_model::random::{self, Shape};
    use maymust_model::{Kind, Spec, definition};

    use super::*;

    #[test]
    fn a_sample_and_a_skeleton_each_find_an_implementation_that_is_one_of_the_specifications() {
        let (mut rng, limits, mut found) = (fastrand::Rng::with_seed(1), Limits::default(), 0);
        for _ in 0..200 {
            let design = random::spec(&mut rng, &Shape::small(Kind::Lts));
            let views = [(); 2].map(|()| random::nearby(&mut rng, &design));
            let specs = [&views[0], &design, &views[1]];
            let refines_all = |it: &Spec| specs.iter().all(|spec| definition::refines(it, spec));
            let is_expected = refines_all(&design) && views.iter().all(|view| view.params().is_empty());
            let arena = Arena::new(&specs, false);
            let (mut guesses, mut prover) = (Guesses::default(), Prover::new(&arena, &limits));
            let by_sample = guesses.by_sample(&prover, 1 << 20).unwrap();
            let by_skeleton = guesses.on_skeletons(&mut prover, LARGEST, 9 * SHORT_TRY).unwrap();
            let by_filter = (0..3).find_map(|rank| on_a_filtered_skeleton(&arena, rank, &limits).unwrap());
            for machine in [by_sample, by_skeleton, by_filter] {
                assert!(machine.is_some() || !is_expected, "{design}{}{}", views[0], views[1]);
                assert!(machine.is_none_or(|it| refines_all(&it.implementation)), "{design}{}{}", views[0], views[1]);
            }
            found += usize::from(is_expected);
        }
        assert!(found >= 10, "{found}");
    }
}
