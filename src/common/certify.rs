//! Certificates about a common implementation.

use maymust_analysis::common::LemmaSearch;
use maymust_base::{Limits, Result};
use maymust_checker::format::{Cube, Evidence, Lemma, Question};
use maymust_model::Id;

use super::guesses::Guesses;
use super::{Agreement, Common};
use crate::Options;
use crate::certificate::{Certificate, unfounded, with_same_params};
use crate::refine::certify as refine;

pub(super) fn certify(question: &Common, answer: &Agreement, options: &Options) -> Result<Certificate> {
    let (specs, limits) = (&question.specs[..], &options.limits);
    let Common { deterministic, at_most, .. } = *question;
    let smallest = options.checked && question.smallest && answer.holds();
    let evidence = match &answer.verdict {
        Ok(machine) => {
            let parts = (0..specs.len()).map(|n| (specs[n], &machine.valuations[n][..], &machine.relations[n][..]));
            Evidence::Implementation(refine::witness(&machine.implementation, parts, limits)?)
        }
        Err(conflict) => {
            let blamed =
                conflict.as_ref().map_or_else(|| (0..specs.len()).collect(), |conflict| conflict.specs().to_vec());
            // Without a conflict there is an implementation, and only its size is at fault.
            let too_large = at_most.map(|_| Evidence::Exhaustion);
            lemmas(question, &blamed, limits)?.or(too_large).ok_or_else(unfounded)?
        }
    };
    let claim = with_same_params(Question::Common { deterministic, at_most, smallest }, question.same_params);
    Certificate::checked(answer.holds(), claim, specs, evidence, limits)
}

/// What the search learns of the `blamed` specifications alone, unless it finds an implementation.
pub(super) fn lemmas(question: &Common, blamed: &[usize], limits: &Limits) -> Result<Option<Evidence>> {
    let arena = question.arena_of(blamed);
    let mut search = LemmaSearch::new(&arena, Box::<Guesses>::default(), limits);
    if search.run(usize::MAX)?.is_some() {
        return Ok(None);
    }
    let refutation = search.into_refutation();
    // The certificate numbers the parameters as the question about all specifications does.
    let (whole, mut params) = (question.arena()?, vec![0; arena.param_count()]);
    for (spec, &position) in blamed.iter().enumerate() {
        arena.params_of(spec).iter().zip(whole.params_of(position)).for_each(|(&ours, &number)| params[ours] = number);
    }
    let cube = |values: &[(usize, bool)]| Cube::new(values.iter().map(|&(param, value)| (params[param], value)));
    // Lemmas on the choice of initial states become the cases.
    let lemmas = refutation.lemmas.iter().filter_map(|lemma| {
        let places =
            lemma.members.iter().map(|&member| arena.place(member).map(|(spec, id)| (blamed[spec], id.index())));
        Some(Lemma { states: places.collect::<Option<_>>()?, cube: cube(&lemma.params) })
    });
    let cases = refutation.roots.iter().map(|root| cube(&refutation.lemmas[root.index()].params)).collect();
    Ok(Some(Evidence::Lemmas { lemmas: lemmas.collect(), cases }))
}
