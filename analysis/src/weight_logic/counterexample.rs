//! The opponent's strategy as an implementation.

use maymust_model::weight_logic::Attack;
use maymust_model::weight_logic::linear::{Reply, Threat};
use maymust_model::{Id, Span, Spec, SpecBuilder, StateId, Transition};

/// An implementation that lets the attacker play `attacks` on the one weight, and for each of its states the one of
/// `spec` that it refines.
pub fn counterexample(spec: &Spec, attacks: &[Attack]) -> (Spec, Vec<StateId>) {
    let threat = |Attack { state, moves, .. }: &Attack| {
        let replies = moves.iter().map(|step| Reply {
            position: step.position as u32,
            values: vec![step.value],
            next: step.next.map(|next| next as u32),
        });
        Threat { state: state.index() as u32, bounds: Vec::new(), replies: replies.collect() }
    };
    implementation(spec, &[0], &Vec::from_iter(attacks.iter().map(threat)))
}

/// The same for `threats`, whose replies are in the order of their positions and have finite values for `weights`.
///
/// It has a state for each threat. Where the threats end, it goes on with just the required transitions.
pub(super) fn implementation(spec: &Spec, weights: &[usize], threats: &[Threat]) -> (Spec, Vec<StateId>) {
    let mut builder = SpecBuilder::like(spec);
    let mut origins: Vec<_> = threats.iter().map(|threat| StateId::new(threat.state as usize)).collect();
    origins.iter().for_each(|&origin| _ = builder.fresh_state(&spec.state_names()[origin]));
    builder.initial.push(StateId::new(0));
    let (mut plain, mut next) = (vec![None; spec.states().len()], 0);
    while let Some(&origin) = origins.get(next) {
        let replies = threats.get(next).map_or(&[][..], |threat| &threat.replies);
        let is_left = |&position: &usize| replies.binary_search_by_key(&position, |it| it.position as usize).is_err();
        let others = spec[origin].musts().filter(is_left).map(|position| (position, None));
        for (position, reply) in replies.iter().map(|reply| (reply.position as usize, Some(reply))).chain(others) {
            let Transition { action, target, span } = spec[origin].transitions[position];
            let target = reply.and_then(|reply| reply.next).map(|it| StateId::new(it as usize)).unwrap_or_else(|| {
                *plain[target.index()].get_or_insert_with(|| {
                    origins.push(target);
                    builder.fresh_state(&spec.state_names()[target])
                })
            });
            let chosen = |(weight, part): (usize, Span)| {
                let value = reply.zip(weights.binary_search(&weight).ok()).map(|(reply, named)| reply.values[named]);
                value.filter(|_| part.is_controllable()).and_then(Span::point).unwrap_or(part.settled())
            };
            let span = if span.is_controllable() {
                Span::of(span.parts(spec.weight_count()).enumerate().map(chosen))
            } else {
                span
            };
            let action = spec.groups().concrete(action)[0];
            builder.state_mut(StateId::new(next)).must(Transition { action, target, span });
        }
        builder.state_mut(StateId::new(next)).labels = spec[origin].labels.clone();
        next += 1;
    }
    (builder.finish(), origins)
}
