//! Variable orders for decision diagrams.

use maymust_model::{Id, Spec};

/// The variables `0..count`, ordered so that those which share a group are close.
///
/// A depth-first walk that follows small groups before large ones: the fewer variables a constraint
/// has, the more it tells about which of them belong together.
pub fn variable_order(count: usize, mut groups: Vec<Vec<usize>>) -> Vec<usize> {
    groups.retain(|group| group.len() > 1);
    groups.sort_by_key(Vec::len);
    let mut groups_of = vec![Vec::new(); count];
    for (index, group) in groups.iter().enumerate() {
        group.iter().for_each(|&variable| groups_of[variable].push(index));
    }
    let (mut order, mut placed) = (Vec::with_capacity(count), vec![false; count]);
    let mut stack: Vec<_> = (0..count).rev().collect();
    while let Some(variable) = stack.pop() {
        if !std::mem::replace(&mut placed[variable], true) {
            order.push(variable);
            for &index in groups_of[variable].iter().rev() {
                stack.extend(std::mem::take(&mut groups[index]).into_iter().rev());
            }
        }
    }
    order
}

/// The sets of parameters that meet in a conjunct or in a state, numbered from `first`.
pub fn param_groups(spec: &Spec, first: usize) -> Vec<Vec<usize>> {
    let mut groups = indexmap::IndexSet::<Vec<usize>, rustc_hash::FxBuildHasher>::default();
    let conjuncts = spec.states().iter().flat_map(|state| state.obligation.conjuncts());
    for formula in conjuncts.chain(spec.states().iter().map(|state| &state.obligation)) {
        let params = formula.params();
        if params.len() > 1 {
            groups.insert(params.iter().map(|param| first + param.index()).collect());
        }
    }
    groups.into_iter().collect()
}
