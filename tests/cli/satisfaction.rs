//! `check --hml --semantics`, and `configure --hml`.

use serde_json::{Value, json};

use crate::support::{Scratch, project_file};

const EITHER: &str = "[Coin](<Snack>tt | <Water>tt)";

fn example(name: &str) -> String {
    project_file(&format!("examples/snacks/{name}"))
}

#[test]
fn the_snack_machine_tells_the_readings_apart() {
    let (scratch, machine) = (Scratch::new(), example("machine.mts"));
    scratch.done(&["convert", &machine, "-o", "own.hml"]);
    for (semantics, holds) in [("textbook", false), ("modal", true), ("thorough", true)] {
        for equations in [EITHER, "own.hml"] {
            let reply = scratch.ask(holds, &["check", &machine, "--hml", equations, "--semantics", semantics]);
            assert_eq!(reply["checked"], true);
        }
        for (good, value) in [("Snack", true), ("Water", false)] {
            let equations = format!("[Coin]<{good}>tt");
            let reply =
                scratch.ask(true, &["configure", &example("line.mts"), "--hml", &equations, "--semantics", semantics]);
            assert_eq!((&reply["valuations"], &reply["checked"]), (&json!([{ "MustSnack": value }]), &json!(true)));
        }
    }
}

#[test]
fn a_no_has_its_valuation_by_either_route() {
    let (scratch, line) = (Scratch::new(), example("line.mts"));
    for route in [&[][..], &["--solver", "builtin"]] {
        let question = |equations| [&["check", &line, "--hml", equations, "--semantics", "modal"], route].concat();
        assert_eq!(scratch.ask(false, &question("[Coin]<Snack>tt"))["params"], json!({ "MustSnack": false }));
        scratch.ask(true, &question(EITHER));
    }
}

#[test]
fn each_question_has_its_formula() {
    let (scratch, line) = (Scratch::new(), example("line.mts"));
    for (command, equations, code) in [
        ("check", EITHER, 10),
        ("check", "[Coin]<Snack>tt", 20),
        ("configure", "[Coin]<Snack>tt", 10),
        ("configure", "[Coin]ff", 20),
    ] {
        scratch.done(&[command, &line, "--hml", equations, "--semantics", "modal", "--emit", "f.qdimacs"]);
        scratch.run(&["solve", "f.qdimacs"]).expect_code(code);
    }
    assert!(
        scratch.refused(&["configure", &line, "--hml", EITHER, "--emit", "f.qdimacs"]).contains("--semantics modal")
    );
    assert!(scratch.refused(&["check", &line, "--ltl", "true", "--semantics", "modal"]).contains("--hml"));
    assert!(scratch.refused(&["check", &line, "--hml", "<Coin [1,2]>tt", "--semantics", "modal"]).contains("spans"));
}

#[test]
fn forged_certificates_are_rejected() {
    let (scratch, line) = (Scratch::new(), example("line.mts"));
    let certificate = |holds, command, equations| {
        scratch.ask(holds, &[command, &line, "--hml", equations, "--semantics", "modal", "--certificate", "c.json"]);
        scratch.ask(true, &["verify", "c.json", &line]);
        scratch.text("c.json")
    };
    let rejects = |text: String| {
        assert!(serde_json::from_str::<Value>(&text).is_ok());
        scratch.ask(false, &["verify", scratch.put("forged.json", text)]);
    };
    let no = certificate(false, "check", "[Coin]<Snack>tt");
    rejects(no.replace("\"answer\":\"no\"", "\"answer\":\"yes\""));
    rejects(no.replace("[false]", "[true]"));
    let yes = certificate(true, "check", EITHER);
    rejects(yes.replace("modal", "textbook"));
    rejects(yes.replace("<Water>", "<Coin>"));
    rejects(certificate(true, "configure", "[Coin]<Snack>tt").replace("<Snack>", "<Water>"));
}
