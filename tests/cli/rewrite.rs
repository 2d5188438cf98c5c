//! Rewrite systems and birefinement.

use std::fs;

use serde_json::json;

use crate::support::{Scratch, have, project_file};

fn example(name: &str) -> String {
    project_file(&format!("examples/rewriting/{name}"))
}

/// Asks with a certificate, and has that verified against the same operands.
fn certified(scratch: &Scratch, holds: bool, operands: &[&str], flags: &[&str]) -> serde_json::Value {
    let reply = scratch.ask(holds, &[&["refine"], operands, flags, &["--certificate", "proof.json"]].concat());
    assert_eq!(reply["checked"], true);
    scratch.done(&[&["verify", "proof.json"], operands].concat());
    reply
}

#[test]
fn the_examples_of_the_paper_have_their_answers() {
    let scratch = Scratch::new();
    let nets = ["Site|Site|Guest|Guest|Licence|Fee", "Plot|Plot|Client|Client|Permit", "Lot|Lot|Buyer|Buyer"];
    let [strictest, strict, loose] = nets.map(|start| example(&format!("permits.mprs:{start}")));
    assert!(certified(&scratch, true, &[&example("permits.mprs")], &[])["relation"].is_array());
    certified(&scratch, true, &[&strictest, &strict], &[]);
    assert_eq!(certified(&scratch, false, &[&loose, &strict], &[])["attack"].as_array().unwrap().len(), 2);

    assert_eq!(certified(&scratch, true, &[&example("brackets.mprs")], &[])["route"], "saturation");
    let reversed = [example("brackets.mprs:Level"), example("brackets.mprs:operand.Top")];
    assert_eq!(certified(&scratch, false, &[&reversed[0], &reversed[1]], &[])["route"], "saturation");

    for (name, old, new) in [("echo.mprs", "raise! Copy|Copy", "raise! Copy"), ("mirror.mprs", "higher down! free", "")]
    {
        let reply = scratch.run(&["refine", &example(name), "--max-depth", "12", "--json"]).expect_code(3).json();
        assert_eq!(
            [&reply["answer"], &reply["reason"], &reply["depth"]],
            [&json!("unknown"), &json!("limit"), &json!(12)]
        );
        let changed = scratch.put("changed.mprs", fs::read_to_string(example(name)).unwrap().replace(old, new));
        assert_eq!(certified(&scratch, false, &[changed], &[])["route"], "search");
    }
}

#[test]
fn a_question_stands_for_its_right_term_only_on_the_right() {
    let (scratch, stack) = (Scratch::new(), example("stack.mprs"));
    certified(&scratch, true, &[&stack, &stack], &[]);
    scratch.run(&["verify", "proof.json", &example("brackets.mprs")]).expect_code(1);
    let reply = certified(&scratch, false, &[&format!("{stack}:any"), &format!("{stack}:Item.Empty")], &[]);
    let node = |right, to, replies: &[u8]| json!({ "left": "any", "right": right, "side": "left", "action": "pop", "to": to, "replies": replies });
    assert_eq!(reply["attack"], json!([node("Item.Empty", "any", &[1]), node("Empty", "any", &[])]));
    assert!(scratch.refused(&["refine", &format!("{stack}:any")]).contains("the right side is missing"));
    assert!(scratch.refused(&["refine", scratch.put("one.mts", "state s {}")]).contains("the right side is missing"));
    let facts = scratch.run(&["info", &stack, "--json"]).json();
    assert_eq!([&facts["class"], &facts["rules"], &facts["constants"]], [&json!("bpa"), &json!(3), &json!(2)]);
}

#[test]
fn other_commands_take_a_finite_system_and_refuse_an_infinite_one() {
    let (scratch, permits, stack) = (Scratch::new(), example("permits.mprs"), example("stack.mprs"));
    assert!(scratch.done(&["convert", &permits]).contains("may build -> \"Client|House|Plot\""));
    scratch.ask(true, &["check", &permits, "--ltl", "build -> X !build"]);
    for semantics in ["thorough", "weak"] {
        certified(&scratch, true, &[&permits], &["--semantics", semantics]);
        scratch.run(&["refine", &stack, "--semantics", semantics]).expect_code(3);
    }
    assert!(scratch.run(&["convert", &stack]).expect_code(3).stderr.contains("infinitely many states"));
    scratch.run(&["convert", &example("permits.mprs:Lot|Lot|Buyer|Buyer"), "--max-states", "2"]).expect_code(3);
}

#[test]
fn an_infinite_system_is_compared_with_a_plain_mts_only() {
    let (scratch, stack) = (Scratch::new(), example("stack.mprs"));
    let two_starts = scratch.put("two.mts", "init t, u; state t { must push -> t }; state u { must pop -> u }");
    assert_eq!(certified(&scratch, false, &[&stack, two_starts], &[])["starts"].as_array().unwrap().len(), 2);
    certified(&scratch, true, &[&stack, scratch.put("any.hml", "X = <push>true & [push]X & [pop]X")], &[]);
    for rich in ["label p; may build -> s", "may build [2] -> s", "must build -> s | rest -> s"] {
        let rich = scratch.put("rich.mts", format!("state s {{ {rich} }}"));
        assert!(scratch.refused(&["refine", &stack, rich]).contains("must be an MTS without labels or spans"));
        certified(&scratch, false, &[&example("permits.mprs"), rich], &[]);
    }
}

#[test]
fn birefinement_is_more_than_refinement_both_ways() {
    let (scratch, both_ways) = (Scratch::new(), ["--semantics", "birefinement"]);
    let short = scratch.put("short.mts", "state s { may a -> t }; state t { may b -> t }");
    let long = scratch.put("long.mts", "state s { may a -> t; may a -> u }; state t { may b -> t }; state u {}");
    scratch.ask(true, &["refine", short, long]);
    scratch.ask(true, &["refine", long, short]);
    assert_eq!(certified(&scratch, false, &[short, long], &both_ways)["attack"][0]["side"], "right");
    assert_eq!(certified(&scratch, true, &[short, short], &both_ways)["relation"], json!([["s", "s"], ["t", "t"]]));
    let labelled = scratch.put("labelled.mts", "state s { may a -> t }; state t { label p; may b -> t }");
    let reply = certified(&scratch, false, &[short, labelled], &both_ways);
    assert!(reply["attack"][1]["action"].is_null() && reply["explanation"].as_str().unwrap().contains("{p}"));
    assert_eq!(certified(&scratch, true, &[&example("pool.mprs")], &both_ways)["route"], "classes");
    let choice = scratch.put("choice.mts", "state s { must a -> s | b -> s }");
    assert!(scratch.refused(&[&["refine", short, choice], &both_ways[..]].concat()).contains("MTS only"));
}

#[test]
fn the_instance_is_dual_horn_and_only_saturation_has_one() {
    let (scratch, brackets) = (Scratch::new(), example("brackets.mprs"));
    scratch.done(&["refine", &brackets, "--emit", "game.qdimacs"]);
    let text = scratch.text("game.qdimacs");
    assert!(text.lines().all(|line| line.matches('-').count() <= 1 && !line.starts_with('a')) && text.contains("\ne "));
    assert_eq!(certified(&scratch, true, &[&brackets], &["--solver", "builtin"])["route"], "qbf");
    scratch.run(&["refine", &brackets, "--solution", scratch.put("lie", "s cnf 0\n")]).expect_code(4);
    if have("depqbf") {
        certified(&scratch, true, &[&brackets], &["--solver", "depqbf"]);
    }
    assert!(scratch.refused(&["refine", &example("echo.mprs"), "--emit", "none"]).contains("no solver instance"));
    scratch.refused(&["refine", &example("pool.mprs"), "--semantics", "birefinement", "--solver", "builtin"]);
}

#[test]
fn the_families_have_their_answers_and_a_deep_attack_is_not_unfolded() {
    let scratch = Scratch::new();
    for (family, size) in [
        ("pushdown-calls", ["--rules", "600"]),
        ("pushdown-counting", ["--calls", "6"]),
        ("birefine-pool", ["--phases", "4"]),
        ("pushdown-doubling", ["--levels", "200"]),
    ] {
        for answer in ["yes", "no"] {
            scratch.done(&[&["gen", family, "--answer", answer], &size[..]].concat());
            let flags = if family == "birefine-pool" { &["--semantics", "birefinement"][..] } else { &[] };
            let reply = certified(&scratch, answer == "yes", &["question.mprs"], flags);
            assert_eq!(reply["attack"].is_array(), answer == "no" && family != "pushdown-doubling");
            assert_eq!(reply["explanation"].is_string(), answer == "no");
        }
    }
}

#[test]
fn terms_that_nest_ever_deeper_end_at_the_limit() {
    let scratch = Scratch::new();
    let nested = scratch.put("nested.mprs", "mprs nested [ X <= s  X a! (X|Y).Y  s a? s ]");
    let stopped =
        scratch.run(&["refine", nested, "--max-depth", "1000000", "--max-nesting", "200", "--json"]).expect_code(3);
    assert!(stopped.stderr.contains("--max-nesting") && stopped.json()["depth"] == 200);
    let written =
        scratch.put("written.mprs", format!("mprs x [ {}a{} ]", "(a|".repeat(100_000), ").a".repeat(100_000)));
    assert!(scratch.run(&["info", written]).expect_code(3).stderr.contains("--max-nesting"));
    let long = scratch.put("long.mprs", format!("mprs x [ {}b <= s  a x! _  b y! _  s x? s ]", "a.".repeat(30_000)));
    certified(&scratch, false, &[long], &["--max-states", "100"]);
}
