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
        let specs: Vec<_> = (0..2 + round % 2 + round % 30 / 29).map(|_| random::spec(&mut rng, &shape)).collect();
        let expected = naive(&specs);
        let question = WeakCommon::new(Common::new(&specs).smallest(round % 4 == 0));
        let options = Options::default().with_checked(true);
        let options = if round % 3 == 0 { options.with_solver(Solver::default()) } else { options };
        let answer = question.ask(&options).unwrap();
        assert_eq!(answer.holds(), expected, "{}", specs.iter().map(|spec| format!("{spec}\n")).collect::<String>());
        let played = question.views(&options.limits).unwrap().play(&options.limits).unwrap();
        let (proof, views) = match played {
            Played::Found(found) => (question.implements(&found, &options.limits).unwrap(), None),
            Played::Refuted(conflict, order) => {
                (Proof::Tuples(conflict.specs().to_vec(), order), question.views(&options.limits).ok())
            }
        };
        assert!(views.is_none() == expected && question.check(proof, views.as_ref(), &options.limits).is_ok());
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
    let (options, [yes, no]) =
        (Options::default(), [&fitting, &stuck].map(|specs| WeakCommon::new(Common::new(specs))));
    let limits = &options.limits;

    let witness = yes.implements(yes.ask(&options).unwrap().implementation().unwrap(), limits).unwrap();
    assert!(yes.check(witness.clone(), None, limits).is_ok() && no.check(witness, None, limits).is_err());

    let (ours, theirs) = (no.views(limits).unwrap(), yes.views(limits).unwrap());
    let Outcome::Refuted(failure) = ours.game(&[0, 1], limits).unwrap() else { panic!("the views conflict") };
    let lemmas = no.refutes(&no.ask(&options).unwrap(), &ours, limits).unwrap();
    for proof in [lemmas, Proof::Tuples(vec![0, 1], failure.order)] {
        assert!(no.check(proof.clone(), Some(&ours), limits).is_ok());
        assert!([&ours, &theirs].iter().all(|views| yes.check(proof.clone(), Some(views), limits).is_err()));
    }
    assert!(no.check(Proof::Tuples(vec![0, 1], Vec::new()), Some(&ours), limits).is_err());
}

#[test]
fn the_game_explains_a_conflict_behind_a_long_silent_path() {
    let chain: String = (0..60).map(|n| format!("state t{n} {{ may tau -> t{0}; may a -> t{0} }}\n", n + 1)).collect();
    let slow: Spec = format!("{chain} state t60 {{ may b -> end }}; state end {{}}").parse().unwrap();
    for (last, holds) in [("", true), ("must a -> s", false)] {
        let eager =
            format!("state s {{ must a -> u }}; state u {{ must b -> v }}; state v {{ {last} }}").parse().unwrap();
        let (question, options) = (WeakCommon::new(Common::new([&eager, &slow])), Options::default());
        assert!(question.views(&options.limits).unwrap().suit_the_game(&options.limits).unwrap());
        let answer = question.ask(&options).unwrap();
        assert!(question.is_checked(&answer) && question.certificate(&answer, &options).unwrap().answer() == holds);
        if let Some(conflict) = answer.conflict() {
            assert_eq!(Vec::from_iter(conflict.actions()), ["a", "b"]);
            assert!(conflict.describe(|spec| spec.to_string()).contains("0:v needs a, which the other cannot take"));
        }
    }
}
