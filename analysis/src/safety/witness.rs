//! An implementation that has a violation of safety or progress.

use maymust_base::{Limits, Result};
use maymust_model::{Id, Spec, StateId};

use super::{Choices, Path};
use crate::temporal::{Runs, Unfolding, Variant, Witness};

/// An implementation with a copy of each state of `path`. With `trap`, the last one starts a terminal set with just those steps.
pub fn implementation(spec: &Spec, path: &Path, trap: Option<&[(StateId, usize)]>, limits: &Limits) -> Result<Witness> {
    let choices = Choices::new(spec, path.valuation.clone(), limits)?;
    let variant = Variant::new(spec, path.valuation.clone(), Runs::Maximal, limits)?;
    let mut unfolding = Unfolding::new(&variant);
    // Off the path each state has one copy outside the trap, and one inside. `origins` tells which a copy is.
    let (mut origins, mut copies) = (Vec::new(), vec![[None; 2]; spec.state_count()]);
    let on_path = path.steps.iter().map(|&(state, _)| (state, false));
    for (origin, is_trapped) in on_path.chain([(path.last, trap.is_some())]) {
        let copy = unfolding.copy(origin, limits)?;
        copies[origin.index()][usize::from(is_trapped)].get_or_insert(copy);
        origins.push((origin, is_trapped));
    }
    let mut index = 0;
    while let Some(&(origin, is_trapped)) = origins.get(index) {
        let taken = path.steps.get(index).map(|&(_, position)| position);
        let set = match trap.filter(|_| is_trapped) {
            Some(trap) => {
                let own =
                    trap[trap.partition_point(|step| step.0 < origin)..].iter().take_while(|step| step.0 == origin);
                own.map(|&(_, position)| position).collect()
            }
            None => choices.some_set(origin, |_| true, taken, limits)?,
        };
        for position in set {
            let target = spec[origin].transitions[position].target;
            let copy = match &mut copies[target.index()][usize::from(is_trapped)] {
                _ if taken == Some(position) => StateId::new(index + 1),
                Some(copy) => *copy,
                slot => {
                    origins.push((target, is_trapped));
                    *slot.insert(unfolding.copy(target, limits)?)
                }
            };
            unfolding.connect(StateId::new(index), position, copy);
        }
        index += 1;
    }
    Ok(unfolding.finish(None))
}
