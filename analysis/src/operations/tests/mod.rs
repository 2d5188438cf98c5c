//! Each operation is held to its law on random specifications.

mod algebra;
mod naive;
mod unary;

use fastrand::Rng;
use maymust_base::Limits;
use maymust_model::random::{self, Shape};
use maymust_model::{Id, Kind, Span, Spec, SpecBuilder, Transition};

use super::rewrite::present;
use crate::obligation::{Admissible, Wanted};

fn refines(left: &Spec, right: &Spec) -> bool {
    crate::refine::refines(left, right, &Limits::default()).unwrap()
}

/// Runs `law` on seeded shapes. It returns its verdicts, and each must come out both ways often enough.
fn for_shapes(count: u64, mut law: impl FnMut(&mut Rng, &Shape, &Limits) -> Vec<bool>) {
    let mut seen = [0; 2];
    for seed in 0..count {
        let mut rng = Rng::with_seed(seed);
        let labels: &[&str] = if rng.u8(..4) == 0 { &["p"] } else { &[] };
        let shape = Shape { states: 3, labels, spans: rng.u8(..4) == 0, ..Shape::small(random::kind(&mut rng)) };
        law(&mut rng, &shape, &Limits::default()).into_iter().for_each(|verdict| seen[usize::from(verdict)] += 1);
    }
    assert!(seen.iter().all(|&times| times >= count / 20), "the verdicts are one-sided: {seen:?}");
}

/// `spec` with `<m,n>` in place of `[m,n]`, so that its spans are weights.
fn weighted(spec: Spec) -> Spec {
    let mut builder = spec.into_builder();
    for id in builder.state_names().ids() {
        for step in &mut builder.state_mut(id).transitions {
            step.span = Span::controllable(step.span.low(), step.span.high()).unwrap();
        }
    }
    builder.finish()
}

/// An implementation that follows random admissible sets of `spec`, and so implements it unless it gets stuck.
fn sample(rng: &mut Rng, spec: &Spec) -> Spec {
    let valuation: Vec<_> = spec.params().ids().map(|_| rng.bool()).collect();
    let mut builder = SpecBuilder::like(&spec.with_valuation(&valuation));
    let start = builder.state("start");
    builder.initial.push(start);
    let mut stack: Vec<_> = rng.choice(spec.initial()).map(|&id| (start, id)).into_iter().collect();
    while let Some((copy, id)) = stack.pop() {
        let (steps, sets) = (&spec[id].transitions, Admissible::new(&spec[id], &valuation, |_| true));
        let wanted = [Wanted::With(rng.usize(..=steps.len())), Wanted::Any];
        builder.state_mut(copy).labels = spec[id].labels.clone();
        for position in
            wanted.iter().find_map(|&wanted| sets.find(wanted, &Limits::default()).unwrap()).into_iter().flatten()
        {
            let Transition { action, target: next, span } = steps[position];
            let known = builder.state_names().len();
            let target = builder.state(&format!("{}_{}", next.index(), rng.u8(..2) * u8::from(known < 4)));
            stack.extend((target.index() == known).then_some((target, next)));
            builder.state_mut(copy).must(Transition { action, target, span: span.settled() });
        }
    }
    builder.finish()
}

/// A refinement of `spec`, with a stronger obligation and narrower spans here and there.
fn refined(rng: &mut Rng, spec: &Spec) -> Spec {
    let mut builder = spec.clone().into_builder();
    for id in spec.state_ids() {
        let state = builder.state_mut(id);
        for position in 0..state.transitions.len() {
            let step = state.transitions[position];
            let is_alone = state
                .transitions
                .iter()
                .filter(|other| (other.action, other.target) == (step.action, step.target))
                .count()
                == 1;
            match rng.u8(..8) {
                0 => state.require(present(position)),
                1 if spec.kind() > Kind::Mts => state.require(!present(position)),
                2 | 3 if is_alone => state.transitions[position].span = step.span.settled(),
                _ => {}
            }
        }
    }
    builder.finish()
}
