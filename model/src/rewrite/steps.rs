//! The transitions of a term. A rule rewrites a term equal to its left side, and a step of `t` is one of `t.u` and `t|u`.

use maymust_base::{Limits, Result};
use rustc_hash::FxHashMap;

use super::terms::{EMPTY, Term, Terms, View};

/// A transition of a term, or of a state that stands where a term would.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermStep {
    /// The number of its action.
    pub action: u32,
    /// Where it leads.
    pub target: Term,
    /// Whether it is required, and not only allowed.
    pub is_required: bool,
}

impl TermStep {
    /// Sorts by action and target, and keeps of equal steps one, which is required if any of them is.
    pub fn merge(steps: &mut Vec<Self>) {
        steps.sort_unstable_by_key(|step| (step.action, step.target, !step.is_required));
        steps.dedup_by_key(|step| (step.action, step.target));
    }
}

/// A left side, which is not empty, and the step that it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule {
    /// The term that is rewritten.
    pub left: Term,
    /// The action, and the right side.
    pub step: TermStep,
}

/// Rules, arranged so that those which apply to a term are found without trying the others.
#[derive(Clone, Debug)]
pub(super) struct RuleIndex {
    /// A trie of the left sides as sequences: from a node, by the next element. Node 0 is the root.
    children: FxHashMap<(u32, Term), u32>,
    steps_at: Vec<Vec<TermStep>>,
    /// The rules whose left side is parallel, under its first part.
    parallel: FxHashMap<Term, Vec<Rule>>,
}

impl RuleIndex {
    pub fn new(rules: &[Rule], terms: &Terms) -> Self {
        let mut index =
            Self { children: FxHashMap::default(), steps_at: vec![Vec::new()], parallel: FxHashMap::default() };
        for &rule in rules {
            if let View::Beside(members) = terms.view(rule.left) {
                index.parallel.entry(members[0].0).or_default().push(rule);
                continue;
            }
            let mut node = 0;
            for element in terms.elements(rule.left) {
                node = *index.children.entry((node, element)).or_insert_with(|| {
                    index.steps_at.push(Vec::new());
                    index.steps_at.len() as u32 - 1
                });
            }
            index.steps_at[node as usize].push(rule.step);
        }
        index
    }

    /// Replaces `steps` by those of `term`, in the form that [`TermStep::merge`] gives.
    pub fn steps(&self, term: Term, terms: &mut Terms, steps: &mut Vec<TermStep>, limits: &Limits) -> Result<()> {
        steps.clear();
        self.append(term, terms, steps, limits)?;
        TermStep::merge(steps);
        Ok(())
    }

    /// This recurs twice for each level of parentheses, which `Limit::Nesting` bounds.
    fn append(&self, term: Term, terms: &mut Terms, steps: &mut Vec<TermStep>, limits: &Limits) -> Result<()> {
        if let View::Beside(members) = terms.view(term) {
            return self.append_parallel(term, &Vec::from(members), terms, steps, limits);
        }
        let (first, rest) = terms.split_first(term);
        if matches!(terms.view(first), View::Beside(_)) {
            let start = steps.len();
            self.append(first, terms, steps, limits)?;
            for step in &mut steps[start..] {
                step.target = terms.then(step.target, rest);
                terms.check(step.target, limits)?;
            }
        }
        let (mut node, mut element, mut rest) = (0, first, rest);
        while let Some(&child) = self.children.get(&(node, element)) {
            for &step in &self.steps_at[child as usize] {
                let target = terms.then(step.target, rest);
                terms.check(target, limits)?;
                steps.push(TermStep { target, ..step });
            }
            (node, (element, rest)) = (child, terms.split_first(rest));
        }
        Ok(())
    }

    fn append_parallel(
        &self,
        term: Term,
        members: &[(Term, u32)],
        terms: &mut Terms,
        steps: &mut Vec<TermStep>,
        limits: &Limits,
    ) -> Result<()> {
        // The term with `old`, which it includes, replaced by `new`.
        let replaced = |old: Term, new: Term, terms: &mut Terms| {
            let mut parts = Vec::from(members);
            let mut remove = |&(part, copies): &(Term, u32)| {
                parts[members.partition_point(|member| member.0 < part)].1 -= copies;
            };
            match terms.view(old) {
                View::Beside(removed) => removed.iter().for_each(remove),
                _ => remove(&(old, 1)),
            }
            parts.extend((new != EMPTY).then_some((new, 1)));
            let target = terms.beside(parts)?;
            terms.check(target, limits).map(|()| target)
        };
        limits.check_time()?;
        for &(member, _) in members {
            let start = steps.len();
            self.append(member, terms, steps, limits)?;
            for step in &mut steps[start..] {
                step.target = replaced(member, step.target, terms)?;
            }
            for rule in self.parallel.get(&member).into_iter().flatten() {
                if terms.includes(term, rule.left) {
                    steps.push(TermStep { target: replaced(rule.left, rule.step.target, terms)?, ..rule.step });
                }
            }
        }
        Ok(())
    }
}
