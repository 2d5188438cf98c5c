//! `maymust check --ctl`.

use serde_json::json;

use crate::support::{Scratch, project_file};

#[test]
fn each_answer_lists_its_states_and_has_a_certificate_and_a_game() {
    let (scratch, locker) = (Scratch::new(), project_file("examples/ctl/locker.mts"));
    for (formula, holds, states) in [
        ("EF{always <0,8>} unlocked", true, json!(["idle", "asking", "open"])),
        ("EF{always <0,7>} unlocked", false, json!(["asking", "open"])),
        ("AF free & EX{close} true", false, json!(["open"])),
    ] {
        let question = ["check", &locker, "--ctl", formula];
        let reply = scratch.ask(holds, &[&question[..], &["--certificate", "proof.json"]].concat());
        assert_eq!([&reply["states"], &reply["checked"]], [&states, &json!(true)]);
        assert!(scratch.done(&["verify", "proof.json", &locker]).contains(formula));
        scratch.done(&[&question[..], &["--emit", "game.pg"]].concat());
        scratch.put("out.txt", scratch.run(&["solve", "game.pg"]).expect_code(if holds { 10 } else { 20 }).stdout);
        scratch.ask(holds, &[&question[..], &["--solution", "out.txt"]].concat());
    }
}

#[test]
fn what_the_logic_does_not_cover_is_refused() {
    let (scratch, locker) = (Scratch::new(), project_file("examples/ctl/locker.mts"));
    assert!(scratch.refused(&["check", &locker, "--ctl", "EF{sum [3]} free", "--emit", "game.pg"]).contains("`sum`"));
    scratch.refused(&["check", &locker, "--ctl", "true", "--runs", "infinite"]);
    scratch.refused(&["check", &locker, "--ctl", "true", "--ltl", "true"]);
    let two = scratch.put("two.mts", "weights x, y\nstate s { must a [1][2] -> s }");
    assert!(scratch.refused(&["check", two, "--ctl", "true"]).contains("one weight"));
}
