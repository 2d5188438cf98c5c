//! Refinement with shared parameters, as plain refinement.
//!
//! Each side gets a *marker* for each shared parameter: a transition with an action of its own, which an initial state
//! has exactly if the parameter is set. The right side can then answer the left only with the same values. An initial
//! state that can be entered again is copied first, so that only the root of an implementation has markers, and the
//! rest of it is as before. Hence modal and thorough refinement of the results are those of the given sides under
//! equal values. The cost is linear in the sides, plus the number of shared parameters for each initial state.

use maymust_base::{Error, Result};

use crate::{Atom, Formula, Id, Names, ParamId, Spec, SpecBuilder, State, Transition};

/// The two sides, changed so that the right one can follow the left only if parameters of one name have one value.
///
/// Parameters, actions and states keep their ids, and transitions their positions. What is new comes after them.
pub fn tie(left: &Spec, right: &Spec) -> [Spec; 2] {
    tied(left, right, false)
}

/// As [`tie`], but the markers are on new states, each with a required step to an initial one.
///
/// These always have an admissible set, so the values are equal even where an initial state has none. Uniform refinement
/// needs that, since its one relation must serve those valuations too. Thorough refinement is not kept.
pub fn tie_ahead(left: &Spec, right: &Spec) -> [Spec; 2] {
    tied(left, right, true)
}

fn tied(left: &Spec, right: &Spec, is_ahead: bool) -> [Spec; 2] {
    let mut is_used = vec![false; right.params().len()];
    if !left.params().is_empty() && !is_used.is_empty() {
        right.states().iter().flat_map(|state| state.obligation.params()).for_each(|it| is_used[it.index()] = true);
    }
    let mut actions = left.actions().clone();
    right.actions().iter().for_each(|name| _ = actions.intern(name));
    let mut markers = Vec::new();
    for theirs in right.params().ids().filter(|param| is_used[param.index()]) {
        let name = &right.params()[theirs];
        if let Some(ours) = left.params().find(name) {
            markers.push((actions.fresh(&format!("shared {name}")), [ours, theirs]));
        }
    }
    let lead = is_ahead.then(|| actions.fresh("start")).map(|action| &actions[action]);
    let of_side = |side: usize| markers.iter().map(|&(action, params)| (&actions[action], params[side])).collect();
    [marked(left, of_side(0), lead), marked(right, of_side(1), lead)]
}

/// Fails if parameters are shared, and one that a specification has fixed is still open in another.
pub fn check_fixed(specs: &[&Spec], same_params: bool) -> Result<()> {
    let mut fixed = specs.iter().flat_map(|spec| spec.fixed()).filter(|_| same_params);
    match fixed.find(|(name, _)| specs.iter().any(|spec| spec.params().find(name).is_some())) {
        Some((name, _)) => Err(Error::input(format!("`{name}` is fixed in one specification, and open in another"))
            .help("put its value into the other with `Spec::with_fixed`")),
        None => Ok(()),
    }
}

/// An implementation of the `tied` side as one of the side that was `given`.
pub fn without_markers(implementation: &Spec, [given, tied]: [&Spec; 2]) -> Spec {
    let is_marker = |name: &str| given.actions().find(name).is_none() && tied.actions().find(name).is_some();
    let mut builder = SpecBuilder { actions: Names::default(), ..SpecBuilder::like(implementation) };
    for id in implementation.state_ids() {
        let mut state = State { labels: implementation[id].labels.clone(), ..State::default() };
        for step in &implementation[id].transitions {
            let name = &implementation.actions()[step.action];
            if !is_marker(name) {
                state.must(Transition { action: builder.actions.intern(name), ..*step });
            }
        }
        builder.fresh_state(&implementation.state_name(id));
        *builder.state_mut(id) = state;
    }
    builder.initial = implementation.initial().to_vec();
    builder.finish()
}

/// With a `lead`, which is an action, the markers are on new states that take it to the initial ones.
fn marked(spec: &Spec, markers: Vec<(&str, ParamId)>, lead: Option<&str>) -> Spec {
    if markers.is_empty() {
        return spec.clone();
    }
    let mut is_entered = vec![false; spec.state_count()];
    spec.states().iter().flat_map(|state| &state.transitions).for_each(|step| is_entered[step.target.index()] = true);
    let mut builder = spec.clone().into_builder();
    let end = builder.fresh_state("shared");
    for (position, &initial) in spec.initial().iter().enumerate() {
        let mut root = initial;
        if lead.is_some() || is_entered[initial.index()] {
            root = builder.fresh_state(&format!("{}'", spec.state_name(initial)));
            match lead.map(|action| Transition::new(builder.actions.intern(action), initial)) {
                Some(step) => builder.state_mut(root).must(step),
                None => *builder.state_mut(root) = spec[initial].clone(),
            }
            builder.initial[position] = root;
        }
        for &(action, param) in &markers {
            let step = Transition::new(builder.actions.intern(action), end);
            builder.state_mut(root).exactly_if(step, Formula::Atom(Atom::Param(param)));
        }
    }
    builder.finish()
}
