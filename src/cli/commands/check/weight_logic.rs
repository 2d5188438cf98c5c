//! `check --weight-logic`.

use std::path::{Path, PathBuf};

use maymust::weight_logic::{
    Amount, Clause, LinearCheck, LinearFormula, Wanted, WeightAnswer, WeightCheck, WeightFormula, WeightedRun,
    WeightedStep,
};
use maymust::{Error, Limits, Result, Spec};
use maymust_model::formats::mts::{Name, transition_text};

use super::linear::{self, listing};
use crate::cli::question::QuestionFlags;
use crate::cli::{Context, Exit, operands};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// A condition on the accumulated weights of an MTS, under AG, EG, AF or EF: 'EG(0 <= w <= 10)', 'AG(2*x - y <= 9)'
    #[arg(long, value_name = "FORMULA")]
    weight_logic: Option<String>,
    /// The sum of each weight at the start, with commas; ?name is an unknown [default: 0]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, requires = "weight_logic", value_parser = amounts)]
    initial_weight: Option<Amounts>,
    /// For each weight a bound to which its sum is cut down, or inf: 5,inf
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, requires = "weight_logic", value_parser = amounts)]
    weak_bound: Option<Amounts>,
    /// List all minimal values of the unknowns that win
    #[arg(long, requires = "weight_logic")]
    pareto: bool,
    /// Consider only values of the unknowns up to N
    #[arg(long, value_name = "N", requires = "weight_logic")]
    up_to: Option<u64>,
    /// List all values of the unknowns that win
    #[arg(long, requires = "up_to")]
    all: bool,
    /// Draw the minimal values of two unknowns
    #[arg(long, value_name = "FILE.svg", requires = "pareto", conflicts_with = "emit")]
    plot: Option<PathBuf>,
}

/// The value of one flag, and not a list of the values of several.
type Amounts = Vec<Amount>;

fn amounts(text: &str) -> Result<Amounts, String> {
    text.split(',').map(|entry| entry.parse().map_err(|error: Error| error.message().into())).collect()
}

impl Args {
    /// Whether one of these flags is on the command line.
    pub fn is_given(&self) -> bool {
        self.weight_logic.is_some() || self.initial_weight.is_some() || self.is_beyond_one_sum()
    }

    fn is_beyond_one_sum(&self) -> bool {
        self.weak_bound.is_some() || self.pareto || self.up_to.is_some() || self.all || self.plot.is_some()
    }

    /// The formula and the start, if the flags ask for no more than `AG` or `EG` of the one weight `w`.
    fn of_one_weight(&self, limits: &Limits) -> Option<(WeightFormula, i64)> {
        let formula = WeightFormula::parse(self.weight_logic.as_ref()?, limits).ok();
        let start = match self.initial_weight.as_deref() {
            None => 0,
            Some(&[Amount::Number(start)]) => start,
            Some(_) => return None,
        };
        formula.filter(|_| !self.is_beyond_one_sum()).map(|formula| (formula, start))
    }

    /// Whether the instance is a mean-payoff game, as far as the flags tell.
    pub fn is_mean_payoff(&self) -> bool {
        self.of_one_weight(&Limits::default()).is_some()
    }

    fn question<'a>(&self, spec: &'a Spec, formula: &'a LinearFormula) -> LinearCheck<'a> {
        let wanted = if self.all {
            Wanted::All
        } else if self.pareto {
            Wanted::Front
        } else {
            Wanted::One
        };
        LinearCheck::new(spec, formula)
            .with_initial_weights(self.initial_weight.clone().unwrap_or_default())
            .with_weak_bounds(self.weak_bound.clone().unwrap_or_default())
            .with_unknowns(wanted, self.up_to)
    }
}

pub fn run(args: &Args, path: &Path, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    let missing = || Error::input("a flag about accumulated weights needs --weight-logic");
    let formula = LinearFormula::parse(args.weight_logic.as_deref().ok_or_else(missing)?, &context.limits)?;
    let spec = operands::load(&[path], &flags.input, context)?.remove(0);
    let is_plain = spec.weight_names() == ["w"] && spec.unknowns().is_empty() && linear::smt_file(flags).is_none();
    let Some((formula, start)) = args.of_one_weight(&context.limits).filter(|_| is_plain) else {
        return linear::run(args.question(&spec, &formula), (&spec, path), args.plot.as_deref(), flags, context);
    };
    let question = WeightCheck::new(&spec, &formula).with_initial_weight(start);
    let Some(decided) = flags.decide(&question, Some(path), context)? else { return Ok(Exit::Yes) };
    flags.show(&decided, context, |answer| {
        Ok(match answer {
            WeightAnswer::Holds(clauses) => strategy_text(&spec, clauses),
            WeightAnswer::Fails(found) => run_text(&spec, found.run()),
        })
    })
}

fn strategy_text(spec: &Spec, clauses: &[Clause]) -> String {
    let line = |Clause { state, sums, take, .. }: &Clause| {
        let take = take.map(|transition| format!(": take {}", transition_text(spec, &transition)));
        format!("{}, {sums}{}", Name(&spec.state_names()[*state]), take.unwrap_or_default())
    };
    let chooses = clauses.iter().any(|clause| clause.take.is_some());
    let evidence = if chooses { "by this strategy" } else { "as no step leaves these sums" };
    format!("the formula holds, {evidence}\n{}", listing(clauses, line))
}

fn run_text(spec: &Spec, run: &WeightedRun) -> String {
    if run.stem.is_empty() && run.cycle.is_empty() {
        return format!("the formula fails at the start, with w = {}\n", run.last_sum);
    }
    let line = |WeightedStep { source, transition, value, sum, .. }: &WeightedStep| {
        let (action, target) = (Name(&spec.actions()[transition.action]), Name(&spec.state_names()[transition.target]));
        format!("{}: {action} [{value}] -> {target}, w = {sum}", Name(&spec.state_names()[*source]))
    };
    let mut text = format!("the formula fails, as on this run to w = {}\n{}", run.last_sum, listing(&run.stem, line));
    if !run.cycle.is_empty() {
        text += &format!("{} times:\n{}", run.laps, listing(&run.cycle, line));
    }
    text
}
