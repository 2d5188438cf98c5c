//! Checks of witnesses against the definitions. A search may hand them hints, but is never trusted.

use maymust_analysis::refine::{self, Binding, Case, Pair, Response, Sides};
use maymust_base::phase::{self, Phase};
use maymust_base::{Error, Limits, Result};
use maymust_checker::refinement::Claim;
use maymust_model::Spec;

/// The error for evidence that does not hold up.
pub(crate) fn rejected(what: &str, why: impl std::fmt::Display) -> Error {
    Error::refuted(format!("{what} fails its check: {why}"))
}

/// Checks one case of a modal refinement. Returns the hints that the check needed.
pub(crate) fn case(sides: &Sides, case: &Case, limits: &Limits) -> Result<Vec<(Pair, Vec<Response>)>> {
    phase::enter(Phase::Check);
    let substitution: Vec<_> = case.substitution.iter().map(|binding| binding.formula()).collect();
    let claim = Claim::new(sides.left, sides.right, &case.cube, &substitution, &case.relation);
    let has_root = |&(s, t): &Pair| claim.relates((s, t)) && sides.right.initial().contains(&t);
    if !case.roots.iter().all(has_root) {
        return Err(rejected("the relation", "it lacks an initial pair"));
    }
    let mut given = Vec::new();
    let hints = |pairs: &[Pair]| {
        let responses = refine::responses(sides, case, pairs, |pair| claim.relates(pair), limits)?;
        given.extend(pairs.iter().copied().zip(responses.clone()));
        Ok(responses)
    };
    match claim.first_unmatched(hints, limits)? {
        Some((s, t)) => {
            let (s, t) = (&sides.left.state_names()[s], &sides.right.state_names()[t]);
            Err(rejected("the relation", format_args!("`{s}` does not match `{t}`")))
        }
        None => Ok(given),
    }
}

/// The case that a relation claims for a left side without parameters.
pub(crate) fn claimed_case(sides: &Sides, valuation: &[bool], relation: Vec<Pair>) -> Result<Case> {
    let is_initial = |spec: &Spec| spec.initial().iter().copied().collect::<rustc_hash::FxHashSet<_>>();
    let (mut waiting, partners) = (is_initial(sides.left), is_initial(sides.right));
    let roots = relation.iter().filter(|(s, t)| partners.contains(t) && waiting.remove(s)).copied().collect();
    if !waiting.is_empty() {
        return Err(rejected("the relation", "it lacks an initial pair"));
    }
    Ok(Case {
        cube: Vec::new(),
        substitution: valuation.iter().copied().map(Binding::Constant).collect(),
        roots,
        relation,
    })
}

/// Checks that `implementation` is one, and that it refines `spec` under `valuation`. Returns the relation.
///
/// `known_pairs` is the relation, of implementation and specification states, if the caller has it;
/// if it is empty, one is searched for.
pub(crate) fn implements(
    implementation: &Spec,
    spec: &Spec,
    valuation: &[bool],
    known_pairs: &[Pair],
    limits: &Limits,
) -> Result<Vec<Pair>> {
    phase::enter(Phase::Check);
    if !implementation.is_implementation() {
        return Err(rejected("the witness", "it is not an implementation"));
    }
    let relation = if known_pairs.is_empty() {
        let decision = refine::decide(&Sides::new(implementation, &spec.with_valuation(valuation)), limits)?;
        let cases = decision.verdict.map_err(|_| rejected("the witness", "it does not refine the specification"))?;
        cases.into_iter().flat_map(|case| case.relation).collect()
    } else {
        known_pairs.to_vec()
    };
    let sides = Sides::new(implementation, spec);
    let claimed = claimed_case(&sides, valuation, relation)?;
    case(&sides, &claimed, limits).map(|_| claimed.relation)
}
