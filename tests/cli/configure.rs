//! `maymust configure`, and parameters and states as atoms of LTL.

use serde_json::json;

use crate::support::{Scratch, project_file};

fn kiosk<'a>(files: &'a [String; 2], more: &[&'a str]) -> Vec<&'a str> {
    [&["configure", &files[0], "--features", &files[1]], more].concat()
}

fn files() -> [String; 2] {
    ["mts", "uvl"].map(|extension| project_file(&format!("examples/products/kiosk.{extension}")))
}

#[test]
fn the_reply_has_counts_a_formula_and_valuations() {
    let (scratch, files) = (Scratch::new(), files());
    let reply = scratch.ask(true, &kiosk(&files, &["--ltl", "G(pay -> F take)"]));
    assert_eq!([&reply["products"], &reply["count"], &reply["formula"]], ["30", "18", "!(Card & !Offline)"]);
    assert!(reply["checked"] == true && reply["truncated"] == false && reply["failing"]["Card"] == true);
    let sizes = reply["valuations"].as_array().unwrap().iter().map(|cube| 1 << (10 - cube.as_object().unwrap().len()));
    assert_eq!(sizes.sum::<u32>(), 18);

    let none = scratch.ask(false, &kiosk(&files, &["--where", "Offline & !Card"]));
    assert!(none["products"] == "0" && none["count"] == "0" && none["valuations"] == json!([]));
    let free = scratch.ask(true, &["configure", scratch.put("free.mts", "params p, q\nstate s {}")]);
    assert!(free["count"] == "4" && free["formula"] == "true" && free["valuations"] == json!([{}]));
}

#[test]
fn many_products_are_not_looked_at_one_by_one() {
    // Each of 70 stages can go round for ever if it has both of its features, so 3 in 4 pass it.
    let stage = |n: usize| {
        format!(
            "params p{n}, q{n}\nstate s{n} {{ must on -> s{}; may idle -> s{n}; require idle <-> p{n} & q{n} }}\n",
            (n + 1) % 70
        )
    };
    let scratch = Scratch::new();
    let spec = scratch.put("s.mts", (0..70).map(stage).collect::<String>());
    let reply = scratch.ask(true, &["configure", spec, "--ltl", "G F on"]);
    assert_eq!(reply["products"], "1393796574908163946345982392040522594123776");
    assert_eq!(reply["count"], 3_u128.pow(70).to_string());
    assert!(reply["truncated"] == true && reply["valuations"].as_array().unwrap().len() == 1_000);
    // The formula has few cases, however many parameters it names.
    let any = (0..70).map(|n| format!("p{n}")).collect::<Vec<_>>().join(" | ");
    assert_eq!(scratch.ask(false, &["check", spec, "--ltl", &format!("({any}) -> G F on")])["checked"], true);
}

#[test]
fn a_certificate_tells_verify_that_parameters_are_shared() {
    let scratch = Scratch::new();
    let spec = scratch.put("s.mts", "params p, q\nstate s { may a -> s; require a <-> p }");
    let flags = ["--same-params", "--where", "p", "--certificate", "c.json"];
    scratch.ask(true, &[&["configure", spec, "--refines", spec][..], &flags[..]].concat());
    scratch.done(&["verify", "c.json", spec, spec, "--where", "p"]);
}

#[test]
fn a_fixed_parameter_keeps_its_value_as_an_atom() {
    let (scratch, files) = (Scratch::new(), files());
    let hoa = "HOA: v1 States: 1 Start: 0 AP: 1 \"Card\" Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--";
    let automaton = scratch.put("card.hoa", hoa);
    for (condition, holds) in [("Card", true), ("!Card", false)] {
        for command in ["check", "synth", "configure"] {
            let question = [command, &files[0], "--where", condition];
            scratch.ask(
                holds,
                &[&question[..], &["--ltl", "\"Card\" & G(paying -> Card)", "--certificate", "c.json"]].concat(),
            );
            scratch.done(&["verify", "c.json", &files[0], "--where", condition]);
            scratch.ask(holds, &[&question[..], &["--hoa", automaton]].concat());
        }
    }
    assert_eq!(scratch.ask(true, &["configure", &files[0], "--hoa", automaton])["formula"], "Card");
}

#[test]
fn a_label_or_action_comes_before_a_parameter_and_that_before_a_state() {
    let scratch = Scratch::new();
    let spec = scratch.put("s.mts", "params a, s, Free\nstate s { must b -> t }\nstate t { may a -> Fb }\nstate Fb {}");
    assert_eq!(scratch.ask(true, &["configure", spec, "--ltl", "!a & s & X t & Free"])["formula"], "s & Free");
    // `Fb` was `F b` before states were atoms, and still is.
    scratch.ask(true, &["check", spec, "--ltl", "Fb"]);
    scratch.ask(false, &["check", spec, "--ltl", "\"Fb\""]);
}

#[test]
fn every_requirement_has_a_solver_route_and_a_certificate() {
    let (scratch, files, tender) = (Scratch::new(), files(), project_file("examples/products/tender.mts"));
    for (holds, requirement) in [
        (true, &[][..]),
        (true, &["--ltl", "G F take"]),
        (false, &["--ltl", "F G idle", "--runs", "infinite"]),
        (true, &["--refines", &tender]),
        (false, &["--refines", &tender, "--where", "!Cancel"]),
    ] {
        let question = kiosk(&files, requirement);
        let reply = scratch.ask(holds, &[&question[..], &["--certificate", "c.json"]].concat());
        assert_eq!(scratch.ask(true, &["verify", "c.json"])["count"], reply["count"]);
        scratch.done(&[&question[..], &["--emit", "instance"]].concat());
        let solved = scratch.run(&["solve", "instance"]).expect_code(if holds { 10 } else { 20 });
        let solution = scratch.put("solution", solved.stdout);
        assert_eq!(scratch.ask(holds, &[&question[..], &["--solution", solution]].concat())["count"], reply["count"]);
    }
    scratch.run(&kiosk(&files, &["--solution", scratch.put("wrong", "s UNSATISFIABLE\n")])).expect_code(4);
}

#[test]
fn flags_without_a_meaning_are_refused() {
    let (scratch, files) = (Scratch::new(), files());
    for (flags, cure) in [
        (&["--same-params"][..], "--refines"),
        (&["--runs", "infinite"], "--ltl"),
        (&["--ltl", "true", "--refines", &files[0]], "cannot be used with"),
        (&["--ltl", "Crad"], "did you mean `Card`?"),
    ] {
        let message = scratch.refused(&kiosk(&files, flags));
        assert!(message.contains(cure), "{message}");
    }
    let process = scratch.put("p.lts", "P = (on -> off -> P).\nfluent LIT = <on, off>");
    assert!(scratch.refused(&["configure", process, "--ltl", "G F LIT"]).contains("ask `check`"));
}
