//! `check --ctl`.

use std::path::Path;

use maymust::Result;
use maymust::ctl::CtlCheck;
use maymust_model::formats::mts::Name;

use crate::cli::question::QuestionFlags;
use crate::cli::terminal::counted;
use crate::cli::{Context, Exit, input, operands};

/// States that are named in the text.
const MOST_SHOWN: usize = 20;

pub fn run(formula: &str, path: &Path, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    let spec = operands::load(&[path], &flags.input, context)?.remove(0);
    let question =
        CtlCheck::new(&spec, formula, &context.limits).map_err(|error| input::locate(error, path, context))?;
    flags.run(&question, context, |answer| {
        let name = |state| Name(&spec.state_name(state)).to_string();
        let verdict = answer
            .failing_state()
            .map_or("holds".into(), |state| format!("fails in the initial state {}", name(state)));
        let (states, all) = (answer.states(), counted(spec.state_count(), "state"));
        let shown = states.iter().take(MOST_SHOWN).copied().map(name).collect::<Vec<_>>().join(", ");
        let list = match states.len() {
            0 => String::new(),
            1..=MOST_SHOWN => format!(": {shown}"),
            _ => format!(": {shown}, and more that --json lists"),
        };
        Ok(format!("the formula {verdict}\nit is true in {} of {all}{list}\n", states.len()))
    })
}
