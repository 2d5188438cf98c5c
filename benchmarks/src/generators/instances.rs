//! Families of plain solver instances, for `solve`.

use std::ops::Range;

use fastrand::Rng;
use maymust_base::{Error, Limit, Result};

use super::{Family, Parameter, Problem, Settings};

pub(super) const FAMILIES: &[Family] = &[Family {
    name: "random-cnf",
    about: "A uniform random k-CNF formula",
    parameters: &[
        Parameter::count("variables", 100, 1..=100_000_000, "number of variables"),
        Parameter::real("ratio", 4.26, 0.0..=1e6, "clauses for each variable"),
        Parameter::count("width", 3, 1..=100, "literals in a clause"),
    ],
    generate: random_cnf,
}];

fn random_cnf(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (variables, width) = (settings.count("variables"), settings.count("width"));
    let clauses = ((variables as f64 * settings.real("ratio")).round() as usize).max(1);
    if width > variables {
        return Err(Error::input("`width` is larger than `variables`"));
    }
    settings.limits().check(Limit::Instance, clauses.saturating_mul(width), "the formula")?;
    let mut text = format!("p cnf {variables} {clauses}\n");
    for _ in 0..clauses {
        text.extend(literals(rng, 1..variables + 1, width).iter().map(|literal| format!("{literal} ")));
        text.push_str("0\n");
    }
    Ok(Problem::ask(["solve", "formula.cnf"]).file("formula.cnf", text))
}

/// Literals of `count` different variables.
fn literals(rng: &mut Rng, variables: Range<usize>, count: usize) -> Vec<i64> {
    let mut literals: Vec<i64> = Vec::with_capacity(count);
    while literals.len() < count {
        let variable = rng.usize(variables.clone()) as i64;
        if literals.iter().all(|literal| literal.abs() != variable) {
            literals.push(if rng.bool() { variable } else { -variable });
        }
    }
    literals
}
