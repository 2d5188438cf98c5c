//! Evidence about safety and progress. A no has a path, and for progress a terminal set. For a yes the checker searches.

mod composition;
mod progress;
mod system;

use maymust_base::{Limits, Result};
use maymust_model::declared::ProgressSet;
use maymust_model::{Spec, StateId};

pub use self::composition::Whole;
use self::system::{System, cube_of, way_to};
use crate::format::safety::{Path, Proof, Subject, Trap};
use crate::format::{Answer, Evidence};
use crate::{Check, boolean, ensure, invalid};

/// Some implementation has `path`, and it ends in `ERROR` or in a deadlock other than `END`.
pub fn verify_path(spec: &Spec, path: &Path, limits: &Limits) -> Check {
    let cube = cube_of(path, spec)?;
    let system = System::new(spec, &cube, limits)?;
    ensure(system.is_unsafe(system.follow(path)?)?, "the path ends in neither ERROR nor a deadlock")
}

/// Each of `traps` is a terminal set of some implementation, and violates those of `sets` that it names.
pub fn verify_traps(spec: &Spec, sets: &[ProgressSet], traps: &[Trap], limits: &Limits) -> Check {
    ensure(!traps.is_empty(), "there is no terminal set")?;
    traps.iter().try_for_each(|trap| progress::verify_trap(spec, sets, trap, limits))
}

/// The states of a violation of progress for `sets`, or of safety if there is no list. Each state sets the open parameters.
pub fn violation(
    spec: &Spec,
    sets: Option<&[ProgressSet]>,
    cube: &[Option<bool>],
    limits: &Limits,
) -> Result<Option<Vec<StateId>>> {
    let system = System::new(spec, cube, limits)?;
    if let Some(sets) = sets {
        return progress::suspects(&system, sets);
    }
    let reachable = system.reachable()?;
    for (position, &(id, _)) in reachable.iter().enumerate() {
        if system.is_unsafe(id)? {
            return Ok(Some(way_to(&reachable, position)));
        }
    }
    Ok(None)
}

pub(crate) fn verify(subject: &Subject, specs: &[Spec], answer: Answer, evidence: &Evidence, limits: &Limits) -> Check {
    match (subject, specs, answer, evidence) {
        (Subject::Composition(wiring), _, Answer::Yes, Evidence::Safety(Proof::Exploration)) => {
            Whole::new(specs, wiring, limits)?.verify_safe()
        }
        (Subject::Composition(wiring), _, Answer::No, Evidence::Safety(Proof::JointPath(path))) => {
            Whole::new(specs, wiring, limits)?.verify_path(path)
        }
        (Subject::Specification, [spec], Answer::No, Evidence::Safety(Proof::Path(path))) => {
            verify_path(spec, path, limits)
        }
        (Subject::Progress(sets), [spec], Answer::No, Evidence::Safety(Proof::Traps(traps))) => {
            verify_traps(spec, sets, traps, limits)
        }
        (Subject::Specification | Subject::Progress(_), [spec], Answer::Yes, Evidence::Cubes(cubes)) => {
            let sets = if let Subject::Progress(sets) = subject { Some(&sets[..]) } else { None };
            boolean::covers(cubes, spec.params().len(), limits)?;
            cubes.iter().try_for_each(|cube| {
                ensure(
                    violation(spec, sets, &cube.values(spec.params().len())?, limits)?.is_none(),
                    "a case has a violation",
                )
            })
        }
        _ => Err(invalid("this evidence does not prove this answer to this question")),
    }
}
