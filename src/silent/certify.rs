//! The evidence of weak and branching refinement, in the checker's form. A certificate holds just what was checked.

use maymust_analysis::silent::{Failure, Outcome, Proof};
use maymust_base::phase::{self, Phase};
use maymust_base::{Error, Limits, Result};
use maymust_checker::format::{ClassEvidence, ClassProof, Evidence, Question};
use maymust_checker::{Fault, rejected, silent};
use maymust_model::{Id, Spec, StateId};

use super::{Observation, Silent, SilentRefinement};
use crate::certificate::Certificate;

pub(crate) fn evidence(Outcome { class_of, proof, failure }: Outcome) -> (ClassEvidence, Option<Failure>) {
    let proof = match proof {
        Proof::Alike => ClassProof::Alike,
        Proof::Related(pairs) => ClassProof::Related(pairs),
        Proof::Matrix(words) => ClassProof::Matrix(words),
        Proof::Failing(order) => ClassProof::Failing(order),
        Proof::FixedPoint => ClassProof::FixedPoint,
        Proof::NotBisimilar => ClassProof::NotBisimilar,
    };
    (ClassEvidence { classes: class_of, proof }, failure)
}

/// The evidence of a relation between single states.
pub(super) fn of_states(specs: [&Spec; 2], pairs: impl Iterator<Item = [StateId; 2]>) -> Result<ClassEvidence> {
    let pairs: Vec<_> = pairs.map(|[s, t]| (s.index(), t.index())).collect();
    silent::of_states(specs, &pairs, ClassProof::Related).map_err(|fault| error("the relation", fault))
}

fn error(what: &str, fault: Fault) -> Error {
    match fault {
        Fault::Invalid(why) => rejected(what, why),
        Fault::Stopped(error) => error,
    }
}

fn silent_names(specs: [&Spec; 2], silent: &Silent) -> [Vec<String>; 2] {
    specs.map(|spec| spec.actions().iter().filter(|name| silent.contains(spec, name)).map(String::from).collect())
}

/// Has the checker check `evidence`.
pub(crate) fn check(
    specs: [&Spec; 2],
    observation: Observation,
    silent: &Silent,
    evidence: &ClassEvidence,
    limits: &Limits,
) -> Result<()> {
    phase::enter(Phase::Check);
    silent::verify(specs, observation == Observation::Branching, &silent_names(specs, silent), evidence, limits)
        .map_err(|fault| error(if evidence.proof.holds() { "the relation" } else { "the refutation" }, fault))
}

pub(super) fn certify(question: &SilentRefinement, evidence: &ClassEvidence, limits: &Limits) -> Result<Certificate> {
    let SilentRefinement { specs, observation, silent } = question;
    let claim =
        Question::Silent { branching: *observation == Observation::Branching, silent: silent_names(*specs, silent) };
    Certificate::checked(evidence.proof.holds(), claim, specs, Evidence::Classes(evidence.clone()), limits)
}
