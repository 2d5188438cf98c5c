//! Bundled and installed solvers against the definition.

use std::io::Write;
use std::time::Duration;

use fastrand::Rng;
use maymust_base::{ErrorKind, Limits};

use crate::testing::{check_answer, output_of, qbf_truth, random_circuit, random_qbf, seeds};
use crate::{Assignment, Cnf, Lit, Prefix, Qbf, QbfAnswer, Solver};

/// The solver, if it is installed. Continuous integration has all that these tests name.
fn installed(name: &str) -> Option<Solver> {
    let solver: Solver = name.parse().unwrap();
    let found = solver.check_installed().is_ok();
    assert!(found || std::env::var_os("MAYMUST_REQUIRE_TOOLS").is_none(), "{name} is not installed");
    if !found {
        // Written directly, since the test harness hides what `eprintln!` prints.
        writeln!(std::io::stderr(), "skipped: {name} is not installed").unwrap();
    }
    found.then_some(solver)
}

#[test]
fn every_sat_solver_agrees_with_the_definition() {
    for solver in ["builtin", "splr", "cadical", "minisat", "depqbf"].into_iter().filter_map(installed) {
        for seed in seeds(if solver.info().bundled { 200 } else { 15 }) {
            let cnf = random_qbf(&mut Rng::with_seed(seed)).matrix().clone();
            let model = solver.solve_sat(&cnf, &Limits::default()).unwrap_or_else(|error| panic!("{seed}: {error}"));
            assert_eq!(model.is_some(), qbf_truth(&Qbf::new(Prefix::new(), cnf)), "{solver}, seed {seed}");
        }
    }
}

#[test]
fn depqbf_agrees_with_the_definition_and_its_first_move_is_completed() {
    let (Some(solver), limits) = (installed("depqbf"), Limits::default()) else { return };
    for seed in seeds(25) {
        let (formula, qbf) = (random_circuit(&mut Rng::with_seed(seed)), random_qbf(&mut Rng::with_seed(seed)));
        let answer = solver.solve_qbf(&formula, &limits).unwrap_or_else(|error| panic!("{seed}: {error}"));
        check_answer(&answer, formula.prefix(), &output_of(&formula), seed);
        let answer = solver.solve_prenex_cnf(&qbf, &limits).unwrap_or_else(|error| panic!("{seed}: {error}"));
        check_answer(&answer, qbf.prefix(), &|values: &Assignment| qbf.matrix().is_satisfied_by(values), seed);
    }
}

#[test]
fn bundled_solvers_stop_at_the_deadline() {
    // No solver of this kind can show that 20 pigeons do not fit in 19 holes.
    let mut cnf = Cnf::new();
    let pigeons: Vec<Vec<Lit>> = (0..20).map(|_| (0..19).map(|_| cnf.new_lit()).collect()).collect();
    for (index, holes) in pigeons.iter().enumerate() {
        cnf.add_clause(holes.iter().copied());
        let rivals = pigeons[..index].iter().flat_map(|others| holes.iter().zip(others));
        rivals.for_each(|(&ours, &theirs)| cnf.add_clause([!ours, !theirs]));
    }
    let limits = || Limits::default().with_timeout(Duration::from_millis(50));
    for solver in ["builtin", "splr"].into_iter().filter_map(installed) {
        assert_eq!(solver.solve_sat(&cnf, &limits()).unwrap_err().kind(), ErrorKind::Timeout);
    }
    let error = Solver::default().solve_prenex_cnf(&Qbf::new(Prefix::new(), cnf), &limits()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Timeout);
}

#[test]
fn a_first_move_that_loses_fails_its_check() {
    let mut cnf = Cnf::new();
    let (mine, yours) = (cnf.new_lit(), cnf.new_lit());
    cnf.add_clause([mine, yours]);
    let qbf = Qbf::new(Prefix::new().exists([mine]).forall([yours]), cnf);
    let check = |lit: Lit| {
        let answer = QbfAnswer { truth: true, outer: Some([lit].into_iter().collect()) };
        qbf.check_first_move(&answer, &Limits::default()).is_ok()
    };
    assert!(check(mine) && !check(!mine));
}
