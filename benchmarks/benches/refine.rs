//! Criterion benches of modal refinement: reading, the default route and the solver route.

use criterion::{Criterion, criterion_main};
use maymust::refine::{Method, Refine};
use maymust::{Options, Question, Spec};
use maymust_benchmarks::generators;

type Values = &'static [(&'static str, &'static str)];

const CASES: &[(&str, &str, Values)] = &[
    ("mts-300", "refine", &[("states", "300")]),
    ("bmts-300-degree-5", "refine", &[("kind", "bmts"), ("states", "300"), ("degree", "5")]),
    ("pmts-300-params-5", "refine", &[("kind", "pmts"), ("states", "300")]),
    ("pmts-300-params-20-no", "refine", &[("kind", "pmts"), ("states", "300"), ("params", "20"), ("answer", "no")]),
    ("four-blocks", "refine-qbf", &[("variables", "6")]),
];

fn benches() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for (name, family, values) in CASES {
        let problem = generators::generate(family, values, 1).unwrap();
        let read = || problem.files().map(|(_, text)| text.parse().unwrap()).collect::<Vec<Spec>>();
        let specs = read();
        let mut group = criterion.benchmark_group(*name);
        group.bench_function("read", |bencher| bencher.iter(read));
        for (route, method) in [("auto", Method::Auto), ("qbf", Method::Qbf)] {
            let question = Refine::new(&specs[0], &specs[1]).method(method);
            group.bench_function(route, |bencher| bencher.iter(|| question.ask(&Options::default()).unwrap().holds()));
        }
    }
}

criterion_main!(benches);
