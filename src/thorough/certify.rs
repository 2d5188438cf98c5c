//! Evidence for thorough refinement. Wherever it rests on modal refinement, it has the evidence of that question.

use maymust_analysis::thorough::{Part, Reason};
use maymust_base::phase::{self, Phase};
use maymust_base::{Limits, Result};
use maymust_checker::format::{self, Cube, Evidence};
use maymust_checker::thorough::{verify_cover, verify_lemmas, within};
use maymust_model::Spec;

use super::{Inclusion, modal};
use crate::certificate::{accepted, unfounded};
use crate::refine::certify as refine;

pub(super) fn evidence(left: &Spec, right: &Spec, answer: &Inclusion, limits: &Limits) -> Result<Evidence> {
    Ok(match answer.counterexample() {
        None if answer.is_modal() => modal_evidence(left, right, true, limits)?,
        None => Evidence::Parts(answer.parts.iter().map(|it| stored(left, right, it, limits)).collect::<Result<_>>()?),
        Some(found) => {
            let valuation: Vec<_> = answer.left_params().map(|(_, value)| value).collect();
            let witness = refine::witness(found, [(left, &valuation[..], &[][..])], limits)?;
            Evidence::Outsider(witness, Box::new(modal_evidence(found, right, false, limits)?))
        }
    })
}

/// Has the checker go through the parts of a yes. Returns whether the modal refinements among them are checked too.
pub(super) fn check_parts(left: &Spec, right: &Spec, parts: &[Part], limits: &Limits) -> Result<bool> {
    phase::enter(Phase::Check);
    let cubes: Vec<_> = parts.iter().map(|part| Cube::of(&part.cube)).collect();
    accepted("the case split", verify_cover(left, &Vec::from_iter(&cubes), limits))?;
    let mut is_checked = true;
    for Part { cube, reason } in parts {
        if let Reason::Lemmas { valuations, lemmas } = reason {
            accepted("the answer", verify_lemmas(left, right, cube, valuations, lemmas, limits))?;
            continue;
        }
        // The search's own pruning is not trusted, so the question is put again about the checker's.
        let part = within(left, cube, limits)?;
        let (answer, has_evidence) = modal(&part, right, limits)?;
        if !answer.holds() {
            return Err(unfounded());
        }
        is_checked &= has_evidence;
    }
    Ok(is_checked)
}

fn stored(left: &Spec, right: &Spec, Part { cube, reason }: &Part, limits: &Limits) -> Result<format::Part> {
    let inclusion = match reason.clone() {
        Reason::Lemmas { valuations, lemmas } => format::Inclusion::Lemmas { valuations, lemmas },
        Reason::Modal | Reason::Pruned => {
            format::Inclusion::Modal(Box::new(modal_evidence(&within(left, cube, limits)?, right, true, limits)?))
        }
    };
    Ok(format::Part { cube: Cube::of(cube), inclusion })
}

/// The evidence that modal refinement `holds`, or that it fails.
fn modal_evidence(left: &Spec, right: &Spec, holds: bool, limits: &Limits) -> Result<Evidence> {
    let (answer, _) = modal(left, right, limits)?;
    if answer.holds() != holds {
        return Err(unfounded());
    }
    refine::evidence(&answer, limits)
}
