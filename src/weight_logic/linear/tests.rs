//! Each method against the definition, played out on every state and all small sums; and forged evidence.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use maymust_analysis::weight_logic::linear::{decide, play, table};
use maymust_checker::linear::check;
use maymust_model::weight_logic::Quantifier;
use maymust_model::weight_logic::linear::{Amount, Finite, Proof, Wanted};
use maymust_model::{StateId, Transition};
use serde_json::Value;

use super::{LinearCheck, LinearFormula};
use crate::{ErrorKind, Limits, Options, Question, Spec};

/// The naive game ends where a sum passes this.
const FAR: i64 = 9;

type Position = (StateId, [i64; 2]);

#[derive(Clone)]
struct Case {
    text: String,
    formula: String,
    start: [Amount; 2],
    weak: [Amount; 2],
}

fn system(rng: &mut Rng, has_intervals: bool) -> String {
    let (states, mut text) = (rng.usize(1..=3), String::from("weights x, y\n"));
    text += if states > 1 && rng.u8(..5) == 0 { "init s0, s1\n" } else { "" };
    for state in 0..states {
        text += &format!("state s{state} {{\n");
        for _ in 0..rng.usize(usize::from(state == 0)..=3) {
            // With long steps alone, few plays stay within bounds.
            let longest = rng.i64(0..=2);
            let spans = String::from_iter((0..2).map(|_| match (rng.i64(-longest..=longest), rng.u8(..60)) {
                (low, 0) if has_intervals => format!("<{low},inf>"),
                (high, 1) if has_intervals => format!("<-inf,{high}>"),
                (low, 2..6) if has_intervals => format!("[{low},{}]", low + 1),
                (low, 6..16) if has_intervals => format!("<{low},{}>", low + rng.i64(1..=2)),
                (value, _) => format!("[{value}]"),
            }));
            text +=
                &format!("{} a {spans} -> s{}\n", if rng.u8(..10) < 7 { "must" } else { "may" }, rng.usize(..states));
        }
        text += "}\n";
    }
    text
}

fn comparison(rng: &mut Rng, signs: &[&str]) -> String {
    let left = ["x", "y", "x + y", "x - y", "2*x - y"][rng.usize(..5)];
    format!("{left} {} {}", signs[rng.usize(..signs.len())], rng.i64(-3..=3))
}

/// The kinds 0 and 1 are confined, 2 and 3 are conjunctions, and 4 asks for a walk.
fn case(rng: &mut Rng, kind: u8) -> Case {
    let (start, mut weak) = ([0, 1].map(|_| rng.i64(0..=2).into()), [Amount::Infinite, Amount::Infinite]);
    let (all, either) = (["<", "<=", "=", "!=", ">=", ">"], ["AG", "EG", "EG", "EG"][rng.usize(..4)]);
    let range = |rng: &mut Rng, name| format!("{} <= {name} <= {}", rng.i64(-3..=0), rng.i64(2..=5));
    let inner = format!("{} | {}", comparison(rng, &all), comparison(rng, &all));
    let formula = match kind {
        0 => format!("{either}({} & {} & ({inner}))", range(rng, "x"), range(rng, "y")),
        1 => format!("{} !({} & {} & ({inner}))", ["AF", "EF"][rng.usize(..2)], range(rng, "x"), range(rng, "y")),
        2 => {
            weak.iter_mut()
                .for_each(|bound| *bound = if rng.bool() { rng.i64(1..=4).into() } else { Amount::Infinite });
            format!("{either}(x >= {} & y >= 0)", rng.i64(-2..=0))
        }
        3 => format!("{either}({} & {})", range(rng, "x"), comparison(rng, &["<=", ">="])),
        _ if rng.bool() => format!("AG({inner})"),
        _ => format!("EF !({inner})"),
    };
    Case { text: system(rng, !formula.starts_with("EF") || kind == 1), formula, start, weak }
}

impl Case {
    fn parts(&self) -> (Spec, LinearFormula) {
        (self.text.parse().unwrap(), self.formula.parse().unwrap())
    }

    fn question<'a>(&self, spec: &'a Spec, formula: &'a LinearFormula) -> LinearCheck<'a> {
        LinearCheck::new(spec, formula).with_initial_weights(self.start.clone()).with_weak_bounds(self.weak.clone())
    }
}

/// The answer if the player wins all plays that pass [`FAR`] undecided, or loses them all.
fn holds_naive(question: &LinearCheck, wins_far: bool) -> bool {
    let (spec, sentence, query) = (question.spec, &question.formula.sentence, question.query().unwrap());
    let is_true = |sums: [i64; 2]| {
        let named = Vec::from_iter(query.weights.iter().map(|&weight| sums[weight]));
        query.safe.holds(&named).unwrap() != sentence.is_eventually
    };
    let outcomes = |sums: [i64; 2], step: &Transition| -> Vec<Position> {
        let [xs, ys] = [0, 1].map(|weight| {
            let (part, cap) = (step.span.part(weight), query.weak_bound(weight).unwrap_or(i64::MAX));
            (part.low().max(-3 * FAR)..=part.high().min(3 * FAR)).map(move |value| (sums[weight] + value).min(cap))
        });
        xs.flat_map(|x| ys.clone().map(move |y| (step.target, [x, y]))).collect()
    };
    let options = |(state, sums): Position| -> Vec<Vec<Position>> {
        let (steps, musts) = (&spec[state].transitions, Vec::from_iter(spec[state].musts()));
        match () {
            () if is_true(sums) == sentence.is_eventually => vec![vec![]; usize::from(is_true(sums))],
            () if sums.iter().any(|sum| sum.abs() > FAR) => vec![vec![]; usize::from(wins_far)],
            () if musts.is_empty() && sentence.is_eventually => Vec::new(),
            () if musts.is_empty() || sentence.quantifier == Quantifier::All => {
                vec![steps.iter().flat_map(|step| outcomes(sums, step)).collect()]
            }
            () => musts.iter().map(|&position| outcomes(sums, &steps[position])).collect(),
        }
    };
    let starts = Vec::from_iter(spec.initial().iter().map(|&state| (state, [query.start(0), query.start(1)])));
    let (mut game, mut pending) = (BTreeMap::new(), starts.clone());
    while let Some(position) = pending.pop() {
        game.entry(position).or_insert_with(|| {
            pending.extend(options(position).concat());
            options(position)
        });
    }
    // Under `G` the player wins an endless play, so all positions are won at first.
    let mut won = BTreeSet::from_iter(game.keys().filter(|_| !sentence.is_eventually));
    loop {
        let is_won =
            |position: &&Position| game[*position].iter().any(|option| option.iter().all(|it| won.contains(it)));
        let next = BTreeSet::from_iter(game.keys().filter(is_won));
        if std::mem::replace(&mut won, next).len() == won.len() {
            return starts.iter().all(|start| won.contains(start));
        }
    }
}

fn replay(question: &LinearCheck, run: &play::Run) {
    let query = question.query().unwrap();
    let (mut here, mut sums) = (None, [0, 1].map(|weight| i128::from(query.start(weight))));
    for step in run.legs.iter().flat_map(|(steps, laps)| (0..*laps).flat_map(move |_| steps)) {
        let transition = question.spec[step.source].transitions[step.position];
        assert!(
            here.replace(transition.target)
                .map_or(question.spec.initial().contains(&step.source), |it| it == step.source)
        );
        for (weight, (part, &value)) in transition.span.parts(2).zip(&step.values).enumerate() {
            assert!((part.low()..=part.high()).contains(&value));
            sums[weight] = (sums[weight] + i128::from(value)).min(query.weak_bound(weight).unwrap_or(i64::MAX).into());
        }
    }
    assert_eq!(run.sums, sums);
}

#[test]
fn answers_runs_and_witnesses_agree_with_the_definition() {
    let (options, mut answers) = (Options::default(), [[0, 0]; 5]);
    for seed in 0..300 {
        let case = case(&mut Rng::with_seed(seed), seed as u8 % 5);
        let (spec, formula) = case.parts();
        let question = case.question(&spec, &formula).with_witness(true);
        let answer = question.ask(&options).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(holds_naive(&question, answer.holds()), answer.holds(), "seed {seed}");
        answers[usize::from(seed as u8 % 5)][usize::from(answer.holds())] += 1;
        assert_eq!(answer.run().is_some(), answer.holds() == formula.sentence.is_eventually, "seed {seed}");
        answer.run().into_iter().for_each(|run| replay(&question, run));
        assert_eq!(answer.implementation().is_none(), answer.holds(), "seed {seed}");
        if let Some(found) = answer.implementation() {
            assert!(!case.question(found, &formula).ask(&options).unwrap().holds(), "seed {seed}");
        }
    }
    assert!(answers.iter().flatten().all(|&count| count >= 3), "{answers:?}");
}

#[test]
fn tables_agree_with_the_definition_and_pass_their_check() {
    let limits = Limits::default();
    for seed in 0..200 {
        let case = case(&mut Rng::with_seed(seed), seed as u8 % 2);
        let (spec, formula) = case.parts();
        let question = case.question(&spec, &formula);
        let query = question.query().unwrap();
        let finite = Finite::new(&query).unwrap().unwrap();
        let (holds, ranks) = table::solve(&finite, &finite.sides, &limits).unwrap();
        assert_eq!(holds, holds_naive(&question, true), "seed {seed}");
        let proof = Proof::Ranks(ranks);
        assert!(check(&query, holds, &proof, &limits).is_ok() && check(&query, !holds, &proof, &limits).is_err());
        play::run(&query, holds, &proof, &limits).unwrap().iter().for_each(|run| replay(&question, run));
        if !holds {
            let found = question.checked_witness(&query, &proof, &limits).unwrap().unwrap();
            assert!(!holds_naive(&case.question(&found, &formula), true), "seed {seed}");
        }
    }
}

fn with_unknowns(rng: &mut Rng) -> Case {
    let mut case = case(rng, 2);
    let ([a, b], operator) = (["a", "b"].map(|name| Amount::Unknown(name.into())), case.formula[..2].to_owned());
    case.weak = [Amount::Infinite, Amount::Infinite];
    let condition = match rng.u8(..6) {
        0 => "0 <= x <= ?a & 0 <= y <= ?b",
        1 => (case.start = [a, b], "x >= 0 & y >= 0").1,
        2 => (case.weak = [a, b], "x >= -1 & y >= -1").1,
        3 => (case.start[0] = a, "0 <= x <= ?b & y >= -2").1,
        4 => (case.start[1] = a, case.weak[0] = b, "x >= -1 & 0 <= y <= 4").2,
        _ => (case.text = case.text.replacen("}\n", "must a [?a][-1] -> s0\n}\n", 1), "0 <= x <= 3 & 0 <= y <= ?b").1,
    };
    Case { formula: format!("{operator}({condition})"), ..case }
}

#[test]
fn fronts_and_lists_of_winners_agree_with_asking_each_value() {
    const TOP: i64 = 3;
    let (options, mut fronts) = (Options::default(), 0);
    for seed in 0..60 {
        let case = with_unknowns(&mut Rng::with_seed(seed));
        let wins = |values: &Vec<i64>| {
            let filled = |text: &str| text.replace("?a", &values[0].to_string()).replace("?b", &values[1].to_string());
            let [start, weak] =
                [&case.start, &case.weak].map(|it| it.each_ref().map(|it| filled(&it.to_string()).parse().unwrap()));
            let case = Case { text: filled(&case.text), formula: filled(&case.formula), start, weak };
            let (spec, formula) = case.parts();
            case.question(&spec, &formula).ask(&options).unwrap().holds()
        };
        let near = Vec::from_iter((0..=TOP).flat_map(|a| (0..=TOP).map(move |b| vec![a, b])).filter(wins));
        let (spec, formula) = case.parts();
        let winners = |wanted, up_to| {
            let answer = case.question(&spec, &formula).with_unknowns(wanted, up_to).ask(&options);
            answer.unwrap_or_else(|error| panic!("seed {seed}: {error}")).winners
        };
        assert_eq!(winners(Wanted::All, Some(TOP as u64)).map_or(Vec::new(), |it| it.all().unwrap().to_vec()), near);
        let front = winners(Wanted::Front, None).map_or(Vec::new(), |it| it.front().unwrap().to_vec());
        let is_least =
            |it: &&Vec<i64>| !near.iter().any(|other| other != *it && other[0] <= it[0] && other[1] <= it[1]);
        assert!(front.iter().filter(|it| it[0].max(it[1]) <= TOP).eq(near.iter().filter(is_least)), "seed {seed}");
        assert!(front.iter().all(wins), "seed {seed}");
        assert!(winners(Wanted::One, None).map_or(front.is_empty(), |it| front.contains(&it.minimal().to_vec())));
        fronts += usize::from(!front.is_empty());
    }
    assert!((10..55).contains(&fronts), "{fronts}");
}

/// Each loop is free in the sum of the weights, and drains one of them. Only changing loops costs in that sum.
#[test]
fn no_credit_suffices_where_only_a_lexicographic_ranking_shows_it() {
    let text = "weights x, y; state s { must a [1][-1] -> s; must b [-1][-1] -> u }
        state u { may c [0][0] -> t; may d [1][1] -> t }; state t { must a [-1][1] -> t; must b [0][0] -> s }";
    let (spec, formula) = (text.parse().unwrap(), "EG(x >= 0 & y >= 0)".parse().unwrap());
    for start in [["?a", "?b"], ["1000000000", "1000000000"]] {
        let question =
            LinearCheck::new(&spec, &formula).with_initial_weights(start.map(|it| it.parse::<Amount>().unwrap()));
        assert!(!question.ask(&Options::default()).unwrap().holds());
    }
    let spec = text.replace("[-1][-1]", "[0][0]").parse().unwrap();
    let question =
        LinearCheck::new(&spec, &formula).with_initial_weights(["a", "b"].map(|it| Amount::Unknown(it.into())));
    assert!(question.ask(&Options::default()).unwrap().holds());
}

fn numbers(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(numbers).collect(),
        Value::Object(fields) => fields.values_mut().flat_map(numbers).collect(),
        Value::Number(_) => vec![value],
        _ => Vec::new(),
    }
}

#[test]
fn no_evidence_passes_for_the_wrong_answer_even_if_it_is_tampered_with() {
    let (limits, mut refusals) = (Limits::default(), 0);
    for seed in 0..360 {
        let (rng, kind) = (&mut Rng::with_seed(seed), (seed % 6) as u8);
        let mut draw = || if kind == 5 { with_unknowns(rng) } else { case(rng, kind) };
        let (first, other) = (draw(), draw());
        let second = if kind == 5 {
            Case { text: other.text, ..first.clone() }
        } else {
            Case { text: first.text.clone(), ..other }
        };
        let parts = [first.parts(), second.parts()];
        let queries = [(&first, &parts[0]), (&second, &parts[1])].map(|(case, it)| case.question(&it.0, &it.1).query());
        let [Ok(first), Ok(second)] = queries else { continue };
        let (holds, proof) = decide(&first, &limits).unwrap();
        if decide(&second, &limits).unwrap().0 == holds {
            continue;
        }
        let mut stored = serde_json::to_value(&proof).unwrap();
        for _ in 0..8 {
            if let Ok(forged) = serde_json::from_value(stored.clone()) {
                assert!(check(&second, holds, &forged, &limits).is_err(), "seed {seed}");
                refusals += 1;
            }
            let changed = [i64::MIN, -1, 0, 0, 1, 1, 2, 5, i64::MAX][rng.usize(..9)];
            rng.choice(numbers(&mut stored)).into_iter().for_each(|number| *number = changed.into());
        }
    }
    assert!(refusals > 300, "{refusals}");
}

#[test]
fn a_survey_that_lacks_a_win_or_a_loss_is_refused() {
    let (spec, limits) = (Spec::load("examples/weight-logic/cleaner.mts").unwrap(), Limits::default());
    let formula = "EG(0 <= battery <= ?b & 0 <= bag <= ?c)".parse().unwrap();
    let query = LinearCheck::new(&spec, &formula).with_unknowns(Wanted::Front, None).query().unwrap();
    let (true, Proof::Survey(survey)) = decide(&query, &limits).unwrap() else { panic!("some values win") };
    let (mut fewer_wins, mut fewer_losses, mut lower) = (survey.clone(), survey.clone(), survey.clone());
    _ = (fewer_wins.wins.pop(), fewer_losses.losses.pop());
    lower.wins[0].0[0] -= 1;
    assert!(check(&query, true, &Proof::Survey(survey), &limits).is_ok());
    assert!(
        [fewer_wins, fewer_losses, lower]
            .into_iter()
            .all(|it| check(&query, true, &Proof::Survey(it), &limits).is_err())
    );
}

#[test]
fn an_overflow_is_an_error() {
    let spec = "weights x, y; state s { must a [9000000000000000000][1] -> s }".parse().unwrap();
    let formula = "EG(4*x - y >= 0)".parse().unwrap();
    let error = LinearCheck::new(&spec, &formula).ask(&Options::default()).unwrap_err();
    assert!(error.kind() == ErrorKind::Input && error.message().contains("too large"), "{error}");
}

/// Doubling a bound up to the cost of the way takes the two losing loops past any limit, a lap at a time.
#[test]
fn a_cheap_cycle_is_found_behind_a_costly_way() {
    let spec: Spec = "weights x, y
        state far { must go [-1000000000][-2000000000] -> near; must idle [1][-2] -> far; must rest [-2][1] -> far }
        state near { must up [1][-1] -> near; must down [-1][1] -> near }"
        .parse()
        .unwrap();
    let formula: LinearFormula = "EG(x >= 0 & y >= 0)".parse().unwrap();
    let question = LinearCheck::new(&spec, &formula).with_initial_weights([1_000_000_001, 2_000_000_000]);
    assert!(question.ask(&Options::default().with_checked(true)).unwrap().holds());
}
