//! Checks certificates against the definitions.
//!
//! Nothing here comes from the encoders or the searches. The checker trusts the readers of `.mts`
//! and LTL text and, for formulas with many variables, a SAT solver.
//!
//! A claim about all valuations is split into cubes. Within one, the checker lets each state set the
//! open parameters for itself. That only adds implementations, so whatever it rules out stays ruled out.

mod boolean;
pub mod cheapest;
pub mod classes;
mod common;
pub mod configure;
pub mod ctl;
mod elimination;
pub mod format;
pub mod hml;
pub mod linear;
pub mod lint;
pub mod net;
pub mod refine;
pub mod rewrite;
pub mod safety;
mod same_params;
pub mod satisfaction;
pub mod silent;
pub mod temporal;
pub mod thorough;
pub mod uniform;
pub mod viable;
pub mod walk;
pub mod weight_logic;

use maymust_base::{Error, ErrorKind, Limits, Source};
use maymust_model::formats::mts;
use maymust_model::{Id, Spec, StateId, admit};

use common::Scope;
pub use common::weak as weak_common;
use format::{Answer, Certificate, ClassProof, Evidence, Question};

/// Why a certificate is not accepted.
#[derive(Debug)]
pub enum Fault {
    /// It does not prove its claim.
    Invalid(String),
    /// A limit stopped the check.
    Stopped(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        if error.kind() == ErrorKind::Input { Self::Invalid(error.to_string()) } else { Self::Stopped(error) }
    }
}

/// The result of a check.
pub type Check<T = ()> = Result<T, Fault>;

/// The error for a witness that does not hold up. `what` is the subject of the message: "the relation".
pub fn rejected(what: &str, why: impl std::fmt::Display) -> Error {
    Error::refuted(format!("{what} fails its check: {why}"))
}

fn invalid(why: impl Into<String>) -> Fault {
    Fault::Invalid(why.into())
}

fn ensure(holds: bool, why: &str) -> Check {
    if holds { Ok(()) } else { Err(invalid(why)) }
}

/// The state with this number.
fn state(spec: &Spec, number: usize) -> Check<StateId> {
    (number < spec.state_count())
        .then(|| StateId::new(number))
        .ok_or_else(|| invalid(format!("there is no state {number}")))
}

fn read(text: &str, limits: &Limits) -> Check<Spec> {
    Ok(mts::read(&Source::new("<specification>", text), limits)?)
}

/// Whether the evidence proves the answer to the question.
pub fn verify(certificate: &Certificate, limits: &Limits) -> Check {
    let Certificate { answer, question, specifications, evidence, .. } = certificate;
    if let (Question::Rewrite { birefinement }, Evidence::Rewrite(evidence)) = (question, evidence) {
        ensure(evidence.proof.holds() == (*answer == Answer::Yes), "the evidence is for the opposite answer")?;
        return rewrite::verify_stored(specifications, *birefinement, evidence, limits);
    }
    if let (Question::Net(question), Evidence::Net(evidence)) = (question, evidence) {
        return net::verify(question, specifications, *answer == Answer::Yes, evidence, limits);
    }
    let specs = specifications.iter().map(|text| read(text, limits)).collect::<Check<Vec<_>>>()?;
    admit(question, &Vec::from_iter(&specs))?;
    verify_on(question, &specs, answer, evidence, limits)
}

/// Refuses what the check of `question` would misread. Questions that expand groups store the expansions.
fn admit(question: &Question, specs: &[&Spec]) -> Check {
    Ok(match question {
        Question::Modal => admit::with_groups(specs),
        Question::SameParams(inner) => return admit(inner, specs),
        Question::Check(_) | Question::Synth(_) => specs.iter().try_for_each(|it| admit::expanded("this check", it)),
        Question::Uniform | Question::Ctl(_) => admit::with_groups(specs),
        Question::Safety(_) => specs.iter().try_for_each(|it| admit::expanded("this check", it)),
        Question::Linear { .. } => Ok(()),
        Question::WeightLogic { .. } => {
            admit::with_groups(specs).and_then(|()| specs.iter().try_for_each(|it| admit::one_weight("this check", it)))
        }
        Question::Cheapest(_) => admit::plain("this check", specs)
            .and_then(|()| specs.iter().try_for_each(|spec| admit::one_weight("this check", spec))),
        _ => admit::plain("this check", specs),
    }?)
}

fn verify_on(question: &Question, specs: &[Spec], answer: &Answer, evidence: &Evidence, limits: &Limits) -> Check {
    use Answer::{No, Yes};
    match (question, specs, answer, evidence) {
        (Question::Modal | Question::Thorough, [left, right], Yes, Evidence::Relations(cases)) => {
            refine::refines(left, right, cases, limits)
        }
        (Question::Modal | Question::Thorough, [left, right], Yes, Evidence::Blocks(blocks)) => {
            refine::refines_by_blocks(left, right, blocks, limits)
        }
        (Question::Modal | Question::Thorough, [left, right], Yes, Evidence::Conditions(conditions)) => {
            refine::refines_by_conditions(left, right, conditions, limits)
        }
        (Question::Modal, [left, right], No, Evidence::Refutation(refutation)) => {
            refine::does_not_refine(left, right, refutation, limits)
        }
        (Question::Thorough, [left, right], Yes, Evidence::Families(families)) => {
            thorough::families::verify(left, right, families, limits)
        }
        (Question::Thorough, [left, right], Yes, Evidence::Parts(parts)) => {
            thorough::verify(left, right, parts, limits)
        }
        (Question::Thorough, [left, right], No, Evidence::Outsider(witness, refutation)) => {
            let sides = [thorough::implementation(witness, left, right, limits)?, right.clone()];
            verify_on(&Question::Modal, &sides, &No, refutation, limits)
        }
        (Question::Thorough, [left, right], No, Evidence::Counterexample(witness, refutation)) => {
            refine::does_not_refine(&thorough::implementation(witness, left, right, limits)?, right, refutation, limits)
        }
        (Question::Modal | Question::Thorough, [left, right], Yes, Evidence::Partition(class_of)) => {
            classes::verify_partition([left, right], class_of, limits)
        }
        (Question::Silent { branching, silent }, [left, right], Yes, Evidence::Pairs(pairs)) => {
            let evidence = silent::of_states([left, right], pairs, ClassProof::Related)?;
            silent::verify([left, right], *branching, silent, &evidence, limits)
        }
        (Question::Silent { branching, silent }, [left, right], No, Evidence::FailingPairs(pairs)) => {
            let evidence = silent::of_states([left, right], pairs, ClassProof::Failing)?;
            silent::verify([left, right], *branching, silent, &evidence, limits)
        }
        (Question::Silent { branching, silent }, [left, right], _, Evidence::Classes(evidence))
            if evidence.proof.holds() == (*answer == Yes) =>
        {
            silent::verify([left, right], *branching, silent, evidence, limits)
        }
        (Question::Common { deterministic, at_most, smallest }, _, Yes, Evidence::Implementation(witness)) => {
            let found = refine::implementation(witness, specs, limits)?;
            ensure(!deterministic || found.is_deterministic(), "the implementation is not deterministic")?;
            ensure(at_most.is_none_or(|most| found.states().len() <= most), "the implementation has too many states")?;
            let fewer = if *smallest { found.states().len() - 1 } else { 0 };
            common::bounded::verify_none(specs, Scope::Local, *deterministic, fewer, limits)
        }
        (Question::Common { deterministic, at_most: Some(most), .. }, _, No, Evidence::Exhaustion) => {
            common::bounded::verify_none(specs, Scope::Local, *deterministic, *most, limits)
        }
        (Question::Common { deterministic, .. }, _, No, Evidence::Lemmas { lemmas, cases }) => {
            common::verify(specs, Scope::Local, *deterministic, lemmas, cases, limits)
        }
        (Question::SameParams(inner), ..) => same_params::verify(inner, specs, (answer, evidence), verify_on, limits),
        (Question::WeakCommon(question), _, _, Evidence::WeakCommon(evidence)) => {
            weak_common::verify(&Vec::from_iter(specs), question, *answer, evidence, limits)
        }
        (Question::Uniform, [_, _], _, Evidence::Uniform(evidence)) => {
            uniform::verify(specs, *answer, evidence, limits)
        }
        (Question::Ctl(formula), [spec], _, Evidence::Derivations(derivations)) => {
            ctl::verify(spec, formula, *answer, derivations, limits)
        }
        (Question::Check(property), [spec], Yes, Evidence::Cubes(cubes)) => {
            temporal::Judge::new(property, spec, limits)?.verify_all_satisfy(cubes)
        }
        (Question::Synth(property), [spec], No, Evidence::Strategies(strategies)) => {
            temporal::Judge::new(property, spec, limits)?.verify_none_satisfies(strategies)
        }
        (Question::Check(property), [spec], No, Evidence::Implementation(witness))
        | (Question::Synth(property), [spec], Yes, Evidence::Implementation(witness)) => {
            let found = refine::implementation(witness, specs, limits)?;
            temporal::Judge::new(property, spec, limits)?.verify_implementation(
                &found,
                &witness.relations[0],
                *answer == Yes,
            )
        }
        (Question::Satisfies(reading), [spec], _, Evidence::Schedule(schedule)) => {
            satisfaction::verify(spec, &reading.goals(spec, limits)?, *answer == Yes, schedule, limits)
        }
        (Question::Configure(claim), _, _, Evidence::Products(evidence)) => {
            let refines = |sides: &[Spec], proof: &_| verify_on(&Question::Modal, sides, &Yes, proof, limits);
            configure::verify(specs, claim, *answer == Yes, evidence, &refines, limits)
        }
        (Question::Fluents(observation, inner), [spec], _, _)
            if let Question::Check(property) | Question::Synth(property) = &**inner =>
        {
            temporal::fluents::verify_atoms(spec, observation, &property.ltl, limits)?;
            let (observed, origins) = observation.apply(spec, limits)?;
            temporal::fluents::verify_observed(spec, observation, &observed, &origins, limits)?;
            verify_on(inner, &[observed], answer, evidence, limits)
        }
        (Question::Safety(subject), _, _, _) => safety::verify(subject, specs, *answer, evidence, limits),
        (Question::Cheapest(bounds), [spec], _, Evidence::Costs { designs, exclusions }) => {
            ensure(designs.is_empty() == (*answer == No), "the answer does not go with the implementations")?;
            cheapest::verify(spec, bounds, designs, exclusions, limits)
        }
        (Question::Linear { formula, setting }, [spec], _, Evidence::Linear(proof)) => {
            linear::verify(spec, (formula, setting), *answer == Yes, proof, limits)
        }
        (Question::WeightLogic { formula, initial_weight }, [spec], _, _) => {
            weight_logic::verify(spec, (formula, *initial_weight), *answer, evidence, limits)
        }
        _ => Err(invalid("this evidence does not prove this answer to this question")),
    }
}
