//! `maymust check --weight-logic`.

use serde_json::json;

use crate::support::{Scratch, project_file};

fn rover() -> String {
    project_file("examples/weight-logic/rover.mts")
}

#[test]
fn an_optional_step_counts_against_the_player_but_does_not_stop_the_play() {
    let (scratch, spec) = (Scratch::new(), project_file("examples/weight-logic/optional.mts"));
    scratch.ask(true, &["check", &spec, "--weight-logic", "EG(w <= 10)"]);
    assert_eq!(scratch.ask(false, &["check", &spec, "--weight-logic", "EG(w <= 9)"])["run"]["last_sum"], 10);
    scratch.ask(true, &["check", &spec, "--weight-logic", "AG(w <= 9)", "--initial-weight", "-1"]);
}

#[test]
fn the_rover_keeps_its_battery_in_range_by_a_strategy() {
    let (scratch, rover) = (Scratch::new(), rover());
    let reply = scratch.ask(true, &["check", &rover, "--weight-logic", "EG(w >= 0 & w <= 6)"]);
    let first = &reply["strategy"][0];
    assert_eq!([&first["low"], &first["high"], &first["take"]["action"]], [&json!(0), &json!(3), &json!("charge")]);
    scratch.ask(false, &["check", &rover, "--weight-logic", "EG(w >= 0 & w <= 5)"]);
}

#[test]
fn a_counterexample_refines_and_fails_too() {
    let (scratch, rover) = (Scratch::new(), rover());
    for formula in ["AG(w >= -3)", "EG(w >= 0 & w <= 5)", "EG(w >= 0 & w <= 9 & w != 2)"] {
        scratch.ask(false, &["check", &rover, "--weight-logic", formula, "--witness", "bad.mts"]);
        scratch.ask(true, &["refine", "bad.mts", &rover]);
        scratch.ask(false, &["check", "bad.mts", "--weight-logic", formula]);
    }
}

#[test]
fn a_far_bound_takes_a_count_of_laps_and_no_time() {
    let scratch = Scratch::new();
    let spec = scratch.put("leak.mts", "state s { must drip <1,2> -> s }");
    let reply = scratch.ask(false, &["check", spec, "--weight-logic", "EG(w >= 0 & w < 1000000000000000)"]);
    assert_eq!(reply["run"]["laps"], 500_000_000_000_000i64);
}

#[test]
fn the_emitted_game_has_the_same_winner() {
    let (scratch, rover) = (Scratch::new(), rover());
    for (formula, holds) in
        [("EG(w >= 0)", true), ("AG(w >= -9)", false), ("EG(0 <= w <= 6)", true), ("EG(0 <= w <= 5)", false)]
    {
        scratch.done(&["check", &rover, "--weight-logic", formula, "--emit", "game.dot"]);
        scratch.put("out.txt", scratch.run(&["solve", "game.dot"]).expect_code(if holds { 10 } else { 20 }).stdout);
        scratch.ask(holds, &["check", &rover, "--weight-logic", formula, "--solution", "out.txt"]);
    }
}

#[test]
fn what_is_outside_the_fragment_is_refused_with_the_reason() {
    let (scratch, rover) = (Scratch::new(), rover());
    for (formula, reason) in [("EF(w > 3)", "undecidable"), ("EG(w != 3)", "gap"), ("AG(x > 3)", "expected `w`")] {
        assert!(scratch.refused(&["check", &rover, "--weight-logic", formula]).contains(reason), "{formula}");
    }
    let spec = scratch.put("either.mts", "state s { must a -> s | b -> s }");
    assert!(scratch.refused(&["check", spec, "--weight-logic", "AG(w >= 0)"]).contains("DMTS"));
    scratch.refused(&["check", &rover, "--ltl", "G true", "--initial-weight", "1"]);
    scratch.refused(&["check", &rover, "--ltl", "G true", "--weight-logic", "AG true"]);
}
