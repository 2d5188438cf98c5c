//! `refine --semantics thorough`.

use maymust::thorough::Thorough;
use maymust::{Result, Spec, hml};

use crate::cli::implementations::{size, valuation_line};
use crate::cli::question::QuestionFlags;
use crate::cli::{Context, Exit};

pub fn run(left: &Spec, right: &Spec, same_params: bool, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    flags.run(&Thorough::new(left, right).same_params(same_params), context, |answer| {
        let Some(found) = answer.counterexample() else {
            return Ok("every implementation of the left side is one of the right\n".into());
        };
        let formula = hml::distinguishing_formula(found, right, &context.limits)?
            .map(|formula| format!("it violates what the right side guarantees: {formula}\n"));
        Ok(format!("an implementation of the left side, with {}, is none of the right\n", size(found))
            + &valuation_line("parameters", answer.left_params())
            + &formula.unwrap_or_default())
    })
}
