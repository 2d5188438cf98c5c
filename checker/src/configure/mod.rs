//! The evidence of `configure`: which valuations are products, which of those pass, and how many there are of each.
//!
//! The certificate has a formula for the products and one for those that pass. The checker
//!
//! 1. finds the products itself, and has SAT compare them with the first formula (`audit.rs`);
//! 2. checks each reason, works out the valuations that it holds for, and has SAT show that the reasons for passing
//!    cover the products that satisfy the second formula, and the reasons for failing the others;
//! 3. counts the models of the formulas with a plain counter of its own (`count.rs`).

mod audit;
mod count;

use maymust_base::{Limits, Source};
use maymust_model::features::tie;
use maymust_model::formats::mts::{self, Name};
use maymust_model::{Formula, Obligation, Spec};

pub use audit::Audit;

pub use crate::elimination::without_feature_model;
use crate::format::configure::{Claim, Products, Reasons, Requirement};
use crate::format::{Evidence, Runs};
use crate::temporal::Judge;
use crate::{Check, ensure, invalid};

/// `refines` checks evidence that the first of two specifications modally refines the second.
pub(crate) fn verify(
    specs: &[Spec],
    claim: &Claim,
    holds: bool,
    evidence: &Products,
    refines: &dyn Fn(&[Spec], &Evidence) -> Check,
    limits: &Limits,
) -> Check {
    let spec = specs.first().ok_or_else(|| invalid("there is no specification"))?;
    let (consistent, formula) =
        (condition(&evidence.consistent, spec, limits)?, condition(&claim.formula, spec, limits)?);
    let (model, rest) = without_feature_model(spec);
    let mut audit = Audit::new(&model, &rest, limits);
    audit.restrict_to_products(&consistent)?;
    let claimed = audit.gate(&formula);

    match (&claim.requirement, &evidence.reasons, &specs[1..]) {
        (Requirement::Nothing, Reasons::Nothing, []) => {
            audit.cover(!claimed, &[], "a product does not satisfy the formula")?
        }
        (Requirement::Ltl(property), Reasons::Ltl { passing, failing }, []) => {
            let (judge, live) =
                (Judge::new(property, &rest, limits)?, audit.live(property.runs == Runs::DeadlockFree)?);
            let mut regions = Vec::new();
            for cube in passing {
                let values = cube.values(spec.params().len())?;
                ensure(judge.violation(&rest, &values)?.is_none(), "a case that is said to pass has a violating run")?;
                regions.push(audit.cube(&values));
            }
            audit.cover(claimed, &regions, "a product that is said to pass is in no case")?;
            let regions = failing.iter().map(|run| audit.violating(&judge, run, &live)).collect::<Check<Vec<_>>>()?;
            audit.cover(!claimed, &regions, "a product that is said to fail has none of the runs")?;
        }
        (Requirement::Hml(reading), Reasons::Hml(schedule), []) => {
            audit.verify_equations(&reading.goals(spec, limits)?, schedule, claimed)?
        }
        (&Requirement::Refines { same_params }, Reasons::Refines { passing, failing }, [right]) => {
            match passing {
                None => audit.cover(claimed, &[], "a product is said to pass, without evidence")?,
                Some(passing) => {
                    let (mut narrowed, both) =
                        (spec.clone().into_builder(), Formula::and([consistent.clone(), formula.clone()]));
                    spec.initial().iter().for_each(|&id| narrowed.state_mut(id).require(both.clone()));
                    let left = narrowed.finish();
                    refines(&if same_params { tie(&left, right) } else { [left, right.clone()] }, passing)?;
                }
            }
            let regions = failing.iter().map(|it| audit.refuted(right, same_params, it)).collect::<Check<Vec<_>>>()?;
            audit.cover(!claimed, &regions, "a product that is said to fail has none of the refutations")?;
        }
        _ => return Err(invalid("these reasons do not go with this requirement")),
    }

    let (mut counter, products) = (count::Counter::new(spec.params().len(), limits), Formula::and([model, consistent]));
    ensure(counter.models(&products)?.to_string() == claim.products, "the number of products is wrong")?;
    let count = counter.models(&Formula::and([products, formula]))?.to_string();
    ensure(count == claim.count, "the number of products that pass is wrong")?;
    ensure(holds == (count != "0"), "the answer does not go with the count")
}

/// Reads a formula over the parameters of `spec`.
fn condition(text: &str, spec: &Spec, limits: &Limits) -> Check<Obligation> {
    let params: String = spec.params().iter().map(|name| format!("params {}\n", Name(name))).collect();
    let read = mts::read(&Source::new("<formula>", format!("{params}state s {{\nrequire ({text})\n}}")), limits)?;
    let is_alone = read.state_count() == 1 && read.transition_count() == 0 && read.params() == spec.params();
    ensure(is_alone, "a formula is followed by more text").map(|()| read.states()[0].obligation.clone())
}
