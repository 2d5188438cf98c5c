//! The external solvers that are known by name. To add one, add a row.

use super::{INSTANCE, RESULT};
use crate::Format::{self, Dimacs, MeanPayoff, Parity, Qdimacs};

/// How to call one solver.
#[derive(Debug)]
pub(crate) struct Driver {
    /// The name of its program.
    pub name: &'static str,
    /// What it is given. A QBF solver gets a plain CNF as QDIMACS with one block.
    pub formats: &'static [Format],
    pub(super) version_flag: Option<&'static str>,
    arguments: &'static [&'static str],
}

const fn driver(
    name: &'static str,
    formats: &'static [Format],
    arguments: &'static [&'static str],
    version_flag: Option<&'static str>,
) -> Driver {
    Driver { name, formats, version_flag, arguments }
}

const VERSION: Option<&str> = Some("--version");

pub(crate) const DRIVERS: &[Driver] = &[
    driver("cadical", &[Dimacs], &["-q", INSTANCE], VERSION),
    driver("kissat", &[Dimacs], &["-q", INSTANCE], VERSION),
    driver("cryptominisat5", &[Dimacs], &["--verb", "0", INSTANCE], VERSION),
    driver("picosat", &[Dimacs], &[INSTANCE], VERSION),
    driver("minisat", &[Dimacs], &["-verb=0", INSTANCE, RESULT], None),
    driver("z3", &[Dimacs], &["-dimacs", INSTANCE], VERSION),
    driver("depqbf", &[Qdimacs], &["--qdo", INSTANCE], VERSION),
    driver("caqe", &[Qdimacs], &["--qdo", INSTANCE], VERSION),
    driver("quantor", &[Qdimacs], &[INSTANCE], VERSION),
    driver("qute", &[Qdimacs], &["--partial-certificate", INSTANCE], None),
    driver("rareqs", &[Qdimacs], &[INSTANCE], None),
    driver("oink", &[Parity], &[INSTANCE, RESULT], None),
    driver("pgsolver", &[Parity], &["-global", "recursive", "--printsolonly", INSTANCE], None),
    driver("ggg_mean_payoff_solver_mse", &[MeanPayoff], &[INSTANCE], None),
    driver("ggg_mean_payoff_solver_msca", &[MeanPayoff], &[INSTANCE], None),
];

impl Driver {
    /// Its arguments. `version` is asked only where they depend on it.
    pub(super) fn arguments(&self, version: impl FnOnce() -> Option<String>) -> Vec<&'static str> {
        let major = || version()?.split('.').next()?.parse::<u32>().ok();
        // From version 6, DepQBF refuses --qdo without this flag; before, it refuses the flag.
        let extra = (self.name == "depqbf" && major() >= Some(6)).then_some("--no-dynamic-nenofex");
        extra.into_iter().chain(self.arguments.iter().copied()).collect()
    }
}
