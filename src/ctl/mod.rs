//! Weighted CTL: branching-time properties of an MTS, with conditions on actions and bounds on the total weight.
//!
//! `E` speaks of required transitions and `A` of all, so a yes holds of every refinement.
//!
//! ```
//! use maymust::ctl::CtlCheck;
//! use maymust::{Limits, Options, Question, Spec};
//!
//! let spec: Spec = "state idle { must brew <2,3> -> ready }; state ready { label full }".parse()?;
//! let question = CtlCheck::new(&spec, "AF{always <0,3>} full", &Limits::default())?;
//! assert!(question.ask(&Options::default())?.holds());
//! # Ok::<(), maymust::Error>(())
//! ```

#[cfg(test)]
mod tests;

use maymust_base::Source;
use maymust_base::phase::{self, Phase};
use maymust_checker::format::{self, Evidence};
use maymust_checker::rejected;
use maymust_model::ctl::{Ctl, Derivation};
use maymust_model::{Id, StateId};
use maymust_solvers::games::{Player, Vertex};
use serde_json::{Value, json};

use crate::certificate::{Certificate, accepted};
use crate::{Decide, Instance, Limits, Options, Question, Result, Spec, question};

/// Asks whether all initial states of an MTS with one weight satisfy a formula of weighted CTL.
#[derive(Clone, Debug)]
pub struct CtlCheck<'a> {
    spec: &'a Spec,
    formula: Ctl,
    /// As it was written, for a certificate.
    text: String,
}

/// The states that satisfy the formula of a [`CtlCheck`].
#[derive(Clone, Debug)]
pub struct CtlAnswer {
    states: Vec<StateId>,
    failing: Option<StateId>,
    derivations: Vec<Derivation>,
}

impl CtlAnswer {
    /// Whether all initial states satisfy the formula. After a no, all implementations may still do so.
    pub fn holds(&self) -> bool {
        self.failing.is_none()
    }

    /// All states that satisfy the formula, in order.
    pub fn states(&self) -> &[StateId] {
        &self.states
    }

    /// For a no, an initial state that does not.
    pub fn failing_state(&self) -> Option<StateId> {
        self.failing
    }
}

impl<'a> CtlCheck<'a> {
    /// Reads `formula`, whose names must be labels and actions of `spec`. `limits` bounds its nesting.
    pub fn new(spec: &'a Spec, formula: &str, limits: &Limits) -> Result<Self> {
        Ok(Self { spec, formula: Ctl::parse(&Source::new("<formula>", formula), spec, limits)?, text: formula.into() })
    }
}

impl Question for CtlCheck<'_> {
    type Answer = CtlAnswer;

    fn ask(&self, options: &Options) -> Result<CtlAnswer> {
        question::ask(self, options)
    }

    /// A parity game, unless an until has the bound `sum`.
    fn instance(&self, options: &Options) -> Result<Instance> {
        maymust_encoders::ctl::game(self.spec, &self.formula, &options.limits).map(Instance::Parity)
    }

    fn certificate(&self, answer: &CtlAnswer, options: &Options) -> Result<Certificate> {
        let (stated, evidence) =
            (format::Question::Ctl(self.text.clone()), Evidence::Derivations(answer.derivations.clone()));
        Certificate::checked(answer.holds(), stated, &[self.spec], evidence, &options.limits)
    }
}

impl Decide for CtlCheck<'_> {
    /// The formula could not have been read for a specification that it does not fit.
    fn admit(&self) -> Result<()> {
        Ok(())
    }

    fn find(&self, options: &Options) -> Result<CtlAnswer> {
        let (flat, limits, mut winner) = (self.spec.flat(), &options.limits, None);
        if let Some(solver) = &options.solver {
            phase::enter(Phase::Encode);
            let game = maymust_encoders::ctl::game(self.spec, &self.formula, limits)?;
            options.instance_decides();
            winner = Some(solver.solve_parity(&game, limits)?.winner(Vertex::FIRST));
        }
        // The game is about the initial states alone, so the states and the evidence always come from the search.
        phase::enter(Phase::Solve);
        let (states, derivations) = maymust_analysis::ctl::label(flat, &self.formula, limits)?;
        let failing = self.spec.initial().iter().copied().find(|state| !states[state.index()]);
        options.answer_found(failing.is_none());
        phase::enter(Phase::Check);
        let mut agrees = winner.is_none_or(|winner| (winner == Player::Even) == failing.is_none());
        let checked = maymust_checker::ctl::satisfying(flat, &self.formula, &derivations, limits);
        accepted("the labelling", checked.map(|checked| agrees &= checked == states))?;
        if !agrees {
            return Err(rejected("the labelling", "the checker or the solver finds other states"));
        }
        Ok(CtlAnswer { states: states.ones().map(StateId::new).collect(), failing, derivations })
    }

    fn holds(&self, answer: &CtlAnswer) -> bool {
        answer.holds()
    }

    fn is_checked(&self, _: &CtlAnswer) -> bool {
        true
    }

    fn json(&self, answer: &CtlAnswer, _: &Limits) -> Result<Value> {
        let mut reply = json!({});
        reply["states"] = answer.states.iter().map(|&state| self.spec.state_name(state)).collect();
        if let Some(state) = answer.failing {
            reply["failing_state"] = self.spec.state_name(state).into();
        }
        Ok(reply)
    }

    fn warnings(&self, _: &CtlAnswer, _: &Limits) -> Result<Vec<String>> {
        let warning = "the specification has no initial state, so the answer is yes whatever the formula";
        Ok(Vec::from_iter(self.spec.initial().is_empty().then(|| warning.into())))
    }
}
