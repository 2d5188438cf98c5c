//! Certificates of `configure`.
//!
//! The checker names a product that no reason covers yet, and a reason is found for it that holds for as many others as
//! possible. Where products pass or fail in many independent ways, this can take far longer than the answer did.

use maymust_analysis::configure::{Family, Refining};
use maymust_analysis::refine::{Sides, decide};
use maymust_analysis::satisfaction;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_checker::configure::{Audit, without_feature_model};
use maymust_checker::format::configure::{Claim, Products, Reasons, Requirement as Stated, Violation};
use maymust_checker::format::{self, Cube, Evidence, Question};
use maymust_checker::temporal::Judge;
use maymust_checker::{Check, Fault};
use maymust_model::{Formula, Id, Obligation, Spec};
use maymust_solvers::Lit;

use super::answer::text;
use super::{Configurations, Configure, Requirement};
use crate::certificate::{Certificate, cubes, unfounded, unsupported};
use crate::check::{self, rejected};
use crate::hml::satisfaction::schedule;
use crate::refine::certify::stored_verdict;
use crate::temporal::{Property, Runs, evidence};

/// The work of one pass of the checker over a state or a transition.
const WORK_PER_ELEMENT: usize = 100;

/// What the search for reasons has at hand.
struct Prover<'a> {
    question: &'a Configure<'a>,
    family: Family,
    /// The specification without its feature model.
    rest: &'a Spec,
    audit: Audit<'a>,
    /// The gate, in the audit, of the formula.
    claimed: Lit,
    /// The states and transitions that were passed over so far.
    elements: usize,
    limits: &'a Limits,
}

impl Configure<'_> {
    pub(super) fn certify(&self, answer: &Configurations, limits: &Limits) -> Result<Certificate> {
        let (model, rest) = without_feature_model(self.spec);
        limits.spend(WORK_PER_ELEMENT * (model.size() + rest.state_count() + rest.transition_count()))?;
        let family = Family::new(self.spec, limits)?;
        let (Some(formula), Some(consistent)) = (&answer.formula, family.consistency.clone()) else {
            return Err(Error::limit("a certificate needs a formula, and all that were found are too long"));
        };
        let mut audit = Audit::new(&model, &rest, limits);
        checked(audit.restrict_to_products(&consistent))?;
        let claimed = audit.gate(formula);
        let mut prover = Prover { question: self, family, rest: &rest, audit, claimed, elements: 0, limits };

        let mut right = None;
        let (requirement, reasons) = match self.requirement {
            Requirement::Nothing => (Stated::Nothing, Reasons::Nothing),
            Requirement::Temporal(property) => prover.temporal(property)?,
            Requirement::Equations(equations, semantics) => {
                let reading = equations.reading(semantics);
                let found = satisfaction::passing(&mut prover.family, &reading.goals(self.spec, limits)?, limits)?;
                (Stated::Hml(reading), Reasons::Hml(schedule(&found)))
            }
            Requirement::Refines(given) => {
                let passing = answer.holds().then(|| Formula::and([consistent.clone(), formula.clone()]));
                prover.refines(right.insert(self.right_side(given)), passing)?
            }
        };
        let claim = Claim {
            requirement,
            products: answer.products(),
            count: answer.count(),
            formula: text(self.spec, formula),
        };
        let evidence = Evidence::Products(Products { consistent: text(self.spec, &consistent), reasons });
        let specs: Vec<_> = [self.spec].into_iter().chain(&right).collect();
        Certificate::checked(answer.holds(), Question::Configure(claim), &specs, evidence, limits)
    }
}

impl Prover<'_> {
    fn count_a_pass(&mut self) -> Result<()> {
        let size = self.rest.state_count() + self.rest.transition_count() + self.rest.params().len();
        self.elements += size;
        self.limits.spend(WORK_PER_ELEMENT * size)?;
        self.limits.check(Limit::Product, self.elements, "the case split of the certificate")
    }

    fn temporal(&mut self, property: &Property) -> Result<(Stated, Reasons)> {
        let (runs, limits) = (self.question.runs, self.limits);
        property.0.formula().ok_or_else(|| unsupported("a property in HOA format"))?;
        let (product, prepared) = self.question.violations(property, &mut self.family, limits)?;
        let stated = format::Property {
            ltl: prepared.property(&property.0).source().text().into(),
            runs: evidence::stated(runs),
        };
        let (judge, live) = (Judge::new(&stated, self.rest, limits)?, self.audit.live(runs == Runs::DeadlockFree)?);

        let (mut passing, mut regions) = (Vec::new(), Vec::new());
        while let Some(valuation) = self.audit.uncovered(self.claimed, &regions)? {
            let cube = self.passing_cube(&judge, &valuation)?;
            regions.push(self.audit.cube(&cube));
            passing.push(Cube::of(&cube));
        }
        let (mut failing, mut regions) = (Vec::new(), Vec::new());
        while let Some(valuation) = self.audit.uncovered(!self.claimed, &regions)? {
            self.count_a_pass()?;
            let run = product.violation(&self.family, &valuation, limits)?.ok_or_else(unfounded)?;
            let run = Violation {
                cube: Cube::new(judge.named_params().map(|param| (param.index(), valuation[param.index()]))),
                steps: run.steps.iter().map(|&(id, step)| (prepared.origin(id).index(), step)).collect(),
                loop_start: run.loop_start,
            };
            regions.push(checked(self.audit.violating(&judge, &run, &live))?);
            failing.push(run);
        }
        Ok((Stated::Ltl(stated), Reasons::Ltl { passing, failing }))
    }

    /// Few of the values of `valuation`, under which no run violates the property whatever the others are.
    fn passing_cube(&mut self, judge: &Judge, valuation: &[bool]) -> Result<Vec<Option<bool>>> {
        let (mut cube, mut chosen) = (vec![None; valuation.len()], Vec::new());
        judge.named_params().for_each(|param| cube[param.index()] = Some(valuation[param.index()]));
        // Set the parameters along each violating run until none is left. One off the run may be to blame, by pruning.
        while let Some(run) = self.count_a_pass().and_then(|()| judge.violation(self.rest, &cube))? {
            let before = chosen.len();
            for states in [run, self.rest.state_ids().collect()] {
                if chosen.len() == before {
                    let open = cubes::params_of(self.rest, states).into_iter();
                    chosen.extend(open.filter(|&param| cube[param].replace(valuation[param]).is_none()));
                }
            }
            if chosen.len() == before {
                return Err(unfounded());
            }
        }
        // Then open again, by halves, those that are not needed.
        let mut groups = Vec::from_iter(chosen.chunks(chosen.len().div_ceil(2).max(1)));
        while let Some(group) = groups.pop() {
            self.count_a_pass()?;
            group.iter().for_each(|&param| cube[param] = None);
            if judge.violation(self.rest, &cube)?.is_some() {
                group.iter().for_each(|&param| cube[param] = Some(valuation[param]));
                groups.extend(group.chunks(group.len().div_ceil(2)).filter(|half| half.len() < group.len()));
            }
        }
        Ok(cube)
    }

    /// `passing` is the formula of the products that pass, if any does.
    fn refines(&mut self, right: &Spec, passing: Option<Obligation>) -> Result<(Stated, Reasons)> {
        let (same_params, limits) = (self.question.same_params, self.limits);
        let passing = passing.map(|formula| {
            let [left, right] = Refining::new(self.question.spec, right, same_params).sides_where(&formula);
            // The direct routes alone, since they keep to the work that is allowed and always give evidence.
            let sides = Sides::new(&left, &right);
            let verdict = decide(&sides, limits)?.verdict;
            if verdict.holds() { stored_verdict(&sides, &verdict, limits).map(Box::new) } else { Err(unfounded()) }
        });
        let (passing, mut failing, mut regions) = (passing.transpose()?, Vec::new(), Vec::new());
        while let Some(valuation) = self.audit.uncovered(!self.claimed, &regions)? {
            self.count_a_pass()?;
            let failure =
                Refining::new(self.rest, right, same_params).failure(&valuation, limits)?.ok_or_else(unfounded)?;
            regions.push(checked(self.audit.refuted(
                right,
                same_params,
                failing.push_mut(check::refutation(&failure)),
            ))?);
        }
        Ok((Stated::Refines { same_params }, Reasons::Refines { passing, failing }))
    }
}

fn checked<T>(check: Check<T>) -> Result<T> {
    check.map_err(|fault| match fault {
        Fault::Invalid(flaw) => rejected("the answer", flaw),
        Fault::Stopped(error) => error,
    })
}
