//! From a specification to equations: the characteristic formula.
//!
//! Each state gets one equation, whose models are the state's implementations. It has a box for each action, over the
//! targets that are allowed, and the obligation with a diamond for each transition.
//!
//! A negated transition becomes `[a]false` if it is the only one with its action. Otherwise it is *contested*: a step of
//! an implementation that fits its target may be matched with another `a`-transition instead. The formula then splits
//! into a case with that transition and a case without. The size is linear in the specification if nothing is contested,
//! and exponential in the contested transitions that share conjuncts, and in the parameters.

use indexmap::{IndexMap, IndexSet};
use maymust_base::{Error, Limit, Limits, Result};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::{Actions, Equations, Term, Terms, Variable};
use crate::{ActionId, Atom, Formula, Id, Logic, Obligation, ParamId, Spec, State, StateId};

type Map<K, V> = IndexMap<K, V, FxBuildHasher>;

pub(super) fn equations(spec: &Spec, limits: &Limits) -> Result<Equations> {
    reject_losses(spec)?;
    let mut params: Vec<_> = spec.states().iter().flat_map(|state| state.obligation.params()).collect();
    params.sort_unstable();
    params.dedup();
    let copies = u32::try_from(params.len()).ok().and_then(|count| 1usize.checked_shl(count)).unwrap_or(usize::MAX);
    limits.check(Limit::States, copies.saturating_mul(spec.states().len()), "the copy for each valuation")?;
    let mut equations = Equations { actions: spec.actions().clone(), ..Equations::default() };
    // The equations are copied for each valuation of the parameters in use. The bits of `copy` are their values.
    for copy in 0..copies {
        let is_set = |param: ParamId| params.binary_search(&param).is_ok_and(|bit| copy >> bit & 1 == 1);
        let set: Vec<_> = params.iter().filter(|&&param| is_set(param)).map(|&param| &spec.params()[param]).collect();
        let suffix = if params.is_empty() { String::new() } else { format!("{{{}}}", set.join(",")) };
        let variables: Vec<Variable> =
            spec.state_names().iter().map(|name| equations.names.fresh(&format!("{name}{suffix}"))).collect();
        equations.initial.extend(spec.initial().iter().map(|state| variables[state.index()]));
        for state in spec.states() {
            let obligation = state.obligation.map_params(|param| Formula::Constant(is_set(param)));
            let target = |state: StateId| variables[state.index()];
            let body = Describer::new(&mut equations.terms, state, target, limits).describe(&obligation, spec)?;
            equations.bodies.push(body);
        }
    }
    Ok(equations)
}

fn reject_losses(spec: &Spec) -> Result<()> {
    let has_spans = spec.has_spans() || spec.names_its_weights();
    let has_labels = spec.states().iter().any(|state| !state.labels.is_empty());
    let features = [
        (has_labels, "labels"),
        (has_spans, "spans"),
        (!spec.groups().is_empty(), "groups"),
        (!spec.costs().is_empty(), "prices and hardware"),
    ];
    let lost: Vec<_> = features.into_iter().filter_map(|(is_present, name)| is_present.then_some(name)).collect();
    if lost.is_empty() {
        return Ok(());
    }
    let message = format!("Hennessy-Milner equations would lose the {}", lost.join(" and the "));
    Err(Error::input(message).help("write `.mts` or `.json`, which hold everything"))
}

/// Writes the formula of one state.
struct Describer<'a> {
    terms: &'a mut Terms,
    state: &'a State,
    limits: &'a Limits,
    /// The variable of each transition's target.
    targets: Vec<Term>,
    by_action: Map<ActionId, Vec<usize>>,
}

/// A case of the split: the transitions taken as present and as absent, and what remains to hold.
#[derive(Clone)]
struct Case {
    present: Vec<usize>,
    absent: IndexSet<usize, FxBuildHasher>,
    rest: Obligation,
}

impl<'a> Describer<'a> {
    fn new(terms: &'a mut Terms, state: &'a State, target: impl Fn(StateId) -> Variable, limits: &'a Limits) -> Self {
        let targets = state.transitions.iter().map(|step| terms.variable(target(step.target))).collect();
        let mut by_action = Map::<_, Vec<_>>::default();
        state.transitions.iter().enumerate().for_each(|(at, step)| by_action.entry(step.action).or_default().push(at));
        Self { terms, state, limits, targets, by_action }
    }

    fn describe(mut self, obligation: &Obligation, spec: &Spec) -> Result<Term> {
        let contested: IndexSet<_, FxBuildHasher> = self.contested(obligation).map(|at| self.action(at)).collect();
        let mut parts = Vec::new();
        for (actions, conjuncts) in self.independent_groups(obligation, &contested) {
            parts.push(self.split(Formula::and(conjuncts), &actions)?);
        }
        for action in self.by_action.keys().copied().filter(|it| !contested.contains(it)).collect::<Vec<_>>() {
            parts.push(self.allowed(action, |_| true));
        }
        let others = Actions::of(spec.actions().ids().filter(|action| !self.by_action.contains_key(action)));
        self.terms.spend(spec.actions().len() + obligation.size(), self.limits)?;
        parts.push(self.terms.boxed(others, Term::FALSE));
        Ok(self.terms.and(parts))
    }

    fn action(&self, position: usize) -> ActionId {
        self.state.transitions[position].action
    }

    fn contested(&self, obligation: &Obligation) -> impl Iterator<Item = usize> {
        let signs = obligation.signs(self.targets.len());
        (0..signs.len()).filter(move |&at| signs[at][0] && self.by_action[&self.action(at)].len() > 1)
    }

    /// The conjuncts in groups that share no contested action, each with its contested actions.
    fn independent_groups(
        &self,
        obligation: &Obligation,
        contested: &IndexSet<ActionId, FxBuildHasher>,
    ) -> Vec<(Vec<ActionId>, Vec<Obligation>)> {
        let conjuncts = obligation.conjuncts();
        let mut linked = UnionFind::<usize>::new(contested.len() + conjuncts.len());
        for (index, conjunct) in conjuncts.iter().enumerate() {
            conjunct.for_each_atom(&mut |atom| {
                if let Atom::Transition(position) = *atom
                    && let Some(action) = contested.get_index_of(&self.action(position))
                {
                    linked.union(action, contested.len() + index);
                }
            });
        }
        let mut groups = Map::<usize, (Vec<_>, Vec<_>)>::default();
        for (index, conjunct) in conjuncts.iter().enumerate() {
            groups.entry(linked.find_mut(contested.len() + index)).or_default().1.push(conjunct.clone());
        }
        for (index, &action) in contested.iter().enumerate() {
            groups.entry(linked.find_mut(index)).or_default().0.push(action);
        }
        groups.into_values().collect()
    }

    /// The disjunction of the cases of `obligation`, each with its own boxes for `actions`.
    fn split(&mut self, obligation: Obligation, actions: &[ActionId]) -> Result<Term> {
        if actions.is_empty() {
            return Ok(self.uncontested(&obligation));
        }
        let mut pending = vec![Case { present: Vec::new(), absent: IndexSet::default(), rest: obligation }];
        let mut cases = Vec::new();
        while let Some(mut case) = pending.pop() {
            self.terms.spend(case.rest.size() + self.targets.len(), self.limits)?;
            // A transition that a conjunct forbids is absent without a split.
            let is_forbidden =
                |it: &Obligation| if let Formula::Not(inner) = it { inner.as_transition() } else { None };
            let forbidden: Vec<_> = case.rest.conjuncts().iter().filter_map(is_forbidden).collect();
            case.absent.extend(forbidden.into_iter().filter(|&at| actions.contains(&self.action(at))));
            case.rest = assuming(&case.rest, false, |at| case.absent.contains(&at));
            let Some(position) = self.contested(&case.rest).next() else {
                let mut parts = vec![self.uncontested(&case.rest)];
                parts.extend(case.present.iter().map(|&position| self.diamond(position)));
                parts.extend(actions.iter().map(|&action| self.allowed(action, |at| !case.absent.contains(&at))));
                cases.push(self.terms.and(parts));
                continue;
            };
            // Split on the first transition that is still contested.
            let mut with = Case { rest: assuming(&case.rest, true, |at| at == position), ..case.clone() };
            with.present.push(position);
            case.absent.insert(position);
            pending.extend([case, with]);
        }
        Ok(self.terms.or(cases))
    }

    fn uncontested(&mut self, obligation: &Obligation) -> Term {
        let mut atom = |describer: &mut Self, atom: &Atom| match *atom {
            Atom::Transition(position) => {
                let none = describer.terms.boxed(Actions::of([describer.action(position)]), Term::FALSE);
                [none, describer.diamond(position)]
            }
            Atom::Param(_) => unreachable!("each copy has its parameters set"),
        };
        obligation.interpret(self, &mut atom)[1]
    }

    fn diamond(&mut self, position: usize) -> Term {
        self.terms.diamond(Actions::of([self.action(position)]), self.targets[position])
    }

    fn allowed(&mut self, action: ActionId, is_allowed: impl Fn(usize) -> bool) -> Term {
        let positions = self.by_action[&action].iter().filter(|&&position| is_allowed(position));
        let targets = self.terms.or(positions.map(|&position| self.targets[position]));
        self.terms.boxed(Actions::of([action]), targets)
    }
}

fn assuming(obligation: &Obligation, value: bool, applies: impl Fn(usize) -> bool) -> Obligation {
    obligation.map_transitions(|position| match applies(position) {
        true => Formula::Constant(value),
        false => Formula::Atom(Atom::Transition(position)),
    })
}

/// Builds negation normal form. The value of a subformula is a pair of terms: its negation, and itself.
impl Logic for Describer<'_> {
    type Value = [Term; 2];

    fn constant(&mut self, value: bool) -> [Term; 2] {
        if value { [Term::FALSE, Term::TRUE] } else { [Term::TRUE, Term::FALSE] }
    }

    fn not(&mut self, [no, yes]: [Term; 2]) -> [Term; 2] {
        [yes, no]
    }

    fn and(&mut self, values: Vec<[Term; 2]>) -> [Term; 2] {
        [self.terms.or(values.iter().map(|value| value[0])), self.terms.and(values.iter().map(|value| value[1]))]
    }

    fn xor(&mut self, mut values: Vec<[Term; 2]>) -> [Term; 2] {
        if values.len() < 2 {
            return values.pop().unwrap_or(self.constant(false));
        }
        // Splitting the operands in halves keeps the formula quadratic in size when it is written out.
        let second_half = values.split_off(values.len() / 2);
        let (left, right) = (self.xor(values), self.xor(second_half));
        [0, 1].map(|parity| {
            let cases = [0, 1].map(|value| self.terms.and([left[value], right[value ^ parity]]));
            self.terms.or(cases)
        })
    }
}
