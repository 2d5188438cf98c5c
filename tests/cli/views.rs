//! `common --semantics weak`, `refine --semantics uniform` and `convert --greatest`.

use serde_json::json;

use crate::support::{Scratch, project_file};

#[test]
fn views_with_hidden_actions_have_a_witness_that_weakly_refines_each() {
    let scratch = Scratch::new();
    scratch.put("v.lts", "GUEST = (ring -> enter -> GUEST).\nDOOR = (ring -> unlock -> enter -> DOOR)\\{unlock}.");
    let views = ["v.lts:GUEST", "v.lts:DOOR"];
    scratch.ask(false, &["common", views[0], views[1]]);
    let flags = ["--semantics", "weak", "--witness", "both.mts", "--certificate", "proof.json"];
    assert_eq!(scratch.ask(true, &[&["common"], &views[..], &flags].concat())["checked"], true);
    assert!(scratch.done(&["verify", "proof.json", views[1], views[0]]).contains("`common --semantics weak` is yes"));
    for view in views {
        scratch.ask(true, &["refine", "both.mts", view, "--semantics", "weak"]);
    }
    scratch.refused(&["common", views[0], views[1], "--semantics", "weak", "--deterministic"]);
    scratch.refused(&["common", views[0], views[1], "--silent", "ring"]);
}

#[test]
fn three_views_can_conflict_though_any_two_agree() {
    let scratch = Scratch::new();
    let needs_x = scratch.put("x.mts", "state s { must a -> t }; state t { must x -> e; may y -> e }; state e {}");
    let x_with_y =
        "state s { may log -> p }; state p { may a -> t; may a -> e }; state t { may x -> e; must y -> e }; state e {}";
    let x_with_y = scratch.put("y.mts", x_with_y);
    let not_both = scratch
        .put("z.mts", "state s { may a -> t; may a -> u }; state t { may x -> e }; state u { may y -> e }; state e {}");
    let ask = |holds, views: &[&str], more: &[&str]| {
        scratch.ask(holds, &[&["common", "--semantics", "weak", "--silent", "log"], views, more].concat())
    };
    for pair in [[needs_x, x_with_y], [needs_x, not_both], [x_with_y, not_both]] {
        ask(true, &pair, &[]);
    }
    let all = [needs_x, x_with_y, not_both];
    let reply = ask(false, &all, &["--certificate", "proof.json"]);
    assert_eq!([&reply["conflict"], &reply["checked"]], [&json!(all), &json!(true)]);
    assert!(scratch.done(&["verify", "proof.json"]).contains("--silent log` is no"));
    ask(false, &all, &["--solver", "builtin"]);
}

#[test]
fn a_weak_question_takes_any_mts_and_names_the_file_that_is_none() {
    let scratch = Scratch::new();
    let (empty, plain) =
        (scratch.put("empty.mts", "init\nstate s {}"), scratch.put("plain.mts", "state s { must tau -> s }"));
    scratch.ask(false, &["common", plain, empty, "--semantics", "weak", "--checked"]);
    let aut = scratch.put("slow.aut", "des (0, 1, 2)\n(0, i, 1)\n");
    assert_eq!(
        scratch.ask(true, &["common", plain, aut, "--semantics", "weak", "--smallest", "--checked"])["states"],
        1
    );
    let either = scratch.put("either.mts", "state s { must a -> s | b -> s }");
    assert!(scratch.refused(&["common", plain, plain, either, "--semantics", "weak"]).contains("either.mts"));
}

#[test]
fn uniform_refinement_has_a_relation_or_valuations_on_every_route() {
    let (scratch, file) = (Scratch::new(), |name: &str| project_file(&format!("examples/uniform/{name}.mts")));
    for (right, holds) in [(file("cases"), false), (file("optional"), true)] {
        let question = ["refine", &file("product"), &right, "--semantics", "uniform"];
        let reply = scratch.ask(holds, &[&question[..], &["--certificate", "proof.json"]].concat());
        match holds {
            true => assert_eq!(reply["relation"].as_array().unwrap().len(), 3),
            false => assert_eq!(reply["valuations"], json!([{ "receipts": false }, { "receipts": true }])),
        }
        scratch.done(&["verify", "proof.json", question[1], &right]);
        scratch.done(&[&question[..], &["--emit", "f.qdimacs"]].concat());
        scratch.put("out.txt", scratch.run(&["solve", "f.qdimacs"]).expect_code(if holds { 10 } else { 20 }).stdout);
        scratch.ask(holds, &[&question[..], &["--solution", "out.txt"]].concat());
    }
}

#[test]
fn the_greatest_implementation_has_all_that_can_be_implemented() {
    let scratch = Scratch::new();
    let spec =
        scratch.put("s.mts", "group g = a, b\nstate s { may g -> s; must c -> s | d -> t }; state t { require false }");
    let greatest = scratch.done(&["convert", spec, "--greatest"]);
    assert!(
        ["a", "b", "c"].iter().all(|action| greatest.contains(&format!("must {action} -> s")))
            && !greatest.contains("-> t")
    );
    for (text, cause) in [
        ("state s { may a -> s; may b -> s; require a ^ b }", "negation"),
        ("params p; state s { may a -> s; require p }", "parameter"),
        ("state s { may a <1,2> -> s }", "<1,2>"),
        ("init s, t; state s {}; state t {}", "2 initial states"),
        ("state s { require false }", "no implementation"),
    ] {
        assert!(scratch.refused(&["convert", scratch.put("bad.mts", text), "--greatest"]).contains(cause), "{text}");
    }
}
