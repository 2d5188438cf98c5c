//! Translations between the kinds of specifications.
//!
//! Parameters go by copying each state for each valuation that still matters there. Negation goes by splitting a state
//! into one MTS state for each cube of a cover of its obligation. Both are exponential at worst.

use fixedbitset::FixedBitSet;
use maymust_base::{Error, ErrorKind, Limit, Limits, Result};
use maymust_model::{Atom, Formula, Id, Kind, ParamId, Spec, State, StateId};

use super::construction::{Construction, Distinct, Draft, Step, listing, trimmed};
use super::operands::check_degree;
use super::prune;
use super::rewrite::cover::{self, Cube};
use super::rewrite::{Rewriter, numbered, present};
use crate::expansion::{Keep, expand_one};
use crate::obligation::{Admissible, Diagrams};

/// A specification of `kind`, or a simpler one, with the implementations of `spec`.
///
/// It may have several initial states. Every specification has one from DMTS upwards; for MTS and LTS it is an
/// error if the translation does not give one. Down to BMTS, each of the two also refines the other.
pub fn to_kind(spec: &Spec, kind: Kind, limits: &Limits) -> Result<Spec> {
    if spec.kind() <= kind {
        return Ok(spec.clone());
    }
    let plain = without_params(spec, limits)?;
    if plain.kind() <= kind {
        return Ok(plain);
    }
    let split = split_states(&prune(&plain, limits)?, kind, limits)?;
    match split.kind() {
        reached if reached <= kind => Ok(split),
        reached => Err(Error::input(format!(
            "the translation gives no {kind}: the simplest kind that it reaches is {reached}"
        ))
        .help("every specification translates to dmts")),
    }
}

/// A specification without groups that has the implementations of `spec`, and refines it.
///
/// A transition with a group becomes one for each of the group's actions.
pub fn expand_groups(spec: &Spec, limits: &Limits) -> Result<Spec> {
    Ok(expand_one(spec, Keep::All, limits)?.unwrap_or_else(|| spec.clone()))
}

/// A specification without parameters that refines `spec` and is refined by it.
///
/// It has a copy of each state for each valuation of the parameters that still matter there.
pub fn without_params(spec: &Spec, limits: &Limits) -> Result<Spec> {
    let spec = trimmed(spec, limits)?;
    if spec.params().is_empty() {
        return Ok(spec);
    }
    let relevant = relevant_params(&spec, limits)?;
    let mut initial = Vec::new();
    for &id in spec.initial() {
        initial.extend(valuations(&spec[id], &relevant[id.index()], limits)?.into_iter().map(|set| (id, set)));
        check_degree(initial.len(), 0, limits)?;
    }
    let name = |(id, set): &(StateId, Vec<ParamId>)| match relevant[id.index()].is_clear() {
        true => spec.state_names()[*id].to_owned(),
        false => format!("{}[{}]", &spec.state_names()[*id], listing(set.iter().map(|&param| &spec.params()[param]))),
    };
    Construction::new("the translation", &spec, name, limits).explore(initial, |(id, set), _| {
        let copy = |target: StateId| {
            (target, set.iter().copied().filter(|param| relevant[target.index()][param.index()]).collect())
        };
        let obligation = spec[*id].obligation.map_params(|param| Formula::Constant(set.binary_search(&param).is_ok()));
        Ok(Draft { obligation, ..Draft::copy(&spec[*id], copy) })
    })
}

/// For each state, the parameters of the obligations that can be reached from it.
fn relevant_params(spec: &Spec, limits: &Limits) -> Result<Vec<FixedBitSet>> {
    let (states, params) = (spec.states().len(), spec.params().len());
    limits.check(Limit::Product, states.saturating_mul(params) / 64, "the translation")?;
    let (mut predecessors, mut users) = (vec![Vec::new(); states], vec![Vec::new(); params]);
    for (index, state) in spec.states().iter().enumerate() {
        state.transitions.iter().for_each(|step| predecessors[step.target.index()].push(index));
        state.obligation.params().iter().for_each(|param| users[param.index()].push(index));
    }
    let mut relevant = vec![FixedBitSet::with_capacity(params); states];
    for (param, mut stack) in users.into_iter().enumerate() {
        limits.check_time()?;
        while let Some(state) = stack.pop() {
            if !relevant[state].put(param) {
                stack.extend(&predecessors[state]);
            }
        }
    }
    Ok(relevant)
}

/// The valuations of the `relevant` parameters under which `state` has an admissible set, each as the set of the true
/// ones. If there is none, one valuation stands for all.
///
/// A copy without an admissible set refines every other copy, so it can be left out. With a feature model, most are.
fn valuations(state: &State, relevant: &FixedBitSet, limits: &Limits) -> Result<Vec<Vec<ParamId>>> {
    let feasible = Rewriter::new(limits).exists_from(&state.obligation, 0)?.substitute(&mut |atom| match atom {
        Atom::Param(param) => Formula::Atom(param.index()),
        Atom::Transition(_) => unreachable!("the transitions were quantified away"),
    });
    let sets =
        Admissible::of_formula(&feasible, &relevant.ones().collect::<Vec<_>>()).all(limits).map_err(|error| {
            let cause =
                format!("{} parameters have too many valuations to copy the states for each", relevant.count_ones(..));
            if error.kind() == ErrorKind::Limit {
                Error::limit(cause).help("raise the limit with --max-product")
            } else {
                error
            }
        })?;
    let sets: Vec<_> = sets.into_iter().map(|set| set.into_iter().map(ParamId::new).collect()).collect();
    Ok(if sets.is_empty() { vec![Vec::new()] } else { sets })
}

/// Splits each state that is not of `kind` into MTS states, one for each cube of a cover of its obligation.
///
/// An implementation of a state is one of some variant, and a transition to it becomes a choice of variants.
fn split_states(spec: &Spec, kind: Kind, limits: &Limits) -> Result<Spec> {
    let (mut variants, mut size) = (Vec::new(), 0);
    for state in spec.states() {
        let split = variants_of(state, kind, limits)?;
        size += split.iter().flatten().map(|cube| 1 + cube.len()).sum::<usize>();
        limits.check(Limit::Product, size, "the translation")?;
        variants.push(split);
    }
    let copies = |id: StateId| (0..variants[id.index()].len()).map(move |number| (id, number));
    let name = |&(id, number): &(StateId, usize)| match variants[id.index()].len() {
        1 => spec.state_names()[id].to_owned(),
        _ => format!("{}_{}", &spec.state_names()[id], number + 1),
    };
    let initial = spec.initial().iter().flat_map(|&id| copies(id));
    Construction::new("the translation", spec, name, limits).explore(initial, |&(id, number), _| {
        // A transition becomes one for each variant of its target, and counts as present if one of those is.
        let (mut steps, mut choices) = (Vec::new(), Vec::new());
        for step in &spec[id].transitions {
            let first = steps.len();
            steps.extend(copies(step.target).map(|target| Step { action: step.action, span: step.span, target }));
            check_degree(steps.len(), 0, limits)?;
            choices.push(first..steps.len());
        }
        let some = |position: usize| Formula::or(choices[position].clone().map(present));
        let obligation = match &variants[id.index()][number] {
            None => spec[id].obligation.map_transitions(some),
            Some(cube) => Formula::and(cube.iter().map(|&(position, value)| match value {
                true => some(position),
                false => Formula::and(choices[position].clone().map(|step| !present(step))),
            })),
        };
        Ok(Draft { labels: spec[id].labels.clone(), steps, obligation })
    })
}

/// The cubes over positions that `state` is split into; a single `None` if it can stay.
fn variants_of(state: &State, kind: Kind, limits: &Limits) -> Result<Vec<Option<Cube>>> {
    let is_clause = |clause: &Formula<_>| clause.disjuncts().iter().all(|atom| atom.as_transition().is_some());
    let can_stay = match kind {
        Kind::Ots => state.obligation.is_monotone(),
        Kind::Dmts => state.obligation.conjuncts().iter().all(is_clause),
        _ => state.musts().count() == state.obligation.conjuncts().len(),
    };
    if can_stay {
        return Ok(vec![None]);
    }
    let (formula, atoms) = numbered(&state.obligation);
    let (diagrams, diagram) = Diagrams::of_formula(&formula, atoms.len(), limits)?;
    let cubes = cover::cubes(&diagrams, &diagram, &diagram, cover::most_literals(limits))?
        .ok_or_else(|| cover::too_long("the list of an obligation's cases", limits))?;
    let literal = |(variable, value): (usize, bool)| Some((Formula::Atom(atoms[variable]).as_transition()?, value));
    Ok(cubes.into_iter().map(|cube| Some(cube.into_iter().filter_map(literal).collect())).collect())
}

/// A specification with exactly one initial state and the implementations of `spec`.
///
/// The new state has the admissible sets of all initial states. Fails if these differ in their labels.
pub fn single_initial(spec: &Spec, limits: &Limits) -> Result<Spec> {
    if spec.initial().len() == 1 {
        return Ok(spec.clone());
    }
    let starts = spec.initial();
    if let Some(&other) = starts.iter().find(|&&id| spec[id].labels != spec[starts[0]].labels) {
        let [first, other] = [starts[0], other].map(|id| &spec.state_names()[id]);
        let cause = format!("the initial states `{first}` and `{other}` differ in their labels");
        return Err(Error::input(cause).help("one state has one set of labels, so keep several initial states"));
    }
    let transitions: Distinct<_> = starts.iter().flat_map(|&id| &spec[id].transitions).copied().collect();
    check_degree(starts.len().saturating_mul(transitions.len()) / 4, 0, limits)?;
    let option = |&id: &StateId| {
        let own: Distinct<_> = spec[id].transitions.iter().filter_map(|step| transitions.get_index_of(step)).collect();
        let foreign =
            (0..transitions.len()).filter(|position| !own.contains(position)).map(|position| !present(position));
        Formula::and(foreign.chain([spec[id].obligation.map_transitions(|position| present(own[position]))]))
    };
    let obligation = Formula::or(starts.iter().map(option));
    let labels = starts.first().map(|&id| spec[id].labels.clone()).unwrap_or_default();
    let mut builder = spec.clone().into_builder();
    let start = builder.fresh_state("start");
    *builder.state_mut(start) = State { labels, transitions: transitions.into_iter().collect(), obligation };
    builder.initial = vec![start];
    trimmed(&builder.finish(), limits)
}
