//! Checks that a specification with fluents as labels is the unfolding of the original that it is said to be.

use maymust_base::{Limits, Source};
use maymust_model::declared::{END, ERROR, is_end};
use maymust_model::observation::Observation;
use maymust_model::{Id, LabelId, Spec, StateId, ltl};

use crate::{Check, ensure, invalid};

/// The lists of `observation` give no atom of `formula` another meaning than it has in `spec`, fluents aside.
///
/// The claim shows only the fluents. Any other atom that the lists made up would be false everywhere, and a state that they
/// left out would be just one of its copies.
pub(crate) fn verify_atoms(spec: &Spec, observation: &Observation, formula: &str, limits: &Limits) -> Check {
    let Observation { fluents, states, actions } = observation;
    let is_own = |name: &str| {
        spec.labels().find(name).is_some() || spec.actions().find(name).is_some() || spec.params().find(name).is_some()
    };
    let is_state = |name: &str| name == ERROR || name == END || spec.state_names().find(name).is_some();
    ensure(states.iter().all(|name| is_state(name) && !is_own(name)), "an atom is said to be a state, and is none")?;
    let (_, propositions) = ltl::parse(&Source::new("<formula>", formula), limits)?;
    for name in propositions.iter().filter(|atom| !atom.is_action).map(|atom| &atom.name) {
        let is_observed = states.contains(name) || fluents.iter().any(|fluent| fluent.name == *name);
        let is_added = actions.contains(name) && spec.actions().find(name).is_none();
        ensure((is_observed || is_own(name)) && !is_added, "an atom is not read as the specification has it")?;
    }
    Ok(())
}

/// Each state of `observed` is a copy of its origin in `spec`, and has the fluents that hold on arrival as labels.
pub fn verify_observed(
    spec: &Spec,
    observation: &Observation,
    observed: &Spec,
    origins: &[StateId],
    limits: &Limits,
) -> Check {
    let Observation { fluents, states, .. } = observation;
    let label = |name: &String| observed.labels().find(name).ok_or_else(|| invalid("an atom is no label"));
    let fluent_labels = fluents.iter().map(|fluent| label(&fluent.name)).collect::<Check<Vec<_>>>()?;
    let state_labels = states.iter().map(label).collect::<Check<Vec<_>>>()?;
    ensure(observed.labels().len() == spec.labels().len() + fluents.len() + states.len(), "two atoms have one name")?;
    ensure(
        observed.fluents() == fluents && origins.len() == observed.state_count(),
        "the fluents are not those named",
    )?;
    let has = |id: StateId, label: &LabelId| observed[id].labels.contains(label);

    let starts = observed.initial().iter().map(|id| origins[id.index()]);
    ensure(starts.eq(spec.initial().iter().copied()), "the initial states differ")?;
    for (fluent, label) in fluents.iter().zip(&fluent_labels) {
        ensure(observed.initial().iter().all(|&id| has(id, label) == fluent.initially), "a fluent starts wrongly")?;
    }
    let effects = |action: &str| Vec::from_iter(fluents.iter().map(|fluent| fluent.set_by(action)));
    let effects: Vec<_> = spec.actions().iter().map(effects).collect();
    for (id, &origin) in observed.state_ids().zip(origins) {
        limits.check_time()?;
        let (ours, theirs, name) = (&observed[id], spec.state(origin), spec.state_name(origin));
        let own_labels = ours.labels.iter().filter(|label| label.index() < spec.labels().len());
        let is_copy = ours.obligation == theirs.obligation && ours.transitions.len() == theirs.transitions.len();
        ensure(is_copy && own_labels.eq(&theirs.labels), "a state is no copy of its origin")?;
        for (atom, label) in states.iter().zip(&state_labels) {
            ensure(has(id, label) == (*atom == name || (atom == END && is_end(&name))), "a state has a wrong atom")?;
        }
        for (step, original) in ours.transitions.iter().zip(&theirs.transitions) {
            let is_copy = (step.action, step.span, origins[step.target.index()])
                == (original.action, original.span, original.target);
            ensure(is_copy, "a transition is no copy of the original")?;
            let is_right =
                |(label, effect): (_, &Option<bool>)| has(step.target, label) == effect.unwrap_or(has(id, label));
            ensure(fluent_labels.iter().zip(&effects[step.action.index()]).all(is_right), "a fluent changes wrongly")?;
        }
    }
    Ok(())
}
