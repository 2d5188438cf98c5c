//! Linear conditions on several accumulated weights, with weak bounds and unknowns.

mod answer;
mod json;
mod strategy;
#[cfg(test)]
mod tests;

use std::str::FromStr;

use maymust_analysis::weight_logic::linear::{self, Positions, play};
use maymust_base::phase::{self, Phase};
use maymust_base::{ErrorKind, Source};
use maymust_checker::format::{self, Evidence};
use maymust_encoders::weight_logic::smt_lib;
use maymust_model::weight_logic::Sentence;
use maymust_model::weight_logic::linear::{Amount, Finite, Proof, Query, Setting, Wanted};
use maymust_solvers::games::{ParityGame, Player, Vertex};
use serde_json::Value;

use crate::certificate::{Certificate, accepted};
use crate::winners::Winners;
use crate::{Decide, Error, Instance, Limits, Options, Question, Result, Spec, check, question};
pub use answer::LinearAnswer;
pub use strategy::Advice;

/// `AG f`, `EG f`, `AF f` or `EF f`, where `f` joins linear comparisons of weights, such as `2*battery - load <= 20`.
#[derive(Clone, Debug)]
pub struct LinearFormula {
    sentence: Sentence,
    /// As it was written, for a certificate.
    text: String,
}

impl LinearFormula {
    /// Reads a formula. `limits` bounds its nesting.
    pub fn parse(text: &str, limits: &Limits) -> Result<Self> {
        Sentence::parse(&Source::new("<formula>", text), limits).map(|sentence| Self { sentence, text: text.into() })
    }
}

impl FromStr for LinearFormula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text, &Limits::default())
    }
}

/// Asks whether every implementation of an MTS satisfies a [`LinearFormula`], or for which unknowns they do.
///
/// A question that is undecidable in general fails with [`ErrorKind::Input`], and its message names one that is not.
///
/// ```
/// use maymust::weight_logic::{LinearCheck, LinearFormula, Wanted};
/// use maymust::{Options, Question, Spec};
///
/// let spec = Spec::load("examples/weight-logic/cleaner.mts")?;
/// let formula: LinearFormula = "EG(0 <= battery <= ?b & 0 <= bag <= ?c)".parse()?;
/// let answer = LinearCheck::new(&spec, &formula).with_unknowns(Wanted::Front, None).ask(&Options::default())?;
/// assert_eq!(answer.winners().unwrap().front(), Some(&[vec![5, 3], vec![6, 2]][..]));
/// # Ok::<(), maymust::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LinearCheck<'a> {
    spec: &'a Spec,
    formula: &'a LinearFormula,
    setting: Setting,
    wants_witness: bool,
}

impl<'a> LinearCheck<'a> {
    /// The question for sums that start at 0.
    pub fn new(spec: &'a Spec, formula: &'a LinearFormula) -> Self {
        Self { spec, formula, setting: Setting::default(), wants_witness: false }
    }

    /// Starts the sums at these values, one for each weight of the specification.
    #[must_use]
    pub fn with_initial_weights(mut self, weights: impl IntoIterator<Item = impl Into<Amount>>) -> Self {
        self.setting.initial = weights.into_iter().map(Into::into).collect();
        self
    }

    /// Cuts each sum down to its bound, at the start and after each step. There is one for each weight.
    #[must_use]
    pub fn with_weak_bounds(mut self, bounds: impl IntoIterator<Item = impl Into<Amount>>) -> Self {
        self.setting.weak = bounds.into_iter().map(Into::into).collect();
        self
    }

    /// Says which winning values of the unknowns to find, and the greatest value that an unknown may have.
    #[must_use]
    pub fn with_unknowns(mut self, wanted: Wanted, up_to: Option<u64>) -> Self {
        (self.setting.wanted, self.setting.up_to) = (wanted, up_to);
        self
    }

    /// Whether a no comes with an implementation that fails. That can be far larger than the evidence.
    #[must_use]
    pub fn with_witness(self, wants_witness: bool) -> Self {
        Self { wants_witness, ..self }
    }

    /// The names of the unknowns, sorted and without their `?`.
    pub fn unknowns(&self) -> Result<Vec<String>> {
        Ok(self.query()?.unknowns)
    }

    /// The question in SMT-LIB, for `AG` and for `EF` with single values. It is satisfiable exactly if the run exists
    /// that refutes `AG` or proves `EF`.
    pub fn smt_lib(&self, limits: &Limits) -> Result<String> {
        let (query, starts) = (self.query()?, self.spec.initial());
        if !query.is_reachability() {
            return Err(no_instance(&query, "SMT-LIB"));
        }
        let sets = if query.is_eventually { starts.chunks(1).collect() } else { vec![starts] };
        let walks = sets.into_iter().map(|starts| Ok(query.walks(starts, &query.safe)?.0));
        smt_lib(&walks.collect::<Result<Vec<_>>>()?, limits)
    }

    fn query(&self) -> Result<Query<'a>> {
        Query::new(self.spec, &self.formula.sentence, &self.setting)
    }

    fn game(&self, query: &Query, limits: &Limits) -> Result<ParityGame> {
        let finite = Finite::new(query)?.ok_or_else(|| no_instance(query, "a game"))?;
        Ok(Positions::new(&finite, limits)?.game)
    }

    fn checked_witness(&self, query: &Query, proof: &Proof, limits: &Limits) -> Result<Option<Spec>> {
        let Some((implementation, origins)) = play::witness(query, proof, limits)? else { return Ok(None) };
        let pairs = Vec::from_iter(implementation.state_ids().zip(origins));
        check::implements(&implementation, self.spec, &[], &pairs, limits).map(|_| Some(implementation))
    }
}

fn no_instance(query: &Query, what: &str) -> Error {
    Error::input(format!("this question cannot be written as {what}")).help(match () {
        () if !query.unknowns.is_empty() => "put numbers in place of the unknowns",
        () if query.is_reachability() => "--emit with a file named *.smt2 writes it in SMT-LIB",
        () if query.is_confined() => "--emit with a file of another name writes it as a PGSolver game",
        () => "a formula that bounds each of its weights on both sides is a finite game",
    })
}

impl Question for LinearCheck<'_> {
    type Answer = LinearAnswer;

    fn ask(&self, options: &Options) -> Result<LinearAnswer> {
        question::ask(self, options)
    }

    /// A parity game, if the formula confines its weights.
    fn instance(&self, options: &Options) -> Result<Instance> {
        self.game(&self.query()?, &options.limits).map(Instance::Parity)
    }

    fn certificate(&self, answer: &LinearAnswer, options: &Options) -> Result<Certificate> {
        let stated = format::Question::Linear { formula: self.formula.text.clone(), setting: self.setting.clone() };
        Certificate::checked(
            answer.holds,
            stated,
            &[self.spec],
            Evidence::Linear(answer.proof.clone()),
            &options.limits,
        )
    }
}

impl Decide for LinearCheck<'_> {
    /// Actions play no part, and unknown spans are the question's own.
    fn admit(&self) -> Result<()> {
        Ok(())
    }

    fn find(&self, options: &Options) -> Result<LinearAnswer> {
        let (query, limits, mut winner) = (self.query()?, &options.limits, None);
        if let Some(solver) = &options.solver {
            phase::enter(Phase::Encode);
            options.instance_decides();
            winner = Some(solver.solve_parity(&self.game(&query, limits)?, limits)?.winner(Vertex::FIRST));
        }
        // A solver need not give a strategy, so the evidence always comes from the search.
        phase::enter(Phase::Solve);
        let (holds, proof) = linear::decide(&query, limits)?;
        options.answer_found(holds);
        phase::enter(Phase::Check);
        accepted("the evidence", maymust_checker::linear::check(&query, holds, &proof, limits))?;
        if winner.is_some_and(|winner| (winner == Player::Even) != holds) {
            return Err(Error::solver("the solver and the search name different winners"));
        }
        let mut notes = Vec::new();
        let witness = match (self.wants_witness && !holds).then(|| self.checked_witness(&query, &proof, limits)) {
            Some(Err(error)) if error.kind() == ErrorKind::Limit => {
                notes.push(format!("there is no witness: {}", error.message()));
                None
            }
            witness => witness.transpose()?.flatten(),
        };
        Ok(LinearAnswer {
            holds,
            run: play::run(&query, holds, &proof, limits)?,
            strategy: if holds { strategy::list(&query, &proof, &mut notes, limits)? } else { None },
            winners: Winners::new(&query, &proof, limits)?,
            witness,
            notes,
            proof,
        })
    }

    fn holds(&self, answer: &LinearAnswer) -> bool {
        answer.holds
    }

    fn is_checked(&self, _: &LinearAnswer) -> bool {
        true
    }

    fn json(&self, answer: &LinearAnswer, _: &Limits) -> Result<Value> {
        Ok(json::keys(self.spec, answer))
    }

    fn witness<'r>(&self, answer: &'r LinearAnswer) -> Option<&'r Spec> {
        answer.implementation()
    }

    fn warnings(&self, answer: &LinearAnswer, _: &Limits) -> Result<Vec<String>> {
        Ok(super::vacuity(self.spec).into_iter().chain(answer.notes.iter().cloned()).collect())
    }
}
