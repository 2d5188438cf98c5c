//! `check --safety`, `--progress` and `--assert`, fluents, and `check` without a property.

use serde_json::json;

use crate::support::{Scratch, project_file};

fn canal(process: &str) -> String {
    format!("{}:{process}", project_file("examples/ltsa/canal.lts"))
}

#[test]
fn a_trace_has_the_users_actions_and_the_fluents_that_hold() {
    let reply = Scratch::new().ask(false, &["check", &canal("HASTY"), "--safety"]);
    assert_eq!(reply["trace"], json!(["upper.look", "lower.look", "upper.open", "lower.open"]));
    assert_eq!(reply["fluents"], json!([[], [], ["OPENED.upper"], ["OPENED.upper", "OPENED.lower"]]));
    assert_eq!(
        [&reply["ending"], &reply["violated"], &reply["checked"]],
        [&json!("error"), &json!(["SEALED"]), &json!(true)]
    );
}

#[test]
fn minimal_and_deterministic_keep_an_end_that_silent_steps_surround() {
    let scratch = Scratch::new();
    for (other, is_safe) in [
        ("B = (a -> S), S = (x -> S)\\{x}.", true),
        ("B = (a -> x -> S), S = (x -> x -> S)\\{x}.", true),
        ("B = (a -> x -> END)\\{x}.", true),
        ("B = (a -> x -> END | a -> STOP)\\{x}.", false),
    ] {
        for keyword in ["", "minimal", "deterministic"] {
            let file = scratch.put("end.lts", format!("A = (a -> END). {other} {keyword} ||C = (A || B)."));
            scratch.ask(is_safe, &["check", file, "--safety"]);
        }
    }
}

#[test]
fn end_is_safe_but_makes_no_progress() {
    let scratch = Scratch::new();
    let file = scratch.put(
        "end.lts",
        "A = (a -> END). B = (a -> B). C = (c -> C). T = (t -> T)\\{t}.
        ||ENDS = (A || B). ||IDLES = (A || T). ||GOES = (A || C). ||STUCK = (A || B || STUCKC). STUCKC = (c -> STOP).",
    );
    for (process, is_safe, ends) in
        [("A", true, true), ("ENDS", true, true), ("IDLES", true, true), ("GOES", true, false), ("STUCK", false, false)]
    {
        let spec = format!("{file}:{process}");
        scratch.ask(is_safe, &["check", &spec, "--safety"]);
        scratch.ask(!ends, &["check", &spec, "--ltl", "G !END"]);
        scratch.done(&["convert", &spec, "-o", "same.mts"]);
        scratch.ask(is_safe, &["check", "same.mts", "--safety"]);
    }
    assert_eq!(scratch.ask(false, &["check", "end.lts:ENDS", "--progress"])["ending"], "end");
    assert!(scratch.run(&["convert", "end.lts:A", "-o", "a.aut"]).stderr.contains("cannot name the state `END`"));
}

#[test]
fn a_near_error_is_found_in_a_composition_that_is_too_large_to_build() {
    let scratch = Scratch::new();
    scratch.done(&["gen", "fsp-crew", "--workers", "20", "--phases", "50", "--fault", "planted", "--out", "."]);
    let reply =
        scratch.ask(false, &["check", "model.lts", "--safety", "--max-states", "20000", "--certificate", "c.json"]);
    assert_eq!(reply["trace"].as_array().unwrap().len(), 4);
    scratch.done(&["verify", "c.json", "model.lts"]);
    scratch.run(&["verify", "c.json", "model.lts:CREW"]).expect_code(1);
    assert!(scratch.run(&["verify", "c.json", "model.lts", "model.lts"]).expect_code(1).stdout.contains("several"));
    scratch.run(&["check", "model.lts:CREW", "--safety", "--max-states", "2000"]).expect_code(3);
}

#[test]
fn each_question_has_both_answers_with_certificates_games_and_witnesses() {
    let scratch = Scratch::new();
    for family in ["fsp-ring --stations 3", "fsp-crew --workers 1"] {
        for (fault, holds) in [("none", true), ("planted", false)] {
            scratch.done(&Vec::from_iter(format!("gen {family} --fault {fault} --out .").split(' ')));
            for flags in ["check --safety", "check --progress", "check --assert GOOD", "synth --assert GOOD"] {
                let with = |more: &[&'static str]| Vec::from_iter(flags.split(' ').chain(more.iter().copied()));
                scratch.ask(holds, &with(&["--certificate", "c.json", "--witness", "w.mts", "model.lts"]));
                let (claim, command) = (scratch.done(&["verify", "c.json", "model.lts"]), &flags[..5]);
                assert!(claim.contains(&format!("the answer to `{command} ")), "{flags}: {claim}");
                if holds == flags.starts_with("synth") {
                    scratch.ask(true, &["refine", "w.mts", "model.lts"]);
                }
                scratch.done(&with(&["--emit", "game.pg", "model.lts"]));
                scratch.run(&["solve", "game.pg"]).expect_code(if holds { 10 } else { 20 });
            }
        }
    }
}

#[test]
fn a_certificate_is_about_its_own_fluents_and_sets() {
    let scratch = Scratch::new();
    let text = "P = (heat -> bake -> cool -> P). fluent FULL = <heat, cool> progress BAKES = {bake}";
    let (file, other) = (
        scratch.put("oven.lts", text),
        scratch.put("other.lts", text.replace("<heat", "<bake").replace("{bake}", "{heat}")),
    );
    for (flag, value, line) in
        [("--ltl", "G(bake -> FULL)", "fluent FULL = <{heat}, {cool}>"), ("--progress", "BAKES", "BAKES = {bake}")]
    {
        scratch.ask(true, &["check", file, flag, value, "--certificate", "c.json"]);
        assert!(scratch.done(&["verify", "c.json", file]).contains(line));
        scratch.run(&["verify", "c.json", other]).expect_code(1);
        scratch.put(
            "forged.json",
            scratch.text("c.json").replace("[\"heat\"]", "[\"x\"]").replace("[\"bake\"]", "[\"x\"]"),
        );
        scratch.run(&["verify", "forged.json"]).expect_code(1);
    }
}

#[test]
fn a_certificate_cannot_give_an_atom_another_meaning() {
    let scratch = Scratch::new();
    let file = scratch.put("p.lts", "P = (heat -> B | skip -> B), B = (cool -> P). fluent HOT = <heat, cool>");
    scratch.ask(true, &["check", file, "--ltl", "G !ERROR", "--certificate", "c.json"]);
    scratch.done(&["verify", "c.json", file]);
    let honest: serde_json::Value = serde_json::from_str(&scratch.text("c.json")).unwrap();
    let hot = json!({ "name": "HOT", "on": ["heat"], "off": ["cool"], "initially": false });
    for (formula, observation) in [
        ("G !HOT", json!({ "fluents": [], "states": ["HOT"], "actions": [] })),
        ("G !HOT", json!({ "fluents": [], "states": [], "actions": ["HOT"] })),
        ("G !(B & X skip & X X B)", json!({ "fluents": [hot], "states": [], "actions": [] })),
    ] {
        scratch.ask(false, &["check", file, "--ltl", formula]);
        let mut forged = honest.clone();
        forged["question"]["fluents"][0] = observation;
        forged["question"]["fluents"][1]["check"]["ltl"] = json!(formula);
        let flaw = scratch.run(&["verify", scratch.put("forged.json", forged.to_string()), file]).expect_code(1);
        assert!(flaw.stdout.contains("an atom"), "{}", flaw.stdout);
    }
}

#[test]
fn a_fluent_counts_the_action_of_its_position_and_outlasts_the_run() {
    let scratch = Scratch::new();
    let file = scratch.put("p.lts", "P = (on -> x -> off? -> STOP)\\{x}. fluent LIT = <on, off> assert ALWAYS = []LIT");
    scratch.ask(true, &["check", file, "--ltl", "LIT & X LIT & G(off -> !LIT) & G !ERROR & G(STOP -> !LIT)"]);
    scratch.ask(true, &["synth", file, "--assert", "ALWAYS"]);
    let stem = &scratch.ask(false, &["check", file, "--assert", "ALWAYS"])["lasso"]["stem"];
    assert_eq!(stem[1], json!({ "state": "P'1", "action": "tau", "fluents": ["LIT"] }));
    scratch.ask(true, &["check", file, "--assert", "ALWAYS", "--runs", "infinite"]);
}

#[test]
fn progress_names_every_set_that_fails() {
    let scratch = Scratch::new();
    let file = scratch.put("p.lts", "P = (a -> A | b -> B), A = (a -> A), B = (b -> B | a? -> B)+{c}.");
    assert_eq!(scratch.ask(false, &["check", file, "--progress"])["violated"], json!(["a", "b", "c"]));
    scratch.ask(true, &["check", &canal("UNFAIR"), "--progress", "SERVED['upper]"]);
    assert_eq!(
        scratch.ask(false, &["check", &canal("UNFAIR"), "--progress", "SERVED"])["violated"],
        json!(["SERVED.lower"])
    );
    let grouped = scratch.put("g.mts", "group any = a, b\nstate s { must any -> s }");
    scratch.ask(true, &["check", grouped, "--progress", "any"]);
    scratch.ask(false, &["check", grouped, "--progress", "a", "--certificate", "c.json"]);
    scratch.done(&["verify", "c.json", grouped]);
}

#[test]
fn without_a_property_all_checks_of_the_file_run() {
    let scratch = Scratch::new();
    let text = "P = (a -> b -> P). progress A = {a} assert BROKEN = (a ->) constraint C = []a ltl_property NOW = a";
    let file = scratch.put("p.lts", text);
    scratch.ask(true, &["check", file, "--assert", "NOW"]);
    assert!(scratch.refused(&["check", file]).contains("p.lts:1:"));
    let reply = scratch.ask(false, &["check", scratch.put("q.lts", format!("{text} assert NEXT = X a"))]);
    let results = reply["checks"].as_array().unwrap().iter().map(|it| json!([it["check"], it["name"], it["answer"]]));
    let expected = json!([
        ["safety", null, "yes"],
        ["progress", "A", "yes"],
        ["assert", "BROKEN", null],
        ["assert", "NOW", "yes"],
        ["assert", "NEXT", "no"]
    ]);
    assert_eq!(results.collect::<serde_json::Value>(), expected);
}

#[test]
fn info_opens_a_file_whose_last_process_needs_a_faulty_formula() {
    let scratch = Scratch::new();
    for (formula, process) in [("[]a", "BOTH"), ("<>a", "P")] {
        let file = scratch.put("p.lts", format!("P = (a -> P). ltl_property L = {formula} ||BOTH = (P || L)."));
        assert_eq!(scratch.run(&["info", file, "--json"]).expect_code(0).json()["process"], process);
    }
}

#[test]
fn mistakes_are_refused_with_their_cure() {
    let (scratch, canal, light) = (Scratch::new(), canal("KEYED"), project_file("examples/traffic/any.mts"));
    for (file, flags, cure) in [
        (&canal, "--assert SHUT", "did you mean `SHUTS`?"),
        (&canal, "--assert SERVED", "--progress SERVED"),
        (&canal, "--progress SERVE", "did you mean `SERVED`?"),
        (&canal, "--ltl OPENED.uper", "did you mean `OPENED.upper`?"),
        (&canal, "--certificate c.json", "one property"),
        (&canal, "--safety --runs infinite", "cannot be used with"),
        (&canal, "--safety --progress", "cannot be used with"),
        (&light, "--assert A", "only an FSP file"),
        (&light, "--checked", "needs a property"),
    ] {
        let message = scratch.refused(&Vec::from_iter(["check", file].into_iter().chain(flags.split(' '))));
        assert!(message.contains(cure), "{flags}: {message}");
    }
}

#[test]
fn a_copy_of_the_end_that_hiding_makes_is_no_deadlock() {
    let scratch = Scratch::new();
    let spec = scratch.put("one.mts", "state s { may a -> END; may b -> END; require a ^ b }; state END {}");
    scratch.done(&["hide", spec, "a", "b", "-o", "hidden.mts"]);
    scratch.ask(true, &["check", "hidden.mts", "--safety"]);
}
