//! Groups of actions and several weights, as users meet them. `twins` holds the library to the definitions.

mod twins;

use maymust::{Format, Spec};
use serde_json::json;

use crate::support::{Scratch, project_file};

fn example(name: &str) -> String {
    project_file(&format!("examples/groups/{name}.mts"))
}

const MOWER: &str = "weights battery, load
state home { must charge [4][0] -> home; may cut -> lawn; may cut [-1][0] -> lawn; require cut[1][1].lawn ^ cut[-1][0].lawn }
state lawn { may mow [-1]<1,2> -> home }";

#[test]
fn the_vending_machine_has_the_published_properties() {
    let (scratch, machine) = (Scratch::new(), example("machine"));
    scratch.ask(true, &["refine", &example("design"), &machine]);
    scratch.ask(false, &["refine", &machine, &example("design")]);
    scratch.ask(true, &["check", &machine, "--hml", "[euro1]<drink>true"]);
    scratch.ask(true, &["check", &machine, "--hml", "[coin]<drink <1,3>>true"]);
    scratch.ask(false, &["check", &machine, "--hml", "[coin]<drink <1,2>>true"]);
    scratch.ask(false, &["check", &machine, "--hml", "[coin]<tea>true", "--witness", "coffee.mts"]);
    scratch.ask(true, &["refine", "coffee.mts", &machine]);
    assert!(!scratch.text("coffee.mts").contains("group"));
}

#[test]
fn groups_weights_and_unknowns_read_back_equal() {
    let nested =
        "group all = drink,\n cup; group drink =\n tea, \"café noir\"; alphabet spare; state s { may all -> s }";
    let unknown = "state s { may a [?p][1] -> s; may a [?q][1] -> s; require !a[?q][1].s }; WEIGHTS x, \"y z\"";
    for text in [MOWER, nested, unknown, "weights time; state s { must a [?p] -> s }"] {
        let spec: Spec = text.parse().unwrap();
        for format in [Format::Mts, Format::Json] {
            assert_eq!(spec.to_text(format).unwrap().parse::<Spec>().unwrap(), spec, "{text}");
        }
        for format in [Format::Aut, Format::Dot, Format::Hml] {
            assert!(spec.to_text(format).unwrap_err().to_string().contains("would lose"), "{text}");
        }
    }
    let stored: serde_json::Value = nested.parse::<Spec>().unwrap().to_text(Format::Json).unwrap().parse().unwrap();
    assert_eq!(stored["groups"], json!({ "all": ["drink", "cup"], "drink": ["tea", "café noir"] }));
}

#[test]
fn a_bare_name_means_each_label_inside_it() {
    let head =
        "group g = a, b; group only = a; group h = b, c; state s { may a -> s; may only -> s; may g -> s; may h -> s;";
    for (bare, spelt) in [("g", "a.s | only.s | g.s"), ("a", "a.s | only.s"), ("b", "false")] {
        let [bare, spelt] = [bare, spelt].map(|it| format!("{head} require {it} }}").parse::<Spec>().unwrap());
        assert_eq!(bare, spelt);
    }
}

#[test]
fn a_faulty_declaration_is_refused_at_its_line() {
    let scratch = Scratch::new();
    let json = |keys: &str, step: &str| {
        let state = format!(r#"{{"name": "s", "transitions": [{{"action": "a", "target": "s"{step}}}]}}"#);
        format!("{{\"version\": 1, \"initial\": [],\n{keys} \"states\": [{state}]}}")
    };
    for (text, cause) in [
        ("group g = h\ngroup h = i, g; group i = h; state s {}".into(), "`h` contains itself"),
        ("state s {}\ngroup g =\nstate t {}".into(), "has no member"),
        ("group g = a\ngroup g = b; state s {}".into(), "declared twice"),
        ("price g = 1\ngroup g = a; state s {}".into(), "has a price or needs"),
        ("state s {}\nweights x, y, x".into(), "listed twice"),
        ("state s {\nmay a [1] -> s }; weights x, y".into(), "1 span for 2 weights"),
        ("state s { may a [1] -> s\nmay a [1][1] -> s }".into(), "2 spans for 1 weight"),
        ("weights x, y; state s { may a -> s\nrequire a[1].s }".into(), "1 span for 2 weights"),
        ("state s {\nmay a <?p,3> -> s }".into(), "an unknown is a whole span"),
        ("state s {\nmay a [?p,3] -> s }".into(), "an unknown is a whole span"),
        (json(r#""groups": {"g": ["a"], "g": ["b"]},"#, ""), "declared twice"),
        (json(r#""weights": ["x", "y"],"#, r#", "span": {"unknown": "p"}"#), "1 span for 2 weights"),
        (json("", r#", "span": {"unknown": "p", "low": 0}"#), "has no bounds"),
    ] {
        let message = scratch.refused(&["info", scratch.put("bad", &text)]);
        assert!(message.contains("bad:2") && message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn what_cannot_take_an_operand_says_why() {
    let (scratch, machine) = (Scratch::new(), example("machine"));
    let (mower, swapped) =
        (scratch.put("mower.mts", MOWER), scratch.put("swapped.mts", "weights load, battery; state s {}"));
    let (clash, open) = (
        scratch.put("clash.mts", "state s { may drink -> s }"),
        scratch.put("open.mts", "state s { must a [?p] -> s }"),
    );
    let range = scratch.put("range.mts", "state s { must a [1,2] -> s }");
    let mut cases = vec![
        (vec!["refine", &machine, &machine, "--semantics", "weak"], "not defined for groups"),
        (vec!["minimize", &machine, "--semantics", "branching"], "not defined for groups"),
        (vec!["rename", &machine, "drink=tea"], "the group drink"),
        (vec!["cheapest", mower], "takes one weight"),
        (vec!["compose", mower, mower, "--weights", "sum,max,sum"], "3 operators"),
        (vec!["quotient", mower, mower, "--weights", "sum,intersect"], "not defined for intersected"),
        (vec!["check", mower, "--hml", "<charge [4]>true"], "one span for each weight"),
        (vec!["check", range, "--hml", "<a <1,2>>true"], "asks for one value"),
        (vec!["refine", open, open, "--emit", "open.qdimacs"], "has an unknown"),
        (vec!["hull", open, "--deterministic"], "has an unknown"),
        (vec!["check", open, "--ltl", "G a"], "has an unknown"),
        (vec!["hide", open, "a"], "has an unknown"),
    ];
    cases.extend(["prune", "minimize", "cheapest", "common"].map(|it| (vec![it, open], "has an unknown")));
    for command in ["refine", "common", "conjoin", "disjoin", "compose", "quotient"] {
        cases.push((vec![command, mower, swapped], "different weights"));
        cases.push((vec![command, mower, range], "different weights"));
        cases.push((vec![command, clash, &machine], "a group in one specification"));
        cases.push((vec![command, clash, open], "has an unknown"));
    }
    for (arguments, cause) in cases {
        assert!(scratch.refused(&arguments).contains(cause), "{arguments:?}");
    }
    scratch.ask(true, &["refine", scratch.put("plain.mts", "state s {}"), swapped]);
}

#[test]
fn one_name_for_two_sets_is_no_bisimulation() {
    let scratch = Scratch::new();
    let [wide, narrow] = [("wide.mts", "a, b, c"), ("narrow.mts", "a, b")]
        .map(|(name, members)| scratch.put(name, format!("group g = {members}; state s {{ must g -> s }}")));
    scratch.ask(false, &["refine", wide, narrow]);
    scratch.ask(true, &["refine", narrow, wide, "--certificate", "relation.json"]);
    scratch.ask(true, &["refine", narrow, narrow, "--certificate", "partition.json"]);
    scratch.ask(true, &["refine", narrow, narrow, "--semantics", "thorough", "--certificate", "thorough.json"]);
    for name in ["relation.json", "partition.json", "thorough.json"] {
        let mut forged: serde_json::Value = scratch.text(name).parse().unwrap();
        forged["specifications"] = json!([scratch.text(wide), scratch.text(narrow)]);
        scratch.run(&["verify", scratch.put("forged.json", forged.to_string())]).expect_code(1);
    }
}

#[test]
fn a_certificate_about_an_expansion_verifies_against_the_original() {
    let (scratch, machine, design) = (Scratch::new(), example("machine"), example("design"));
    let priced = "group g = a, b, c; price a = 3; price b = 2; price c = 2; state s { must g -> s }";
    let (priced, equations) = (scratch.put("priced.mts", priced), scratch.put("quick.hml", "[coin]<drink <1,2>>true"));
    for (holds, question, operands) in [
        (false, vec!["refine", &machine, &design, "--semantics", "thorough"], vec![&*machine, &design]),
        (true, vec!["common", &machine, &design, "--smallest", "--checked"], vec![&design, &machine]),
        (true, vec!["check", &machine, "--ltl", "G(coin -> X drink)"], vec![&machine]),
        (false, vec!["check", &machine, "--ltl", "G(coin -> X coffee)"], vec![&machine]),
        (true, vec!["synth", &design, "--ltl", "G !coffee & F drink"], vec![&design]),
        (false, vec!["synth", &design, "--ltl", "G !drink"], vec![&design]),
        (false, vec!["check", &machine, "--hml", equations], vec![&machine, equations]),
        (true, vec!["synth", &machine, "--hml", equations], vec![&machine, equations]),
        (true, vec!["cheapest", priced], vec![priced]),
    ] {
        scratch.ask(holds, &[&question[..], &["--certificate", "proof.json"]].concat());
        scratch.done(&[&["verify", "proof.json"], &operands[..]].concat());
    }
    assert_eq!(scratch.ask(true, &["cheapest", priced])["running_cost"], "2");
}

#[test]
fn a_deterministic_implementation_may_need_two_actions_of_a_group() {
    let scratch = Scratch::new();
    let text = "group g = a, b; state s { must g -> t; must g -> s }; state t {}";
    scratch.ask(true, &["common", scratch.put("two.mts", text), "--deterministic"]);
    scratch.ask(false, &["common", scratch.put("one.mts", text.replace("a, b", "a")), "--deterministic"]);
}

#[test]
fn the_smallest_implementation_may_mix_the_bounds_of_several_spans() {
    let scratch = Scratch::new();
    let [first, second] = [("first.mts", "<3,9><0,9>"), ("second.mts", "<0,9><5,9>")]
        .map(|(name, spans)| scratch.put(name, format!("weights x, y; state s {{ must a {spans} -> s }}")));
    scratch.ask(true, &["common", first, second, "--at-most", "1", "--solver", "builtin", "--witness", "both.mts"]);
    assert!(scratch.text("both.mts").contains("weights x, y") && scratch.text("both.mts").contains("a [3][5]"));
}

#[test]
fn hiding_renaming_and_synchronising_take_the_name_of_a_group() {
    let (scratch, machine) = (Scratch::new(), example("machine"));
    assert!(scratch.done(&["hide", &machine, "coin"]).contains("may tau -> paid"));
    assert!(scratch.done(&["hide", &machine, "drink", "--except"]).contains("tea <1,3>"));
    assert!(scratch.done(&["rename", &machine, "drink=cup,tea=coffee"]).contains("group cup = coffee\n"));
    let other = scratch.put("other.mts", "group coin = euro2; state s { must coin -> t }; state t {}");
    let composed = scratch.done(&["compose", &machine, other, "--sync", "coin", "--weights", "max"]);
    assert!(composed.contains("euro2 -> paid_t") && !composed.contains("euro1 ->"), "{composed}");
}

#[test]
fn a_picture_names_the_groups_and_the_weights() {
    let scratch = Scratch::new();
    scratch.done(&["draw", scratch.put("all.mts", format!("group work = cut, mow\n{MOWER}")), "-o", "all.dot"]);
    for shown in ["work = {cut, mow}", "weights: battery, load", "charge [4][0]"] {
        assert!(scratch.text("all.dot").contains(shown), "{shown}");
    }
}

#[test]
fn equations_are_read_directly_on_a_large_mts_unless_evidence_is_demanded() {
    let scratch = Scratch::new();
    scratch.done(&["gen", "grouped", "--states", "200", "--out", "."]);
    let question = ["check", "left.mts", "--hml", "X = <any <0,9><0,9>>true & [*]X"];
    let reply = scratch.ask(true, &question);
    assert_eq!([&reply["route"], &reply["checked"]], [&json!("direct"), &json!(false)]);
    assert_eq!(scratch.ask(true, &[&question[..], &["--certificate", "proof.json"]].concat())["checked"], true);
    scratch.ask(false, &["check", "left.mts", "--hml", "X = <any <0,9><0,8>>true & [*]X"]);
}

#[test]
fn the_generated_family_has_the_answers_that_it_claims() {
    let scratch = Scratch::new();
    for (question, groups) in
        ["refine", "thorough", "common", "hml", "ltl"].into_iter().zip(["nested", "overlapping"].iter().cycle())
    {
        for answer in ["yes", "no"] {
            let values = [("states", "6"), ("question", question), ("groups", groups), ("answer", answer)];
            let problem = maymust_benchmarks::generators::generate("grouped", &values, 1).unwrap();
            problem.write(scratch.folder()).unwrap();
            scratch.ask(answer == "yes", &Vec::from_iter(problem.args_in(scratch.folder()).iter().map(String::as_str)));
        }
    }
}
