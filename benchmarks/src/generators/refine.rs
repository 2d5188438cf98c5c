//! Families of refinement problems, after Beneš, Křetínský, Larsen, Møller, Sickert and Srba,
//! "Refinement Checking on Parametric Modal Transition Systems".

mod hardness;
mod stepwise;

use super::{Family, Parameter, Problem};

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "refine",
        about: "A random specification and a refinement step of it, as in the published experiments",
        parameters: &[
            Parameter::choice("kind", &["mts", "dmts", "ots", "bmts", "pmts", "lts"], "the kind of both sides"),
            Parameter::count("states", 100, 1..=10_000_000, "states of the right side"),
            Parameter::count("degree", 3, 2..=1_000, "transitions of a state"),
            Parameter::count("actions", 2, 1..=1_000, "actions, besides one that halts"),
            Parameter::count(
                "cluster",
                0,
                0..=10_000_000,
                "states of a cluster, which noise edges do not leave; 0 for one cluster",
            ),
            Parameter::count("params", 5, 1..=1_000, "parameters of each side, for pmts"),
            Parameter::choice("answer", &["yes", "no"], "whether the left side refines the right"),
        ],
        generate: stepwise::generate,
    },
    Family {
        name: "refine-qbf",
        about: "A random QBF of up to four blocks, reduced to refinement as in the hardness proofs",
        parameters: &[
            Parameter::choice("prefix", hardness::PREFIXES, "the blocks of the formula, a for all and e for exists"),
            Parameter::choice("binding", &["cnf", "dnf"], "how the left parameters reach the right side"),
            Parameter::count("variables", 4, 2..=10_000, "variables in each block"),
            Parameter::real("ratio", 2.0, 0.1..=100.0, "clauses for each existential variable"),
        ],
        generate: hardness::generate,
    },
];

fn problem(left: &maymust_model::Spec, right: &maymust_model::Spec) -> Problem {
    Problem::ask(["refine", "left.mts", "right.mts"]).file("left.mts", left).file("right.mts", right)
}
