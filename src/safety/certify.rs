//! Certificates of safety and progress. A no has its evidence already, and a yes needs cubes of valuations.

use maymust_analysis::expansion::expand_for_progress;
use maymust_base::{Limits, Result};
use maymust_checker::format::safety::{Proof, Subject};
use maymust_checker::format::{Evidence, Question};
use maymust_checker::safety::violation;
use maymust_model::Spec;
use maymust_model::composition::Composition;

use super::answer::Verdict;
use crate::certificate::Certificate;
use crate::certificate::cubes::{self, Attempt};

pub(super) fn of_spec(spec: &Spec, subject: Subject, answer: &Verdict, limits: &Limits) -> Result<Certificate> {
    let sets = if let Subject::Progress(sets) = &subject { Some(&sets[..]) } else { None };
    let expanded = expand_for_progress(spec, sets.unwrap_or_default(), limits)?;
    let spec = expanded.as_ref().unwrap_or(spec);
    let evidence = match &answer.failure {
        Some((_, proof)) => Evidence::Safety(proof.clone()),
        None if spec.params().is_empty() => Evidence::Cubes(vec![Default::default()]),
        None => {
            let blocked = |states| Attempt::Blocked(cubes::params_of(spec, states));
            let prove = |cube: &[_]| Ok(violation(spec, sets, cube, limits)?.map_or(Attempt::Proved(()), blocked));
            let cases = cubes::split(spec.params().len(), &[spec], limits, prove)?;
            Evidence::Cubes(cases.into_iter().map(|(cube, ())| cube).collect())
        }
    };
    Certificate::checked(answer.holds(), Question::Safety(subject), &[spec], evidence, limits)
}

/// The certificate holds the parts, so it is small however large the composition is.
pub(super) fn of_composition(composition: &Composition, answer: &Verdict, limits: &Limits) -> Result<Certificate> {
    let proof = answer.failure.as_ref().map_or(Proof::Exploration, |(_, proof)| proof.clone());
    let question = Question::Safety(Subject::Composition(composition.wiring().clone()));
    Certificate::checked(
        answer.holds(),
        question,
        &Vec::from_iter(composition.parts()),
        Evidence::Safety(proof),
        limits,
    )
}
