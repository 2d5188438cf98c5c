//! An order for branching that splits a formula into components early.
//!
//! Variables are eliminated from the graph of shared clauses, and their neighbours joined, as for a tree decomposition.
//! Those go first that have the least *fill*: the number of edges that joining their neighbours adds. What is eliminated
//! last separates the rest, and so is branched on first. Each round eliminates many variables that are not neighbours,
//! which halves a chain where eliminating from its end would not.

use maymust_base::{Limits, Result};
use rustc_hash::FxHashSet;

/// A variable of a higher degree is not eliminated, since a separator so large is of no use by itself.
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
    let (mut left, mut fills) = (Vec::from_iter(0..count), vec![None; count]);
    for round in 1.. {
        limits.check_time()?;
        limits.spend(left.len())?;
        let narrow = Vec::from_iter(left.iter().copied().filter(|&variable| neighbours[variable].len() <= WIDEST));
        for &variable in &narrow {
            if fills[variable].is_none() {
                limits.spend(neighbours[variable].len().pow(2) / 4)?;
                fills[variable] = Some(fill(&neighbours, variable));
            }
        }
        let Some(least) = narrow.iter().filter_map(|&variable| fills[variable]).min() else { break };
        for variable in narrow {
            if touched[variable] != round && fills[variable] <= Some(least + 1) {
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
        // A new edge changes the fill of its ends, and of the variables next to both.
        for &variable in left.iter().filter(|&&variable| touched[variable] == round) {
            limits.spend(neighbours[variable].len() / 4)?;
            fills[variable] = None;
            neighbours[variable].iter().for_each(|&other| fills[other as usize] = None);
        }
    }
    Ok(rounds)
}

/// The number of pairs of neighbours of `variable` that are not neighbours of each other.
fn fill(neighbours: &[FxHashSet<u32>], variable: usize) -> usize {
    let group = &neighbours[variable];
    let strangers =
        |&one: &u32| group.iter().filter(|&&other| other < one && !neighbours[one as usize].contains(&other)).count();
    group.iter().map(strangers).sum()
}
