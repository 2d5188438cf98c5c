//! The `ltl` command.

use std::path::PathBuf;

use maymust::Result;
use maymust::temporal::Property;
use maymust_base::output;
use maymust_base::phase::{self, Phase};
use serde_json::json;

use crate::cli::{Context, Exit};

/// Translate an LTL formula into an automaton over infinite words, in HOA format
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust ltl --parity 'G F a -> G F b'")]
pub struct Arguments {
    /// A formula in Spot's syntax
    formula: String,
    /// Make a deterministic parity automaton in place of a Büchi automaton
    #[arg(long, group = "acceptance")]
    parity: bool,
    /// Make a deterministic Rabin automaton
    #[arg(long, group = "acceptance")]
    rabin: bool,
    /// Make a deterministic generalized Rabin automaton, which often has far fewer states
    #[arg(long, group = "acceptance")]
    generalized_rabin: bool,
    /// Write the automaton to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let (property, limits) = (Property::ltl(&self.formula, &context.limits)?, &context.limits);
        phase::enter(Phase::Encode);
        let automaton = match self {
            Self { parity: true, .. } => property.to_parity(limits),
            Self { rabin: true, .. } => property.to_rabin(limits),
            Self { generalized_rabin: true, .. } => property.to_generalized_rabin(limits),
            _ => property.to_buchi(limits),
        }?;
        match self.output.as_deref().filter(|&path| path != "-") {
            Some(path) => {
                output::write_text(path, &automaton)?;
                context.reply(|| json!({ "written": path.to_string_lossy() }), String::new)?;
            }
            None => context.reply(|| json!({ "hoa": automaton }), || automaton.clone())?,
        }
        Ok(Exit::Yes)
    }
}
