//! Groups of actions, and the order of inclusion that they give to the labels of transitions.
//!
//! A group has an id among the actions of its specification, so that a transition can carry it. Every other action is
//! *concrete*. A *family* is a class of actions that groups link, directly or in a chain; labels of different families
//! have no action in common. Without groups, nothing here takes more than a look at an empty table.

use std::borrow::Cow;

use indexmap::IndexMap;
use maymust_base::{Error, Limit, Limits, Result};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use crate::{ActionId, Costs, Id, Names, Spec};

#[derive(Clone, Debug)]
struct Group {
    /// As they were declared. Some may be groups.
    members: Vec<ActionId>,
    /// Sorted, and never empty.
    concrete: Vec<ActionId>,
}

/// The groups of a specification: names for sets of its actions, which may label a transition.
#[derive(Clone, Debug, Default)]
pub struct Groups(IndexMap<ActionId, Group, FxBuildHasher>);

impl Groups {
    /// Whether there is no group.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each group with its members, in the order of declaration. A member may be a group.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (ActionId, &[ActionId])> {
        self.0.iter().map(|(&id, group)| (id, &group.members[..]))
    }

    /// Whether `action` is a group.
    #[inline]
    pub fn is_group(&self, action: ActionId) -> bool {
        self.0.contains_key(&action)
    }

    /// The concrete actions that `action` stands for, sorted by id. A concrete action stands for itself.
    pub fn concrete(&self, action: ActionId) -> Cow<'_, [ActionId]> {
        self.0.get(&action).map_or_else(|| vec![action].into(), |group| Cow::Borrowed(&group.concrete[..]))
    }

    /// Whether each concrete action of `inner` is one of `outer`.
    pub fn is_inside(&self, inner: ActionId, outer: ActionId) -> bool {
        let outer = self.concrete(outer);
        self.concrete(inner).iter().all(|action| outer.binary_search(action).is_ok())
    }

    /// For each of `count` actions, one concrete action that stands for its family.
    #[doc(hidden)]
    pub fn families(&self, count: usize) -> Vec<ActionId> {
        let mut linked = UnionFind::new(count);
        self.link(&mut linked, Id::index);
        let mut first = vec![None; count];
        let mut family = |id: ActionId| *first[linked.find_mut(id.index())].get_or_insert(self.concrete(id)[0]);
        (0..count).map(|index| family(ActionId::new(index))).collect()
    }

    /// Unites each group with its members, under the numbers that `number` gives them.
    fn link(&self, linked: &mut UnionFind<usize>, number: impl Fn(ActionId) -> usize) {
        for (group, members) in self.iter() {
            members.iter().for_each(|&member| _ = linked.union(number(group), number(member)));
        }
    }

    /// Makes `group` stand for `actions`, which must be concrete and at least one.
    #[doc(hidden)]
    pub fn insert(&mut self, group: ActionId, mut actions: Vec<ActionId>) {
        actions.sort_unstable();
        actions.dedup();
        self.0.insert(group, Group { members: actions.clone(), concrete: actions });
    }

    /// The same groups under new ids. `image` may merge concrete actions, but no group with anything else.
    #[doc(hidden)]
    #[must_use]
    pub fn mapped(&self, mut image: impl FnMut(ActionId) -> ActionId) -> Self {
        let mut mapped = Self::default();
        for (&id, group) in &self.0 {
            let id = image(id);
            mapped.insert(id, group.concrete.iter().map(|&action| image(action)).collect());
            mapped.0[&id].members = distinct(group.members.iter().map(|&member| image(member)));
        }
        mapped
    }
}

fn distinct(actions: impl Iterator<Item = ActionId>) -> Vec<ActionId> {
    actions.collect::<indexmap::IndexSet<_, FxBuildHasher>>().into_iter().collect()
}

impl Groups {
    /// All groups of a file with these `actions` and `costs`. `locate` gives an error the place of the nth group.
    pub(crate) fn declared(
        declared: Vec<(ActionId, Vec<ActionId>)>,
        (actions, costs): (&Names<ActionId>, &Costs),
        limits: &Limits,
        locate: impl Fn(usize, Error) -> Error,
    ) -> Result<Self> {
        let ids: Vec<_> = declared.iter().map(|(id, _)| *id).collect();
        let fault = |position: usize, what: &str, help: &str| {
            locate(position, Error::input(format!("the group `{}` {what}", &actions[ids[position]])).help(help))
        };
        let mut groups = IndexMap::default();
        for (position, (id, members)) in declared.into_iter().enumerate() {
            let name = &actions[id];
            if members.is_empty() {
                return Err(fault(position, "has no member", "list its actions, with commas between them"));
            } else if costs.prices.contains_key(name) || costs.needs.contains_key(name) {
                return Err(fault(position, "has a price or needs", "state them for each of its actions"));
            } else if groups
                .insert(id, Group { members: distinct(members.into_iter()), concrete: Vec::new() })
                .is_some()
            {
                return Err(fault(position, "is declared twice", "merge the two, or rename one"));
            }
        }

        // A depth-first search flattens each group after its members. A group is done once it has concrete actions.
        let (mut is_started, mut size) = (vec![false; groups.len()], 0);
        let mut path: Vec<(usize, usize)> = (0..groups.len()).rev().map(|position| (position, 0)).collect();
        while let Some((position, next)) = path.pop() {
            let group = &groups[position];
            if !group.concrete.is_empty() {
                continue;
            }
            is_started[position] = true;
            if let Some(member) = group.members.get(next) {
                path.push((position, next + 1));
                match groups.get_index_of(member).filter(|&inner| groups[inner].concrete.is_empty()) {
                    Some(inner) if is_started[inner] => {
                        return Err(fault(inner, "contains itself", "a member may be a group, but not in a cycle"));
                    }
                    inner => path.extend(inner.map(|inner| (inner, 0))),
                }
                continue;
            }
            let mut concrete = Vec::new();
            for member in &group.members {
                let actions = groups.get(member).map_or(std::slice::from_ref(member), |inner| &inner.concrete);
                size += actions.len();
                limits.check(Limit::Product, size, "the list of the groups' actions")?;
                concrete.extend_from_slice(actions);
            }
            limits.check_time()?;
            concrete.sort_unstable();
            concrete.dedup();
            groups[position].concrete = concrete;
        }
        Ok(Self(groups))
    }
}

/// Which labels of one specification lie inside which of another. Concrete actions are matched by name.
#[derive(Clone, Debug)]
pub struct ActionOrder {
    /// For each side and action, its family under the groups of both sides.
    families: [Vec<u32>; 2],
    /// For each left action, the right ones that include it, sorted. `None` without groups.
    above: Option<Vec<Vec<ActionId>>>,
}

impl ActionOrder {
    /// Compares the actions and groups of two sides.
    pub fn new(left: &Spec, right: &Spec) -> Self {
        let in_left = right.actions().translate(left.actions());
        // Groups are local to their side, so only concrete namesakes share a number.
        let is_concrete = |s: ActionId, t: ActionId| !left.groups().is_group(s) && !right.groups().is_group(t);
        let mut unshared = left.actions().len()..;
        let number =
            |t: ActionId| in_left[t.index()].filter(|&s| is_concrete(s, t)).map(Id::index).or_else(|| unshared.next());
        let numbers =
            [(0..left.actions().len()).collect(), right.actions().ids().filter_map(number).collect::<Vec<_>>()];
        let mut linked = UnionFind::new(unshared.start);
        left.groups().link(&mut linked, Id::index);
        right.groups().link(&mut linked, |action| numbers[1][action.index()]);
        let families = numbers.map(|numbers| numbers.into_iter().map(|it| linked.find_mut(it) as u32).collect());
        if left.groups().is_empty() && right.groups().is_empty() {
            return Self { families, above: None };
        }

        let in_right = left.actions().translate(right.actions());
        let mut around: Vec<_> = right.actions().ids().map(|action| vec![action]).collect();
        for (group, _) in right.groups().iter() {
            right.groups().concrete(group).iter().for_each(|action| around[action.index()].push(group));
        }
        around.iter_mut().for_each(|labels| labels.sort_unstable());
        let labels_with = |s: &ActionId| {
            in_right[s.index()].filter(|&t| is_concrete(*s, t)).map_or(&[][..], |t| &around[t.index()][..])
        };
        let including = |label: ActionId| {
            let actions = left.groups().concrete(label);
            let fewest = actions.iter().map(labels_with).min_by_key(|labels| labels.len()).unwrap_or_default();
            let has_all = |outer: &ActionId| actions.iter().all(|it| labels_with(it).binary_search(outer).is_ok());
            fewest.iter().copied().filter(has_all).collect()
        };
        Self { families, above: Some(left.actions().ids().map(including).collect()) }
    }

    /// Whether a side has groups. If none has, labels of one family are equal.
    #[inline]
    pub fn has_groups(&self) -> bool {
        self.above.is_some()
    }

    /// For each action of the left (0) or right (1) side, its family: a number below the sum of their counts of actions.
    #[inline]
    pub fn families(&self, side: usize) -> &[u32] {
        &self.families[side]
    }

    /// Whether each concrete action of the `left` label is one of the `right` label.
    #[inline]
    pub fn is_inside(&self, left: ActionId, right: ActionId) -> bool {
        self.families[0][left.index()] == self.families[1][right.index()]
            && self.above.as_ref().is_none_or(|above| above[left.index()].binary_search(&right).is_ok())
    }
}

impl Spec {
    /// The names of the concrete actions that `action` stands for, sorted, so that they compare across specifications.
    #[doc(hidden)]
    pub fn concrete_names(&self, action: ActionId) -> Vec<&str> {
        let mut names: Vec<_> = self.groups().concrete(action).iter().map(|&it| &self.actions()[it]).collect();
        names.sort_unstable();
        names
    }

    /// The alphabet without the names of groups.
    #[doc(hidden)]
    pub fn concrete_actions(&self) -> Names<ActionId> {
        let kept: Vec<_> = self.actions().ids().filter(|&action| !self.groups().is_group(action)).collect();
        self.actions().reordered(&kept)
    }

    /// Whether each name that both have stands for the same actions, so that labels can be compared by name.
    #[doc(hidden)]
    pub fn names_actions_like(&self, other: &Self) -> bool {
        [(self, other), (other, self)].into_iter().all(|(ours, theirs)| {
            ours.groups().iter().all(|(group, _)| {
                let namesake = theirs.actions().find(&ours.actions()[group]);
                namesake.is_none_or(|it| theirs.concrete_names(it) == ours.concrete_names(group))
            })
        })
    }
}
