//! `check --hml --semantics modal` and `textbook`.

use maymust::Result;
use maymust::hml::{Satisfies, Semantics};
use maymust_model::formats::mts::Name;

use crate::cli::implementations::valuation_line;
use crate::cli::property::{PropertyQuestion, hml};
use crate::cli::{Context, Exit};

/// `question` has equations, and `semantics` is not the thorough one.
pub fn run(question: &PropertyQuestion, semantics: Semantics, context: &Context) -> Result<Exit> {
    let (spec, flags) = (question.load(context)?, &question.flags);
    let equations = hml::load(question.hml.as_deref().unwrap_or_default(), &spec, flags, context)?;
    let ask = if semantics == Semantics::Textbook { Satisfies::textbook } else { Satisfies::modal };
    flags.run(&ask(&spec, &equations), context, |answer| {
        let sense = format!("the equations in the {} semantics", semantics.name());
        Ok(match answer.state() {
            None => format!("the specification satisfies {sense}\n"),
            Some(state) => {
                let params = valuation_line("parameters", answer.params());
                format!("the state {} does not satisfy {sense}\n{params}", Name(state))
            }
        })
    })
}
