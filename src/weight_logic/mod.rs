//! Bounds on the accumulated weights of an MTS whose spans are weights.
//!
//! [`WeightCheck`] asks about the one weight `w`. [`LinearCheck`] has several weights, `AF` and `EF`, weak bounds and
//! unknowns.
//!
//! `AG f` holds if `f` is true all along every run. `EG f` holds if a player who picks among the required
//! transitions can keep `f` true, whatever values the spans take and whichever optional transitions exist.
//!
//! ```
//! use maymust::weight_logic::{WeightCheck, WeightFormula};
//! use maymust::{Options, Question, Spec};
//!
//! let spec: Spec = "state tank { must fill <2,3> -> tank; must draw [-2] -> tank }".parse()?;
//! let formula: WeightFormula = "EG(w >= 0 & w <= 4)".parse()?;
//! assert!(WeightCheck::new(&spec, &formula).ask(&Options::default())?.holds());
//! # Ok::<(), maymust::Error>(())
//! ```

mod answer;
mod certify;
mod counterexample;
mod json;
mod linear;
#[cfg(test)]
mod tests;

use std::str::FromStr;

use maymust_analysis::weight_logic::Problem;
use maymust_base::Source;
use maymust_base::phase::{self, Phase};
use maymust_checker::weight_logic::Audit;
use maymust_encoders::weight_logic::mean_payoff_game;
use maymust_model::weight_logic::{Property, Rule, Verdict};
use maymust_solvers::games::{Player, Vertex};
use serde_json::Value;

use crate::certificate::Certificate;
pub use crate::winners::Winners;
use crate::{Decide, Error, Instance, Limits, Options, Question, Result, Spec, question};
pub use answer::{Clause, SumRange, WeightAnswer};
pub use counterexample::{Counterexample, WeightedRun, WeightedStep};
pub use linear::{Advice, LinearAnswer, LinearCheck, LinearFormula};
pub use maymust_analysis::weight_logic::linear::play::{Run, RunStep};
pub use maymust_model::weight_logic::linear::{Amount, Wanted};

/// `AG f` or `EG f`, where `f` compares `w` with whole numbers.
///
/// `f` must be a conjunction of bounds, or confine `w` to a finite range.
#[derive(Clone, Debug, Eq)]
pub struct WeightFormula {
    property: Property,
    /// As it was written, for a certificate.
    text: String,
}

/// Formulas are equal if they mean the same.
impl PartialEq for WeightFormula {
    fn eq(&self, other: &Self) -> bool {
        self.property == other.property
    }
}

impl WeightFormula {
    /// Reads a formula. `limits` bounds its nesting.
    pub fn parse(text: &str, limits: &Limits) -> Result<Self> {
        Property::parse(&Source::new("<formula>", text), limits).map(|property| Self { property, text: text.into() })
    }
}

impl FromStr for WeightFormula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text, &Limits::default())
    }
}

/// Asks whether every implementation of an MTS satisfies a [`WeightFormula`].
#[derive(Clone, Copy, Debug)]
pub struct WeightCheck<'a> {
    spec: &'a Spec,
    property: &'a Property,
    text: &'a str,
    initial_weight: i64,
}

impl<'a> WeightCheck<'a> {
    /// The question for a sum that starts at 0.
    pub fn new(spec: &'a Spec, formula: &'a WeightFormula) -> Self {
        Self { spec, property: &formula.property, text: &formula.text, initial_weight: 0 }
    }

    /// Starts the sum at `weight`.
    #[must_use]
    pub fn with_initial_weight(self, weight: i64) -> Self {
        Self { initial_weight: weight, ..self }
    }

    fn problem(&self) -> Result<Problem<'a>> {
        Problem::new(self.spec, self.property, self.initial_weight)
    }

    fn audit(&self) -> Audit<'a> {
        Audit { spec: self.spec, property: self.property, initial_weight: self.initial_weight }
    }

    fn clause(&self, Rule { state, sums, choice }: Rule) -> Clause {
        Clause { state, sums: SumRange(sums), take: choice.map(|position| self.spec[state].transitions[position]) }
    }
}

impl Question for WeightCheck<'_> {
    type Answer = WeightAnswer;

    fn ask(&self, options: &Options) -> Result<WeightAnswer> {
        question::ask(self, options)
    }

    /// A mean-payoff game.
    fn instance(&self, options: &Options) -> Result<Instance> {
        mean_payoff_game(&self.problem()?, &options.limits).map(Instance::MeanPayoff)
    }

    fn certificate(&self, answer: &WeightAnswer, options: &Options) -> Result<Certificate> {
        certify::certify(self, answer, &options.limits)
    }
}

impl Decide for WeightCheck<'_> {
    fn admit(&self) -> Result<()> {
        maymust_model::admit::with_groups(&[self.spec])?;
        maymust_model::admit::one_weight("`WeightCheck`", self.spec)
    }

    fn find(&self, options: &Options) -> Result<WeightAnswer> {
        let (problem, limits) = (self.problem()?, &options.limits);
        let mut winner = None;
        if let Some(solver) = &options.solver {
            phase::enter(Phase::Encode);
            options.instance_decides();
            winner =
                Some(solver.solve_mean_payoff(&mean_payoff_game(&problem, limits)?, limits)?.winner(Vertex::FIRST));
        }
        // A mean-payoff strategy tells no credits, so the evidence always comes from the bundled solvers.
        phase::enter(Phase::Solve);
        let verdict = problem.decide(limits)?;
        options.answer_found(matches!(verdict, Verdict::Holds(_)));
        phase::enter(Phase::Check);
        if winner.is_some_and(|winner| (winner == Player::Even) != matches!(verdict, Verdict::Holds(_))) {
            return Err(Error::solver("the mean-payoff game and the energy game have different winners"));
        }
        Ok(match verdict {
            Verdict::Holds(rules) => {
                self.audit().check_rules(&rules, limits)?;
                WeightAnswer::Holds(rules.into_iter().map(|rule| self.clause(rule)).collect())
            }
            Verdict::Fails(attacks) => {
                self.audit().check_attacks(&attacks, limits)?;
                WeightAnswer::Fails(Box::new(Counterexample::new(self, &attacks, limits)?))
            }
        })
    }

    fn holds(&self, answer: &WeightAnswer) -> bool {
        answer.holds()
    }

    /// The winner's strategy, whoever that is, has passed the checker.
    fn is_checked(&self, _: &WeightAnswer) -> bool {
        true
    }

    fn json(&self, answer: &WeightAnswer, _: &Limits) -> Result<Value> {
        Ok(json::keys(self.spec, answer))
    }

    fn witness<'r>(&self, answer: &'r WeightAnswer) -> Option<&'r Spec> {
        if let WeightAnswer::Fails(found) = answer { Some(found.implementation()) } else { None }
    }

    fn warnings(&self, _: &WeightAnswer, _: &Limits) -> Result<Vec<String>> {
        Ok(Vec::from_iter(vacuity(self.spec)))
    }
}

fn vacuity(spec: &Spec) -> Option<String> {
    let vacuous = "there is no initial state, so there is no implementation, and every formula holds";
    spec.initial().is_empty().then(|| vacuous.into())
}
