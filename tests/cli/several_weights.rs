//! `maymust check --weight-logic` with several weights, `AF` and `EF`, weak bounds and unknowns.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Scratch, have, project_file};

fn example(name: &str) -> String {
    project_file(&format!("examples/weight-logic/{name}"))
}

/// Asks, and has the certificate verified against the file.
fn ask(scratch: &Scratch, holds: bool, spec: &str, formula: &str, flags: &[&str]) -> Value {
    let reply =
        scratch.ask(holds, &[&["check", spec, "--weight-logic", formula, "--certificate", "c.json"], flags].concat());
    assert_eq!(reply["checked"], true);
    scratch.done(&["verify", "c.json", spec]);
    reply
}

#[test]
fn the_mower_needs_room_for_three_loads() {
    let (scratch, mower) = (Scratch::new(), example("mower.mts"));
    let first = &ask(&scratch, true, &mower, "EG(0 <= battery <= 4 & 0 <= load <= 3)", &[])["strategy"][0];
    assert_eq!([&first["low"], &first["take"]["action"]], [&json!([0, 0]), &json!("charge")]);
    let formula = "EG(0 <= battery <= 4 & 0 <= load <= 2)";
    let run = &ask(&scratch, false, &mower, formula, &["--witness", "bad.mts"])["run"];
    assert_eq!([&run["stem"][0]["value"], &run["last_sum"]], [&json!([4, 0]), &json!([-1, 2])]);
    scratch.ask(true, &["refine", "bad.mts", &mower]);
    ask(&scratch, false, "bad.mts", formula, &[]);
    ask(
        &scratch,
        true,
        &mower,
        "EG(battery >= 0 & 0 <= load <= 0)",
        &["--weak-bound", "3,inf", "--initial-weight", "9,0"],
    );
}

#[test]
fn the_vacuum_cleaner_has_two_minimal_designs_and_six_chargers() {
    let (scratch, cleaner) = (Scratch::new(), example("cleaner.mts"));
    let formula = "EG(0 <= battery <= ?b & 0 <= bag <= ?c)";
    let reply = ask(&scratch, true, &cleaner, formula, &["--pareto", "--plot", "front.svg"]);
    assert_eq!(reply["front"], json!([{ "b": 5, "c": 3 }, { "b": 6, "c": 2 }]));
    assert_eq!(scratch.run(&["verify", "c.json", "--json"]).json()["front"], reply["front"]);
    assert!(scratch.text("front.svg").contains("<title>b = 6, c = 2</title>"));
    let one = ask(&scratch, true, &cleaner, formula, &[]);
    assert!(reply["front"].as_array().unwrap().contains(&one["unknowns"]) && one["front"].is_null());
    ask(&scratch, false, &cleaner, formula, &["--up-to", "4"]);
    let flags = ["--up-to", "1000000000", "--all"];
    let reply = ask(&scratch, true, &example("charger.mts"), "EG(0 <= battery <= 5 & 0 <= bag <= 3)", &flags);
    assert_eq!(reply["winning"], Value::from_iter((0..=5).map(|p| json!({ "p": p }))));
}

#[test]
fn the_excavator_needs_more_where_the_ground_decides() {
    let (scratch, small) = (Scratch::new(), "EG(0 <= fuel <= 5 & 0 <= soil <= 10)");
    ask(&scratch, true, &example("excavator.mts:planned"), small, &[]);
    ask(&scratch, false, &example("excavator.mts"), small, &[]);
    let reply = ask(&scratch, true, &example("excavator.mts"), "EG(0 <= fuel <= ?b & 0 <= soil <= ?c)", &["--pareto"]);
    assert_eq!(reply["front"], json!([{ "b": 7, "c": 10 }, { "b": 8, "c": 7 }]));
}

#[test]
fn a_needed_span_can_exceed_all_numbers_of_the_specification() {
    let scratch = Scratch::new();
    let text = "weights x, y; state s { must a [?p][0] -> t }
        state t { must trade [-3][1] -> t; must exit [0][-3] -> u }; state u { must idle [0][0] -> u }";
    let spec = scratch.put("trade.mts", text);
    assert_eq!(ask(&scratch, true, spec, "EG(x >= 0 & y >= 0)", &["--up-to", "50"])["unknowns"]["p"], 9);
    assert!(scratch.refused(&["check", spec, "--weight-logic", "EG(x >= 0 & y >= 0)"]).contains("--up-to"));
}

#[test]
fn bounds_of_a_billion_are_answered() {
    let (scratch, planned) = (Scratch::new(), example("excavator.mts:planned"));
    ask(&scratch, true, &example("mower.mts"), "EG(0 <= battery <= 1000000000 & 0 <= load <= 1000000000)", &[]);
    let run = &ask(&scratch, true, &planned, "EF(fuel = 1000000000 & soil = 777777)", &[])["run"];
    assert_eq!(run["last_sum"], json!([1_000_000_000, 777_777]));
    let spec = scratch.put("leak.mts", "weights x, y; state s { must a [2][-4] -> s; must b [-4][2] -> s }");
    let start = ["--initial-weight", "1000000000,1000000000"];
    ask(&scratch, false, spec, "EG(x >= 0 & y >= 0)", &start);
    ask(&scratch, true, spec, "AG(x - y != 1000000000)", &start);
    ask(&scratch, false, spec, "AG(x - y != 600000000)", &[&start[..], &["--witness", "bad.mts"]].concat());
    ask(&scratch, false, "bad.mts", "AG(x - y != 600000000)", &start);
}

#[test]
fn weights_in_very_different_units_and_wide_spans_are_answered() {
    let scratch = Scratch::new();
    let spec =
        scratch.put("units.mts", "weights x, y; state s { must a [700000000][-3] -> s; must b [-900000001][5] -> s }");
    let reply = ask(&scratch, true, spec, "EG(x >= 0 & y >= 0)", &["--initial-weight", "?a,3"]);
    assert!(reply["unknowns"]["a"].as_i64().is_some_and(|least| least > 200_000_000));
    let text = "weights x, y; state s { must a [1][-1] -> s; must b <0,1000000000>[0] -> s; must c [-1][1] -> s }";
    let spec = scratch.put("wide.mts", text);
    ask(&scratch, true, spec, "EG(0 <= x <= 100 & y >= -5)", &[]);
    ask(&scratch, false, spec, "EG(0 <= x <= 100 & y >= 0)", &[]);
}

#[test]
fn the_emitted_game_has_the_same_winner() {
    let (scratch, mower) = (Scratch::new(), example("mower.mts"));
    let cases = [
        ("EG(0 <= battery <= 4 & 0 <= load <= 3)", "inf,inf", true),
        ("EG(0 <= battery <= 4 & 0 <= load <= 2)", "inf,inf", false),
        ("EG(battery >= 0 & 0 <= load <= 2)", "4,inf", true),
        ("AF(battery < -5 | battery > 5)", "inf,inf", false),
        ("EF(battery < -5 | battery > 5)", "inf,inf", true),
    ];
    for (formula, weak, holds) in cases {
        let question = ["check", &mower, "--weight-logic", formula, "--weak-bound", weak];
        scratch.done(&[&question[..], &["--emit", "game.pg"]].concat());
        scratch.put("out.txt", scratch.run(&["solve", "game.pg"]).expect_code(if holds { 10 } else { 20 }).stdout);
        scratch.ask(holds, &[&question[..], &["--solution", "out.txt"]].concat());
    }
}

#[test]
fn z3_finds_a_run_exactly_where_there_is_one() {
    if !have("z3") {
        return;
    }
    let scratch = Scratch::new();
    // The loop at `far` would give any y, but the way there changes x.
    let text = "weights x, y; state s { must a [2][0] -> s; must b [1][0] -> far; may c <-inf,0>[-1] -> end }
        state far { must a [0][1] -> far }; state end { }";
    let spec = scratch.put("loops.mts", text);
    let cases = [
        ("EF(x = 4 & y = 3)", false),
        ("EF(x = 5 & y = 3)", true),
        ("AG(x >= 0 | y < 0)", true),
        ("AG(x != -70 | y != -1)", false),
    ];
    for (formula, holds) in cases {
        ask(&scratch, holds, spec, formula, &[]);
        scratch.done(&["check", spec, "--weight-logic", formula, "--emit", "run.smt2"]);
        let said = Command::new("z3").arg(scratch.path("run.smt2")).output().unwrap().stdout;
        let expected = if holds == formula.starts_with("EF") { "sat" } else { "unsat" };
        assert_eq!(String::from_utf8_lossy(&said).trim(), expected, "{formula}");
    }
}

#[test]
fn a_refusal_gives_the_reason_and_a_question_nearby() {
    let (scratch, mower) = (Scratch::new(), example("mower.mts"));
    let cases: [(&str, &[&str], &str); 13] = [
        ("EG(battery >= 0 | load >= 0)", &[], "& -100 <= battery <= 100 & -100 <= load <= 100"),
        ("AF(load > 3)", &[], "AF((…) | load < -100 | load > 100)"),
        ("EG(batery >= 0)", &[], "`battery`"),
        ("EG(battery >= 0)", &["--initial-weight", "-1"], "one for each weight"),
        ("EG(battery >= 0)", &["--initial-weight", "inf,0"], "?c"),
        ("EG(battery >= 0)", &["--initial-weight", "1.5,0"], "whole number"),
        ("EG(0 <= battery <= 9)", &["--weak-bound", "5,inf"], "weak bound on `battery`"),
        ("EG(battery >= ?b)", &[], "lower bounds"),
        ("EG(battery >= 0)", &["--pareto"], "has none"),
        ("EG(battery <= ?b)", &["--pareto", "--plot", "front.svg"], "two axes"),
        ("EG(battery <= ?b)", &["--emit", "game.pg"], "in place of the unknowns"),
        ("AG(battery != load)", &["--emit", "game.pg"], "*.smt2"),
        ("EG(0 <= load <= 3)", &["--emit", "run.smt2"], "PGSolver"),
    ];
    for (formula, flags, reason) in cases {
        let message = scratch.refused(&[&["check", &mower, "--weight-logic", formula], flags].concat());
        assert!(message.contains(reason), "{formula}: {message}");
    }
    scratch.refused(&["check", &mower, "--ltl", "G true", "--pareto"]);
}
