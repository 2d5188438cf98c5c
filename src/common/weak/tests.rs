//! The answer is compared with a fixed point over all tuples of states.

use std::collections::BTreeSet;

use fastrand::Rng;
use maymust_model::random::{self, Shape};
use maymust_model::{Kind, Span, StateId};

use super::*;
use crate::Solver;
use crate::silent::SilentRefinement;

/// Where a path from `start` with `action` and any silent steps ends, with the span of that action if it is visible.
fn weak_steps(spec: &Spec, start: StateId, action: &str) -> BTreeSet<(StateId, Span)> {
    let mut places = BTreeSet::from([(start, (action == "tau").then_some(Span::UNIT))]);
    for _ in 0..2 * spec.state_count() {
        for (state, taken) in places.clone() {
            for step in &spec[state].transitions {
                match &spec.actions()[step.action] {
                    "tau" => _ = places.insert((step.target, taken)),
                    name if name == action && taken.is_none() => _ = places.insert((step.target, Some(step.span))),
                    _ => {}
                }
            }
        }
    }
    places.into_iter().filter_map(|(state, taken)| Some((state, taken?))).collect()
}

fn naive(specs: &[Spec]) -> bool {
    let mut live = vec![Vec::new()];
    for spec in specs {
        live = live.iter().flat_map(|tuple| spec.state_ids().map(move |id| [&tuple[..], &[id]].concat())).collect();
    }
    live.retain(|tuple| {
        specs.iter().zip(tuple).all(|(spec, &id)| spec.label_names(id) == specs[0].label_names(tuple[0]))
    });
    loop {
        let before = live.clone();
        live.retain(|tuple| {
            let is_met = |view: usize, position: usize| {
                let must = specs[view][tuple[view]].transitions[position];
                let action = &specs[view].actions()[must.action];
                let ways: Vec<_> = specs.iter().zip(tuple).map(|(spec, &id)| weak_steps(spec, id, action)).collect();
                let follows = |next: &Vec<StateId>, span: Span| {
                    ways.iter().zip(next).all(|(ways, id)| ways.iter().any(|way| way.0 == *id && span.refines(way.1)))
                };
                let settled = (0..5).flat_map(|low| (low..5).filter_map(move |high| Span::uncontrollable(low, high)));
                let mut spans = settled.filter(|span| action == "tau" || span.refines(must.span));
                spans.any(|span| before.iter().any(|next| next[view] == must.target && follows(next, span)))
            };
            (0..specs.len()).all(|view| specs[view][tuple[view]].musts().all(|position| is_met(view, position)))
        });
        if live == before {
            return live.iter().any(|tuple| specs.iter().zip(tuple).all(|(spec, id)| spec.initial().contains(id)));
        }
    }
}

#[test]
fn every_route_agrees_with_the_fixed_point_over_tuples() {
    let (mut rng, mut counts) = (Rng::with_seed(1), [0; 3]);
    for round in 0..240 {
        let labels: &[&str] = if round % 7 == 0 { &["p"] } else { &[] };
        let shape = Shape { actions: &["a", "b", "tau"], labels, spans: round % 5 == 0, ..Shape::small(Kind::Mts) };
        let specs: Vec<_> = (0..2 + round % 2).map(|_| random::spec(&mut rng, &shape)).collect();
        let expected = naive(&specs);
        let question = WeakCommon::new(Common::new(&specs).smallest(round % 4 == 0));
        let options = Options::default().with_checked(true);
        let options = if round % 3 == 0 { options.with_solver(Solver::default()) } else { options };
        let answer = question.ask(&options).unwrap();
        assert_eq!(answer.holds(), expected, "{}", specs.iter().map(|spec| format!("{spec}\n")).collect::<String>());
        assert_eq!(question.certificate(&answer, &options).unwrap().answer(), expected);
        for (found, spec) in
            answer.implementation().iter().flat_map(|found| specs.iter().map(move |spec| (found, spec)))
        {
            assert!(SilentRefinement::new(found, spec, Observation::Weak).ask(&options).unwrap().holds());
        }
        counts[usize::from(expected) + usize::from(expected && !crate::common::common(&specs).unwrap().holds())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 15), "{counts:?}");
}

#[test]
fn evidence_about_other_views_is_rejected() {
    let specs = |texts: [&str; 2]| texts.map(|text| text.parse::<Spec>().unwrap());
    let eager = "state s { must a -> s }";
    let fitting = specs([eager, "state t { may tau -> u }; state u { may a -> t }"]);
    let stuck = specs([eager, "state t { may tau -> u }; state u { may b -> t }"]);
    let limits = Limits::default();
    for (ours, theirs, claim) in [(&fitting, &stuck, Answer::Yes), (&stuck, &fitting, Answer::No)] {
        let question = WeakCommon::new(Common::new(ours));
        let answer = question.ask(&Options::default()).unwrap();
        let mut evidence = question.evidence(&answer, Some(&question.views(&limits).unwrap()), &limits).unwrap();
        let passes = |specs: &[Spec; 2], evidence: &Evidence| {
            weak_common::verify(&specs.each_ref(), &question.stated(false), claim, evidence, &limits).is_ok()
        };
        assert!(passes(ours, &evidence) && !passes(theirs, &evidence));
        // With the right views, it is the lemmas that fail.
        let other = WeakCommon::new(Common::new(theirs));
        let views = other.views(&limits).unwrap();
        evidence.views = other.evidence(&other.ask(&Options::default()).unwrap(), Some(&views), &limits).unwrap().views;
        assert!(!passes(theirs, &evidence));
    }
}
