//! The groups of a result: those of its operands, and the intersections and unions that it makes of them.

use maymust_base::{Limit, Limits, Result};
use maymust_model::{ActionId, Groups, Id, Names, Spec};
use rustc_hash::FxHashMap;

use super::Synchronisation;
use super::construction::listing;

/// The labels that a result may give its transitions. They extend the actions of one specification.
pub(super) struct LabelTable<'a> {
    actions: Names<ActionId>,
    groups: Groups,
    by_members: FxHashMap<Vec<ActionId>, ActionId>,
    intersections: FxHashMap<(ActionId, ActionId), Option<ActionId>>,
    size: usize,
    limits: &'a Limits,
}

impl<'a> LabelTable<'a> {
    pub fn new(spec: &Spec, limits: &'a Limits) -> Self {
        let (actions, groups, mut by_members) = (spec.actions().clone(), spec.groups().clone(), FxHashMap::default());
        groups.iter().for_each(|(group, _)| _ = by_members.entry(groups.concrete(group).to_vec()).or_insert(group));
        Self { actions, groups, by_members, intersections: FxHashMap::default(), size: 0, limits }
    }

    /// The label of some concrete actions, which are sorted and distinct. A set that has no name yet gets one.
    fn label(&mut self, members: Vec<ActionId>) -> Result<Option<ActionId>> {
        if members.len() <= 1 {
            return Ok(members.first().copied());
        } else if let Some(&group) = self.by_members.get(&members) {
            return Ok(Some(group));
        }
        self.size += members.len();
        self.limits.check(Limit::Product, self.size, "the list of the result's groups")?;
        let name = listing(members.iter().map(|&action| &self.actions[action])).replace(',', "_");
        let group = self.actions.fresh(&name);
        self.groups.insert(group, members.clone());
        self.by_members.insert(members, group);
        Ok(Some(group))
    }

    /// The label of the actions that both have, if there are any.
    pub fn intersection(&mut self, first: ActionId, second: ActionId) -> Result<Option<ActionId>> {
        if first == second {
            return Ok(Some(first));
        } else if let Some(&known) = self.intersections.get(&(first, second)) {
            return Ok(known);
        }
        let mut sets = [first, second].map(|label| self.groups.concrete(label));
        sets.sort_by_key(|set| set.len());
        let shared = sets[0].iter().copied().filter(|action| sets[1].binary_search(action).is_ok()).collect();
        let label = self.label(shared)?;
        self.size += 1;
        self.limits.check(Limit::Product, self.size, "the list of the result's groups")?;
        self.intersections.insert((first, second), label);
        Ok(label)
    }

    /// The label of the actions that one of `labels` has. There must be one label at least.
    pub fn union(&mut self, mut labels: Vec<ActionId>) -> Result<ActionId> {
        labels.sort_unstable();
        labels.dedup();
        if let [only] = labels[..] {
            return Ok(only);
        }
        let mut members: Vec<_> = labels.iter().flat_map(|&label| self.groups.concrete(label).into_owned()).collect();
        members.sort_unstable();
        members.dedup();
        Ok(self.label(members)?.expect("each label has an action"))
    }

    /// `result`, whose transitions have labels of this table, with just the groups that they use.
    pub fn declare_in(self, result: Spec) -> Spec {
        if self.groups.is_empty() {
            return result;
        }
        let mut is_kept: Vec<_> = self.actions.ids().map(|label| !self.groups.is_group(label)).collect();
        let steps = result.states().iter().flat_map(|state| &state.transitions);
        steps.for_each(|step| is_kept[step.action.index()] = true);
        let mut builder = result.into_builder();
        (builder.actions, builder.groups) = (Names::default(), Groups::default());
        let keep = |label: ActionId| is_kept[label.index()].then(|| builder.actions.intern(&self.actions[label]));
        let moved: Vec<_> = self.actions.ids().map(keep).collect();
        let moved = |label: ActionId| moved[label.index()].expect("concrete actions and labels in use are kept");
        for (group, _) in self.groups.iter().filter(|(group, _)| is_kept[group.index()]) {
            builder.groups.insert(moved(group), self.groups.concrete(group).iter().copied().map(moved).collect());
        }
        for id in builder.state_names().ids() {
            builder.state_mut(id).transitions.iter_mut().for_each(|step| step.action = moved(step.action));
        }
        builder.finish()
    }
}

impl Synchronisation {
    /// The same, with the actions of each group of `specs` in place of its name.
    pub(super) fn without_groups(&self, specs: &[&Spec]) -> Self {
        let Self::Actions(names) = self else { return self.clone() };
        let members = specs.iter().flat_map(|spec| {
            names.iter().filter_map(|name| spec.actions().find(name)).flat_map(|label| spec.concrete_names(label))
        });
        Self::Actions(members.map(String::from).collect())
    }
}
