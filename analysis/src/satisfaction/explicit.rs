//! The greatest solution under one valuation.
//!
//! Each claim is tested once, and again after a premise has failed. A test asks for an admissible set, which is linear
//! for most obligations and takes a SAT solver for the others. Its result is kept for all claims of the same shape.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use maymust_base::{Limits, Result};
use maymust_model::{Atom, Formula, Id};
use rustc_hash::FxHashMap;

use super::{Claim, Claims};
use crate::obligation::Admissible;

/// The claims that fail under `valuation`, each after those that make it fail, and the position of an initial state
/// that is left without a claim. Every admissible set counts, so this is not for the thorough semantics.
pub fn failing_under(claims: &Claims, valuation: &[bool], limits: &Limits) -> Result<(Vec<Claim>, Option<usize>)> {
    let count = claims.all.len();
    let (mut has_failed, mut is_queued) = (vec![false; count], vec![true; count]);
    let (mut queue, mut order, mut known) = (VecDeque::from_iter((0..count).rev()), Vec::new(), FxHashMap::default());
    while let Some(claim) = queue.pop_front() {
        limits.check_time()?;
        let premises = claims.premises(claim);
        let test = || is_violated(claims, claim, &has_failed, valuation, limits);
        let fails = if premises.len() <= u64::BITS as usize {
            let failed = premises.iter().fold(0u64, |bits, &it| bits << 1 | u64::from(has_failed[it as usize]));
            match known.entry((claims.shape_of[claim], failed)) {
                Entry::Occupied(entry) => *entry.get(),
                Entry::Vacant(entry) => *entry.insert(test()?),
            }
        } else {
            test()?
        };
        // A claim that has failed stays marked as queued, so that it is not tested again.
        (has_failed[claim], is_queued[claim]) = (fails, fails);
        if fails {
            order.push(claims.all[claim]);
            queue.extend(claims.dependents(claim).filter(|&other| !std::mem::replace(&mut is_queued[other], true)));
        }
    }
    Ok((order, claims.roots.iter().position(|roots| roots.iter().all(|&root| has_failed[root]))))
}

fn is_violated(
    claims: &Claims,
    claim: usize,
    has_failed: &[bool],
    valuation: &[bool],
    limits: &Limits,
) -> Result<bool> {
    let ((violation, degree), premises) = (claims.violation(claim), claims.premises(claim));
    let formula = violation.substitute(&mut |atom| match *atom {
        Atom::Transition(position) if position < degree => Formula::Atom(position),
        Atom::Transition(variable) => Formula::Constant(has_failed[premises[variable - degree] as usize]),
        Atom::Param(param) => Formula::Constant(valuation[param.index()]),
    });
    match formula {
        Formula::Constant(value) => Ok(value),
        _ => Admissible::of_formula(&formula, &Vec::from_iter(0..degree)).exists(limits),
    }
}
