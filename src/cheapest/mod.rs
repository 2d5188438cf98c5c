//! The cheapest implementation: what to buy, and how to run it.
//!
//! Only implementations without a reachable deadlock count. The *investment* of one is the price of the
//! cheapest hardware that allows all its actions. Its *running cost* is the worst long-run cost per time
//! unit that the environment can bring about.
//!
//! ```
//! use maymust::cheapest::Cheapest;
//! use maymust::{Options, Question, Spec};
//!
//! let spec: Spec = "price work = 9; price rest = 1
//!     state on { must work [2] -> off }
//!     state off { must rest <1,3> -> on }"
//!     .parse()?;
//! let design = Cheapest::new(&spec).ask(&Options::default())?.expect("it has an implementation");
//! assert_eq!(design.running_cost().to_string(), "21/5");
//! # Ok::<(), maymust::Error>(())
//! ```

mod answer;
mod certify;
mod fraction;
mod json;
mod plot;
#[cfg(test)]
mod tests;

use maymust_analysis::cheapest::{
    self, Arena, Bound, Candidate, Configuration, Configurations, GameSolver, HardwareSearch, Listing,
};
use maymust_analysis::expansion::{Keep, expand_one};
use maymust_base::phase::{self, Phase};
use maymust_encoders::cheapest::Unfolded;
use maymust_model::admit;
use serde_json::{Value, json};

use crate::certificate::Certificate;
use crate::{Decide, Error, ErrorKind, Instance, Limits, Options, Question, Result, Solver, Spec, question};
pub use answer::{CycleStep, Design};
pub use fraction::Fraction;
pub use plot::plot_front;

/// Asks for the implementation of least running cost and, among those, of least investment.
#[derive(Clone, Copy, Debug)]
pub struct Cheapest<'a> {
    spec: &'a Spec,
    budget: u64,
    max_cost: Option<Fraction>,
    listing: Listing,
}

/// Asks for every implementation that no other beats in investment and running cost at once.
#[derive(Clone, Copy, Debug)]
pub struct ParetoFront<'a>(Cheapest<'a>);

impl<'a> Cheapest<'a> {
    /// The question without a budget.
    pub fn new(spec: &'a Spec) -> Self {
        Self { spec, budget: u64::MAX, max_cost: None, listing: Listing::Quick }
    }

    /// Bounds the investment.
    #[must_use]
    pub fn with_budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// Asks only for some implementation with at most this running cost.
    #[must_use]
    pub fn with_max_cost(self, cost: Fraction) -> Self {
        Self { max_cost: Some(cost), ..self }
    }

    /// Asks for all best trade-offs within the same bounds.
    pub fn pareto_front(self) -> ParetoFront<'a> {
        ParetoFront(self)
    }

    /// The specification without its groups, if it has any.
    fn expanded(&self, limits: &Limits) -> Result<Option<Spec>> {
        expand_one(self.spec, Keep::UNNAMED, limits)
    }

    fn bound(&self, arena: &Arena) -> Bound {
        arena.prices().bound(self.max_cost.map(Fraction::rational))
    }

    /// Runs `task` on a fresh search, and checks what it finds.
    fn search(
        &self,
        options: &Options,
        task: impl FnOnce(&mut HardwareSearch, Bound) -> Result<Vec<Candidate>>,
    ) -> Result<Vec<Design>> {
        if options.solver.as_ref().is_some_and(Solver::is_solution) {
            return Err(no_single_game());
        }
        phase::enter(Phase::Encode);
        let (arena, configurations) = cheapest::arena(self.spec, self.listing, &options.limits)?;
        arena.game().record_sizes();
        let found = task(&mut hardware_search(&arena, configurations, options), self.bound(&arena))?;
        options.answer_found(!found.is_empty());
        found.into_iter().map(|candidate| self.checked(candidate, self.bound(&arena), &options.limits)).collect()
    }

    fn checked(&self, candidate: Candidate, bound: Bound, limits: &Limits) -> Result<Design> {
        phase::enter(Phase::Check);
        let design = Design::checked(self.spec, candidate, limits)?;
        if design.investment() > self.budget || !bound.admits(design.running_cost().rational()) {
            return Err(Error::solver("the implementation that was found exceeds a bound"));
        }
        Ok(design)
    }

    /// Gives the game of [`Question::instance`] to an external solver. `None` if it is better searched in parts.
    fn ask_whole(&self, solver: &Solver, options: &Options) -> Result<Option<Option<Design>>> {
        phase::enter(Phase::Encode);
        let limits = &options.limits;
        let (arena, mut configurations) = cheapest::arena(self.spec, Listing::Thorough, limits)?;
        let listed = match configurations.maximal(self.budget, limits) {
            Err(error) if error.kind() == ErrorKind::Limit && !solver.is_solution() => return Ok(None),
            listed => listed?,
        };
        let bound = self.bound(&arena);
        let unfolded = Unfolded::new(&arena, &listed, bound, limits)?;
        options.instance_decides();
        let solution = solver.solve_mean_payoff(unfolded.game(), limits)?;
        let Some((copy, choices)) = unfolded.decode(&arena, &solution) else { return Ok(Some(None)) };
        let candidate = Candidate::new(&arena, listed[copy].clone(), bound, &choices, limits)?;
        let candidate = hardware_search(&arena, configurations, options).with_least_hardware(candidate)?;
        self.checked(candidate, bound, limits).map(|design| Some(Some(design)))
    }
}

/// A search whose games go to the external solver of `options`, if there is one.
fn hardware_search<'a>(
    arena: &'a Arena<'a>,
    configurations: Configurations,
    options: &'a Options,
) -> HardwareSearch<'a> {
    let limits = &options.limits;
    let external = options.solver.as_ref().filter(|solver| !solver.is_builtin()).map(|solver| -> GameSolver {
        Box::new(move |configuration: &Configuration, bound| {
            let unfolded = Unfolded::new(arena, std::slice::from_ref(configuration), bound, limits)?;
            let solution = solver.solve_mean_payoff(unfolded.game(), limits)?;
            Ok(unfolded.decode(arena, &solution).map(|(_, choices)| choices))
        })
    });
    HardwareSearch::new(arena, configurations, external, limits)
}

fn no_single_game() -> Error {
    Error::input("an optimum takes many games, so there is no one instance to emit or to decode")
        .help("ask about one running cost with --max-cost, and without --pareto")
}

impl Question for Cheapest<'_> {
    /// `None` if no implementation without a deadlock keeps to the bounds.
    type Answer = Option<Design>;

    fn ask(&self, options: &Options) -> Result<Option<Design>> {
        question::ask(self, options)
    }

    /// A mean-payoff game. Needs [`Cheapest::with_max_cost`].
    fn instance(&self, options: &Options) -> Result<Instance> {
        self.admit()?;
        if let Some(spec) = &self.expanded(&options.limits)? {
            return Cheapest { spec, ..*self }.instance(options);
        }
        self.max_cost.ok_or_else(no_single_game)?;
        let (arena, mut configurations) = cheapest::arena(self.spec, Listing::Thorough, &options.limits)?;
        let listed = configurations.maximal(self.budget, &options.limits)?;
        Ok(Instance::MeanPayoff(Unfolded::new(&arena, &listed, self.bound(&arena), &options.limits)?.into_game()))
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        let expanded = self.expanded(&options.limits)?;
        certify::certify(
            expanded.as_ref().unwrap_or(self.spec),
            (self.budget, self.max_cost, false),
            answer.as_slice(),
            &options.limits,
        )
    }
}

impl Decide for Cheapest<'_> {
    fn admit(&self) -> Result<()> {
        admit::with_groups(&[self.spec]).and_then(|()| admit::one_weight("`cheapest`", self.spec))
    }

    fn find(&self, options: &Options) -> Result<Option<Design>> {
        if let Some(spec) = &self.expanded(&options.limits)? {
            return Cheapest { spec, ..*self }.find(options);
        }
        if let Some(solver) = options.solver.as_ref().filter(|solver| self.max_cost.is_some() && !solver.is_builtin())
            && let Some(answer) = self.ask_whole(solver, options)?
        {
            return Ok(answer);
        }
        let mut designs = self.search(options, |search, bound| {
            let Some(first) = search.find(bound, self.budget)? else { return Ok(Vec::new()) };
            if self.max_cost.is_some() {
                return Ok(vec![search.with_least_hardware(first)?]);
            }
            let best = search.least_cost(first, self.budget)?;
            Ok(vec![search.least_investment(Bound::at_most(best.running_cost()), best)?])
        })?;
        Ok(designs.pop())
    }

    fn holds(&self, answer: &Option<Design>) -> bool {
        answer.is_some()
    }

    /// The search checks the implementation, but only the certificate checks its costs and that none is cheaper.
    fn is_checked(&self, _: &Option<Design>) -> bool {
        false
    }

    fn json(&self, answer: &Option<Design>, _: &Limits) -> Result<Value> {
        Ok(answer.as_ref().map_or_else(|| json!({}), json::keys))
    }

    fn witness<'r>(&self, answer: &'r Option<Design>) -> Option<&'r Spec> {
        answer.as_ref().map(Design::implementation)
    }
}

impl Question for ParetoFront<'_> {
    /// By rising investment, and so by falling running cost.
    type Answer = Vec<Design>;

    fn ask(&self, options: &Options) -> Result<Vec<Design>> {
        question::ask(self, options)
    }

    /// Always fails: a front takes many games.
    fn instance(&self, _: &Options) -> Result<Instance> {
        Err(no_single_game())
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        let expanded = self.0.expanded(&options.limits)?;
        certify::certify(
            expanded.as_ref().unwrap_or(self.0.spec),
            (self.0.budget, self.0.max_cost, true),
            answer,
            &options.limits,
        )
    }
}

impl Decide for ParetoFront<'_> {
    fn admit(&self) -> Result<()> {
        self.0.admit()
    }

    fn find(&self, options: &Options) -> Result<Vec<Design>> {
        if let Some(spec) = &self.0.expanded(&options.limits)? {
            return Cheapest { spec, ..self.0 }.pareto_front().find(options);
        }
        // Going this way, each bound is stricter than the last, so all that was learned still holds.
        self.0.search(options, |search, mut bound| {
            let mut front = Vec::new();
            while let Some(first) = search.find(bound, self.0.budget)? {
                let leanest = search.least_investment(bound, first)?;
                let investment = leanest.configuration.investment();
                let best = search.least_cost(leanest, investment)?;
                bound = Bound::below(best.running_cost());
                front.push(best);
            }
            Ok(front)
        })
    }

    fn holds(&self, answer: &Vec<Design>) -> bool {
        !answer.is_empty()
    }

    fn is_checked(&self, _: &Vec<Design>) -> bool {
        false
    }

    fn json(&self, answer: &Vec<Design>, _: &Limits) -> Result<Value> {
        Ok(json::front_keys(answer))
    }

    fn witness<'r>(&self, answer: &'r Vec<Design>) -> Option<&'r Spec> {
        answer.last().map(Design::implementation)
    }
}
