//! The order in which pairs fail, cut down to those that the failure of an initial state rests on.

use maymust_base::{Limit, Limits, Result};
use maymust_model::StateId;
use rustc_hash::FxHashSet;

use super::attempt::root;
use super::explain::challenge;
use super::matcher::{Demand, Matcher};
use super::profile::Profiles;
use super::search::Search;
use super::shape::Shapes;
use super::{Link, Pair, Sides};

/// A pair, and the positions of a left set that has no match once the pairs before it have failed.
pub type Failing = (Pair, Vec<usize>);

/// Refutes `initial` under a left valuation and all right ones in `cube`. If that does not succeed while
/// each right state sets the open parameters for itself, returns pairs that survive.
pub fn failing_order(
    sides: &Sides,
    valuation: &[bool],
    initial: StateId,
    cube: &[Option<bool>],
    limits: &Limits,
) -> Result<Result<Vec<Failing>, Vec<Pair>>> {
    let left = Shapes::left(sides.left, &valuation.iter().copied().map(Some).collect::<Vec<_>>());
    let right = Shapes::partly_free(sides.right, cube, valuation.len());
    let profiles = Profiles::new(sides, &left, Demand::Every, limits)?;
    let mut search =
        Search::new(Matcher { sides, left: &left, right: &right, demand: Demand::Every, limits }, &profiles, ());
    if let Some(root) = root(&mut search, initial, 0)? {
        return Ok(Err(search.relation(&[root])));
    }
    let mut waiting: Vec<_> = sides.right.initial().iter().map(|&partner| (initial, partner)).collect();
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(pair) = waiting.pop() {
        limits.check_time()?;
        limits.check(Limit::Product, 4 * order.len() + waiting.len(), "the order of the failing pairs")?;
        // Labels that differ, at rank 0, need no proof.
        let Some(rank) = search.rank(pair).filter(|&rank| rank > 0 && seen.insert(pair)) else { continue };
        let Some(challenge) = challenge(&search, pair, rank)? else { return Ok(Err(vec![pair])) };
        let mut rows = vec![Vec::new(); challenge.set.len()];
        sides
            .links(pair)
            .for_each(|link| challenge.set.binary_search(&link.left).map_or((), |row| rows[row].push(link)));
        let earlier = |link: &Link| search.rank(link.targets).filter(|&other| other < rank);
        // One transition that lost all its partners is proof enough.
        let lost = rows.iter().filter(|row| row.iter().all(|link| earlier(link).is_some()));
        let needed = lost.min_by_key(|row| row.iter().map(earlier).max()).cloned().unwrap_or_else(|| rows.concat());
        waiting.extend(needed.iter().filter(|link| earlier(link).is_some()).map(|link| link.targets));
        order.push((rank, (pair, challenge.set)));
    }
    order.sort_unstable();
    Ok(Ok(order.into_iter().map(|(_, failing)| failing).collect()))
}
