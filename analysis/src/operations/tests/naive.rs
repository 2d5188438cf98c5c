//! Composition by its definition.

use std::collections::BTreeSet;

use maymust_model::definition::admissible_sets;
use maymust_model::{Formula, Id, Span, Spec, SpecBuilder, State, StateId, Transition};

type Step<'a> = (&'a str, Span, StateId);

fn sets(spec: &Spec, state: StateId) -> Vec<Vec<Step<'_>>> {
    let named = |step: &Transition| (&spec.actions()[step.action], step.span, step.target);
    admissible_sets(&spec[state], &[]).iter().map(|set| set.iter().map(named).collect()).collect()
}

/// The composition with one admissible set for each pair of the sides' sets.
pub fn compose(left: &Spec, right: &Spec, sync: &[&str], join: impl Fn(Span, Span) -> Option<Span>) -> Spec {
    let mut builder = SpecBuilder::default();
    let id = |s: StateId, t: StateId| StateId::new(s.index() * right.states().len() + t.index());
    builder.initial = left.initial().iter().flat_map(|&s| right.initial().iter().map(move |&t| id(s, t))).collect();
    for (s, t) in left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t))) {
        let mut all = Vec::new();
        for (ours, theirs) in sets(left, s).iter().flat_map(|m| sets(right, t).into_iter().map(move |n| (m, n))) {
            let mut set: BTreeSet<_> = ours.iter().map(|&(a, span, u)| (a, span, id(u, t))).collect();
            set.extend(theirs.iter().map(|&(b, span, v)| (b, span, id(s, v))));
            set.retain(|(action, ..)| !sync.contains(action));
            for &(a, k, u) in ours.iter().filter(|(action, ..)| sync.contains(action)) {
                let partners = theirs.iter().filter(|&&(b, ..)| a == b);
                set.extend(partners.filter_map(|&(_, l, v)| Some((a, join(k, l)?, id(u, v)))));
            }
            all.push(set);
        }
        let mut state = with_sets(&mut builder, &all);
        let labels = [left.label_names(s), right.label_names(t)].concat();
        state.labels = labels.iter().map(|name| builder.labels.intern(name)).collect();
        let pair = builder.fresh_state("s");
        *builder.state_mut(pair) = state;
    }
    builder.finish()
}

fn with_sets(builder: &mut SpecBuilder, sets: &[BTreeSet<Step<'_>>]) -> State {
    let (mut state, mut options) = (State::default(), vec![Vec::new(); sets.len()]);
    for step @ &(action, span, target) in sets.iter().flatten().collect::<BTreeSet<_>>() {
        let present = state.may(Transition { action: builder.actions.intern(action), target, span });
        for (option, set) in options.iter_mut().zip(sets) {
            option.push(Formula::iff(present.clone(), Formula::Constant(set.contains(step))));
        }
    }
    state.obligation = Formula::or(options.into_iter().map(Formula::and));
    state
}
