//! The `lint` command.

use std::fmt::Write;

use indexmap::IndexSet;
use maymust::lint::{self, Fault, Finding, Findings};
use maymust::{Result, Spec};
use maymust_model::formats::mts::{Name, transition_text};
use serde_json::Value;

use crate::cli::operation::Operand;
use crate::cli::{Context, Exit, terminal};

/// Find dead and falsely optional transitions, hidden deadlocks and unused parts
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust lint examples/lint/printer.mts")]
pub struct Arguments {
    #[command(flatten)]
    operand: Operand,
    /// List every finding, however many there are
    #[arg(long)]
    all: bool,
    /// Exit with 1 if anything is found
    #[arg(long)]
    strict: bool,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let Self { operand, all, strict } = self;
        let (spec, doubts) = operand.load_with_doubts(context)?;
        let findings = lint::lint(&spec, &context.limits)?;
        let report = Report { spec: &spec, findings: &findings, doubts: &doubts };
        context.reply(|| report.json(), || terminal::printable(&report.text(all)))?;
        let is_clean = findings.all.is_empty() && findings.unused_params.is_empty() && doubts.is_empty();
        Ok(if strict && !is_clean { Exit::No } else { Exit::Yes })
    }
}

/// The most findings of one kind that text lists, unless all are asked for.
const LISTED: usize = 20;
/// The longest valuation that is spelled out beside its finding.
const INLINE_VALUATION: usize = 40;

/// The faults of one list, its heading, and what that means.
const LISTS: [(&[Fault], &str, &str); 5] = [
    (&[Fault::Dead], "dead transitions", "no implementation takes them"),
    (&[Fault::FalseOptional], "false optional transitions", "every implementation that reaches the source has them"),
    (
        &[Fault::HiddenDeadlock],
        "hidden deadlocks",
        "an implementation reaches the state and has none of its transitions",
    ),
    (&[Fault::Inconsistent, Fault::SometimesInconsistent], "inconsistent states", "they have no implementation"),
    (&[Fault::Unreachable], "unreachable states", "no implementation reaches them"),
];

struct Report<'a> {
    spec: &'a Spec,
    findings: &'a Findings,
    doubts: &'a [String],
}

impl Report<'_> {
    fn with(&self, faults: &[Fault]) -> impl Iterator<Item = &Finding> {
        self.findings.all.iter().filter(|finding| faults.contains(&finding.fault))
    }

    fn unused_params(&self) -> impl Iterator<Item = &str> {
        self.findings.unused_params.iter().map(|&param| &self.spec.params()[param])
    }

    fn json(&self) -> Value {
        let mut reply = lint::to_json(self.spec, self.findings);
        if !self.doubts.is_empty() {
            reply["doubtful"] = self.doubts.into();
        }
        reply
    }

    fn text(&self, list_all: bool) -> String {
        let (mut text, mut long_valuations) = (String::new(), IndexSet::new());
        for (faults, heading, meaning) in LISTS {
            let count = self.with(faults).count();
            let listed = if list_all { count } else { count.min(LISTED) };
            if count > 0 {
                let _ = writeln!(text, "{heading} ({count}): {meaning}");
            }
            for finding in self.with(faults).take(listed) {
                let _ = writeln!(text, "  {}", self.line(finding, &mut long_valuations));
            }
            if listed < count {
                let _ = writeln!(text, "  ... {} more; --all lists them", count - listed);
            }
        }
        if !self.findings.unused_params.is_empty() {
            let _ = writeln!(
                text,
                "unused parameters ({}): no obligation mentions them",
                self.findings.unused_params.len()
            );
            self.unused_params().for_each(|name| _ = writeln!(text, "  {}", Name(name)));
        }
        if !self.doubts.is_empty() {
            let _ = writeln!(text, "doubtful text ({}): it may not mean what it seems to", self.doubts.len());
            self.doubts.iter().for_each(|doubt| _ = writeln!(text, "  {doubt}"));
        }
        long_valuations.iter().zip(1..).for_each(|(set, number)| _ = writeln!(text, "valuation {number}: {set}"));
        if text.is_empty() { "nothing found\n".into() } else { text }
    }

    /// A valuation that is too long to repeat gets a number, which is its place in `long_valuations`.
    fn line(&self, finding: &Finding, long_valuations: &mut IndexSet<String>) -> String {
        let mut line = Name(&self.spec.state_names()[finding.state]).to_string();
        if let Some(position) = finding.position {
            let _ = write!(line, ": {}", transition_text(self.spec, &self.spec[finding.state].transitions[position]));
        }
        if let Some(valuation) = self.findings.valuation(finding) {
            let set = self.spec.params().iter().zip(valuation).filter(|(_, value)| **value);
            let set: Vec<_> = set.map(|(name, _)| Name(name).to_string()).collect();
            let how = if finding.position.is_some() { "source reached under" } else { "under" };
            let mut set = format!("{{{}}}", set.join(", "));
            if set.len() > INLINE_VALUATION {
                set = format!("valuation {}", long_valuations.insert_full(set).0 + 1);
            }
            let _ = write!(line, "  ({how} {set})");
        }
        line
    }
}
