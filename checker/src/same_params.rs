//! Questions in which parameters with one name are one parameter.
//!
//! A refinement is checked on the sides that [`tie`] makes, so its evidence goes by their states and transitions. For
//! a common implementation, all specifications get one table of parameters, in the order of first mention.

use maymust_base::Limits;
use maymust_model::features::{tie, tie_ahead};
use maymust_model::{Atom, Formula, Id, Names, ParamId, Spec};
use rustc_hash::FxHashMap;

use crate::common::{self, Scope};
use crate::format::{Answer, Binding, Evidence, Question, Witness};
use crate::{Check, ensure, invalid, read};

/// The check of a question whose parameters are local.
type Verify = fn(&Question, &[Spec], &Answer, &Evidence, &Limits) -> Check;

pub(crate) fn verify(
    question: &Question,
    specs: &[Spec],
    (answer, evidence): (&Answer, &Evidence),
    verify_local: Verify,
    limits: &Limits,
) -> Check {
    match (question, specs, answer, evidence) {
        (Question::Modal | Question::Thorough, [left, right], _, _) => {
            verify_local(question, &tie(left, right), answer, evidence, limits)
        }
        (Question::Uniform, [left, right], _, _) => {
            verify_local(question, &tie_ahead(left, right), answer, evidence, limits)
        }
        (&Question::Common { deterministic, at_most, smallest }, _, Answer::Yes, Evidence::Implementation(witness)) => {
            verify_local(
                &Question::Common { deterministic, at_most, smallest: false },
                specs,
                answer,
                evidence,
                limits,
            )?;
            values_agree(witness, specs)?;
            let fewer = if smallest { read(&witness.implementation, limits)?.state_count() - 1 } else { 0 };
            common::bounded::verify_none(&on_one_table(specs), Scope::Shared, deterministic, fewer, limits)
        }
        (&Question::Common { deterministic, at_most: Some(most), .. }, _, Answer::No, Evidence::Exhaustion) => {
            common::bounded::verify_none(&on_one_table(specs), Scope::Shared, deterministic, most, limits)
        }
        (&Question::Common { deterministic, .. }, _, Answer::No, Evidence::Lemmas { lemmas, cases }) => {
            common::verify(&on_one_table(specs), Scope::Shared, deterministic, lemmas, cases, limits)
        }
        _ => Err(invalid("this evidence does not prove this answer to this question with shared parameters")),
    }
}

/// The relations of the witness give all parameters of one name one value.
fn values_agree(witness: &Witness, specs: &[Spec]) -> Check {
    let mut values = FxHashMap::default();
    for (spec, case) in specs.iter().zip(&witness.relations) {
        for (name, binding) in spec.params().iter().zip(&case.substitution) {
            let agrees = matches!(*binding, Binding::Constant(value) if *values.entry(name).or_insert(value) == value);
            ensure(agrees, &format!("the witness does not give `{name}` one value"))?;
        }
    }
    Ok(())
}

/// Copies of `specs` that each have the parameters of all, with the same ids.
fn on_one_table(specs: &[Spec]) -> Vec<Spec> {
    let mut table = Names::default();
    let ids: Vec<Vec<_>> = specs.iter().map(|it| it.params().iter().map(|name| table.intern(name)).collect()).collect();
    let widened = |(spec, ids): (&Spec, &Vec<_>)| {
        let mut builder = spec.clone().into_builder();
        builder.params = table.clone();
        for id in spec.state_ids() {
            let moved = |param: ParamId| Formula::Atom(Atom::Param(ids[param.index()]));
            builder.state_mut(id).obligation = spec[id].obligation.map_params(moved);
        }
        builder.finish()
    };
    specs.iter().zip(&ids).map(widened).collect()
}
