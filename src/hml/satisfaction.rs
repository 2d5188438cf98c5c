//! Equations that are read on the states of the specification itself.

use maymust_analysis::configure::Family;
use maymust_analysis::satisfaction::{Claim, Claims, Passing, failing_under, passing};
use maymust_base::phase::{self, Phase};
use maymust_base::{Error, Limits, Result, unless_too_large};
use maymust_checker::format::satisfaction::Schedule;
use maymust_checker::format::{self, Evidence};
use maymust_encoders::satisfaction::{Valuations, encode};
use maymust_model::formats::hml::{Goals, Semantics};
use maymust_model::{Id, Spec, admit};
use maymust_solvers::{Instance, Solver};
use serde_json::{Value, json};

use crate::certificate::{Certificate, accepted, unfounded};
use crate::equations::Equations;
use crate::json::valuation;
use crate::{Decide, Options, Question, check, question};

/// The work that the check of a yes gets unless it is demanded: a fixed part of about a second, and a part for each state
/// and transition. The search that confirms a solver's yes gets as much.
const MODEST_WORK: (usize, usize) = (50_000_000, 500);

/// The question whether a specification itself satisfies equations, under every valuation and in every initial state.
///
/// That is cheaper than [`Check`](super::Check), and a yes implies its yes.
///
/// ```
/// use maymust::hml::{Equations, Satisfies};
/// use maymust::{Options, Question, Spec};
///
/// let spec: Spec = "state s { must snack -> s | water -> s }".parse()?;
/// let equations: Equations = "<snack>true | <water>true".parse()?;
/// assert!(Satisfies::modal(&spec, &equations).ask(&Options::default())?.holds());
/// assert!(!Satisfies::textbook(&spec, &equations).ask(&Options::default())?.holds());
/// # Ok::<(), maymust::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Satisfies<'a> {
    spec: &'a Spec,
    equations: &'a Equations,
    semantics: Semantics,
}

/// The answer to [`Satisfies`].
#[derive(Clone, Debug)]
pub struct Satisfaction {
    /// For a no, an initial state that fails, and the valuation under which it does.
    failure: Option<(String, Vec<(String, bool)>)>,
    /// A solver's yes may lack it.
    schedule: Option<Schedule>,
    is_checked: bool,
}

impl Satisfaction {
    /// Whether the specification satisfies the equations.
    pub fn holds(&self) -> bool {
        self.failure.is_none()
    }

    /// For a no, an initial state that does not satisfy them.
    pub fn state(&self) -> Option<&str> {
        self.failure.as_ref().map(|(state, _)| state.as_str())
    }

    /// For a no, the valuation under which that state fails.
    pub fn params(&self) -> impl Iterator<Item = (&str, bool)> {
        self.failure.iter().flat_map(|(_, values)| values).map(|(name, value)| (name.as_str(), *value))
    }

    fn yes(schedule: Option<Schedule>) -> Self {
        Self { failure: None, schedule, is_checked: false }
    }
}

/// Claims as a certificate stores them.
fn numbered(claims: &[Claim]) -> Vec<(usize, usize)> {
    claims.iter().map(|&(state, goal)| (state.index(), goal as usize)).collect()
}

/// The evidence that the gate of `found` is exact.
pub(crate) fn schedule(found: &Passing) -> Schedule {
    Schedule { valuation: None, updates: numbered(&found.updates), closing: numbered(&found.closing) }
}

impl<'a> Satisfies<'a> {
    /// Does `spec` satisfy `equations` in the sense of [`Semantics::Modal`]?
    pub fn modal(spec: &'a Spec, equations: &'a Equations) -> Self {
        Self { spec, equations, semantics: Semantics::Modal }
    }

    /// Does `spec` satisfy `equations` in the sense of [`Semantics::Textbook`]?
    pub fn textbook(spec: &'a Spec, equations: &'a Equations) -> Self {
        Self { spec, equations, semantics: Semantics::Textbook }
    }

    fn goals(&self, limits: &Limits) -> Result<Goals> {
        self.equations.reading(self.semantics).goals(self.spec, limits)
    }

    /// The answer under one valuation.
    fn under(&self, claims: &Claims, values: Vec<bool>, limits: &Limits) -> Result<Satisfaction> {
        let (order, failing) = failing_under(claims, &values, limits)?;
        let named = || self.spec.params().iter().map(String::from).zip(values.iter().copied()).collect();
        let failure = failing.map(|at| (self.spec.state_name(self.spec.initial()[at]).into_owned(), named()));
        let schedule = Schedule { valuation: failing.map(|_| values), updates: numbered(&order), closing: Vec::new() };
        Ok(Satisfaction { failure, schedule: Some(schedule), is_checked: false })
    }

    /// The no under a valuation that is said to fail.
    fn no_under(&self, claims: &Claims, values: Vec<bool>, limits: &Limits) -> Result<Satisfaction> {
        let answer = Some(self.under(claims, values, limits)?).filter(|answer| !answer.holds());
        answer.ok_or_else(|| check::rejected("the answer", "the equations hold under the valuation that is to fail"))
    }

    fn by_search(&self, goals: &Goals, limits: &Limits) -> Result<Satisfaction> {
        let claims = Claims::new(self.spec, goals, limits)?;
        if self.spec.params().is_empty() {
            return self.under(&claims, Vec::new(), limits);
        }
        // A valuation that breaks the feature model satisfies every modality at the start, so it passes if any other does.
        let mut family = Family::of_feature_model(self.spec);
        let Some(guess) = family.product(&[], limits)? else {
            return self.under(&claims, vec![false; self.spec.params().len()], limits);
        };
        let guessed = self.under(&claims, guess, limits)?;
        if !guessed.holds() {
            return Ok(guessed);
        }
        let found = passing(&mut family, goals, limits)?;
        if let Some(values) = family.product(&[!found.gate], limits)? {
            return self.no_under(&claims, values, limits);
        }
        Ok(Satisfaction::yes(Some(schedule(&found))))
    }

    fn by_solver(&self, goals: &Goals, solver: &Solver, options: &Options) -> Result<Satisfaction> {
        let limits = &options.limits;
        phase::enter(Phase::Encode);
        let (formula, params) = encode(self.spec, goals, Valuations::All, limits)?;
        options.instance_decides();
        let answer = solver.solve_qbf(&formula, limits)?;
        phase::enter(Phase::Check);
        if !answer.truth {
            let outer = answer.outer.unwrap_or_default();
            let values = params.iter().map(|&param| outer.value(param)).collect();
            return self.no_under(&Claims::new(self.spec, goals, limits)?, values, limits);
        }
        match self.modestly(limits, |limits| self.by_search(goals, limits))? {
            Some(found) if !found.holds() => Err(Error::refuted("the solver's answer is wrong: a valuation fails")),
            found => Ok(found.unwrap_or(Satisfaction::yes(None))),
        }
    }

    /// The result of `job`, unless it takes more than [`MODEST_WORK`] or reaches a size limit.
    fn modestly<T>(&self, limits: &Limits, job: impl FnOnce(&Limits) -> Result<T>) -> Result<Option<T>> {
        let work = MODEST_WORK.0 + MODEST_WORK.1 * (self.spec.state_count() + self.spec.transition_count());
        unless_too_large(limits.within_work(work, job)).map(Option::flatten)
    }
}

impl Question for Satisfies<'_> {
    type Answer = Satisfaction;

    fn ask(&self, options: &Options) -> Result<Satisfaction> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        self.admit()?;
        let limits = &options.limits;
        Ok(Instance::Qbf(encode(self.spec, &self.goals(limits)?, Valuations::All, limits)?.0))
    }

    fn certificate(&self, answer: &Satisfaction, options: &Options) -> Result<Certificate> {
        let limits = &options.limits;
        let schedule = match &answer.schedule {
            Some(schedule) => Some(schedule.clone()),
            None => Some(self.by_search(&self.goals(limits)?, limits)?)
                .filter(Satisfaction::holds)
                .and_then(|it| it.schedule),
        };
        let (question, evidence) = (
            format::Question::Satisfies(self.equations.reading(self.semantics)),
            Evidence::Schedule(schedule.ok_or_else(unfounded)?),
        );
        Certificate::checked(answer.holds(), question, &[self.spec], evidence, limits)
    }
}

impl Decide for Satisfies<'_> {
    fn admit(&self) -> Result<()> {
        admit::plain(&format!("the {} semantics of equations", self.semantics.name()), &[self.spec])
    }

    fn find(&self, options: &Options) -> Result<Satisfaction> {
        let limits = &options.limits;
        let goals = self.goals(limits)?;
        let mut answer = match &options.solver {
            Some(solver) => self.by_solver(&goals, solver, options)?,
            None => self.by_search(&goals, limits)?,
        };
        options.answer_found(answer.holds());
        phase::enter(Phase::Check);
        let Some(schedule) = &answer.schedule else { return Ok(answer) };
        let verify = |limits: &Limits| {
            accepted(
                "the answer",
                maymust_checker::satisfaction::verify(self.spec, &goals, answer.holds(), schedule, limits),
            )
        };
        // Under one valuation, the check costs about as much as the search did.
        let is_cheap = !answer.holds() || self.spec.params().is_empty();
        answer.is_checked =
            if is_cheap { unless_too_large(verify(limits))? } else { self.modestly(limits, verify)? }.is_some();
        Ok(answer)
    }

    fn holds(&self, answer: &Satisfaction) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Satisfaction) -> bool {
        answer.is_checked
    }

    fn json(&self, answer: &Satisfaction, _: &Limits) -> Result<Value> {
        let mut reply = json!({ "semantics": self.semantics.name() });
        if let Some(state) = answer.state() {
            (reply["state"], reply["params"]) = (state.into(), valuation(answer.params()));
        }
        Ok(reply)
    }

    fn hints(&self, _: &Satisfaction) -> Vec<String> {
        let hint = "every implementation may still satisfy them; --semantics thorough decides that";
        Vec::from_iter((!self.spec.is_implementation()).then(|| hint.into()))
    }
}
