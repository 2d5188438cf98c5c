//! An order for branching that splits a formula into components early.
//!
//! Variables of low degree are eliminated from the graph of shared clauses, and their neighbours joined, as for a tree
//! decomposition. What is eliminated last separates the rest, and so is branched on first. Each round eliminates many
//! variables that are not neighbours, which halves a chain where eliminating from its end would not.

use maymust_base::{Limits, Result};
use rustc_hash::FxHashSet;

/// Elimination stops at this degree, since a separator so large is of no use by itself.
const WIDEST: usize = 40;

/// For each of the variables `0..count`, the round in which it is eliminated. Those that never are share the last.
pub(super) fn elimination_rounds(count: usize, clauses: &[Vec<u32>], limits: &Limits) -> Result<Vec<u32>> {
    let mut neighbours = vec![FxHashSet::default(); count];
    let join = |neighbours: &mut [FxHashSet<u32>], group: &[u32]| {
        for &variable in group {
            neighbours[variable as usize].extend(group.iter().filter(|&&other| other != variable));
        }
        limits.spend(group.len() * group.len())
    };
    clauses.iter().try_for_each(|clause| join(&mut neighbours, clause))?;
    let (mut rounds, mut touched) = (vec![u32::MAX; count], vec![0; count]);
    let mut left: Vec<_> = (0..count).collect();
    for round in 1.. {
        limits.check_time()?;
        limits.spend(left.len())?;
        let least = left.iter().map(|&variable| neighbours[variable].len()).min();
        let Some(least) = least.filter(|&least| least <= WIDEST) else { break };
        for &variable in &left {
            if touched[variable] != round && neighbours[variable].len() <= least + 1 {
                let group = Vec::from_iter(std::mem::take(&mut neighbours[variable]));
                for &other in &group {
                    neighbours[other as usize].remove(&(variable as u32));
                    touched[other as usize] = round;
                }
                join(&mut neighbours, &group)?;
                rounds[variable] = round;
            }
        }
        left.retain(|&variable| rounds[variable] == u32::MAX);
    }
    Ok(rounds)
}
