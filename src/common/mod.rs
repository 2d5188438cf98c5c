//! Common implementations: is there one system that refines several specifications?

mod answer;
mod certify;
mod conflict;
pub(crate) mod guesses;
pub(crate) mod json;
#[cfg(test)]
pub(crate) mod tests;
mod weak;

use maymust_analysis::bisimulation;
use maymust_analysis::common::{Arena, LemmaSearch, Machine, Member, Prover, Refutation, with_fewer_initial_states};
use maymust_analysis::expansion::{Keep, expand};
use maymust_base::phase::{self, Phase};
use maymust_base::{Error, ErrorKind, Limit, Limits, Result, unless_too_large, within_limits};
use maymust_encoders::common::{Bounded, Product};
use maymust_model::features::check_fixed;
use maymust_model::{Id, Spec, SpecBuilder, admit};
use maymust_solvers::{Assignment, Cnf, Finding, Instance, Scrutiny, Solver};
use rustc_hash::FxHashMap;
use serde_json::Value;

pub use answer::Agreement;
pub use conflict::Conflict;
pub use weak::WeakCommon;

use crate::certificate::Certificate;
use crate::{Decide, Options, Question, check, question};

/// Valuations that the search tries before the product encoding, which learns more from each, has a turn.
const FIRST_VALUATIONS: usize = 8;
/// The size of the product that is built for that turn, in the units of [`Limit::Product`].
const MODEST_PRODUCT: usize = 20_000_000;
/// The same for more than two specifications, whose product is either small or far too large.
const SMALL_PRODUCT: usize = 3_000_000;
/// Skeletons that a chosen solver gets before a large product.
const SKELETONS: usize = 3;

/// Whether the specifications have a common implementation, by the fastest route.
pub fn common<'a>(specs: impl IntoIterator<Item = &'a Spec>) -> Result<Agreement> {
    Common::new(specs).ask(&Options::default())
}

/// The question whether specifications have a common implementation. Of one alone: whether it is consistent.
#[derive(Clone, Debug)]
pub struct Common<'a> {
    specs: Vec<&'a Spec>,
    names: Vec<String>,
    smallest: bool,
    deterministic: bool,
    at_most: Option<usize>,
    same_params: bool,
}

impl<'a> Common<'a> {
    /// Is there one implementation of all `specs`?
    pub fn new(specs: impl IntoIterator<Item = &'a Spec>) -> Self {
        let specs = Vec::from_iter(specs);
        let names = (0..specs.len()).map(|position| position.to_string()).collect();
        Self { specs, names, smallest: false, deterministic: false, at_most: None, same_params: false }
    }

    /// Names the specifications, in their order, for the JSON of a conflict. Otherwise they go by their positions.
    #[must_use]
    pub fn named(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.names.iter_mut().zip(names).for_each(|(slot, name)| *slot = name.into());
        self
    }

    /// Whether to find an implementation with the fewest states.
    #[must_use]
    pub fn smallest(self, smallest: bool) -> Self {
        Self { smallest, ..self }
    }

    /// Whether to count only implementations with at most one transition for each action in a state.
    #[must_use]
    pub fn deterministic(self, deterministic: bool) -> Self {
        Self { deterministic, ..self }
    }

    /// Counts only implementations with at most so many states. The instance is then the bounded encoding.
    #[must_use]
    pub fn at_most(self, states: impl Into<Option<usize>>) -> Self {
        Self { at_most: states.into(), ..self }
    }

    /// Whether parameters with one name are one parameter. See [`features`](crate::features).
    #[must_use]
    pub fn same_params(self, same_params: bool) -> Self {
        Self { same_params, ..self }
    }

    /// The question about the specifications at these positions alone.
    fn arena_of(&self, positions: &[usize]) -> Arena<'a> {
        let specs: Vec<_> = positions.iter().map(|&position| self.specs[position]).collect();
        Arena::new(&specs, self.deterministic).with_same_params(self.same_params)
    }

    /// The specifications without their groups, if they have any.
    fn expanded(&self, limits: &Limits) -> Result<Option<Vec<Spec>>> {
        expand(&self.specs, Keep::for_common(self.deterministic), limits)
    }

    /// The same question about other specifications.
    fn about<'b>(&self, specs: &'b [Spec]) -> Common<'b> {
        let Self { smallest, deterministic, at_most, same_params, .. } = *self;
        Common {
            specs: specs.iter().collect(),
            names: self.names.clone(),
            smallest,
            deterministic,
            at_most,
            same_params,
        }
    }

    fn arena(&self) -> Result<Arena<'a>> {
        if self.specs.is_empty() {
            return Err(Error::input("there is no specification to implement"));
        }
        Ok(self.arena_of(&Vec::from_iter(0..self.specs.len())))
    }

    fn by_search(&self, arena: &Arena, options: &Options) -> Result<Outcome> {
        let limits = &options.limits;
        let outcome = search(arena, limits)?;
        let Outcome::Found(machine) = outcome else {
            options.answer_found(false);
            return Ok(outcome);
        };
        // With a bound or `smallest`, the search goes on from the first implementation.
        if self.at_most.is_none() && !self.smallest {
            options.answer_found(true);
        }
        let machine = self.checked(machine, limits)?;
        match self.at_most.filter(|&most| machine.implementation.states().len() > most) {
            Some(most) => {
                Ok(self.bounded(arena, most, &Solver::default(), limits)?.map_or(Outcome::Unexplained, Outcome::Found))
            }
            None => Ok(Outcome::Found(machine)),
        }
    }

    /// The outcome, and whether a no rests on a checked proof. The search confirms and explains a no where it can.
    fn by_solver(&self, arena: &Arena, solver: &Solver, options: &Options) -> Result<(Outcome, bool)> {
        let limits = &options.limits;
        let decide = |cnf: &Cnf| {
            // With `smallest`, the later calls of the solver are part of the search too.
            if !self.smallest {
                options.instance_decides();
            }
            solver.decide_sat(cnf, None, Scrutiny::full_if(options.checked), limits)
        };
        phase::enter(Phase::Encode);
        let Finding { answer, doubt } = match self.at_most {
            Some(most) => {
                let (cnf, decoder) = Bounded::encode(arena, most, limits)?;
                decide(&cnf)?.map(|model| model.map(|model| decoder.decode(&model)))
            }
            None => self.by_product_or_skeleton(arena, solver, &decide, limits)?,
        };
        match answer {
            Some(machine) => Ok((Outcome::Found(self.checked(machine, limits)?), false)),
            None => Ok((self.explained(arena, limits)?, doubt.is_none())),
        }
    }

    /// What the search adds to a solver's no.
    fn explained(&self, arena: &Arena, limits: &Limits) -> Result<Outcome> {
        match within_limits(search(arena, limits))? {
            Some(Outcome::Found(machine)) => {
                let states = self.checked(machine, limits)?.implementation.states().len();
                match self.at_most.is_some_and(|most| states > most) {
                    true => Ok(Outcome::Unexplained),
                    false => Err(Error::refuted("the solver's answer is wrong: there is a common implementation")),
                }
            }
            explained => Ok(explained.unwrap_or(Outcome::Unexplained)),
        }
    }

    /// Where the product of many specifications is large, the solver first gets a few skeletons.
    ///
    /// `decide` is for the product, whose answer is that of the question.
    fn by_product_or_skeleton(
        &self,
        arena: &Arena,
        solver: &Solver,
        decide: &dyn Fn(&Cnf) -> Result<Finding<Option<Assignment>>>,
        limits: &Limits,
    ) -> Result<Finding<Option<Machine>>> {
        let decode =
            |(cnf, decoder): (Cnf, Product)| Ok(decide(&cnf)?.map(|model| model.map(|it| decoder.decode(&it))));
        if self.specs.len() <= 2 || solver.is_solution() {
            return decode(product(arena, limits)?);
        }
        let small = limits.capped(Limit::Product, SMALL_PRODUCT);
        if let Some(encoded) = unless_too_large(product(arena, &small))? {
            return decode(encoded);
        }
        for rank in 0..SKELETONS {
            phase::enter(Phase::Encode);
            let skeleton = Bounded::on_skeleton(arena, rank, &mut compatible(Prover::new(arena, limits)), limits);
            let Some((cnf, decoder)) = unless_too_large(skeleton)? else { break };
            if let Some(model) = solver.solve_sat(&cnf, limits)? {
                return Ok(Finding { answer: Some(decoder.decode(&model)), doubt: None });
            }
        }
        phase::enter(Phase::Encode);
        decode(product(arena, limits)?)
    }

    fn bounded(&self, arena: &Arena, states: usize, solver: &Solver, limits: &Limits) -> Result<Option<Machine>> {
        phase::enter(Phase::Encode);
        let (cnf, decoder) = Bounded::encode(arena, states, limits)?;
        solver.solve_sat(&cnf, limits)?.map(|model| self.checked(decoder.decode(&model), limits)).transpose()
    }

    /// Tries each smaller size from 1 up: a small formula costs little beside the last one.
    fn shrink(&self, arena: &Arena, known: Machine, options: &Options) -> Result<Machine> {
        let solver = options.solver.clone().filter(|solver| !solver.is_solution()).unwrap_or_default();
        for states in 1..known.implementation.states().len() {
            if let Some(machine) = self.bounded(arena, states, &solver, &options.limits)? {
                return Ok(machine);
            }
        }
        Ok(known)
    }

    /// The machine minimised by bisimulation, and checked against each specification.
    fn checked(&self, machine: Machine, limits: &Limits) -> Result<Machine> {
        phase::enter(Phase::Check);
        let Machine { implementation, valuations, mut relations } = machine;
        let bisimulation::Quotient { spec, image } = bisimulation::quotient(&implementation, limits)?;
        let implementation = numbered(&spec);
        for ((spec, valuation), relation) in self.specs.iter().zip(&valuations).zip(&mut relations) {
            let mut merged: Vec<_> =
                relation.iter().filter_map(|&(ours, theirs)| Some((image[ours.index()]?, theirs))).collect();
            merged.sort_unstable();
            merged.dedup();
            *relation = check::implements(&implementation, spec, valuation, &merged, limits)?;
        }
        let mut values = FxHashMap::default();
        let mut named = self.specs.iter().zip(&valuations).flat_map(|(spec, values)| spec.params().iter().zip(values));
        if self.same_params && named.any(|(name, value)| *values.entry(name).or_insert(value) != value) {
            return Err(check::rejected("the witness", "it gives a shared parameter two values"));
        }
        if self.deterministic && !implementation.is_deterministic() {
            return Err(check::rejected("the witness", "it is not deterministic"));
        }
        Ok(Machine { implementation, valuations, relations })
    }
}

impl Question for Common<'_> {
    type Answer = Agreement;

    fn ask(&self, options: &Options) -> Result<Agreement> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        self.admit()?;
        if let Some(specs) = self.expanded(&options.limits)? {
            return self.about(&specs).instance(options);
        }
        let (arena, limits) = (self.arena()?, &options.limits);
        Ok(Instance::Cnf(match self.at_most {
            Some(states) => Bounded::encode(&arena, states, limits)?.0,
            None => product(&arena, limits)?.0,
        }))
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        if let Some(specs) = self.expanded(&options.limits)? {
            return self.about(&specs).certificate(answer, options);
        }
        certify::certify(self, answer, options)
    }
}

impl Decide for Common<'_> {
    fn admit(&self) -> Result<()> {
        check_fixed(&self.specs, self.same_params)?;
        admit::with_groups(&self.specs)
    }

    fn find(&self, options: &Options) -> Result<Agreement> {
        if let Some(specs) = self.expanded(&options.limits)? {
            let answer = self.about(&specs).find(options)?;
            // An implementation is also held to the specifications as they are, which owes nothing to the expansion.
            if let Ok(Machine { implementation, valuations, .. }) = &answer.verdict {
                for (spec, valuation) in self.specs.iter().zip(valuations) {
                    check::implements(implementation, spec, valuation, &[], &options.limits)?;
                }
            }
            return Ok(answer);
        }
        let (arena, limits) = (self.arena()?, &options.limits);
        let (verdict, is_proved) = match &options.solver {
            Some(solver) => self.by_solver(&arena, solver, options)?,
            None => (self.by_search(&arena, options)?, false),
        };
        Ok(match verdict {
            Outcome::Found(machine)
                if self.at_most.is_some_and(|most| machine.implementation.states().len() > most) =>
            {
                return Err(check::rejected("the witness", "it has too many states"));
            }
            Outcome::Found(machine) if self.smallest => {
                Agreement::yes(&self.specs, self.shrink(&arena, machine, options)?)
            }
            Outcome::Found(machine) => Agreement::yes(&self.specs, machine),
            Outcome::Refuted(refutation) => {
                Agreement::no(Some(Conflict::minimal(self, refutation, limits)?), is_proved)
            }
            Outcome::Unexplained => Agreement::no(None, is_proved),
        })
    }

    fn holds(&self, answer: &Agreement) -> bool {
        answer.holds()
    }

    /// The implementation of a yes is checked as it is found. A no needs a solver's proof, or its certificate.
    fn is_checked(&self, answer: &Agreement) -> bool {
        answer.is_proved || (answer.holds() && self.certificate_suffices(answer))
    }

    /// That no implementation is smaller is costly to check, so that is left to [`Options::checked`].
    fn certificate_suffices(&self, answer: &Agreement) -> bool {
        !self.smallest || answer.implementation().is_none_or(|found| found.states().len() == 1)
    }

    fn json(&self, answer: &Agreement, _: &Limits) -> Result<Value> {
        Ok(json::keys(answer, &self.names))
    }

    fn witness<'r>(&self, answer: &'r Agreement) -> Option<&'r Spec> {
        answer.implementation()
    }

    fn warnings(&self, answer: &Agreement, _: &Limits) -> Result<Vec<String>> {
        Ok(answer.warnings())
    }
}

/// How a route ends.
#[allow(clippy::large_enum_variant, reason = "there is one for each search")]
enum Outcome {
    Found(Machine),
    Refuted(Refutation),
    /// A no without lemmas: only the bound on the states is at fault, or a limit cut the explanation short.
    Unexplained,
}

/// The search, with one turn for the product encoding if the first valuations all fail.
fn search(arena: &Arena, limits: &Limits) -> Result<Outcome> {
    phase::enter(Phase::Solve);
    let narrowed = with_fewer_initial_states(arena, limits)?;
    let arena = narrowed.as_ref().unwrap_or(arena);
    let mut search = LemmaSearch::new(arena, Box::<guesses::Guesses>::default(), limits);
    let mut found = search.run(FIRST_VALUATIONS)?;
    if found.is_none() && !search.is_exhausted() {
        let modest = limits.capped(Limit::Product, if arena.spec_count() > 2 { SMALL_PRODUCT } else { MODEST_PRODUCT });
        found = match unless_too_large(by_product(arena, &modest))? {
            Some(found) => found,
            None => search.run(usize::MAX)?,
        };
    }
    Ok(match found {
        Some(machine) => Outcome::Found(machine),
        // The lemmas say nothing of the initial states that were left out, so any specification may be to blame.
        None if narrowed.is_some() => Outcome::Refuted(Refutation {
            is_complete: false,
            specs: (0..arena.spec_count()).collect(),
            ..search.into_refutation()
        }),
        None => Outcome::Refuted(search.into_refutation()),
    })
}

fn by_product(arena: &Arena, limits: &Limits) -> Result<Option<Machine>> {
    phase::enter(Phase::Encode);
    let (cnf, decoder) = product(arena, limits)?;
    Ok(Solver::default().solve_sat(&cnf, limits)?.map(|model| decoder.decode(&model)))
}

fn product<'a>(arena: &'a Arena<'a>, limits: &'a Limits) -> Result<(Cnf, Product<'a>)> {
    Product::encode(arena, &mut compatible(Prover::new(arena, limits).checking_pairs()), limits).map_err(suggest_bound)
}

/// The test of pairs for an encoding. The prover knows one valuation only, so with parameters every pair passes.
fn compatible(mut prover: Prover) -> impl FnMut(Member, Member) -> Result<bool> {
    move |first, second| Ok(prover.arena.param_count() > 0 || prover.against_pair(first, second)?.is_none())
}

fn suggest_bound(error: Error) -> Error {
    let help = "ask without --emit and --solver, bound the implementation with --at-most, or raise the limit with \
                --max-product and --max-instance";
    if error.kind() == ErrorKind::Limit { error.help(help) } else { error }
}

/// The same specification with its states called `s0`, `s1` and so on.
fn numbered(spec: &Spec) -> Spec {
    let mut builder = SpecBuilder::like(spec);
    for id in spec.state_ids() {
        builder.fresh_state(&format!("s{}", id.index()));
        builder.state_mut(id).clone_from(&spec[id]);
    }
    builder.initial = spec.initial().to_vec();
    builder.finish()
}
