//! One relation for a whole cube of left valuations. For a single valuation this is exact.

use maymust_base::{Limits, Result};
use maymust_model::{Id, StateId};

use super::explain::{self, Explanation};
use super::matcher::{Demand, Matcher};
use super::profile::Profiles;
use super::search::{Guide, Search};
use super::shape::Shapes;
use super::substitution::Learner;
use super::{Binding, Case, Challenge, Pair, Response, Sides, wide};

/// What an attempt achieved.
pub(super) struct Attempt {
    pub cases: Vec<Case>,
    /// The initial states that no case serves, starting with one for which there is none.
    pub open: Vec<StateId>,
    /// Why the first of them fails.
    pub explanation: Option<Explanation>,
    /// For each left parameter, in how many failures it had a say.
    pub blame: Vec<usize>,
}

/// Counts the parameters of failures.
pub(super) struct Blame(pub Vec<usize>);

impl Guide for Blame {
    fn failed(&mut self, _pair: Pair, challenge: Challenge) {
        challenge.params.iter().for_each(|(param, _)| self.0[param.index()] += 1);
    }
}

/// A right initial state that `initial` refines, starting with the one at the same position.
pub(super) fn root<G: Guide>(search: &mut Search<G>, initial: StateId, offset: usize) -> Result<Option<Pair>> {
    let partners = search.matcher.sides.right.initial();
    let (before, after) = partners.split_at(offset % partners.len().max(1));
    for &partner in after.iter().chain(before) {
        if search.holds((initial, partner))? {
            return Ok(Some((initial, partner)));
        }
    }
    Ok(None)
}

/// Looks for cases that serve all of `cube` for the `initials`.
///
/// The right side is first read with parameters that each state sets for itself. That allows more,
/// so a pair that fails there fails under every substitution.
pub(super) fn attempt(sides: &Sides, cube: &[Option<bool>], initials: &[StateId], limits: &Limits) -> Result<Attempt> {
    let (left, right) = (Shapes::left(sides.left, cube), Shapes::free(sides.right, cube.len()));
    let profiles = Profiles::new(sides, &left, Demand::Every, limits)?;
    let matcher = Matcher { sides, left: &left, right: &right, demand: Demand::Every, limits };
    let mut loose = Search::new(matcher, &profiles, Blame(vec![0; cube.len()]));
    let mut roots = Vec::new();
    for (offset, &initial) in initials.iter().enumerate() {
        let Some(root) = root(&mut loose, initial, offset)? else {
            let explanation = match explain::explain(&loose, initial, None)? {
                Some(explanation) => Some(explanation),
                None => explain_under(
                    matcher,
                    &profiles,
                    initial,
                    &vec![Binding::Constant(false); sides.right.params().len()],
                )?,
            };
            let open = [&initials[offset..], &initials[..offset]].concat();
            return Ok(Attempt { cases: Vec::new(), open, explanation, blame: loose.guide.0 });
        };
        roots.push(root);
    }
    if sides.right.params().is_empty() {
        let case = Case { cube: cube.to_vec(), substitution: Vec::new(), relation: loose.relation(&roots), roots };
        return Ok(Attempt { cases: vec![case], open: Vec::new(), explanation: None, blame: loose.guide.0 });
    }
    let mut learner = Learner::new(sides, cube, &loose.relation(&roots));
    let (cases, open) = learner.serve(&mut loose, &profiles, initials)?;
    let explanation = match open.first() {
        Some(&initial) => explain_under(matcher, &profiles, initial, learner.last_tried())?,
        None => None,
    };
    Ok(Attempt { cases, open, explanation, blame: loose.guide.0 })
}

fn explain_under(
    matcher: Matcher,
    profiles: &Profiles,
    initial: StateId,
    substitution: &[Binding],
) -> Result<Option<Explanation>> {
    let right = Shapes::bound(matcher.sides.right, substitution);
    let mut search = Search::new(Matcher { right: &right, ..matcher }, profiles, ());
    match root(&mut search, initial, 0)? {
        Some(_) => Ok(None),
        None => explain::explain(&search, initial, Some(substitution)),
    }
}

/// For each of `pairs` of a case, responses that match all its left sets over the `related` pairs.
///
/// They are a hint for a checker, which cannot try the sets of a wide state one by one. A pair that
/// does not hold gets none.
pub fn responses(
    sides: &Sides,
    case: &Case,
    pairs: &[Pair],
    related: impl Fn(Pair) -> bool,
    limits: &Limits,
) -> Result<Vec<Vec<Response>>> {
    let (left, right) = (Shapes::left(sides.left, &case.cube), Shapes::bound(sides.right, &case.substitution));
    let matcher = Matcher { sides, left: &left, right: &right, demand: Demand::Every, limits };
    let mut support = Vec::new();
    let mut respond =
        |&pair: &Pair| match matcher.check(pair, &mut |pair| Ok(related(pair).then_some(0)), &mut support)? {
            Ok(found) if found.is_empty() => {
                wide::solve(left.of(pair.0), right.of(pair.1), &support, limits).map(Result::unwrap_or_default)
            }
            verdict => Ok(verdict.unwrap_or_default()),
        };
    pairs.iter().map(&mut respond).collect()
}
