//! What `check` and `synth` have in common: a specification, a property, and the text of the verdict.

pub mod hml;

use std::path::PathBuf;

use clap::{ArgGroup, ValueEnum};
use maymust::temporal::{self, Check, FluentProperty, FluentVerdict, Property, Synth, Verdict};
use maymust::{Result, Spec};
use maymust_model::formats::mts::Name;

use super::question::QuestionFlags;
use super::terminal::counted;
use super::trace::{self, MOST_LINES, abridged};
use super::{Context, Exit, operands};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("property").required(true))]
pub struct PropertyQuestion {
    /// The specification
    pub spec: PathBuf,
    /// The property as an LTL formula over labels, actions, parameters and states, in Spot's syntax
    #[arg(long, value_name = "FORMULA", group = "property")]
    ltl: Option<String>,
    /// The property as an `assert` or `ltl_property` of the FSP file: NAME, or 'NAME(2)'
    #[arg(long, value_name = "NAME", group = "property")]
    assert: Option<String>,
    /// The property as an automaton in HOA format, as Spot and Owl write it
    #[arg(long, value_name = "FILE", group = "property")]
    hoa: Option<PathBuf>,
    /// The property as Hennessy-Milner equations: a file, or their text
    #[arg(long, value_name = "EQUATIONS", group = "property", conflicts_with = "runs")]
    pub hml: Option<String>,
    /// Which runs must have the property of --ltl, --assert or --hoa [default: maximal]
    #[arg(long, value_enum)]
    runs: Option<Runs>,
    #[command(flatten)]
    pub flags: QuestionFlags,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Runs {
    /// The infinite runs, and those that end in a deadlock
    Maximal,
    /// The infinite runs
    Infinite,
    /// The infinite runs, and only implementations that never deadlock count
    DeadlockFree,
}

impl From<Runs> for temporal::Runs {
    fn from(runs: Runs) -> Self {
        match runs {
            Runs::Maximal => Self::Maximal,
            Runs::Infinite => Self::Infinite,
            Runs::DeadlockFree => Self::DeadlockFree,
        }
    }
}

/// How many implementations should have the property.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    All,
    Some,
}

impl PropertyQuestion {
    pub fn load(&self, context: &Context) -> Result<Spec> {
        Ok(operands::load(&[&self.spec], &self.flags.input, context)?.remove(0))
    }

    /// Whether one of its own flags gives a property.
    pub fn has_property(&self) -> bool {
        self.ltl.is_some() || self.assert.is_some() || self.hoa.is_some() || self.hml.is_some()
    }

    pub fn runs(&self) -> temporal::Runs {
        self.runs.map(temporal::Runs::from).unwrap_or_default()
    }

    fn ask_with_fluents(&self, property: &FluentProperty, goal: Goal, context: &Context) -> Result<Exit> {
        let question = if goal == Goal::All { property.check(self.runs()) } else { property.synth(self.runs()) };
        self.flags.run(&question, context, |answer| Ok(fluent_text(answer, goal, self.runs())))
    }

    pub fn ask(&self, goal: Goal, context: &Context) -> Result<Exit> {
        if let Some(equations) = &self.hml {
            let ask = if goal == Goal::All { hml::check } else { hml::synth };
            return ask(&self.load(context)?, equations, &self.flags, context);
        }
        let spec = self.load(context)?;
        if let Some(name) = &self.assert {
            return self.ask_with_fluents(&FluentProperty::assertion(&spec, name, &context.limits)?, goal, context);
        }
        let property = match &self.hoa {
            Some(path) => Property::load_hoa(path, &context.limits)?,
            None => Property::ltl_about(self.ltl.as_deref().unwrap_or_default(), &spec, &context.limits)?,
        };
        property.take_warnings().into_iter().for_each(|warning| context.warn(warning));
        if FluentProperty::is_needed(&spec, &property) {
            return self.ask_with_fluents(&FluentProperty::of(&spec, property, &context.limits)?, goal, context);
        }
        let runs = self.runs();
        let present = |verdict: &Verdict| Ok(text(verdict, goal, runs));
        match goal {
            Goal::All => self.flags.run(&Check::new(&spec, &property).runs(runs), context, present),
            Goal::Some => self.flags.run(&Synth::new(&spec, &property).runs(runs), context, present),
        }
    }
}

fn params_line<'a>(params: impl Iterator<Item = (&'a str, bool)>) -> String {
    let params: Vec<_> = params.map(|(name, value)| format!("{} = {value}", Name(name))).collect();
    if params.is_empty() { String::new() } else { format!("parameters: {}\n", params.join(", ")) }
}

/// As [`text`], with a run as LTSA shows it.
fn fluent_text(answer: &FluentVerdict, goal: Goal, runs: temporal::Runs) -> String {
    let Some(run) = answer.verdict().run() else { return text(answer.verdict(), goal, runs) };
    let step = |(state, action): (&str, Option<&str>)| match action {
        Some(action) => action.to_string(),
        None if matches!(state, "ERROR" | "END") => format!("({state})"),
        None => "(deadlock)".into(),
    };
    let steps = trace::lines(&Vec::from_iter(run.steps().map(step)), answer.fluents(), run.loop_start());
    format!("this run violates the property\n{steps}")
}

fn text(verdict: &Verdict, goal: Goal, runs: temporal::Runs) -> String {
    let kind = if runs == temporal::Runs::DeadlockFree { "deadlock-free implementation" } else { "implementation" };
    let Some(witness) = verdict.witness() else {
        let headline = format!("{} {kind} has the property\n", if goal == Goal::All { "every" } else { "no" });
        let Some(play) = verdict.play() else { return headline };
        let (params, rounds) = (params_line(play.params()), abridged(&play.to_string()));
        return format!("{headline}the environment wins against every attempt, such as this one:\n{params}{rounds}");
    };
    let params = params_line(verdict.params().into_iter().flatten());
    let size = counted(witness.states().len(), "state");
    match verdict.run() {
        Some(run) => {
            let run = abridged(&run.to_string());
            format!("an implementation with {size} violates the property\n{params}its run:\n{run}")
        }
        None if witness.states().len() + witness.transition_count() > MOST_LINES / 2 => {
            format!("an implementation with {size} has the property; --witness writes it\n{params}")
        }
        None => format!("an implementation with {size} has the property\n{params}{witness}"),
    }
}
