//! Seeded families of benchmark problems.
//!
//! Each topic file exports its `FAMILIES`. The family `random-cnf` in `instances.rs` is a short example.

mod branching;
mod cheapest;
mod common;
mod configure;
mod equations;
mod feature_models;
mod fsp;
mod grouped;
mod hard;
mod instances;
mod interleaving;
mod nets;
mod parameters;
mod problem;
mod refine;
mod rewrite;
mod temporal;
mod views;
mod weight_logic;

use fastrand::Rng;
use maymust_base::{Error, Limits, Result, did_you_mean};

pub use parameters::{Parameter, Settings};
pub use problem::Problem;

/// A way to make problems of many sizes. The same settings and seed give the same bytes.
#[derive(Debug)]
pub struct Family {
    /// Its name in `maymust gen` and in suites.
    pub name: &'static str,
    /// One line on what it makes.
    pub about: &'static str,
    /// What can be set. `seed`, `out`, `json` and `help` are taken.
    pub parameters: &'static [Parameter],
    /// Makes one problem, drawing only from the generator that it is given.
    pub generate: fn(&Settings, &mut Rng) -> Result<Problem>,
}

/// The seed of a problem for which none is given.
pub const DEFAULT_SEED: u64 = 1;

/// A seed from a user's text.
pub fn parse_seed(text: &str) -> Result<u64> {
    text.parse().map_err(|_| Error::input(format!("`{text}` is not a seed")).help("give a whole number from 0"))
}

/// Every family, by topic.
pub fn families() -> impl Iterator<Item = &'static Family> {
    [
        refine::FAMILIES,
        common::FAMILIES,
        temporal::FAMILIES,
        equations::FAMILIES,
        feature_models::FAMILIES,
        fsp::FAMILIES,
        configure::FAMILIES,
        branching::FAMILIES,
        cheapest::FAMILIES,
        weight_logic::FAMILIES,
        grouped::FAMILIES,
        views::FAMILIES,
        interleaving::FAMILIES,
        nets::FAMILIES,
        rewrite::FAMILIES,
        hard::FAMILIES,
        instances::FAMILIES,
    ]
    .into_iter()
    .flatten()
}

/// The family of this name.
pub fn family(name: &str) -> Result<&'static Family> {
    families().find(|family| family.name == name).ok_or_else(|| {
        Error::input(format!("there is no family `{name}`"))
            .help("`maymust gen` lists the families")
            .with_help(did_you_mean(name, families().map(|family| family.name)))
    })
}

/// One problem of the family `name`, for tests and benches: `generate("random-cnf", &[("variables", "9")], 1)`.
pub fn generate(name: &str, values: &[(&str, &str)], seed: u64) -> Result<Problem> {
    let mut settings = Settings::new(family(name)?, &Limits::default());
    values.iter().try_for_each(|(name, value)| settings.set(name, value))?;
    settings.generate(seed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_unique_and_leave_the_flags_of_gen_alone() {
        for one in families() {
            assert_eq!(families().filter(|other| other.name == one.name).count(), 1, "{}", one.name);
            for parameter in one.parameters {
                assert!(!["seed", "out", "json", "help"].contains(&parameter.name), "{}", one.name);
                assert_eq!(one.parameters.iter().filter(|other| other.name == parameter.name).count(), 1);
            }
        }
    }

    #[test]
    fn every_family_takes_its_own_defaults_and_repeats_itself() {
        for family in families() {
            let defaults: Vec<_> = family.parameters.iter().map(|p| (p.name, p.default_text())).collect();
            let defaults: Vec<_> = defaults.iter().map(|(name, value)| (*name, value.as_str())).collect();
            let problem = generate(family.name, &defaults, 7).unwrap();
            assert!(problem == generate(family.name, &[], 7).unwrap(), "{}", family.name);
            assert!(problem.files().next().is_some(), "{}", family.name);
        }
    }
}
