#![no_main]

use maymust::cheapest::{Cheapest, Fraction};
use maymust::temporal::{Property, Synth};
use maymust::{Options, Question, Solver, Spec, common::Common, refine::Refine};
use maymust_fuzz::{limits, with_file};

// Every answer here is yes, and no output of a solver may turn it into a no.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| with_file(bytes, |path| {
    let spec: Spec = "price a = 1; price b = 3; state s { must a -> s | b -> s }".parse().unwrap();
    let options = Options::default().with_limits(limits()).with_solver(Solver::from_solution(path));
    let property = Property::ltl("G a", &limits()).unwrap();
    let cheap = Cheapest::new(&spec).with_max_cost(Fraction::new(2, 1).unwrap());
    assert!(Refine::new(&spec, &spec).ask(&options).map_or(true, |answer| answer.holds()));
    assert!(Common::new([&spec]).ask(&options).map_or(true, |answer| answer.holds()));
    assert!(Synth::new(&spec, &property).ask(&options).map_or(true, |answer| answer.holds()));
    assert!(cheap.ask(&options).map_or(true, |answer| answer.is_some()));
}));
