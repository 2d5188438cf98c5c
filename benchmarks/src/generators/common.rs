//! Families of problems for `common` and for thorough refinement.

mod cases;
mod tape;
mod views;

use fastrand::Rng;
use maymust_base::Result;
use maymust_model::Spec;

use super::{Family, Parameter, Problem, Settings};

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "common-pair",
        about: "The two sides of a `refine` problem",
        parameters: &[
            Parameter::choice("kind", &["mts", "dmts", "ots", "bmts", "pmts"], "the kind of both sides"),
            Parameter::count("states", 100, 1..=10_000_000, "states of the second side"),
            Parameter::count("degree", 3, 2..=1_000, "transitions of a state"),
            Parameter::count("params", 5, 1..=1_000, "parameters of each side, for pmts"),
        ],
        generate: pair,
    },
    Family {
        name: "common-views",
        about: "Many specifications that each loosen one hidden implementation in their own way",
        parameters: &[
            Parameter::choice("kind", &["mts", "dmts", "ots", "bmts", "pmts"], "the kind of the specifications"),
            Parameter::count("specs", 12, 1..=1_000, "number of specifications"),
            Parameter::count("states", 50, 1..=1_000_000, "states of each, at least `hidden`"),
            Parameter::count("hidden", 20, 1..=1_000_000, "states of the implementation"),
            Parameter::count("degree", 2, 1..=100, "transitions of each of its states"),
            Parameter::count("actions", 4, 1..=1_000, "size of the alphabet"),
            Parameter::real("required", 0.5, 0.0..=1.0, "share of its transitions that a specification requires"),
            Parameter::real("noise", 1.0, 0.0..=100.0, "random optional transitions for each state"),
            Parameter::choice("split", &["random", "permuted"], "how the copies of a state lead to those of the next"),
        ],
        generate: views::generate,
    },
    Family {
        name: "common-tape",
        about: "A Turing machine with a specification for each tape cell: the PSPACE-hard case of deterministic MTS",
        parameters: &[
            Parameter::count("cells", 8, 1..=1_000, "bits of the counter that the machine runs through"),
            Parameter::choice("answer", &["yes", "no"], "whether the machine accepts in the end"),
        ],
        generate: tape::generate,
    },
    Family {
        name: "thorough",
        about: "An MTS against its split into cases, which it refines thoroughly but seldom modally",
        parameters: &[
            Parameter::count("states", 50, 1..=1_000_000, "states of the left side"),
            Parameter::count("degree", 3, 2..=100, "transitions of a state"),
            Parameter::count("actions", 3, 1..=1_000, "size of the alphabet"),
            Parameter::choice("answer", &["yes", "no"], "whether the right side has every case"),
        ],
        generate: cases::generate,
    },
];

fn pair(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let family = super::family("refine")?;
    let mut same = Settings::new(family, settings.limits());
    same.set("kind", settings.choice("kind"))?;
    ["states", "degree", "params"]
        .into_iter()
        .try_for_each(|name| same.set(name, &settings.count(name).to_string()))?;
    let sides = (family.generate)(&same, rng)?;
    let question = Problem::ask(["common"].into_iter().chain(sides.files().map(|(name, _)| name)));
    // One side refines the other, and without negation it has an implementation.
    let is_monotone = !matches!(settings.choice("kind"), "bmts" | "pmts");
    Ok(sides
        .files()
        .fold(question, |problem, (name, text)| problem.file(name, text))
        .expect(is_monotone.then_some(true)))
}

/// The question whether `specs` have a common implementation, in files called `stem01.mts` and so on.
fn problem(stem: &str, specs: &[Spec]) -> Problem {
    let names: Vec<_> = (1..=specs.len()).map(|number| format!("{stem}{number:02}.mts")).collect();
    let question = Problem::ask(["common".into()].into_iter().chain(names.clone()));
    names.into_iter().zip(specs).fold(question, |problem, (name, spec)| problem.file(name, spec))
}
