//! The whole question, its formulas for solvers and its certificates, against asking about each product alone.

use fastrand::Rng;
use maymust_model::random::{self, Shape};
use maymust_model::{Kind, definition, ltl};
use maymust_solvers::Solver;
use serde_json::{Value, json};

use super::*;
use crate::common::Common;
use crate::temporal::{Check, Synth};

const ALL_RUNS: [Runs; 3] = [Runs::Maximal, Runs::Infinite, Runs::DeadlockFree];

/// One product, with its true parameters and the name of each state as labels.
fn labelled(spec: &Spec, valuation: &[bool]) -> Spec {
    let mut builder = spec.with_valuation(valuation).into_builder();
    for (name, &value) in spec.params().iter().zip(valuation) {
        let label = builder.labels.intern(name);
        spec.state_ids().filter(|_| value).for_each(|id| builder.state_mut(id).labels.push(label));
    }
    for id in spec.state_ids() {
        let label = builder.labels.intern(&spec.state_name(id));
        builder.state_mut(id).labels.push(label);
    }
    builder.finish()
}

fn temporal_question(rng: &mut Rng) -> (Spec, Property, Runs) {
    let spec = random::spec(rng, &Shape { params: 3, ..Shape::small(Kind::Pmts) });
    let atoms: Vec<_> =
        spec.actions().iter().chain(spec.params().iter()).chain(spec.state_names().iter().take(2)).collect();
    let depth = rng.usize(1..4);
    let property = Property::ltl(&ltl::random::formula(rng, &atoms, depth), &Limits::default()).unwrap();
    (spec, property, ALL_RUNS[rng.usize(..3)])
}

/// Compares the answer with `passes` on every product, and returns its certificate.
fn compare(question: Configure, passes: impl Fn(&[bool]) -> bool) -> Value {
    let (spec, options) = (question.spec, Options::default());
    let is_product = |it: &Vec<bool>| Common::new(&[spec.with_valuation(it)]).decide(&options).unwrap().holds();
    let products: Vec<_> = definition::valuations(spec).filter(is_product).collect();
    let count = products.iter().filter(|valuation| passes(valuation)).count();
    // The solver's word is compared with the search's inside.
    let answer = question.ask(&options.clone().with_solver(Solver::default())).unwrap();
    assert_eq!([answer.products(), answer.count()], [products.len(), count].map(|it| it.to_string()), "{question:?}");
    assert!(question.is_checked(&answer));
    assert_eq!(answer.failing_product().is_some(), count < products.len());
    serde_json::from_str(&question.certificate(&answer, &options).unwrap().to_string()).unwrap()
}

fn is_valid(certificate: &Value) -> bool {
    certificate.to_string().parse::<Certificate>().unwrap().flaw(&Limits::default()).unwrap().is_none()
}

/// Moves one product to the other side of the claim, with a count to match. No reasons can prove that.
fn assert_forgeries_fail(genuine: &Value, spec: &Spec) {
    assert!(is_valid(genuine));
    let claim = &genuine["question"]["configure"];
    let [products, count] = ["products", "count"].map(|key| claim[key].as_str().unwrap().parse::<i64>().unwrap());
    for valuation in definition::valuations(spec) {
        let literals = spec.params().iter().zip(valuation).map(|(name, value)| format!("({name} <-> {value})"));
        let cube = literals.fold("true".to_owned(), |cube, literal| format!("{cube} & {literal}"));
        for other in [count - 1, count + 1].into_iter().filter(|other| (0..=products).contains(other)) {
            let mut forged = genuine.clone();
            forged["answer"] = json!(if other > 0 { "yes" } else { "no" });
            forged["question"]["configure"]["count"] = json!(other.to_string());
            forged["question"]["configure"]["formula"] =
                json!(format!("({}) ^ ({cube})", claim["formula"].as_str().unwrap()));
            assert!(!is_valid(&forged), "{forged}");
        }
    }
    for key in ["products", "count"] {
        let mut forged = genuine.clone();
        forged["question"]["configure"][key] = json!((products + 1).to_string());
        assert!(!is_valid(&forged), "{forged}");
    }
}

#[test]
fn temporal_requirements_agree_with_each_product_alone() {
    let (mut rng, options) = (Rng::with_seed(1), Options::default());
    for round in 0..60 {
        let (spec, property, runs) = temporal_question(&mut rng);
        let passes =
            |it: &[bool]| Check::new(&labelled(&spec, it), &property).runs(runs).ask(&options).unwrap().holds();
        let certificate = compare(Configure::new(&spec).satisfying(&property).runs(runs), passes);
        if round % 3 == 0 {
            assert_forgeries_fail(&certificate, &spec);
        }
    }
}

#[test]
fn counts_and_refinement_agree_with_each_product_alone() {
    let mut rng = Rng::with_seed(2);
    for round in 0..60 {
        let (left, right) = random::pair(&mut rng, &Shape::small(Kind::Pmts));
        let passes = |valuation: &[bool]| {
            let values: Vec<_> = left.params().iter().map(String::from).zip(valuation.iter().copied()).collect();
            let shared = if round % 3 == 1 { &values[..] } else { &[] };
            round % 3 == 2 || definition::refines(&left.with_valuation(valuation), &right.clone().with_fixed(shared))
        };
        let question = Configure::new(&left).same_params(round % 3 == 1);
        assert_forgeries_fail(
            &compare(if round % 3 == 2 { question } else { question.refining(&right) }, passes),
            &left,
        );
    }
}

#[test]
fn check_and_synth_take_parameters_and_states_as_atoms() {
    let (mut rng, plain) = (Rng::with_seed(3), Options::default());
    for round in 0..80 {
        let (spec, property, runs) = temporal_question(&mut rng);
        let products: Vec<_> = definition::valuations(&spec).map(|valuation| labelled(&spec, &valuation)).collect();
        let all = products.iter().all(|it| Check::new(it, &property).runs(runs).ask(&plain).unwrap().holds());
        let some = products.iter().any(|it| Synth::new(it, &property).runs(runs).ask(&plain).unwrap().holds());
        let options = if round % 3 == 0 { plain.clone().with_solver(Solver::default()) } else { plain.clone() };
        let (check, synth) = (Check::new(&spec, &property).runs(runs), Synth::new(&spec, &property).runs(runs));
        let (checked, found) = (check.ask(&options).unwrap(), synth.ask(&options).unwrap());
        assert_eq!((checked.holds(), found.holds()), (all, some), "{property:?} {runs:?}\n{spec}");
        assert!(checked.witness().into_iter().chain(found.witness()).all(|it| definition::refines(it, &spec)));
        check.certificate(&checked, &options).unwrap();
        synth.certificate(&found, &options).unwrap();
    }
}

#[test]
fn forged_reasons_are_rejected() {
    let spec: Spec =
        "params p, q\nstate s { must a -> s; may b -> t; require b <-> p }\nstate t { must a -> t }".parse().unwrap();
    let property = Property::ltl("G !b | q", &Limits::default()).unwrap();
    let genuine = compare(Configure::new(&spec).satisfying(&property), |it| !it[0] || it[1]);
    let run = |cube: Value, steps: Value, start: Value| json!([{ "cube": cube, "steps": steps, "loop_start": start }]);
    let forge = |formula: &str, count: &str, passing: Value, failing: Value| {
        let mut forged = genuine.clone();
        forged["question"]["configure"]["formula"] = json!(formula);
        forged["question"]["configure"]["count"] = json!(count);
        forged["evidence"]["products"]["reasons"]["ltl"] = json!({ "passing": passing, "failing": failing });
        is_valid(&forged)
    };
    let bad = || json!([[0, 1]]);
    assert!(forge("!p | q", "3", json!([[-1, -2], [2]]), run(json!([-2]), bad(), Value::Null)));
    // Each of these would show that more products fail, or that all pass.
    assert!(!forge("true", "4", json!([[-2], [2]]), json!([])));
    assert!(!forge("q", "2", json!([[2]]), run(json!([-2]), bad(), Value::Null)));
    assert!(!forge("q", "2", json!([[2]]), run(json!([-2]), json!([[0, 0]]), json!(0))));
    assert!(!forge("q", "2", json!([[2]]), run(json!([-2]), json!([[0, 0]]), Value::Null)));
    assert!(!forge("!p", "2", json!([[-1, -2], [-1, 2]]), run(json!([]), bad(), Value::Null)));
    assert!(!forge("!p | q", "3", json!([[-1, -2], [2]]), run(json!([-2]), bad(), json!(0))));
}
