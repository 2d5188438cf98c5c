//! The `common` subcommand.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use maymust::common::{Agreement, Common};
use maymust::{Result, Spec};
use serde_json::{Map, Value, json};

use super::question::{self, QuestionFlags, Reply};
use super::terminal::counted;
use super::{Context, Exit, operands};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Is there one implementation of all the specifications? Of one alone: is it consistent?
    #[command(after_help = "Example:\n  maymust common examples/common/customer.mts examples/common/owner.mts")]
    Common(Arguments),
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The specifications
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Find an implementation with the fewest states
    #[arg(long)]
    smallest: bool,
    /// Count only implementations with at most one transition for each action in a state
    #[arg(long)]
    deterministic: bool,
    /// Count only implementations with at most so many states; --emit then writes the bounded encoding
    #[arg(long, value_name = "STATES")]
    at_most: Option<NonZeroUsize>,
    #[command(flatten)]
    flags: QuestionFlags,
}

impl Command {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self::Common(Arguments { specs: paths, smallest, deterministic, at_most, flags }) = self;
        let (specs, at_most) = (operands::load_to_meet(&paths, &flags.input, context)?, at_most.map(NonZeroUsize::get));
        let question = Common::new(&specs).smallest(smallest).deterministic(deterministic).at_most(at_most);
        let words = [(deterministic, "deterministic "), (specs.len() > 1, "common "), (true, "implementation")];
        let sought: String = words.into_iter().filter_map(|(applies, word)| applies.then_some(word)).collect();
        question::run(&question, &flags, context, |answer| {
            let headline = match (answer.implementation(), at_most.filter(|_| answer.conflict().is_none())) {
                (Some(found), _) if smallest => format!("the smallest {sought} has {}", size(found)),
                (Some(found), _) => format!("found one {sought}, with {}", size(found)),
                (None, Some(most)) => format!("there is no {sought} with at most {}", counted(most, "state")),
                (None, None) => format!("there is no {sought}"),
            };
            Ok(Agreed { answer, headline, names: paths.iter().map(|path| path.display().to_string()).collect() })
        })
    }
}

/// "2 states and 1 transition".
pub fn size(spec: &Spec) -> String {
    format!("{} and {}", counted(spec.states().len(), "state"), counted(spec.transition_count(), "transition"))
}

/// A line "`title`: p = true, q = false", or nothing without parameters.
pub fn valuation_line<'a>(title: &str, valuation: impl Iterator<Item = (&'a str, bool)>) -> String {
    let values: Vec<_> = valuation.map(|(name, value)| format!("{name} = {value}")).collect();
    if values.is_empty() { String::new() } else { format!("{title}: {}\n", values.join(", ")) }
}

pub fn valuation_json<'a>(valuation: impl Iterator<Item = (&'a str, bool)>) -> Value {
    valuation.map(|(name, value)| (name.into(), value.into())).collect::<Map<_, _>>().into()
}

/// An answer, with its first line and the names of the specifications.
pub struct Agreed {
    pub answer: Agreement,
    pub headline: String,
    pub names: Vec<String>,
}

impl Reply for Agreed {
    fn holds(&self) -> bool {
        self.answer.holds()
    }

    fn text(&self) -> String {
        let mut text = format!("{}\n", self.headline);
        let valuation = |(spec, name)| valuation_line(&format!("parameters of {name}"), self.answer.params(spec));
        text.extend(self.names.iter().enumerate().map(valuation));
        let Some(conflict) = self.answer.conflict() else { return text };
        let culprits: Vec<_> = conflict.specs().iter().map(|&spec| self.names[spec].as_str()).collect();
        match culprits[..] {
            _ if self.names.len() == 1 => {}
            [only] => text += &format!("{only} has none by itself\n"),
            _ => text += &format!("these conflict: {}\n", culprits.join(", ")),
        }
        text + &conflict.describe(|spec| self.names[spec].clone())
    }

    fn json(&self) -> Value {
        if let Some(found) = self.answer.implementation() {
            let params: Vec<_> = (0..self.names.len()).map(|spec| valuation_json(self.answer.params(spec))).collect();
            return json!({ "states": found.states().len(), "transitions": found.transition_count(), "params": params });
        }
        let Some(conflict) = self.answer.conflict() else { return json!({}) };
        let place = |(spec, state): (usize, &str)| json!({ "spec": spec, "state": state });
        json!({
            "conflict": conflict.specs().iter().map(|&spec| &self.names[spec]).collect::<Vec<_>>(),
            "minimal": conflict.is_minimal(),
            "actions": conflict.actions().collect::<Vec<_>>(),
            "path": conflict.path().map(|states| states.into_iter().map(place).collect::<Value>()).collect::<Value>(),
            "explanation": conflict.describe(|spec| self.names[spec].clone()),
        })
    }

    fn witness(&self) -> Option<&Spec> {
        self.answer.implementation()
    }

    fn warnings(&self) -> Vec<String> {
        let unproved = self.answer.conflict().filter(|conflict| !conflict.is_minimal());
        unproved
            .map(|_| "a limit was reached, so fewer specifications may conflict already".into())
            .into_iter()
            .collect()
    }
}
