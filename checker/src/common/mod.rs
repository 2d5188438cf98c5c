//! Lemmas that rule out a common implementation.
//!
//! A state of an implementation that refines several states takes an admissible set of each. Every
//! transition in those sets is then part of a *joint* step, with one transition from each set, whose
//! targets have a common implementation too. A lemma holds if no such sets avoid the earlier lemmas.

pub(crate) mod bounded;
pub mod weak;

use maymust_base::{Limit, Limits, Result};
use maymust_model::{Formula, Span, Spec, StateId};
use rustc_hash::FxHashMap;

use crate::boolean::{self, Condition};
use crate::format::{Cube, Lemma};
use crate::{Check, ensure, invalid, state};

/// Whose the parameters are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Each specification has its own.
    Local,
    /// All specifications have the same table of parameters, and one valuation.
    Shared,
}

/// A state, with the position of its specification.
type Member = (usize, StateId);
/// A proved lemma: its sorted states, and its cube.
type Proved<'a> = (Vec<Member>, &'a Cube);

/// A transition of one of the states at hand, and the variable that says it is present.
#[derive(Clone, Copy)]
struct Step {
    variable: usize,
    span: Span,
    target: Member,
}

struct Prover<'a> {
    specs: &'a [Spec],
    deterministic: bool,
    limits: &'a Limits,
    /// For each specification, the number of its first parameter. Local ones are numbered through all specifications.
    first_params: Vec<usize>,
    /// By their first two states, or their only one twice.
    proved: FxHashMap<[Member; 2], Vec<Proved<'a>>>,
    cube: Vec<Option<bool>>,
}

pub(crate) fn verify(
    specs: &[Spec],
    scope: Scope,
    deterministic: bool,
    lemmas: &[Lemma],
    cases: &[Cube],
    limits: &Limits,
) -> Check {
    let (mut first_params, mut count) = (Vec::new(), 0);
    for spec in specs {
        let first = if scope == Scope::Shared { 0 } else { count };
        first_params.push(first);
        count = first + spec.params().len();
    }
    let mut prover =
        Prover { specs, deterministic, limits, first_params, proved: FxHashMap::default(), cube: Vec::new() };
    for (number, lemma) in lemmas.iter().enumerate() {
        let member = |&(spec, id): &(usize, usize)| {
            Ok((spec, state(specs.get(spec).ok_or_else(|| invalid("a lemma has an unknown specification"))?, id)?))
        };
        let members = lemma.states.iter().map(member).collect::<Check<Vec<_>>>()?;
        ensure(!members.is_empty() && members.is_sorted_by(|a, b| a < b), "the states of a lemma are not in order")?;
        prover.cube = lemma.cube.values(count)?;
        if prover.are_compatible(&members) && boolean::satisfiable(&prover.steps_exist(&members)?, limits)? {
            return Err(invalid(format!("lemma {number} does not follow from those before it")));
        }
        prover.proved.entry([members[0], members[1.min(members.len() - 1)]]).or_default().push((members, &lemma.cube));
    }
    boolean::covers(cases, count, limits)?;
    for case in cases {
        prover.cube = case.values(count)?;
        let start = |spec| move |&id: &StateId| Step { variable: 0, span: Span::UNIT, target: (spec, id) };
        let starts: Vec<Vec<_>> = specs
            .iter()
            .enumerate()
            .map(|(position, spec)| spec.initial().iter().map(start(position)).collect())
            .collect();
        ensure(prover.joint_steps(&starts)?.is_empty(), "the lemmas do not rule out the initial states")?;
    }
    Ok(())
}

impl Prover<'_> {
    /// The proved lemmas that hold in the current cube and speak only of `members`, which are sorted.
    fn lemmas_within<'s>(&'s self, members: &'s [Member]) -> impl Iterator<Item = &'s [Member]> {
        let keys = (0..members.len())
            .flat_map(move |first| members[first..].iter().map(move |&second| [members[first], second]));
        let in_cube = |&literal: &i64| self.cube[literal.unsigned_abs() as usize - 1] == Some(literal > 0);
        let applies = move |(states, cube): &&Proved| {
            cube.0.iter().all(in_cube) && states.iter().all(|it| members.binary_search(it).is_ok())
        };
        keys.filter_map(|key| self.proved.get(&key)).flatten().filter(applies).map(|(states, _)| &states[..])
    }

    fn labels_agree(&self, (first, s): Member, (second, t): Member) -> bool {
        self.specs[first].label_names(s) == self.specs[second].label_names(t)
    }

    /// Whether nothing so far speaks against one implementation of the sorted `members`.
    fn are_compatible(&self, members: &[Member]) -> bool {
        members.iter().all(|&other| self.labels_agree(members[0], other))
            && self.lemmas_within(members).next().is_none()
    }

    /// That each member has an admissible set, and that the sets go together.
    fn steps_exist(&self, members: &[Member]) -> Result<Condition> {
        let (mut conditions, mut next_variable) = (Vec::new(), self.cube.len());
        let mut by_action = indexmap::IndexMap::<&str, Vec<Vec<Step>>>::new();
        for (place, &(position, id)) in members.iter().enumerate() {
            let (spec, first_param) = (&self.specs[position], self.first_params[position]);
            let variables = next_variable..next_variable + spec[id].transitions.len();
            for (variable, step) in variables.clone().zip(&spec[id].transitions) {
                let steps =
                    by_action.entry(&spec.actions()[step.action]).or_insert_with(|| vec![Vec::new(); members.len()]);
                steps[place].push(Step { variable, span: step.span, target: (position, step.target) });
            }
            next_variable = variables.end;
            let present: Vec<_> = variables.map(Formula::Atom).collect();
            conditions.push(boolean::obligation(&spec[id], &present, &self.cube[first_param..], first_param));
        }
        for steps in by_action.values() {
            conditions.push(if self.deterministic { self.one_step(steps) } else { self.any_steps(steps)? });
        }
        Ok(Formula::and(conditions))
    }

    /// Every way to take one step of each member, with spans that meet and compatible targets.
    fn joint_steps(&self, steps: &[Vec<Step>]) -> Result<Vec<Vec<Step>>> {
        let mut joints = vec![Vec::new()];
        for options in steps {
            let mut longer = Vec::new();
            for (joint, &option) in joints.iter().flat_map(|joint| options.iter().map(move |option| (joint, option))) {
                let joint: Vec<Step> = joint.iter().copied().chain([option]).collect();
                // Spans are intervals: if each two meet, all do.
                if joint.iter().all(|step| step.span.meet(option.span).is_some())
                    && self.are_compatible(&targets(&joint))
                {
                    longer.push(joint);
                }
                self.limits.check_time()?;
                self.limits.check(Limit::Product, longer.len() * steps.len() * 4, "the check of a lemma")?;
            }
            joints = longer;
        }
        Ok(joints)
    }

    /// Each present transition of one action is in a joint step of present ones.
    fn any_steps(&self, steps: &[Vec<Step>]) -> Result<Condition> {
        let mut ways: indexmap::IndexMap<_, _> =
            steps.iter().flatten().map(|step| (step.variable, vec![!present(step)])).collect();
        for joint in self.joint_steps(steps)? {
            let taken = Formula::and(joint.iter().map(present));
            joint.iter().for_each(|step| ways[&step.variable].push(taken.clone()));
        }
        Ok(Formula::and(ways.into_values().map(Formula::or)))
    }

    /// No member has the action, or all do and one transition can stand for all that are present.
    fn one_step(&self, steps: &[Vec<Step>]) -> Condition {
        let all = steps.concat();
        let mut conditions: Vec<_> = steps.iter().map(|options| Formula::or(options.iter().map(present))).collect();
        for (x, y) in (0..all.len()).flat_map(|x| (0..x).map(move |y| (x, y))).map(|(x, y)| (&all[x], &all[y])) {
            if x.span.meet(y.span).is_none() || !self.labels_agree(x.target, y.target) {
                conditions.push(Formula::or([!present(x), !present(y)]));
            }
        }
        let is_reached = |member: &Member| Formula::or(all.iter().filter(|step| step.target == *member).map(present));
        conditions
            .extend(self.lemmas_within(&targets(&all)).map(|members| !Formula::and(members.iter().map(is_reached))));
        Formula::or([!Formula::or(all.iter().map(present)), Formula::and(conditions)])
    }
}

fn present(step: &Step) -> Condition {
    Formula::Atom(step.variable)
}

fn targets(steps: &[Step]) -> Vec<Member> {
    let mut targets: Vec<_> = steps.iter().map(|step| step.target).collect();
    targets.sort_unstable();
    targets.dedup();
    targets
}
