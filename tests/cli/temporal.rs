//! `check`, `synth` and `ltl`, as users call them.

use serde_json::json;

use crate::support::{Scratch, project_file};

const RESPONSE: &str = "G(request -> F reply)";

fn example(name: &str) -> String {
    project_file(&format!("examples/ltl/{name}"))
}

#[test]
fn the_runs_that_count_decide_the_answer() {
    let scratch = Scratch::new();
    let spec = scratch.put("s.mts", "state s { must a -> t }; state t { may b -> s }");
    for (formula, runs, all, some) in [
        ("G F b", "maximal", false, true),
        ("G F b", "infinite", true, true),
        ("G F b", "deadlock-free", true, true),
        ("G !b", "maximal", false, true),
        ("G !b", "deadlock-free", false, false),
        ("false", "infinite", false, true),
        ("X X true", "maximal", false, true),
        ("X(b | !X true)", "maximal", true, true),
    ] {
        scratch.ask(all, &["check", spec, "--ltl", formula, "--runs", runs]);
        scratch.ask(some, &["synth", spec, "--ltl", formula, "--runs", runs]);
    }
}

#[test]
fn a_counterexample_comes_with_its_lasso_and_refines_the_specification() {
    let (scratch, spec) = (Scratch::new(), example("server.mts"));
    let reply = scratch.ask(false, &["check", &spec, "--ltl", "G F !loaded", "--witness", "bad.mts"]);
    let step = |state: &str, action: &str| json!([{ "state": state, "action": action }]);
    assert_eq!(reply["lasso"], json!({ "stem": step("idle", "request"), "cycle": step("busy", "work") }));
    scratch.ask(true, &["refine", "bad.mts", &spec]);
    scratch.ask(false, &["synth", "bad.mts", "--ltl", "G F !loaded"]);
    let text = scratch.run(&["check", &spec, "--ltl", "G(abort -> F reset)"]).expect_code(1).stdout;
    assert!(text.ends_with("  busy {loaded}: abort -> down\n  down: deadlock\n"), "{text}");
}

#[test]
fn a_violation_is_drawn_in_the_specification_and_a_solution_on_its_own() {
    let (scratch, spec) = (Scratch::new(), example("server.mts"));
    scratch.ask(false, &["check", &spec, "--ltl", RESPONSE, "--draw", "run.dot"]);
    scratch.ask(true, &["synth", &spec, "--ltl", RESPONSE, "--draw", "solution.dot"]);
    assert_eq!(["run.dot", "solution.dot"].map(|file| scratch.text(file).contains("abort")), [true, false]);
}

#[test]
fn a_synthesised_implementation_remembers_what_the_formula_needs() {
    let scratch = Scratch::new();
    let spec = scratch.put("s.mts", "state s { may a <1,5> -> s; may b -> s }");
    scratch.ask(true, &["synth", spec, "--ltl", "GFa & GFb", "--witness", "good.mts"]);
    scratch.ask(true, &["refine", "good.mts", spec]);
    scratch.ask(true, &["check", "good.mts", "--ltl", "GFa & GFb"]);
}

#[test]
fn a_transition_into_an_inconsistent_state_is_no_counterexample() {
    let scratch = Scratch::new();
    let spec = scratch.put("s.mts", "state s { must a -> s; may b -> t }; state t { require false }");
    assert_eq!(scratch.ask(true, &["check", spec, "--ltl", "G a"]).get("warnings"), None);
    let vacuous = scratch.ask(true, &["check", "s.mts:t", "--ltl", "false"]);
    assert!(vacuous["warnings"][0].as_str().unwrap().contains("no implementation"));
    scratch.ask(false, &["synth", "s.mts:t", "--ltl", "true"]);
}

#[test]
fn the_parameters_of_the_witness_are_reported() {
    let (scratch, spec) = (Scratch::new(), example("kiosk.mts"));
    let params = &scratch.ask(false, &["check", &spec, "--ltl", "G(swipe -> X(ticket | X refund))"])["params"];
    assert_eq!(*params, json!({ "card": true, "cancel": true, "refunds": false }));
}

#[test]
fn forty_parameters_are_not_enumerated() {
    let scratch = Scratch::new();
    // Two passes over the same parameters, each of which tracks their parity: they always agree.
    let mut spec = format!("params {}\n", (0..40).map(|n| format!("p{n}")).collect::<Vec<_>>().join(", "));
    for (step, odd) in (0..80).flat_map(|step| [(step, 0), (step, 1)]) {
        let (next, param) = (step + 1, step % 40);
        spec += &format!("state s{step}_{odd} {{ may x -> s{next}_{odd}; may y -> s{next}_{}\n", 1 - odd);
        spec += &format!("require (x ^ y) & (y <-> p{param}) }}\n");
    }
    spec += "state s80_0 { must even -> s80_0 }\nstate s80_1 { must odd -> s80_1 }\n";
    let spec = scratch.put("s.mts", spec);
    scratch.ask(true, &["check", spec, "--ltl", "F even"]);
    scratch.ask(true, &["synth", spec, "--ltl", "G !x"]);
    scratch.ask(false, &["synth", spec, "--ltl", "F odd"]);
}

#[test]
fn a_wide_state_is_not_enumerated() {
    let scratch = Scratch::new();
    let pairs: String =
        (0..60).map(|n| format!("must a{n} -> s | b{n} -> s; may c{n} -> s; require !(a{n} & c{n})\n")).collect();
    let spec = scratch.put("s.mts", format!("state s {{ {pairs} }}"));
    scratch.ask(true, &["synth", spec, "--ltl", "G !(a7 | b8)"]);
    scratch.ask(false, &["synth", spec, "--ltl", "G !(a7 | b7)"]);
}

#[test]
fn the_emitted_game_has_the_answer_and_its_solution_is_decoded() {
    let (scratch, spec) = (Scratch::new(), example("kiosk.mts"));
    for (command, formula, holds) in [
        ("check", "G !keep", false),
        ("check", "GF coin | GF swipe", true),
        ("synth", "GF ticket", true),
        ("synth", "GF refund", false),
    ] {
        let question = [command, &spec, "--ltl", formula];
        scratch.done(&[&question[..], &["--emit", "game.pg"]].concat());
        let solved = scratch.run(&["solve", "game.pg"]).expect_code(if holds { 10 } else { 20 });
        scratch.ask(holds, &[&question[..], &["--solution", scratch.put("game.sol", solved.stdout)]].concat());
    }
}

#[test]
fn an_automaton_stands_for_its_formula() {
    let (scratch, spec) = (Scratch::new(), example("server.mts"));
    scratch.done(&["ltl", RESPONSE, "-o", "buchi.hoa"]);
    let parity = scratch.done(&["ltl", "--parity", "G(@request -> F \"reply\")"]);
    assert!(parity.contains("States: 2\n") && parity.contains("AP: 2 \"@request\" \"reply\"\n"), "{parity}");
    for automaton in ["buchi.hoa", scratch.put("parity.hoa", parity), &example("responsive.hoa")] {
        scratch.ask(false, &["check", &spec, "--hoa", automaton]);
        scratch.ask(true, &["synth", &spec, "--hoa", automaton, "--witness", "good.mts"]);
        scratch.ask(true, &["check", "good.mts", "--hoa", automaton]);
    }
}

#[test]
fn a_name_is_a_label_or_an_action_and_at_picks_the_action() {
    let scratch = Scratch::new();
    let spec = scratch.put("s.mts", "state s { label go; must \"wait a bit\" -> t }; state t { must go -> s }");
    scratch.ask(true, &["check", spec, "--ltl", "G go & !@go & X @go & \"wait a bit\""]);
}

#[test]
fn bad_input_names_its_cause_and_cure() {
    let scratch = Scratch::new();
    let spec = scratch.put("s.mts", "params p\nstate idle { label Full; must reply -> idle }");
    for (formula, cure) in [
        ("F repyl", "did you mean `reply`?"),
        ("@Full", "leave out the `@`"),
        ("F @idle", "it is a state"),
        ("F idel", "did you mean `idle`?"),
        ("@p", "it is a parameter"),
        ("G(reply", "add a `)`"),
    ] {
        let message = scratch.refused(&["check", spec, "--ltl", formula]);
        assert!(message.contains("<formula>:1:") && message.contains(cure), "{message}");
    }
    assert!(scratch.refused(&["synth", spec, "--hoa", &example("responsive.hoa")]).contains("responsive.hoa:5:"));
    assert!(scratch.refused(&["check", spec]).contains("--ltl"));
    for [first, second] in [
        ["--ltl=true", "--hoa=a.hoa"],
        ["--ltl=true", "--hml=tt"],
        ["--ltl=true", "--weight-logic=AG(w >= 0)"],
        ["--runs=infinite", "--hml=tt"],
        ["--runs=infinite", "--weight-logic=AG(w >= 0)"],
    ] {
        assert!(scratch.refused(&["check", spec, first, second]).contains("cannot be used with"));
    }
    scratch.ask(true, &["check", scratch.put("w.mts", "state s { must a -> s }"), "--weight-logic", "AG(w >= 0)"]);
}

#[test]
fn an_automaton_past_the_limits_is_refused() {
    let scratch = Scratch::new();
    for limit in [["--max-states", "50"], ["--max-product", "2000"], ["--timeout", "0"]] {
        scratch.run(&["ltl", "--parity", "G(a -> X[30] b)", limit[0], limit[1]]).expect_code(3);
    }
}
