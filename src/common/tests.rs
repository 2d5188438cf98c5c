use std::collections::BTreeSet;

use fastrand::Rng;
use maymust_model::random::{self, Shape};
use maymust_model::{Id, Span, Spec, SpecBuilder, StateId, Transition, definition};

use super::Common;
use crate::{Options, Question, Solver};

/// One item from each list, in every way.
pub(crate) fn choices<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |partial, list| {
        partial
            .iter()
            .flat_map(|start| list.iter().map(|item| [&start[..], std::slice::from_ref(item)].concat()))
            .collect()
    })
}

/// The greatest consistency relation over all tuples, for every valuation.
fn common_naive(specs: &[&Spec]) -> bool {
    let is_joint = |alive: &BTreeSet<Vec<StateId>>, steps: &[Transition]| {
        steps.iter().zip(specs).all(|(step, spec)| spec.actions()[step.action] == specs[0].actions()[steps[0].action])
            && steps.iter().try_fold(steps[0].span, |span, step| span.meet(step.span)).is_some()
            && alive.contains(&steps.iter().map(|step| step.target).collect::<Vec<_>>())
    };
    choices(specs.iter().map(|spec| definition::valuations(spec).collect())).into_iter().any(|valuations| {
        let mut alive: BTreeSet<_> = choices(specs.iter().map(|spec| spec.state_ids().collect())).into_iter().collect();
        alive.retain(|tuple| {
            tuple.iter().zip(specs).all(|(&it, spec)| spec.label_names(it) == specs[0].label_names(tuple[0]))
        });
        loop {
            let before = alive.clone();
            alive.retain(|tuple| {
                let sets =
                    (0..specs.len()).map(|it| definition::admissible_sets(&specs[it][tuple[it]], &valuations[it]));
                choices(sets).into_iter().any(|sets| {
                    let joint: Vec<_> = choices(sets.clone()).into_iter().filter(|it| is_joint(&before, it)).collect();
                    (0..specs.len()).all(|it| sets[it].iter().all(|step| joint.iter().any(|steps| steps[it] == *step)))
                })
            });
            if alive == before {
                return choices(specs.iter().map(|spec| spec.initial().to_vec())).iter().any(|it| alive.contains(it));
            }
        }
    })
}

/// Every implementation over `a` and `b` with this many states.
fn all_implementations(states: usize) -> Vec<Spec> {
    let make = |edges: usize| {
        let mut builder = SpecBuilder::default();
        let ids: Vec<_> = (0..states).map(|index| builder.state(&index.to_string())).collect();
        for bit in (0..2 * states * states).filter(|bit| edges >> bit & 1 == 1) {
            let step = Transition::new(builder.actions.intern(["a", "b"][bit % 2]), ids[bit / 2 % states]);
            builder.state_mut(ids[bit / 2 / states]).must(step);
        }
        builder.initial.push(StateId::new(0));
        builder.finish()
    };
    (0..1 << (2 * states * states)).map(make).collect()
}

fn draw(rng: &mut Rng, labels: &'static [&'static str], spans: bool) -> Vec<Spec> {
    let shape = Shape { states: 3, params: 1, labels, spans, ..Shape::small(random::kind(rng)) };
    let (first, second) = random::pair(rng, &shape);
    let third = if rng.bool() { random::nearby(rng, &first) } else { random::spec(rng, &shape) };
    [first, second, third].into_iter().take([1, 2, 2, 3, 3][rng.usize(..5)]).collect()
}

fn routes() -> [Options; 2] {
    [Options::default(), Options::default().with_solver(Solver::default())]
}

#[test]
fn every_route_agrees_with_the_definition_and_names_a_minimal_conflict() {
    let (mut rng, mut agreements) = (Rng::with_seed(1), 0);
    for round in 0..500 {
        let specs = draw(&mut rng, if round % 3 == 0 { &["p"] } else { &[] }, round % 4 == 0);
        let (specs, text): (Vec<_>, String) = (specs.iter().collect(), specs.iter().map(Spec::to_string).collect());
        let expected = common_naive(&specs);
        agreements += usize::from(expected);
        for options in routes() {
            let answer = Common::new(specs.clone()).ask(&options).unwrap();
            assert_eq!(answer.holds(), expected, "{text}");
            if let Some(found) = answer.implementation() {
                assert!(specs.iter().all(|spec| definition::refines(found, spec)), "{text}{found}");
                let bounded = Common::new(specs.clone()).at_most(found.states().len());
                assert!(options.solver.is_none() || bounded.ask(&options).unwrap().holds(), "{text}");
            } else {
                let culprits: Vec<_> = answer.conflict().unwrap().specs().iter().map(|&spec| specs[spec]).collect();
                let without = |left_out| [&culprits[..left_out], &culprits[left_out + 1..]].concat();
                assert!(!common_naive(&culprits), "{text}");
                assert!(culprits.len() == 1 || (0..culprits.len()).all(|it| common_naive(&without(it))), "{text}");
            }
        }
    }
    assert!((100..400).contains(&agreements), "{agreements}");
}

#[test]
fn smallest_and_deterministic_agree_with_trying_all_small_implementations() {
    let (mut rng, small) = (Rng::with_seed(2), [all_implementations(1), all_implementations(2)].concat());
    let mut sizes = BTreeSet::new();
    for round in 0..120 {
        let (specs, deterministic) = (draw(&mut rng, &[], false), round % 2 == 0);
        let text: String = specs.iter().map(Spec::to_string).collect();
        let fits =
            |it: &&Spec| (!deterministic || it.is_deterministic()) && specs.iter().all(|s| definition::refines(it, s));
        let least = small.iter().find(fits).map(|found| found.states().len());
        let [by_search, by_solver] = routes().map(|options| {
            let answer = Common::new(&specs).smallest(true).deterministic(deterministic).ask(&options).unwrap();
            answer.implementation().map(|found| found.states().len())
        });
        assert_eq!((by_search, by_search.filter(|&size| size <= 2)), (by_solver, least), "{text}");
        sizes.insert(by_search);
    }
    assert!(sizes.len() >= 4, "{sizes:?}");
}

#[test]
fn the_routes_agree_on_many_specifications_with_and_without_determinism() {
    let (mut rng, mut agreements) = (Rng::with_seed(3), 0);
    for round in 0..300 {
        let shape = Shape { states: 5, spans: round % 5 == 0, ..Shape::small(random::kind(&mut rng)) };
        let base = random::spec(&mut rng, &shape);
        let specs: Vec<_> = (0..rng.usize(2..5)).map(|_| random::nearby(&mut rng, &base)).collect();
        let question = Common::new(&specs).deterministic(round % 2 == 0 && specs.len() < 4);
        let [by_search, by_solver] = routes().map(|options| question.ask(&options).unwrap().holds());
        assert_eq!(by_search, by_solver, "{}", specs.iter().map(Spec::to_string).collect::<String>());
        agreements += usize::from(by_search);
    }
    assert!((60..240).contains(&agreements), "{agreements}");
}

#[test]
fn a_span_of_the_witness_lies_in_all_of_them() {
    let specs =
        ["<1,9>", "<4,inf>", "<-inf,6>"].map(|span| format!("state s {{ must a {span} -> s }}").parse().unwrap());
    let answer = super::common(&specs).unwrap();
    assert_eq!(answer.implementation().unwrap().states()[0].transitions[0].span, Span::uncontrollable(4, 4).unwrap());
}

#[test]
fn many_parameters_are_not_enumerated() {
    let names: Vec<_> = (0..40).map(|index| format!("p{index}")).collect();
    let chain: Vec<_> = names.windows(2).map(|pair| format!("({} ^ {})", pair[0], pair[1])).collect();
    for (closing, expected) in [("^", true), ("<->", false)] {
        let text = format!(
            "params {}\nstate s {{ require !(!({}) | !(p0 {closing} p39)) }}",
            names.join(", "),
            chain.join(" & ")
        );
        assert_eq!(super::common([&text.parse().unwrap()]).unwrap().holds(), expected);
    }
}
