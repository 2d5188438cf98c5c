//! Feature models, `--features`, `--where` and `--same-params`.

use crate::support::{Scratch, project_file};

fn example(name: &str) -> String {
    project_file(&format!("examples/features/{name}"))
}

#[test]
fn each_format_of_the_model_keeps_the_same_products() {
    let (scratch, line) = (Scratch::new(), example("kiosk.fts"));
    for model in ["kiosk.uvl", "kiosk.xml", "kiosk.dimacs"].map(example) {
        assert_eq!(scratch.ask(true, &["configure", &model])["products"], "9");
        assert_eq!(scratch.ask(true, &["configure", &line, "--features", &model, "--where", "Card"])["products"], "3");
        scratch.ask(false, &["common", &line, "--features", &model, "--where", "Card", "--where", "Refund | !Card"]);
    }
}

#[test]
fn only_outermost_literals_are_fixed() {
    let scratch = Scratch::new();
    let spec = scratch.put("s.mts", "params p, q, r; state s { may a -> s; require a <-> p }");
    let text = scratch.done(&["convert", spec, "--where", "p & (p -> q)"]);
    assert_eq!(text, "params q, r\ninit s\n\nstate s {\n  must a -> s\n  require q\n}\n");
    assert_eq!(scratch.run(&["info", spec, "--where", "!p & q", "--json"]).json()["params"], 1);
    scratch.ask(false, &["common", spec, "--where", "p & !p"]);
}

#[test]
fn a_flag_that_cannot_apply_says_why() {
    let (scratch, line) = (Scratch::new(), example("kiosk.fts"));
    assert!(scratch.refused(&["info", &line, "--where", "Tea & Cofee"]).contains("did you mean `Coffee`"));
    assert!(scratch.refused(&["info", &line, "--where", "Tea Card"]).contains("expected an operator"));
    assert!(scratch.refused(&["info", &line, "--features", &line]).contains("not a feature model"));
    let equations = scratch.put("x.hml", "X = <a>X");
    assert!(scratch.refused(&["common", equations, "--where", "p"]).contains("none in equations"));
    let model = scratch.put("small.uvl", "features\n Tea");
    assert!(scratch.run(&["info", &line, "--features", model]).stderr.contains("`Coffee`, `Refund`, which stay free"));
    let plain = scratch.put("plain.mts", "state s {}");
    assert!(scratch.run(&["refine", &line, plain, "--same-params"]).stderr.contains("has no effect"));
    assert!(scratch.run(&["conjoin", &line, &line]).stderr.contains("--same-params makes them one"));
}

#[test]
fn shared_parameters_are_part_of_the_claim() {
    let scratch = Scratch::new();
    let left = scratch.put("l.mts", "params p; state s { may a -> s; require a <-> p }");
    let right = scratch.put("r.mts", "params p; state t { may a -> t; require a <-> !p }");
    for question in [&["refine"][..], &["refine", "--semantics", "thorough"], &["common"]] {
        let with = |rest: &[&'static str]| [question, &[left, right, "--certificate", "c.json"], rest].concat();
        scratch.ask(true, &with(&[]));
        let mut forged: serde_json::Value = serde_json::from_str(&scratch.text("c.json")).unwrap();
        forged["question"] = serde_json::json!({ "same_params": forged["question"] });
        scratch.ask(false, &["verify", scratch.put("forged.json", forged.to_string())]);
        for rest in [&["--same-params"][..], &["--same-params", "--where", "p"]] {
            scratch.ask(false, &with(rest));
            let reply = scratch.ask(true, &[&["verify", "c.json", left, right], &rest[1..]].concat());
            assert_eq!(reply["question"], format!("{} --same-params", question.join(" ")));
        }
    }
    scratch.ask(true, &["refine", left, left, "--semantics", "weak", "--same-params", "--where", "p"]);
}

#[test]
fn a_shared_no_is_told_in_the_users_states() {
    let (scratch, model) = (Scratch::new(), example("kiosk.uvl"));
    let [line, contract, tea_only] = ["kiosk.fts", "contract.mts", "tea-only.mts"].map(example);
    scratch.ask(true, &["refine", &line, &contract, "--features", &model, "--same-params"]);
    let question = ["refine", &line, &tea_only, "--features", &model, "--same-params"];
    let reply = scratch.ask(false, &question);
    assert_eq!(reply["path"], serde_json::json!([["idle", "ready"], ["paid", "served"]]));
    assert!(reply["left_params"]["Tea"] == true && reply["left_params"]["Coffee"] == true);
    scratch.ask(false, &[&question[..], &["--semantics", "thorough", "--witness", "w.mts"]].concat());
    scratch.ask(true, &["refine", "w.mts", &line]);
}

#[test]
fn guards_in_dot_take_the_signs_of_logic() {
    let scratch = Scratch::new();
    let read = |guard: &str| {
        let text = format!("digraph {{ FM=\"f or g\"; s [initial=True]; s -> s [label=\"a | {guard}\"] }}");
        scratch.done(&["convert", scratch.put("s.dot", text)])
    };
    let expected = read("not f and g or f");
    assert_eq!([read("!f && g || f"), read("¬f ∧ g ∨ f")], [expected.clone(), expected]);
}

#[test]
fn a_wide_group_with_bounds_is_counted() {
    let scratch = Scratch::new();
    let children =
        |below: &str| String::from_iter((0..40).map(|at| format!("   c{at}\n{}", below.replace('#', &at.to_string()))));
    // The sum over k from 2 to 5 of "40 choose k", times 2^k where each child has an optional feature of its own.
    for (below, count) in [("", "760058"), ("    optional\n     d#\n", "22600656")] {
        let file = scratch.put("wide.uvl", format!("features\n R\n  [2..5]\n{}", children(below)));
        assert_eq!(scratch.ask(true, &["configure", file])["products"], count);
    }
}
