//! Merging the states of an MTS that are weakly or branching bisimilar.

use maymust_base::{Limits, Result};
use maymust_model::{Id, Names, Span, Spec, SpecBuilder, StateId, Transition};

use super::system::System;
use super::{Observation, Silent};
use crate::bisimulation::graph::SILENT;

/// An MTS that refines `spec` and is refined by it, with one silent action.
///
/// For an implementation no such has fewer states. A state is named after the first one reached in its class.
pub fn minimize(spec: &Spec, observation: Observation, silent: &Silent, limits: &Limits) -> Result<Spec> {
    let system = System::new(&[spec], silent, limits)?;
    let mut class_of = system.branching_classes(limits)?;
    if observation == Observation::Weak {
        let coarser = system.merged(&class_of).weak_classes(limits)?;
        class_of.iter_mut().for_each(|class| *class = coarser[*class as usize]);
    }

    let mut builder = SpecBuilder::like(spec);
    builder.actions = Names::default();
    spec.actions().iter().filter(|name| !silent.contains(spec, name)).for_each(|name| _ = builder.actions.intern(name));
    let visible = spec.actions().translate(&builder.actions);
    let mut image = vec![None; class_of.len()];
    for state in spec.reachable() {
        image[class_of[state.index()] as usize].get_or_insert_with(|| {
            let id = builder.state(&spec.state_names()[state]);
            builder.state_mut(id).labels.clone_from(&spec[state].labels);
            id
        });
    }
    let image_of = |state: usize| image[class_of[state] as usize].expect("only reachable states have moves");
    builder.initial = spec.initial().iter().map(|state| image_of(state.index())).collect();
    let mut added = rustc_hash::FxHashSet::default();
    for (source, step) in system.all_moves() {
        let (from, target) = (image_of(source as usize), image_of(step.target as usize));
        if (step.letter == SILENT && from == target) || !added.insert((from, step.letter, target, step.is_optional)) {
            continue;
        }
        let original = spec[StateId::new(source as usize)].transitions[step.position as usize];
        let transition = match visible[original.action.index()] {
            Some(action) => Transition { action, target, span: original.span },
            None => Transition { action: builder.actions.intern(silent.spelling()), target, span: Span::UNIT },
        };
        match step.is_optional {
            true => _ = builder.state_mut(from).may(transition),
            false => builder.state_mut(from).must(transition),
        }
    }
    Ok(builder.finish())
}
