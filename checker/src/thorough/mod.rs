//! Thorough refinement beyond modal refinement.
//!
//! The left valuations are split into cubes. In each, either the left side modally refines the right one once its
//! inconsistent states are gone ([`within`]), or lemmas show that its implementations do ([`verify_lemmas`]).

pub(crate) mod families;
mod lemmas;

use maymust_base::{Limits, Result};
use maymust_model::{Atom, Formula, Id, Spec};

pub use lemmas::verify_lemmas;

use crate::format::{Answer, Cube, Inclusion, Part, Question, Witness};
use crate::viable::Viable;
use crate::{Check, boolean, ensure, refine};

/// A specification with the implementations that `left` has in `cube`, and without steps to states that have none.
pub fn within(left: &Spec, cube: &[Option<bool>], limits: &Limits) -> Result<Spec> {
    let (viable, mut builder) = (Viable::new(left, cube, false, limits)?, left.clone().into_builder());
    builder.initial = viable.initial().collect();
    for id in left.state_ids() {
        let state = builder.state_mut(id);
        let present: Vec<_> = std::mem::take(&mut state.transitions)
            .into_iter()
            .map(|step| if viable.is_live(step.target) { state.may(step) } else { Formula::FALSE })
            .collect();
        state.obligation = left[id].obligation.substitute(&mut |atom| match *atom {
            Atom::Transition(position) => present[position].clone(),
            Atom::Param(param) => cube[param.index()].map_or(Formula::Atom(*atom), Formula::Constant),
        });
    }
    Ok(builder.finish())
}

/// Checks that every valuation of `left` is in one of the cubes.
pub fn verify_cover(left: &Spec, cubes: &[&Cube], limits: &Limits) -> Check {
    boolean::covers(cubes.iter().copied(), left.params().len(), limits)
}

pub(crate) fn verify(left: &Spec, right: &Spec, parts: &[Part], limits: &Limits) -> Check {
    verify_cover(left, &Vec::from_iter(parts.iter().map(|part| &part.cube)), limits)?;
    for Part { cube, inclusion } in parts {
        let cube = cube.values(left.params().len())?;
        match inclusion {
            Inclusion::Modal(evidence) => {
                // The evidence numbers the transitions as in the text of the specification that it is about.
                let sides = [crate::read(&within(left, &cube, limits)?.to_string(), limits)?, right.clone()];
                crate::verify_on(&Question::Modal, &sides, &Answer::Yes, evidence, limits)?;
            }
            Inclusion::Lemmas { valuations, lemmas } => verify_lemmas(left, right, &cube, valuations, lemmas, limits)?,
        }
    }
    Ok(())
}

/// Whether a transition has a span `[m,n]` with m < n. Implementations may have one only if a side of the question does.
fn has_range(spec: &Spec) -> bool {
    spec.flat().letters().iter().any(|letter| letter.span.has_range())
}

/// The witness, if it is among the implementations of `left` that a comparison with `right` counts.
pub(crate) fn implementation(witness: &Witness, left: &Spec, right: &Spec, limits: &Limits) -> Check<Spec> {
    let found = refine::implementation(witness, std::slice::from_ref(left), limits)?;
    let is_counted = !has_range(&found) || has_range(left) || has_range(right);
    ensure(is_counted, "the witness has a range of values, but neither side has one").map(|()| found)
}
