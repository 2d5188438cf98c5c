//! Every route is compared with a game that lists all valuations and all admissible sets.

use fastrand::Rng;
use indexmap::IndexSet;
use maymust_analysis::temporal::{CycleSearch, Symbolic};
use maymust_automata::{Monitor, Violations};
use maymust_base::{ErrorKind, Limits};
use maymust_model::random::{self, Shape};
use maymust_model::{Id, Kind, StateId, Transition, definition, ltl};
use maymust_solvers::Solver;
use maymust_solvers::games::{ParityGame, Player, Vertex};

use super::*;
use crate::{Options, Question};

const ALL_RUNS: [Runs; 3] = [Runs::Maximal, Runs::Infinite, Runs::DeadlockFree];

fn pruned_sets(subject: Subject<'_>, valuation: &[bool]) -> Vec<Vec<Vec<Transition>>> {
    let mut sets: Vec<_> = subject.spec.states().iter().map(|it| definition::admissible_sets(it, valuation)).collect();
    for _ in 0..=sets.len() {
        let live: Vec<_> = sets.iter().map(|sets| !sets.is_empty()).collect();
        let counts = |set: &Vec<Transition>| !set.is_empty() || subject.runs != Runs::DeadlockFree;
        sets.iter_mut().for_each(|sets| sets.retain(|set| counts(set) && set.iter().all(|it| live[it.target.index()])));
    }
    sets
}

/// Whether the property holds from `start` if `chooser` picks the sets, and player 1 the transitions.
fn is_won(subject: Subject<'_>, sets: &[Vec<Vec<Transition>>], start: StateId, chooser: Player) -> bool {
    const TOP: u32 = 1_000;
    let (limits, letters) = (Limits::default(), subject.letters().unwrap());
    let mut monitor = Monitor::new(subject.property, &letters, &limits).unwrap();
    // A state, the monitor's state and last priority, and the set once it is picked.
    let (mut vertices, mut game) = (IndexSet::from([(start, 0, TOP, None::<usize>)]), ParityGame::builder());
    while let Some(&(state, at, priority, picked)) = vertices.get_index(game.vertex_count()) {
        let mut next = Vec::new();
        match picked.map(|picked| &sets[state.index()][picked]) {
            None => next.extend((0..sets[state.index()].len()).map(|picked| (state, at, TOP, Some(picked)))),
            Some(set) if set.is_empty() => {
                let (at, priority) = letters.of_stop(state).map_or((at, 0), |last| monitor.step(at, last).unwrap());
                next.push((state, at, priority, picked));
            }
            Some(set) => next.extend(set.iter().map(|step| {
                let position = subject.spec[state].transitions.iter().position(|other| other == step).unwrap();
                let (at, priority) = monitor.step(at, letters.of_transition(state, position)).unwrap();
                (step.target, at, priority, None)
            })),
        }
        let vertex = game.add_vertex(if picked.is_none() { chooser } else { Player::Odd }, TOP - priority);
        next.into_iter().for_each(|next| game.add_edge(vertex, Vertex::new(vertices.insert_full(next).0)));
    }
    game.build().solve(&limits).unwrap().winner(Vertex::new(0)) == Player::Even
}

/// The outcome from each initial state that has an implementation, under each valuation.
fn outcomes(subject: Subject<'_>, chooser: Player) -> Vec<bool> {
    let under = |valuation: Vec<bool>| {
        let sets = pruned_sets(subject, &valuation);
        let starts = subject.spec.initial().iter().filter(|start| !sets[start.index()].is_empty());
        starts.map(|&start| is_won(subject, &sets, start, chooser)).collect::<Vec<_>>()
    };
    definition::valuations(subject.spec).flat_map(under).collect()
}

fn question(rng: &mut Rng, shape: Shape) -> (Spec, String, Property, Runs) {
    let spec = random::spec(rng, &Shape { labels: &["p"], ..shape });
    let atoms: Vec<_> = spec.labels().iter().chain(spec.actions().iter()).collect();
    let depth = rng.usize(1..4);
    let text = ltl::random::formula(rng, &atoms, depth);
    let property = Property::ltl(&text, &Limits::default()).unwrap();
    (spec, text, property, ALL_RUNS[rng.usize(..3)])
}

#[test]
fn both_questions_agree_with_the_naive_game_on_every_route() {
    let (mut rng, mut yes) = (Rng::with_seed(1), [0; 2]);
    for round in 0..250 {
        let shape =
            Shape { degree: [3, 3, 7][round % 3], spans: round % 5 == 0, ..Shape::small(random::kind(&mut rng)) };
        let (spec, text, property, runs) = question(&mut rng, shape);
        let subject = Subject { runs, ..Subject::new(&spec, &property) };
        let (all, some) = (outcomes(subject, Player::Odd), outcomes(subject, Player::Even));
        let expected = [!all.contains(&false), some.contains(&true)];
        for options in [Options::default(), Options::default().with_solver(Solver::default())] {
            let check = Check::new(&spec, &property).runs(runs).ask(&options).unwrap();
            let synth = Synth::new(&spec, &property).runs(runs).ask(&options).unwrap();
            assert_eq!([check.holds(), synth.holds()], expected, "{text} {runs:?}\n{spec}");
            assert_eq!([check.has_implementations(), synth.has_implementations()], [!all.is_empty(); 2]);
            assert_eq!(synth.play().is_some(), !synth.holds() && !all.is_empty(), "{text} {runs:?}\n{spec}");
            assert!(check.witness().into_iter().chain(synth.witness()).all(|found| definition::refines(found, &spec)));
        }
        yes = [0, 1].map(|side| yes[side] + usize::from(expected[side]));
    }
    assert!(yes.iter().all(|count| (40..210).contains(count)), "{yes:?}");
}

#[test]
fn diagrams_cycles_and_learnt_clauses_agree_with_trying_each_valuation() {
    let (mut rng, options) = (Rng::with_seed(2), Options::default());
    for _ in 0..200 {
        let (spec, text, property, runs) =
            question(&mut rng, Shape { states: 6, params: 5, ..Shape::small(Kind::Pmts) });
        let (letters, limits) =
            (Subject { runs, ..Subject::new(&spec, &property) }.letters().unwrap(), &options.limits);
        let symbolic = || Symbolic::new(&spec, runs, usize::MAX, limits).unwrap();
        let mut monitor = Monitor::new(&property.0, &letters, limits).unwrap();
        let found = [
            symbolic().violating_valuation(&letters, &mut Violations::new(&property.0, &letters, limits).unwrap()),
            symbolic().winning_valuation(&letters, &mut monitor),
            CycleSearch::new(&spec, runs, &letters, &mut monitor, limits).unwrap().winning_valuation(limits),
        ];
        for (is_synth, found) in [false, true, true].into_iter().zip(found) {
            let has_witness = |spec: &Spec| match is_synth {
                true => Synth::new(spec, &property).runs(runs).ask(&options).unwrap().holds(),
                false => !Check::new(spec, &property).runs(runs).ask(&options).unwrap().holds(),
            };
            let succeeds = |valuation: Vec<bool>| has_witness(&spec.with_valuation(&valuation));
            let expected = definition::valuations(&spec).any(succeeds);
            assert_eq!(found.unwrap().map(succeeds), expected.then_some(true), "{text} {runs:?}\n{spec}");
            assert_eq!(has_witness(&spec), expected, "{text} {runs:?}\n{spec}");
        }
    }
}

#[test]
fn in_a_play_the_implementer_holds_out_and_the_environment_wins() {
    let limits = Limits::default();
    let spec: Spec = "state s { may quit -> z; may go -> t }; state z { must crash -> z }
        state t { must go -> u }; state u { must go -> s; must crash -> z }"
        .parse()
        .unwrap();
    let taken = |formula| {
        let property = Property::ltl(formula, &limits).unwrap();
        let answer = Synth::new(&spec, &property).runs(Runs::DeadlockFree).ask(&Options::default()).unwrap();
        let actions: Vec<_> = answer.play().unwrap().rounds().map(|round| round.taken.unwrap().0).collect();
        let found = (actions.join(" "), answer.play().unwrap().loop_start());

        // The same rounds show nothing about a property that they satisfy, and a set must have its musts.
        let (mut play, anything) = (answer.play.unwrap(), Property::ltl("true", &limits).unwrap());
        assert!(Subject::new(&spec, &anything).confirm_play(&play, &limits).is_err());
        play.rounds[2].offered = Vec::from_iter(play.rounds[2].taken);
        assert!(Subject::new(&spec, &property).confirm_play(&play, &limits).is_err());
        found
    };
    assert_eq!(taken("G !crash"), ("go go crash".into(), None));
    assert_eq!(taken("G !quit & F crash"), ("go go go".into(), Some(0)));
}

#[test]
fn a_question_does_not_cut_a_name_of_its_specification_into_operators() {
    let spec: Spec = "alphabet on; state s { must Xon -> s }".parse().unwrap();
    let (property, options) = (Property::ltl("G !Xon", &Limits::default()).unwrap(), Options::default());
    let check = Check::new(&spec, &property);
    let answer = check.ask(&options).unwrap();
    assert!(!answer.holds() && check.certificate(&answer, &options).is_ok());
    assert!(!Synth::new(&spec, &property).ask(&options).unwrap().holds());
}

#[test]
fn a_wrong_witness_is_rejected() {
    let limits = Limits::default();
    let spec: Spec = "state s { may a -> s; may b -> s }".parse().unwrap();
    let stricter: Spec = "state s { may a -> s; must b -> s }".parse().unwrap();
    let [often, never] = ["G F a", "G !a"].map(|text| Property::ltl(text, &limits).unwrap());
    let solution = Synth::new(&spec, &often).ask(&Options::default()).unwrap().witness.unwrap();
    let counterexample =
        Check::new(&spec, &never).runs(Runs::Infinite).ask(&Options::default()).unwrap().witness.unwrap();
    let finite = Check::new(&spec, &often).ask(&Options::default()).unwrap().witness.unwrap();
    let anything = Property::ltl("a | !a", &limits).unwrap();
    let infinite = Subject { runs: Runs::Infinite, ..Subject::new(&spec, &often) };
    for outcome in [
        Subject::new(&spec, &never).confirm_solution(&solution, &limits),
        Subject::new(&stricter, &often).confirm_solution(&solution, &limits),
        Subject::new(&spec, &anything).confirm_counterexample(&counterexample, &limits),
        infinite.confirm_counterexample(&finite, &limits),
    ] {
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Solver);
    }
}

/// The checker has a tableau of its own, so a certificate that passes is a second opinion.
#[test]
fn fixed_points_get_certificates_and_the_checker_finds_their_violations() {
    let (mut rng, options, mut yes) = (Rng::with_seed(9), Options::default(), 0);
    for round in 0..120 {
        let spec = random::spec(&mut rng, &Shape::small(Kind::Mts));
        let text = ["", "G", "!F"][round % 3].to_owned() + &ltl::random::with_fixed_points(&mut rng, &["a", "b"], 2);
        let property = Property::ltl(&text, &options.limits).unwrap();
        let (check, synth) = (Check::new(&spec, &property), Synth::new(&spec, &property));
        let answer = check.ask(&options).unwrap();
        assert!(check.certificate(&answer, &options).is_ok(), "{text}\n{spec}");
        assert!(synth.certificate(&synth.ask(&options).unwrap(), &options).is_ok(), "{text}\n{spec}");
        yes += usize::from(answer.holds());
    }
    assert!((20..100).contains(&yes), "{yes}");
}
