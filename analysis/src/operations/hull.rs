//! Over-approximations: without nondeterminism, and without parameters.
//!
//! The deterministic hull is the subset construction, and so at worst exponential in the states. A subset admits a set
//! of actions if one of its members does. The parameter-free hull quantifies the parameters out of each obligation, and
//! keeps the states.
//!
//! With groups, a family of actions takes the place of an action, and its step has the union of the labels that it merges.

use std::collections::BTreeMap;

use maymust_base::{Error, Limits, Result};
use maymust_model::{ActionId, Atom, Formula, Id, Logic, Obligation, Span, Spec, StateId};

use super::construction::{Construction, Distinct, Draft, Step, listing, rebuild, trimmed};
use super::groups::LabelTable;
use super::rewrite::{Rewriter, present};
use super::usage::{condition_formula, usable_conditions};
use super::weights::envelope;
use crate::obligation::{Bdd, Diagrams};

/// `spec` with the parameters of each obligation quantified away, state by state. `spec` refines it.
pub fn parameter_free_hull(spec: &Spec, limits: &Limits) -> Result<Spec> {
    rebuild(spec, spec.initial().iter().copied(), limits, |id, rewriter| {
        rewriter.exists(&spec[id].obligation, |atom| matches!(atom, Atom::Param(_)))
    })
}

/// The least deterministic specification that `spec` refines, by the subset construction.
///
/// Each member of a subset carries the valuations under which it belongs there, so that under every
/// valuation the result is the hull of `spec` under it. Fails if a subset's members differ in their labels.
pub fn deterministic_hull(spec: &Spec, limits: &Limits) -> Result<Spec> {
    let spec = &trimmed(spec, limits)?;
    let mut subsets = Subsets::new(spec, limits)?;
    let mut initial: Subset = spec.initial().iter().map(|&id| (id, Condition::ALWAYS)).collect();
    initial.sort_unstable();
    let hull = Construction::new("the hull", spec, |subset| subset_name(spec, subset), limits)
        .explore((!initial.is_empty()).then_some(initial), |subset, _| subsets.state(subset))?;
    Ok(subsets.labels.declare_in(hull))
}

/// A set of valuations, by its position among those seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Condition(usize);

impl Condition {
    const NEVER: Self = Self(0);
    const ALWAYS: Self = Self(1);
}

/// States in rising order, each with the valuations under which it is a member.
type Subset = Vec<(StateId, Condition)>;

fn subset_name(spec: &Spec, subset: &Subset) -> String {
    match subset[..] {
        [(only, _)] => spec.state_names()[only].to_owned(),
        _ => format!("{{{}}}", listing(subset.iter().map(|&(id, _)| &spec.state_names()[id]))),
    }
}

/// What a state adds to the subsets that it is in.
struct Member {
    /// When each transition is in an admissible set.
    usable: Vec<Condition>,
    /// The position of its `Outline`.
    outline: usize,
}

/// The families of a state in rising order, and which sets of them it admits.
type Outline = (Vec<ActionId>, Obligation);

struct Subsets<'a> {
    spec: &'a Spec,
    /// The action that stands for the family of each.
    families: Vec<ActionId>,
    labels: LabelTable<'a>,
    diagrams: Diagrams,
    conditions: Distinct<Bdd>,
    members: Vec<Member>,
    outlines: Distinct<Outline>,
}

impl<'a> Subsets<'a> {
    fn new(spec: &'a Spec, limits: &'a Limits) -> Result<Self> {
        let (mut diagrams, mut rewriter) = (Diagrams::for_params(spec, limits)?, Rewriter::new(limits));
        let always = diagrams.constant(true);
        let mut conditions = Distinct::from_iter([always.not(), always.clone()]);
        let (mut members, mut outlines) = (Vec::new(), Distinct::default());
        let families = spec.groups().families(spec.actions().len());
        for state in spec.states() {
            limits.check_time()?;
            let usable = usable_conditions(state, &mut diagrams, |_| &always)?.into_iter();
            let usable = usable.map(|diagram| Condition(conditions.insert_full(diagram).0)).collect();
            let mut actions: Vec<_> = state.transitions.iter().map(|step| families[step.action.index()]).collect();
            actions.sort_unstable();
            actions.dedup();
            let class_of: Vec<_> = state
                .transitions
                .iter()
                .map(|step| actions.partition_point(|&a| a < families[step.action.index()]))
                .collect();
            let outline = outlines.insert_full((actions, rewriter.merge(&state.obligation, &class_of)?)).0;
            members.push(Member { usable, outline });
        }
        Ok(Self { spec, families, labels: LabelTable::new(spec, limits), diagrams, conditions, members, outlines })
    }

    fn apply(
        &mut self,
        operands: [Condition; 2],
        operator: fn(&Diagrams, &Bdd, &Bdd) -> Result<Bdd>,
    ) -> Result<Condition> {
        let diagram = operator(&self.diagrams, &self.conditions[operands[0].0], &self.conditions[operands[1].0])?;
        Ok(Condition(self.conditions.insert_full(diagram).0))
    }

    fn both(&mut self, left: Condition, right: Condition) -> Result<Condition> {
        if left == Condition::ALWAYS { Ok(right) } else { self.apply([left, right], Diagrams::both) }
    }

    fn either(&mut self, left: Condition, right: Condition) -> Result<Condition> {
        if left == right { Ok(left) } else { self.apply([left, right], Diagrams::either) }
    }

    fn state(&mut self, subset: &Subset) -> Result<Draft<Subset>> {
        let labels = &self.spec[subset[0].0].labels;
        if let Some(&(other, _)) = subset.iter().find(|&&(id, _)| self.spec[id].labels != *labels) {
            let [first, other] = [subset[0].0, other].map(|id| &self.spec.state_names()[id]);
            let cause = format!("there is no deterministic hull: `{first}` and `{other}` differ in their labels");
            return Err(
                Error::input(cause).help("the same actions lead to both; give them equal labels or different actions")
            );
        }
        let (families, steps): (Vec<_>, Vec<_>) = self.steps(subset)?.into_iter().unzip();
        let position = |family: &ActionId| families.binary_search(family).ok();
        let outlines: Distinct<_> =
            subset.iter().map(|&(id, condition)| (self.members[id.index()].outline, condition)).collect();
        // The subset admits what one of its members does, under the valuations that make that state a member.
        let mut options = Vec::new();
        for (outline, condition) in outlines {
            let (actions, obligation) = &self.outlines[outline];
            let guard = match condition {
                Condition::ALWAYS => Formula::TRUE,
                _ => condition_formula(
                    &self.diagrams,
                    &self.conditions[condition.0],
                    &self.conditions[Condition::ALWAYS.0],
                )?,
            };
            let own = obligation.map_transitions(|class| position(&actions[class]).map_or(Formula::FALSE, present));
            let foreign = (0..steps.len()).filter(|&at| actions.binary_search(&families[at]).is_err());
            options.push(Formula::and([guard, own].into_iter().chain(foreign.map(|at| !present(at)))));
        }
        Ok(Draft { labels: labels.clone(), steps, obligation: Formula::or(options) })
    }

    /// Each family with its one step, in rising order.
    fn steps(&mut self, subset: &Subset) -> Result<Vec<(ActionId, Step<Subset>)>> {
        let mut moves = BTreeMap::<ActionId, (Vec<ActionId>, Span, Subset)>::new();
        for &(id, is_member) in subset {
            for (position, step) in self.spec[id].transitions.iter().enumerate() {
                let condition = self.both(is_member, self.members[id.index()].usable[position])?;
                if condition != Condition::NEVER {
                    let family = self.families[step.action.index()];
                    let (labels, span, targets) = moves.entry(family).or_insert((Vec::new(), step.span, Vec::new()));
                    labels.push(step.action);
                    *span = envelope(*span, step.span);
                    targets.push((step.target, condition));
                }
            }
        }
        moves
            .into_iter()
            .map(|(family, (labels, span, targets))| {
                Ok((family, Step { action: self.labels.union(labels)?, span, target: self.subset(targets)? }))
            })
            .collect()
    }

    /// The subset of `targets`, in which a state may occur several times.
    fn subset(&mut self, mut targets: Subset) -> Result<Subset> {
        targets.sort_unstable();
        let (mut subset, mut entered) = (Subset::new(), targets[0].1);
        for (id, condition) in targets {
            entered = self.either(entered, condition)?;
            match subset.last_mut() {
                Some((last, known)) if *last == id => *known = self.either(*known, condition)?,
                _ => subset.push((id, condition)),
            }
        }
        // Under a valuation that does not take the step, the subset does not matter. Making every state a member there
        // lets more subsets be equal.
        if entered != Condition::ALWAYS {
            for (_, condition) in &mut subset {
                *condition =
                    self.apply([entered, *condition], |diagrams, a, b| Ok(diagrams.without(a, b)?.into_not()))?;
            }
        }
        Ok(subset)
    }
}
