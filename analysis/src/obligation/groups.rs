//! Splitting a conjunction into groups that can be treated one by one.

use maymust_model::Formula;
use petgraph::unionfind::UnionFind;

/// Conjuncts that are connected by shared variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Group<'a> {
    /// The variables that connect them, in rising order.
    pub variables: Vec<usize>,
    pub conjuncts: Vec<&'a Formula<usize>>,
}

/// The conjuncts of `formula`, whose atoms are below `width`, grouped by the variables that `connect`.
///
/// The conjuncts without such a variable form one group.
pub(crate) fn independent_groups(
    formula: &Formula<usize>,
    width: usize,
    connect: impl Fn(usize) -> bool,
) -> Vec<Group<'_>> {
    let (mut classes, mut occurs) = (UnionFind::new(width + 1), vec![false; width]);
    let join = |conjunct: &Formula<usize>| {
        let mut first = None;
        conjunct.for_each_atom(&mut |&variable| {
            if connect(variable) {
                occurs[variable] = true;
                classes.union(*first.get_or_insert(variable), variable);
            }
        });
        first.unwrap_or(width)
    };
    let anchors: Vec<_> = formula.conjuncts().iter().map(join).collect();
    let (mut groups, mut group_of) = (Vec::new(), vec![0; width + 1]);
    let mut has_group = vec![false; width + 1];
    for (anchor, conjunct) in anchors.into_iter().zip(formula.conjuncts()) {
        let class = classes.find_mut(anchor);
        if !std::mem::replace(&mut has_group[class], true) {
            group_of[class] = groups.len();
            groups.push(Group::default());
        }
        groups[group_of[class]].conjuncts.push(conjunct);
    }
    for variable in (0..width).filter(|&variable| occurs[variable]) {
        groups[group_of[classes.find_mut(variable)]].variables.push(variable);
    }
    groups
}
