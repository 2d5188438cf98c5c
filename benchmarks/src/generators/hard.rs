//! Families for solver competitions. Their instances are small for their difficulty, their answers
//! follow from the construction, and no pruning before the solver decides them.
//!
//! `docs/solvers/competition.md` describes each one and ranks the solvers on it.

mod features;
mod games;
mod workers;

use super::{Family, Parameter};

const ANSWER: Parameter = Parameter::choice("answer", &["yes", "no"], "the answer to the question");

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "common-xor",
        about: "Two product lines whose feature models are parity constraints; hard as a CNF",
        parameters: &[Parameter::count("features", 20, 5..=100_000, "features of each product line"), ANSWER],
        generate: features::two_product_lines,
    },
    Family {
        name: "common-workers",
        about: "Whether a few workers can serve jobs of which some are rivals; hard as a CNF",
        parameters: &[
            Parameter::count("jobs", 13, 3..=2_000, "number of jobs"),
            Parameter::count("workers", 3, 2..=100, "states of the implementation, besides its dispatcher"),
            ANSWER,
        ],
        generate: workers::generate,
    },
    Family {
        name: "refine-recoded",
        about: "A product line against the same one with its features recoded by parities; hard as a QBF",
        parameters: &[Parameter::count("features", 8, features::RECODED, "features of each side"), ANSWER],
        generate: features::recoded,
    },
    Family {
        name: "refine-forbidden",
        about: "Optional actions against a product line in which each product forbids one set of them; hard as a QBF",
        parameters: &[
            Parameter::count("features", 8, features::RECODED, "actions, and features of the right side"),
            ANSWER,
        ],
        generate: features::forbidden,
    },
    Family {
        name: "synth-mirror",
        about: "A random arena beside its mirror image, with a parity property; hard as a parity game",
        parameters: &[
            Parameter::count("states", 50, 2..=2_000_000, "states of the arena"),
            Parameter::count("priorities", 12, 4..=400, "priorities of the property"),
            ANSWER,
        ],
        generate: games::parity,
    },
    Family {
        name: "cost-mirror",
        about: "A sloping ring road beside its mirror image, with a bound on the cost; hard as a mean-payoff game",
        parameters: &[Parameter::count("states", 50, 6..=2_000_000, "states of the ring"), ANSWER],
        generate: games::mean_payoff,
    },
];
