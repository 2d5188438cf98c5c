//! Families for `check --weight-logic`.

use std::fmt::Write;

use fastrand::Rng;
use maymust_base::{Limit, Result};

use super::{Family, Parameter, Problem, Settings};

const FILE: &str = "weighted.mts";
const NAMES: [&str; 4] = ["x", "y", "z", "u"];

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "energy",
        about: "A random game with several weights that must stay within bounds",
        parameters: &[
            Parameter::count("states", 100, 1..=100_000_000, "number of states"),
            Parameter::count("degree", 3, 1..=1000, "transitions of a state"),
            Parameter::count("weights", 2, 1..=4, "number of weights"),
            Parameter::count("gain", 3, 0..=1_000_000_000, "the most that a step adds to a weight"),
            Parameter::count("drain", 3, 0..=1_000_000_000, "the most that a step takes from a weight"),
            Parameter::real("player", 0.8, 0.0..=1.0, "share of the states in which the player moves"),
            Parameter::count("start", 60, 0..=1_000_000_000_000, "initial weights; a box is twice as wide"),
            Parameter::choice(
                "question",
                &["lower", "box", "weak", "credits", "bounds"],
                "lower bounds alone, or with strict or weak upper ones; or the front of initial weights or upper bounds",
            ),
        ],
        generate: energy,
    },
    Family {
        name: "exact-sum",
        about: "A random system with the question whether a run has given sums",
        parameters: &[
            Parameter::count("states", 20, 1..=1_000_000, "number of states"),
            Parameter::count("degree", 3, 1..=1000, "transitions of a state"),
            Parameter::count("weights", 2, 1..=4, "number of weights"),
            Parameter::count("laps", 1_000_000, 1..=1_000_000_000_000, "laps of a cycle that has the sums"),
            Parameter::choice("answer", &["yes", "no"], "whether the sums are those, or odd where all steps are even"),
        ],
        generate: exact_sum,
    },
];

/// The text of an MTS in which each state has a step to the next one, so that all are reached. `step` gives the weights
/// of a state's transition by its position, and `is_required` is asked once a state.
fn ring(
    settings: &Settings,
    rng: &mut Rng,
    is_required: impl Fn(&mut Rng) -> bool,
    mut step: impl FnMut(&mut Rng, usize) -> Vec<i64>,
) -> Result<String> {
    let (states, degree) = (settings.count("states"), settings.count("degree"));
    settings.limits().check(Limit::States, states, "the specification")?;
    settings.limits().check(Limit::Product, states * degree, "the specification")?;
    let mut text = format!("weights {}\n", NAMES[..settings.count("weights")].join(", "));
    for state in 0..states {
        let keyword = if is_required(rng) { "must" } else { "may" };
        _ = writeln!(text, "state s{state} {{");
        for position in 0..degree {
            let target = if position == 0 { (state + 1) % states } else { rng.usize(..states) };
            let spans = String::from_iter(step(rng, position).iter().map(|value| format!("[{value}]")));
            _ = writeln!(text, "  {keyword} a{position} {spans} -> s{target}");
        }
        text += "}\n";
    }
    Ok(text)
}

fn energy(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (names, start, question) =
        (&NAMES[..settings.count("weights")], settings.count("start"), settings.choice("question"));
    let (values, share) = (-(settings.count("drain") as i64)..=settings.count("gain") as i64, settings.real("player"));
    let text =
        ring(settings, rng, |rng| rng.f64() < share, |rng, _| names.iter().map(|_| rng.i64(values.clone())).collect())?;
    let each = |entry: &dyn Fn(&str) -> String, separator| {
        Vec::from_iter(names.iter().map(|name| entry(name))).join(separator)
    };
    let bound = |name: &str| match question {
        "box" => format!("0 <= {name} < {}", 2 * start),
        "bounds" => format!("0 <= {name} <= ?{name}"),
        _ => format!("{name} >= 0"),
    };
    let initial = each(&|name| if question == "credits" { format!("?{name}") } else { start.to_string() }, ",");
    let mut args = Vec::from(["check", FILE, "--weight-logic"].map(String::from));
    args.extend([format!("EG({})", each(&bound, " & ")), format!("--initial-weight={initial}")]);
    match question {
        "weak" => args.push(format!("--weak-bound={}", each(&|_| start.to_string(), ","))),
        "credits" | "bounds" => args.push("--pareto".into()),
        _ => {}
    }
    Ok(Problem::ask(args).file(FILE, text))
}

fn exact_sum(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (holds, mut lap) = (settings.choice("answer") == "yes", vec![0; settings.count("weights")]);
    let step = |rng: &mut Rng, position| {
        let values = Vec::from_iter(lap.iter().map(|_| 2 * rng.i64(-5..=5)));
        lap.iter_mut().zip(&values).filter(|_| position == 0).for_each(|(sum, &value)| *sum += i128::from(value));
        values
    };
    let text = ring(settings, rng, |_| true, step)?;
    let sums = lap.iter().map(|sum| sum * settings.count("laps") as i128 + i128::from(!holds));
    let goal = Vec::from_iter(NAMES.iter().zip(sums).map(|(name, sum)| format!("{name} = {sum}"))).join(" & ");
    Ok(Problem::ask(["check", FILE, "--weight-logic", &format!("EF({goal})")]).file(FILE, text).expect(holds))
}
