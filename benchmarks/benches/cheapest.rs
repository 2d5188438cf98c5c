//! Criterion benches of the cheapest implementation, and of the game solvers.

use criterion::{Criterion, criterion_main};
use maymust::cheapest::Cheapest;
use maymust::{Limits, Options, Question, Spec};
use maymust_base::Source;
use maymust_benchmarks::generators;
use maymust_solvers::games::{MeanPayoffGame, ParityGame};

type Values<'a> = &'a [(&'a str, &'a str)];

const CASES: &[(&str, &str, Values)] = &[
    ("states-1000-prices-10", "priced", &[("states", "1000"), ("price", "10")]),
    ("states-1000-prices-1000000", "priced", &[("states", "1000"), ("price", "1000000")]),
    ("states-200-hardware-30", "priced", &[("states", "200"), ("hardware", "30")]),
    ("states-200-params-20", "priced", &[("states", "200"), ("kind", "pmts"), ("params", "20")]),
    ("sat-100", "cost-sat", &[("variables", "100")]),
    ("cover-15", "cost-cover", &[]),
];

fn source(family: &str, values: Values) -> Source {
    let problem = generators::generate(family, values, 1).unwrap();
    problem.files().next().map(|(name, text)| Source::new(name, text)).unwrap()
}

fn benches() {
    let (mut criterion, limits) = (Criterion::default().sample_size(10).configure_from_args(), Limits::default());
    for (name, family, values) in CASES {
        let spec: Spec = source(family, values).text().parse().unwrap();
        let ask = || Cheapest::new(&spec).ask(&Options::default()).unwrap();
        criterion.bench_function(&format!("cheapest/{name}"), |bencher| bencher.iter(ask));
    }

    let file = source("random-parity", &[("vertices", "100000"), ("priorities", "100000")]);
    let read = || ParityGame::read(&file, &limits).unwrap().0;
    let game = read();
    criterion.bench_function("parity/read", |bencher| bencher.iter(read));
    criterion.bench_function("parity/solve", |bencher| bencher.iter(|| game.solve(&limits).unwrap()));

    let game = MeanPayoffGame::read(&source("random-mean-payoff", &[("vertices", "10000")]), &limits).unwrap().0;
    criterion.bench_function("mean-payoff/winners", |bencher| bencher.iter(|| game.solve(&limits).unwrap()));
    criterion.bench_function("mean-payoff/values", |bencher| bencher.iter(|| game.values(&limits).unwrap()));
}

criterion_main!(benches);
