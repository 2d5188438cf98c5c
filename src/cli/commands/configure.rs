//! The `configure` command.

use std::path::PathBuf;

use clap::ArgGroup;
use maymust::configure::{Configurations, Configure, FailingProduct};
use maymust::operands::Operands;
use maymust::temporal::{FluentProperty, Property};
use maymust::{Error, Result};
use maymust_benchmarks::InstanceKind;
use maymust_model::formats::mts::Name;
use maymust_solvers::Format;

use crate::cli::property::Runs;
use crate::cli::property::hml::{self, SemanticsFlag};
use crate::cli::question::QuestionFlags;
use crate::cli::selection::SameParams;
use crate::cli::trace::abridged;
use crate::cli::{Context, Exit, operands};

/// A longer formula is left to `--json`.
const LONGEST_FORMULA: usize = 2_000;
/// The most features of one product that the text lists.
const MOST_FEATURES: usize = 20;
/// A number with more digits is also given roughly.
const MOST_DIGITS: usize = 12;

/// How many products does SPEC have, and which of them meet a requirement?
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  maymust configure examples/products/kiosk.mts --ltl 'G(pay -> F take)'",
    group = ArgGroup::new("requirement"),
    group = ArgGroup::new("temporal").args(["ltl", "hoa"])
)]
pub struct Arguments {
    /// The specification, or a feature model alone
    spec: PathBuf,
    /// A product passes if all its implementations satisfy this LTL formula
    #[arg(long, value_name = "FORMULA", group = "requirement")]
    ltl: Option<String>,
    /// The same for an automaton in HOA format
    #[arg(long, value_name = "FILE", group = "requirement")]
    hoa: Option<PathBuf>,
    /// Which runs must have the property of --ltl or --hoa [default: maximal]
    #[arg(long, value_enum, requires = "temporal", conflicts_with_all = ["hml", "refines"])]
    runs: Option<Runs>,
    /// A product passes if it satisfies these Hennessy-Milner equations: a file, or their text
    #[arg(long, value_name = "EQUATIONS", group = "requirement")]
    hml: Option<String>,
    #[command(flatten)]
    semantics: SemanticsFlag,
    /// A product passes if it modally refines this specification
    #[arg(long, value_name = "RIGHT", group = "requirement")]
    refines: Option<PathBuf>,
    #[command(flatten)]
    same: SameParams,
    #[command(flatten)]
    flags: QuestionFlags,
}

impl Arguments {
    pub fn instance_kind(&self) -> InstanceKind {
        let format = if self.refines.is_some() || self.hml.is_some() { Format::Qdimacs } else { Format::Dimacs };
        InstanceKind { format, meaning: "some product of the specification passes" }
    }

    pub fn run(self, context: &Context) -> Result<Exit> {
        let (input, limits) = (&self.flags.input, &context.limits);
        let semantics = self.semantics.get(self.hml.is_some())?;
        if let Some(right) = &self.refines {
            let mut sides = operands::load_for(Operands::for_refinement, &[&self.spec, right], input, context)?;
            self.same.share_fixed(&mut sides, context);
            let question = Configure::new(&sides[0]).refining(&sides[1]).same_params(self.same.same_params);
            return self.flags.run(&question, context, |answer| Ok(verdict(answer)));
        }
        if self.same.same_params {
            return Err(Error::input("--same-params needs a second specification").help("name it with --refines"));
        }
        let spec = operands::load(&[&self.spec], input, context)?.remove(0);
        if let Some(argument) = &self.hml {
            let equations = hml::load(argument, &spec, &self.flags, context)?;
            let question = Configure::new(&spec).satisfying_equations(&equations, semantics);
            return self.flags.run(&question, context, |answer| Ok(verdict(answer)));
        }
        let property = match (&self.ltl, &self.hoa) {
            (Some(formula), _) => Property::ltl_about(formula, &spec, limits)?,
            (_, Some(path)) => Property::load_hoa(path, limits)?,
            _ => return self.flags.run(&Configure::new(&spec), context, |answer| Ok(census(answer))),
        };
        property.take_warnings().into_iter().for_each(|warning| context.warn(warning));
        if FluentProperty::is_needed(&spec, &property) {
            return Err(Error::input("`configure` takes only the actions of an FSP process as atoms")
                .help("the process does not depend on features, so ask `check`, which also takes its fluents"));
        }
        let question = Configure::new(&spec).satisfying(&property).runs(self.runs.map(Into::into).unwrap_or_default());
        self.flags.run(&question, context, |answer| Ok(verdict(answer)))
    }
}

/// The text of a plain count.
fn census(answer: &Configurations) -> String {
    match &*answer.products() {
        "0" => "there is no product\n".into(),
        "1" => "1 product\n".into(),
        products if products.len() > MOST_DIGITS => format!("{products} products (about {})\n", roughly(products)),
        products => format!("{products} products\n"),
    }
}

/// The text of an answer to a requirement: a sentence, and then one product that fails.
fn verdict(answer: &Configurations) -> String {
    let (products, count) = (answer.products(), answer.count());
    let mut text = match (&*products, &*count) {
        ("0", _) => "there is no product\n".into(),
        ("1", "1") => "the only product passes\n".into(),
        ("1", _) => "the only product fails\n".into(),
        (_, "0") => format!("0 of {products} products pass\n"),
        _ if count == products => format!("all {products} products pass\n"),
        (_, "1") => format!("1 of {products} products passes: {}\n", selection(answer, "the one")),
        _ => format!("{count} of {products} products pass: {}\n", selection(answer, "those")),
    };
    let failing = answer.failing_count();
    if products.len() > MOST_DIGITS && count != "0" && failing != "0" {
        let [count, failing] = [&count, &failing].map(|number| roughly(number));
        text += &format!("about {count} pass, and about {failing} fail\n");
    }
    text + &answer.failing_product().map(example).unwrap_or_default()
}

fn selection(answer: &Configurations, those: &str) -> String {
    match (answer.exception(), answer.formula()) {
        (_, None) => "--json lists some of them".into(),
        (_, Some(formula)) if formula.len() > LONGEST_FORMULA => "--json has their formula, which is long".into(),
        (Some(exception), _) => format!("all but those with {exception}"),
        (None, Some(formula)) => format!("{those} with {formula}"),
    }
}

fn example(FailingProduct { params, reason, .. }: &FailingProduct) -> String {
    let mut features: Vec<_> =
        params.iter().filter(|(_, value)| *value).map(|(name, _)| Name(name).to_string()).collect();
    if features.len() > MOST_FEATURES {
        let more = features.drain(MOST_FEATURES - 1..).count();
        features.push(format!("and {more} more"));
    }
    let headline = match (params.is_empty(), features.is_empty()) {
        (true, _) => String::new(),
        (_, true) => "one that fails selects nothing\n".into(),
        _ => format!("one that fails selects {}\n", features.join(", ")),
    };
    headline + &abridged(reason)
}

/// A long number with two digits, cut off and not rounded: `4.0e409`.
fn roughly(digits: &str) -> String {
    if digits.len() < 4 { digits.into() } else { format!("{}.{}e{}", &digits[..1], &digits[1..2], digits.len() - 1) }
}
