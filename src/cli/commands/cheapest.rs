//! The `cheapest` command.

use std::path::PathBuf;

use maymust::cheapest::{Cheapest, Design, Fraction, plot_front};
use maymust::{Result, Spec};
use maymust_base::output;
use maymust_benchmarks::InstanceKind;
use maymust_model::formats::mts::Name;
use maymust_solvers::Format;

use crate::cli::question::{QuestionFlags, check_plot_path};
use crate::cli::terminal::counted;
use crate::cli::{Context, Exit, operands};

/// An implementation with more states is not printed, and a cycle is cut after as many steps.
const MOST_SHOWN: usize = 40;

/// Which deadlock-free implementation has the least worst-case cost per time unit?
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust cheapest examples/cheapest/bus.mts --budget 50")]
pub struct Arguments {
    /// The specification, with a price for each action
    #[arg(value_name = "SPEC")]
    spec: PathBuf,
    /// The most that the hardware may cost [default: no bound]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = budget)]
    budget: Option<u64>,
    /// Ask only whether this running cost can be met: 8, 7.5 or 231/29
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    max_cost: Option<Fraction>,
    /// List every best trade-off between investment and running cost
    #[arg(long)]
    pareto: bool,
    /// Draw the trade-offs
    #[arg(long, value_name = "FILE.svg", requires = "pareto")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    flags: QuestionFlags,
}

fn budget(text: &str) -> Result<u64, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 0 up that fits in 64 bits")
}

impl Arguments {
    pub fn instance_kind(&self) -> InstanceKind {
        let meaning = "some implementation of the specification meets the bound on the running cost";
        InstanceKind { format: Format::MeanPayoff, meaning }
    }

    pub fn run(self, context: &Context) -> Result<Exit> {
        if let Some(path) = &self.plot {
            check_plot_path(path, context)?;
        }
        let (flags, about) = (&self.flags, Some(self.spec.as_path()));
        let spec = operands::load(&[&self.spec], &flags.input, context)?.remove(0);
        let question = Cheapest::new(&spec).with_budget(self.budget.unwrap_or(u64::MAX));
        let question = self.max_cost.map_or(question, |cost| question.with_max_cost(cost));
        if !self.pareto {
            let Some(decided) = flags.decide(&question, about, context)? else { return Ok(Exit::Yes) };
            return flags.show(&decided, context, |design| Ok(self.text(design.as_slice())));
        }
        let question = question.pareto_front();
        let Some(decided) = flags.decide(&question, about, context)? else { return Ok(Exit::Yes) };
        self.plot.iter().try_for_each(|path| output::write_text(path, &plot_front(decided.answer())))?;
        flags.show(&decided, context, |front| Ok(self.text(front)))
    }

    fn text(&self, designs: &[Design]) -> String {
        let Self { budget, max_cost, pareto, .. } = self;
        match designs {
            [] => {
                let within = budget.map(|budget| format!("an investment of at most {budget}"));
                let meeting = max_cost.map(|cost| format!("a running cost of at most {cost}"));
                let bounds = Vec::from_iter(within.into_iter().chain(meeting)).join(" and ");
                let with = if bounds.is_empty() { "" } else { " with " };
                format!("there is no deadlock-free implementation{with}{bounds}\n")
            }
            front if *pareto => table(front),
            [design, ..] => description(design, *max_cost),
        }
    }
}

fn cost_text(cost: Fraction) -> String {
    if cost.denominator() == 1 { cost.to_string() } else { format!("{cost} ({:.4})", cost.to_f64()) }
}

fn hardware_text(design: &Design) -> String {
    let names: Vec<_> = design.hardware().iter().map(|name| Name(name).to_string()).collect();
    if names.is_empty() { "no hardware".into() } else { names.join(", ") }
}

fn description(design: &Design, max_cost: Option<Fraction>) -> String {
    let cost = cost_text(design.running_cost());
    let mut lines = vec![
        match max_cost {
            Some(bound) => format!("a running cost of {bound} can be met; this implementation has {cost}"),
            None => format!("the least running cost is {cost}"),
        },
        format!("investment: {}, for {}", design.investment(), hardware_text(design)),
    ];
    if !design.params().is_empty() {
        let values: Vec<_> = design.params().iter().map(|(name, value)| format!("{} = {value}", Name(name))).collect();
        lines.push(format!("parameters: {}", values.join(", ")));
    }
    lines.push("worst cycle:".into());
    lines.extend(design.worst_cycle().iter().take(MOST_SHOWN).map(|step| {
        let [source, action, target] = [&step.source, &step.action, &step.target].map(|name| Name(name));
        format!("  {source}: {action} [{}] -> {target}, at a price of {}", step.duration, step.price)
    }));
    if design.worst_cycle().len() > MOST_SHOWN {
        lines.push(format!("  … of {} steps, which --json lists", design.worst_cycle().len()));
    }
    lines.push(match design.implementation().states().len() {
        ..=MOST_SHOWN => format!("implementation:\n{}", states_text(design.implementation())),
        states => format!("implementation: {states} states, which --witness FILE writes"),
    });
    lines.join("\n") + "\n"
}

/// The implementation without the prices and the alphabet, which the user knows.
fn states_text(implementation: &Spec) -> String {
    let mut builder = implementation.clone().into_builder();
    builder.costs = Default::default();
    let text = builder.finish().to_string();
    text.lines().filter(|line| !line.is_empty() && !line.starts_with("alphabet ")).collect::<Vec<_>>().join("\n")
}

fn table(front: &[Design]) -> String {
    let row =
        |design: &Design| [design.investment().to_string(), cost_text(design.running_cost()), hardware_text(design)];
    let header = ["investment", "running cost", "hardware"].map(String::from);
    let rows: Vec<_> = std::iter::once(header).chain(front.iter().map(row)).collect();
    let [first, second] = [0, 1].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    let lines =
        rows.iter().map(|[investment, cost, hardware]| format!("{investment:>first$}  {cost:<second$}  {hardware}\n"));
    counted(front.len(), "best trade-off") + "\n" + &lines.collect::<String>()
}
