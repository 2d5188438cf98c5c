//! Criterion benches of LTL: the translations, `check` and `synth`.

use std::path::Path;

use criterion::{Criterion, criterion_main};
use maymust::temporal::{Check, Property, Synth};
use maymust::{Limits, Options, Question, Spec};
use maymust_benchmarks::generators;

const FORMULAS: [(&str, &str); 3] = [
    ("chain", "G(send -> F(receive & X F ack))"),
    ("fairness", "(GF r1 -> GF g1) & (GF r2 -> GF g2) & (GF r3 -> GF g3) & (GF r4 -> GF g4)"),
    ("responses", "G(r1 -> F g1) & G(r2 -> F g2) & G(r3 -> F g3) & G(r4 -> F g4)"),
];

fn translations(criterion: &mut Criterion) {
    let limits = Limits::default();
    for (name, formula) in FORMULAS {
        let (property, mut group) = (Property::ltl(formula, &limits).unwrap(), criterion.benchmark_group(name));
        group.bench_function("buchi", |bencher| bencher.iter(|| property.to_buchi(&limits).unwrap()));
        group.bench_function("parity", |bencher| bencher.iter(|| property.to_parity(&limits).unwrap()));
    }
}

fn questions(criterion: &mut Criterion, family: &str, values: &[(&str, &str)]) {
    let (problem, options) = (generators::generate(family, values, 1).unwrap(), Options::default());
    let formula = problem.args_in(Path::new("")).into_iter().skip_while(|argument| argument != "--ltl").nth(1);
    let property = Property::ltl(&formula.unwrap(), &options.limits).unwrap();
    let spec: Spec = problem.files().next().unwrap().1.parse().unwrap();
    let (check, synth) = (Check::new(&spec, &property), Synth::new(&spec, &property));
    let mut group = criterion.benchmark_group(family);
    group.bench_function("check", |bencher| bencher.iter(|| check.ask(&options).unwrap().holds()));
    group.bench_function("synth", |bencher| bencher.iter(|| synth.ask(&options).unwrap().holds()));
}

fn benches() {
    let criterion = &mut Criterion::default().sample_size(20).configure_from_args();
    translations(criterion);
    questions(criterion, "arbiter", &[("clients", "6")]);
    questions(criterion, "philosophers", &[("seats", "7")]);
    questions(criterion, "response", &[("states", "10000"), ("kind", "bmts")]);
    questions(criterion, "product-line", &[("states", "300"), ("params", "40")]);
}

criterion_main!(benches);
