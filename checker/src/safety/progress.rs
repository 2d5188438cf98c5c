//! Evidence about progress: a terminal set that violates a progress set, or a fixed point that rules out all such.

use maymust_base::{Limits, Result};
use maymust_model::declared::ProgressSet;
use maymust_model::{Id, Spec, StateId, Step};

use super::system::{System, cube_of, way_to};
use crate::format::safety::Trap;
use crate::{Check, ensure, invalid, state};

/// For each letter of `spec`, whether its action is one of `names`.
fn letters_of(spec: &Spec, names: &[String]) -> Vec<bool> {
    let mut is_named = vec![false; spec.actions().len()];
    names.iter().filter_map(|name| spec.actions().find(name)).for_each(|action| is_named[action.index()] = true);
    spec.flat().letters().iter().map(|letter| is_named[letter.action.index()]).collect()
}

/// Which of `count` states the `arcs` lead to from `starts`.
fn closure(count: usize, mut arcs: Vec<(StateId, StateId)>, mut starts: Vec<StateId>) -> Vec<bool> {
    arcs.sort_unstable();
    let mut is_reached = vec![false; count];
    while let Some(id) = starts.pop() {
        if !std::mem::replace(&mut is_reached[id.index()], true) {
            let own = arcs[arcs.partition_point(|arc| arc.0 < id)..].iter().take_while(|arc| arc.0 == id);
            starts.extend(own.map(|arc| arc.1).filter(|next| !is_reached[next.index()]));
        }
    }
    is_reached
}

/// The trap is a reachable terminal set of some implementation, and violates the sets that it names.
pub(super) fn verify_trap(spec: &Spec, sets: &[ProgressSet], trap: &Trap, limits: &Limits) -> Check {
    let cube = cube_of(&trap.path, spec)?;
    let system = System::new(spec, &cube, limits)?;
    let entry = system.follow(&trap.path)?;
    ensure(trap.steps.is_sorted(), "the steps of a terminal set are not in order")?;
    let (mut arcs, mut is_taken) = (Vec::new(), vec![false; spec.flat().letters().len()]);
    for &(source, position) in &trap.steps {
        let source = state(spec, source as usize)?;
        let step = system.steps(source).get(position as usize).ok_or_else(|| invalid("a transition is not there"))?;
        is_taken[step.letter()] = true;
        arcs.push((source, step.target()));
    }

    // The states are those that the entry reaches. Each has an admissible set, and leads back to the entry.
    let is_back = closure(spec.state_count(), arcs.iter().map(|&(from, to)| (to, from)).collect(), vec![entry]);
    let is_inside = closure(spec.state_count(), arcs.clone(), vec![entry]);
    ensure(arcs.iter().all(|arc| is_inside[arc.0.index()]), "a terminal set does not reach all of its states")?;
    for id in spec.state_ids().filter(|id| is_inside[id.index()]) {
        limits.check_time()?;
        let [start, end] = [0, 1].map(|offset| trap.steps.partition_point(|it| (it.0 as usize) < id.index() + offset));
        let is_present =
            |position: usize| trap.steps[start..end].binary_search_by_key(&position, |it| it.1 as usize).is_ok();
        let is_admissible = match spec.flat().beyond_mts().binary_search(&id) {
            Ok(_) => spec[id].admits(is_present, &trap.path.valuation),
            Err(_) => system.steps(id).iter().enumerate().all(|(at, step)| !step.is_required() || is_present(at)),
        };
        ensure(is_admissible, "a state of a terminal set breaks its obligation")?;
        ensure(is_back[id.index()], "a terminal set can be left")?;
    }

    let has_any =
        |names: &Vec<String>| letters_of(spec, names).iter().zip(&is_taken).any(|(&named, &taken)| named && taken);
    let is_violated = |set: &ProgressSet| !has_any(&set.actions) && set.condition.as_ref().is_none_or(has_any);
    let all_are = trap.violates.iter().all(|&position| sets.get(position).is_some_and(is_violated));
    ensure(all_are && !trap.violates.is_empty(), "a terminal set does not violate the progress sets that it names")
}

/// States that may lead to or lie in a terminal set that violates one of `sets`, or `None` if there is no such set.
///
/// Each state of such a terminal set has an admissible set without the wanted actions that stays inside, and reaches an
/// action of the condition that way. So removing the states that fail either test never removes one of them.
pub(super) fn suspects(system: &System, sets: &[ProgressSet]) -> Result<Option<Vec<StateId>>> {
    let (spec, reachable) = (system.spec, system.reachable()?);
    let (mut sources, mut is_reachable) = (vec![Vec::new(); spec.state_count()], vec![false; spec.state_count()]);
    for &(id, _) in &reachable {
        is_reachable[id.index()] = true;
        system.steps(id).iter().for_each(|step| sources[step.target().index()].push(id));
    }
    for set in sets {
        let (is_wanted, mut inside) = (letters_of(spec, &set.actions), is_reachable.clone());
        let allows = |inside: &[bool], step: Step| inside[step.target().index()] && !is_wanted[step.letter()];
        let mut waiting: Vec<_> = reachable.iter().map(|&(id, _)| id).collect();
        while !waiting.is_empty() {
            while let Some(id) = waiting.pop() {
                system.limits.check_time()?;
                if inside[id.index()] && !system.has_set(id, |step| allows(&inside, step), None)? {
                    inside[id.index()] = false;
                    waiting.extend(&sources[id.index()]);
                }
            }
            let Some(condition) = &set.condition else { break };
            let (is_trigger, mut arcs, mut triggers) = (letters_of(spec, condition), Vec::new(), Vec::new());
            for id in spec.state_ids().filter(|id| inside[id.index()]) {
                for (position, step) in system.steps(id).iter().enumerate() {
                    if system.has_set(id, |step| allows(&inside, step), Some(position))? {
                        arcs.push((step.target(), id));
                        triggers.extend(is_trigger[step.letter()].then_some(id));
                    }
                }
            }
            let reaches = closure(spec.state_count(), arcs, triggers);
            for index in (0..spec.state_count()).filter(|&index| !reaches[index]) {
                if std::mem::take(&mut inside[index]) {
                    waiting.extend(&sources[index]);
                }
            }
        }
        if let Some(position) = reachable.iter().position(|(id, _)| inside[id.index()]) {
            let mut states = way_to(&reachable, position);
            states.extend(spec.state_ids().filter(|id| inside[id.index()]));
            return Ok(Some(states));
        }
    }
    Ok(None)
}
