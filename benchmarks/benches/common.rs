//! Criterion benches of common implementations, thorough refinement and the translation of equations.

use criterion::{Criterion, criterion_main};
use maymust::common::Common;
use maymust::thorough::thorough;
use maymust::{Format, Options, Question, Solver, Spec};
use maymust_benchmarks::generators;

type Values = &'static [(&'static str, &'static str)];

/// A name, a family, its settings, and whether the product is small enough for the solver route.
const COMMON: &[(&str, &str, Values, bool)] = &[
    ("pair-mts-300", "common-pair", &[("states", "300")], true),
    ("pair-bmts-300", "common-pair", &[("kind", "bmts"), ("states", "300")], true),
    ("pair-pmts-100", "common-pair", &[("kind", "pmts"), ("params", "10")], true),
    ("twelve-views", "common-views", &[], false),
    ("tape-10", "common-tape", &[("cells", "10")], true),
];

fn specs(family: &str, values: &[(&str, &str)]) -> Vec<Spec> {
    generators::generate(family, values, 1).unwrap().files().map(|(_, text)| text.parse().unwrap()).collect()
}

fn benches() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let routes = [("search", Options::default()), ("product", Options::default().with_solver(Solver::default()))];
    for &(name, family, values, has_product) in COMMON {
        let (specs, mut group) = (specs(family, values), criterion.benchmark_group(name));
        for (route, options) in &routes[..1 + usize::from(has_product)] {
            group.bench_function(*route, |bencher| bencher.iter(|| Common::new(&specs).ask(options).unwrap().holds()));
        }
    }
    for answer in ["yes", "no"] {
        let sides = specs("thorough", &[("answer", answer)]);
        let ask = || thorough(&sides[0], &sides[1]).unwrap().holds();
        criterion.bench_function(&format!("thorough-50/{answer}"), |bencher| bencher.iter(ask));
    }
    let spec = specs("common-pair", &[("states", "1000")]).remove(1);
    let equations = spec.to_text(Format::Hml).unwrap();
    criterion.bench_function("equations-1000/write", |bencher| bencher.iter(|| spec.to_text(Format::Hml).unwrap()));
    criterion.bench_function("equations-1000/read", |bencher| bencher.iter(|| equations.parse::<Spec>().unwrap()));
}

criterion_main!(benches);
