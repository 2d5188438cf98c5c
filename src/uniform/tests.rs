//! Every route is compared with trying all relations.

use fastrand::Rng;
use maymust_checker::format::Answer;
use maymust_model::random::{self, Shape};
use maymust_model::{Atom, Formula, Id, Kind, StateId, Transition, definition};

use super::*;

fn naive(left: &Spec, right: &Spec, same_params: bool) -> bool {
    let namesakes = right.params().translate(left.params());
    let agree = |ours: &[bool], theirs: &[bool]| {
        !same_params
            || namesakes.iter().zip(theirs).all(|(param, &value)| param.is_none_or(|it| ours[it.index()] == value))
    };
    let columns = right.state_count();
    (0..1_u32 << (left.state_count() * columns)).any(|bits| {
        let related = |s: StateId, t: StateId| bits >> (s.index() * columns + t.index()) & 1 == 1;
        let fits = |x: &Transition, y: &Transition| {
            related(x.target, y.target)
                && left.actions()[x.action] == right.actions()[y.action]
                && x.span.refines(y.span)
        };
        let matched = |m: &[Transition], n: &[Transition]| {
            m.iter().all(|x| n.iter().any(|y| fits(x, y))) && n.iter().all(|y| m.iter().any(|x| fits(x, y)))
        };
        let serves = |ours: &[bool], theirs: &[bool]| {
            let pairs = left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t)));
            pairs.filter(|&(s, t)| related(s, t)).all(|(s, t)| {
                let replies = definition::admissible_sets(&right[t], theirs);
                left.label_names(s) == right.label_names(t)
                    && definition::admissible_sets(&left[s], ours).iter().all(|m| replies.iter().any(|n| matched(m, n)))
            })
        };
        left.initial().iter().all(|&s| right.initial().iter().any(|&t| related(s, t)))
            && definition::valuations(left)
                .all(|ours| definition::valuations(right).any(|theirs| agree(&ours, &theirs) && serves(&ours, &theirs)))
    })
}

/// Sides on which the two semantics often differ: the right one has two targets for the left one's step.
fn forked(rng: &mut Rng) -> (Spec, Spec) {
    let [left, right] = [
        "params p, q; state s { must a -> u }; state u { may b -> v }; state v {}",
        "params r; state t { may a -> x; may a -> y }; state x { must b -> y }; state y {}",
    ]
    .map(|text| {
        let mut builder = text.parse::<Spec>().unwrap().into_builder();
        let params: Vec<_> = builder.params.ids().map(Atom::Param).collect();
        let (is_left, first) = (params.len() == 2, Formula::Atom(Atom::Transition(0)));
        let state = builder.state_mut(StateId::new(usize::from(is_left || rng.bool())));
        state.obligation = match is_left {
            true => Formula::iff(first, random::formula(rng, &params, 1)),
            false => random::obligation(rng, Kind::Pmts, state.transitions.len(), &params),
        };
        builder.finish()
    });
    (left, right)
}

#[test]
fn every_route_agrees_with_trying_all_relations() {
    let (mut rng, options, mut counts) = (Rng::with_seed(1), Options::default(), [0; 3]);
    for round in 0..600 {
        let labels: &[&str] = if round % 9 == 0 { &["p"] } else { &[] };
        let shape = Shape { states: 3, degree: 2, labels, spans: round % 7 == 0, ..Shape::small(Kind::Pmts) };
        let (left, right) = match round % 3 {
            1 => forked(&mut rng),
            0 => random::pair(&mut rng, &shape),
            _ => (random::spec(&mut rng, &shape), random::spec(&mut rng, &shape)),
        };
        let is_modal = definition::refines(&left, &right);
        let expected = is_modal && naive(&left, &right, false);
        let count = &mut counts[usize::from(is_modal) + usize::from(expected)];
        *count += 1;
        if *count > 30 {
            continue;
        }
        let question = Uniform::new(&left, &right);
        let shared = question.same_params(true);
        let certificate = shared.certificate(&shared.ask(&options).unwrap(), &options).unwrap();
        assert_eq!(certificate.answer(), expected && naive(&left, &right, true), "{left}\n{right}");
        for question in [question, question.method(Method::Qbf), question.encoding(Encoding::Textbook)] {
            let answer = question.ask(&options).unwrap();
            assert_eq!((answer.holds(), answer.relation().is_some()), (expected, expected), "{left}\n{right}");
            assert_eq!(question.certificate(&answer, &options).unwrap().answer(), expected);
        }
    }
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}

#[test]
fn evidence_that_depends_on_the_valuation_is_rejected() {
    let left: Spec =
        "params p; state s { must a -> u }; state u { may b -> v; require b <-> p }; state v {}".parse().unwrap();
    let right: Spec =
        "state t { may a -> x; may a -> y; require a }; state x { must b -> y }; state y {}".parse().unwrap();
    let limits = Limits::default();
    let modal = |left, right| certify::evidence(&crate::refine(left, right).unwrap(), &limits).unwrap();
    let passes = |answer, sides, modal| {
        let evidence = Evidence::Uniform(Box::new(uniform::Evidence { sides, modal }));
        let specifications = vec![left.to_string(), right.to_string()];
        let (version, question) = (format::VERSION, format::Question::Uniform);
        maymust_checker::verify(&format::Certificate { version, answer, question, specifications, evidence }, &limits)
            .is_ok()
    };
    assert!(!passes(Answer::Yes, uniform::Sides::Given, modal(&left, &right)));
    let both = vec![vec![false], vec![true]];
    let [ours, theirs] = uniform::under_valuations(&left, &right, &both, &limits).unwrap();
    assert!(passes(Answer::No, uniform::Sides::UnderValuations(both), modal(&ours, &theirs)));
    assert!(!passes(Answer::No, uniform::Sides::UnderValuations(vec![vec![true]; 2]), modal(&ours, &theirs)));
}
