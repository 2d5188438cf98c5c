//! Whether a state has an admissible set that matches given steps of an implementation.

use maymust_base::{Limits, Result};
use maymust_model::{Atom, Formula, Id, State};

use crate::obligation::{Admissible, Wanted};

/// An admissible set among the rising positions `allowed` that has one of each list of `partners`.
pub(super) fn matching_set(
    state: &State,
    valuation: &[bool],
    allowed: Vec<usize>,
    partners: &[&[usize]],
    limits: &Limits,
) -> Result<Option<Vec<usize>>> {
    let is_allowed = |position: &usize| allowed.binary_search(position).is_ok();
    if !partners.iter().all(|options| options.iter().any(is_allowed)) {
        return Ok(None);
    }
    if state.admits(|position| is_allowed(&position), valuation) {
        return Ok(Some(allowed));
    }
    if state.obligation.is_monotone() {
        return Ok(None);
    }
    let present = |position: usize| if is_allowed(&position) { Formula::Atom(position) } else { Formula::FALSE };
    let obligation = state.obligation.substitute(&mut |atom| match *atom {
        Atom::Transition(position) => present(position),
        Atom::Param(param) => Formula::Constant(valuation[param.index()]),
    });
    let matched = partners.iter().map(|options| Formula::or(options.iter().copied().map(present)));
    Admissible::of_formula(&Formula::and(matched.chain([obligation])), &allowed).find(Wanted::Any, limits)
}

/// An admissible set in which every transition has a step, and every step one of its `partners`.
pub(super) fn match_steps(
    state: &State,
    valuation: &[bool],
    partners: &[Vec<usize>],
    limits: &Limits,
) -> Result<Option<Vec<usize>>> {
    let mut allowed = partners.concat();
    allowed.sort_unstable();
    allowed.dedup();
    matching_set(state, valuation, allowed, &partners.iter().map(Vec::as_slice).collect::<Vec<_>>(), limits)
}
