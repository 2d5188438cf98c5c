//! `refine --semantics thorough`.

use maymust::thorough::{Inclusion, Thorough};
use maymust::{Result, Spec, hml};
use serde_json::{Value, json};

use super::common::{size, valuation_json, valuation_line};
use super::question::{self, QuestionFlags, Reply};
use super::{Context, Exit};

pub fn run(left: &Spec, right: &Spec, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    question::run(&Thorough::new(left, right), flags, context, |answer| {
        let (headline, formula) = match answer.counterexample() {
            None => ("every implementation of the left side is one of the right".into(), None),
            Some(found) => (
                format!("an implementation of the left side, with {}, is none of the right", size(found)),
                hml::distinguishing_formula(found, right, &context.limits)?,
            ),
        };
        Ok(Included { answer, headline, formula, warning: None })
    })
}

/// An answer, with its first line and what else is known.
pub struct Included {
    pub answer: Inclusion,
    pub headline: String,
    /// What the right side guarantees and the counterexample violates.
    pub formula: Option<String>,
    pub warning: Option<String>,
}

impl Reply for Included {
    fn holds(&self) -> bool {
        self.answer.holds()
    }

    fn text(&self) -> String {
        let formula = self.formula.iter().map(|it| format!("it violates what the right side guarantees: {it}\n"));
        format!("{}\n", self.headline)
            + &valuation_line("parameters", self.answer.left_params())
            + &formula.collect::<String>()
    }

    fn json(&self) -> Value {
        let mut reply = json!({ "route": self.answer.route().name() });
        if let Some(found) = self.answer.counterexample() {
            (reply["states"], reply["transitions"]) = (found.states().len().into(), found.transition_count().into());
            reply["left_params"] = valuation_json(self.answer.left_params());
        }
        if let Some(formula) = &self.formula {
            reply["formula"] = formula.as_str().into();
        }
        reply
    }

    fn witness(&self) -> Option<&Spec> {
        self.answer.counterexample()
    }

    fn warnings(&self) -> Vec<String> {
        self.warning.iter().cloned().collect()
    }
}
