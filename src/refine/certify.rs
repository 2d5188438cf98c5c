//! Certificates of modal refinement, and the relations that go with a witness.

use maymust_analysis::refine::{self as search, Case, Pair, Proof, Sides, Verdict};
use maymust_base::{Limits, Result};
use maymust_checker::format::{self, Binding, Connective, Cube, Evidence, Question, Witness};
use maymust_model::features::tie;
use maymust_model::{Atom, Formula, Id, Obligation, Spec};

use super::answer::{Finding, Refinement};
use crate::certificate::{Certificate, unfounded, with_same_params};
use crate::check::{self, numbers};

pub(super) fn certify(answer: &Refinement, limits: &Limits) -> Result<Certificate> {
    let evidence = evidence(answer, limits)?;
    let question = with_same_params(Question::Modal, answer.on_tied_sides.is_some());
    Certificate::checked(answer.holds(), question, &[answer.left, answer.right], evidence, limits)
}

/// The evidence of an answer as a certificate stores it. For a solver's bare word it is searched for.
pub(crate) fn evidence(answer: &Refinement, limits: &Limits) -> Result<Evidence> {
    if let Some(finding) = answer.on_tied_sides.clone() {
        let [left, right] = &tie(answer.left, answer.right);
        return evidence(&Refinement::new(left, right, answer.route(), *finding, limits), limits);
    }
    let sides = Sides::new(answer.left, answer.right);
    match &answer.finding {
        Finding::Evidence(verdict) => stored_verdict(&sides, verdict, limits),
        Finding::Hearsay(_) => match search::decide(&sides, limits)?.verdict {
            verdict if verdict.holds() == answer.holds() => stored_verdict(&sides, &verdict, limits),
            _ => Err(unfounded()),
        },
    }
}

pub(crate) fn stored_verdict(sides: &Sides, verdict: &Verdict, limits: &Limits) -> Result<Evidence> {
    Ok(match verdict {
        Verdict::Holds(Proof::Cases(cases)) => {
            Evidence::Relations(cases.iter().map(|case| stored_case(sides, case, limits)).collect::<Result<_>>()?)
        }
        Verdict::Holds(Proof::Partition(found)) => Evidence::Partition(found.class_of.clone()),
        Verdict::Holds(Proof::Blocks(blocks)) => Evidence::Blocks(check::blocks(blocks)),
        Verdict::Holds(Proof::Conditions(conditions)) => Evidence::Conditions(check::conditions(conditions)),
        Verdict::Fails(failure) => Evidence::Refutation(check::refutation(failure)),
    })
}

fn stored_case(sides: &Sides, case: &Case, limits: &Limits) -> Result<format::Case> {
    let responses = check::case(sides, case, limits)?;
    Ok(format::Case {
        cube: Cube::of(&case.cube),
        premise: case.premise.map(Id::index),
        substitution: case.functions.iter().map(binding).collect(),
        relation: case.relation.iter().copied().map(numbers).collect(),
        responses: responses.into_iter().map(|(pair, responses)| (numbers(pair), responses)).collect(),
    })
}

fn binding(function: &Obligation) -> Binding {
    let operands = || function.operands().iter().map(binding).collect();
    match function {
        Formula::Constant(value) => Binding::Constant(*value),
        Formula::Atom(Atom::Param(param)) => Binding::Literal(param.index() as i64 + 1),
        Formula::Not(inner) => match binding(inner) {
            Binding::Literal(literal) => Binding::Literal(-literal),
            other => Binding::Formula(Connective::Not(Box::new(other))),
        },
        Formula::And(_) => Binding::Formula(Connective::And(operands())),
        Formula::Or(_) => Binding::Formula(Connective::Or(operands())),
        Formula::Xor(_) => Binding::Formula(Connective::Xor(operands())),
        _ => unreachable!("a learnt function has only parameters, `!`, `&`, `|` and `^`"),
    }
}

/// `implementation`, with a relation into each specification under its valuation. An empty relation is searched for.
pub(crate) fn witness<'a>(
    implementation: &Spec,
    specs: impl IntoIterator<Item = (&'a Spec, &'a [bool], &'a [Pair])>,
    limits: &Limits,
) -> Result<Witness> {
    let relation = |(spec, valuation, pairs)| {
        let (sides, pairs) =
            (Sides::new(implementation, spec), check::implements(implementation, spec, valuation, pairs, limits)?);
        stored_case(&sides, &check::claimed_case(&sides, valuation, pairs)?, limits)
    };
    Ok(Witness {
        implementation: implementation.to_string(),
        relations: specs.into_iter().map(relation).collect::<Result<_>>()?,
    })
}
