//! Petri nets: their files and operations, the properties of channels, and refinement.

use serde_json::{Value, json};

use crate::support::{Scratch, project_file};

const AIMS: [&str; 4] = ["consuming", "decreasing", "emptying", "wholly-emptying"];

fn example(name: &str) -> String {
    project_file(&format!("examples/nets/{name}.mpn"))
}

/// Composes examples into the file `name`.
fn compose<'a>(scratch: &Scratch, name: &'a str, parts: &[&str]) -> &'a str {
    let parts: Vec<_> = parts.iter().map(|part| example(part)).collect();
    scratch
        .done(&[&["compose", "--async", "-o", name], &Vec::from_iter(parts.iter().map(String::as_str))[..]].concat());
    name
}

fn compressor<'a>(scratch: &Scratch, name: &'a str, pictures: &str) -> &'a str {
    compose(scratch, name, &["compressor/controller", "compressor/text", &format!("compressor/{pictures}")])
}

fn info(scratch: &Scratch, arguments: &[&str]) -> Value {
    scratch.run(&[&["info", "--json"], arguments].concat()).expect_code(0).json()
}

#[test]
fn the_producer_and_the_compressor_have_the_published_properties() {
    let scratch = Scratch::new();
    for net in [compose(&scratch, "pair.mpn", &["producer", "consumer"]), compressor(&scratch, "all.pnml", "picture")] {
        let aims = ["", "strongly-", "necessarily-"].into_iter().flat_map(|how| AIMS.map(|aim| format!("{how}{aim}")));
        let properties = aims.chain(["stopping".into(), "strongly-stopping".into()]);
        for (property, answer) in properties.zip("yyyynnnnynnnyy".chars()) {
            let reply = scratch.ask(answer == 'y', &["check", net, "--channels", &property, "--checked"]);
            assert_eq!(reply["trace"].is_array(), answer == 'n', "{property}");
        }
    }
}

#[test]
fn the_compressor_refines_what_chooses_silently_too() {
    let scratch = Scratch::new();
    let (all, reliable) =
        (compressor(&scratch, "all.mpn", "picture"), compressor(&scratch, "reliable.mpn", "reliable"));
    assert_eq!(scratch.ask(true, &["refine", reliable, all])["place_map"]["gif"], "gif");
    assert!(scratch.ask(false, &["refine", all, reliable])["explanation"].as_str().unwrap().contains("`fail>`"));
    scratch.done(&["hide", all, "*>", ">*", "-o", "hidden.mpn"]);
    for (holds, name) in [(true, "compressor/service"), (false, "compressor/promise")] {
        let right = example(name);
        scratch.ask(holds, &["refine", "hidden.mpn", &right, "--semantics", "weak", "--certificate", "proof.json"]);
        assert!(scratch.done(&["verify", "proof.json", "hidden.mpn", &right]).contains("refine --semantics weak"));
        scratch.run(&["verify", "proof.json", all, &right]).expect_code(1);
    }
}

#[test]
fn an_unbounded_net_is_compared_with_an_mts_whose_names_imply_no_channel() {
    let scratch = Scratch::new();
    let net = compose(&scratch, "pair.mpn", &["producer", "consumer"]);
    let anything =
        r#"state item { may "order?" -> item; may "item>" -> item; may ">item" -> item; may "used!" -> item }"#;
    let (anything, eager) =
        (scratch.put("any.mts", anything), scratch.put("eager.mts", r#"state s { must ">item" -> s }"#));
    scratch.ask(false, &["refine", eager, net, "--certificate", "proof.json"]);
    scratch.done(&["verify", "proof.json", eager, net]);
    let once = scratch.put("once.mpn", "place on = 1, heap; must used!: on -> on + heap");
    // The state gets a suffix, since it has the name that a channel would have.
    assert_eq!(scratch.ask(true, &["refine", once, anything])["place_map"], json!({ "on": "item_2", "heap": null }));
}

#[test]
fn an_unbounded_net_names_its_growing_place_unless_it_has_a_capacity() {
    let scratch = Scratch::new();
    let net = compose(&scratch, "pair.mpn", &["producer", "consumer"]);
    for command in [
        &["convert", net][..],
        &["check", net, "--safety"],
        &["refine", net, net, "--semantics", "branching"],
        &["refine", net, net, "--emit", "formula.qdimacs"],
        &["check", net, "--channels", "consuming", "--emit", "game.pg"],
    ] {
        let reply = scratch.run(&[command, &["--json"]].concat()).expect_code(3).json();
        assert_eq!((&reply["reason"], &reply["place"]), (&json!("unbounded"), &json!("item")), "{command:?}");
    }
    let facts = info(&scratch, &[net]);
    assert_eq!((&facts["bounded"], &facts["places"], &facts["states"]), (&json!(false), &json!(5), &Value::Null));
    assert_eq!(info(&scratch, &[net, "--capacity", "2"])["states"], 12);
    scratch.ask(true, &["check", net, "--safety", "--capacity", "2"]);
    let plain = scratch.put("plain.mts", "state s {}");
    assert!(scratch.run(&["info", plain, "--capacity", "2"]).stderr.contains("--capacity has no effect"));
}

#[test]
fn certificates_and_games_of_channels_agree_with_the_answer() {
    let scratch = Scratch::new();
    let net = compose(&scratch, "pair.mpn", &["producer", "consumer"]);
    for (holds, property) in [(true, "necessarily-consuming"), (false, "necessarily-emptying")] {
        for bound in [&[][..], &["--capacity", "2"]] {
            let question = [&["check", net, "--channels", property], bound].concat();
            scratch.ask(holds, &[&question[..], &["--certificate", "proof.json"]].concat());
            assert!(scratch.done(&["verify", "proof.json", net]).contains(&format!("--channels {property} --on item")));
            let other = if holds { "necessarily-emptying" } else { "necessarily-consuming" };
            scratch.put("forged.json", scratch.text("proof.json").replace(property, other));
            scratch.run(&["verify", "forged.json"]).expect_code(1);
        }
        scratch.done(&["check", net, "--channels", property, "--capacity", "2", "--emit", "game.pg"]);
        scratch.run(&["solve", "game.pg"]).expect_code(if holds { 10 } else { 20 });
    }
}

#[test]
fn operations_keep_the_steps_of_a_net_or_are_refused() {
    let scratch = Scratch::new();
    let (net, producer) = (compose(&scratch, "pair.mpn", &["producer", "consumer"]), example("producer"));
    assert!(scratch.done(&["hide", net, "item>", ">item"]).contains("must tau: making -> waiting + item"));
    assert!(scratch.done(&["rename", net, "item>=using>", ">item=>using"]).contains("must >using: hungry -> using_2"));
    let weighted = scratch.put("weighted.mts", "state s { must a [2] -> s }");
    for (command, cause) in [
        (&["hide", net, "item>"][..], "part the two ends"),
        (&["rename", net, "used!=item>"], "another arc"),
        (&["compose", "--async", &producer, &producer], "clash on `order`"),
        (&["compose", "--async", &producer, weighted], "has spans"),
        (&["check", &producer, "--channels", "consuming"], "no channel"),
        (&["check", net, "--channels", "consuming", "--on", "iten"], "did you mean `item`"),
        (&["check", net, "--channels", "consumin"], "did you mean `consuming`"),
    ] {
        assert!(scratch.refused(command).contains(cause), "{command:?}");
    }
}

#[test]
fn a_net_is_drawn_as_places_and_transitions() {
    let (scratch, net) = (Scratch::new(), project_file("examples/nets/mutex.pnml"));
    let dot = scratch.done(&["draw", &net]);
    assert_eq!((dot.matches("shape=box").count(), dot.matches(" -> ").count()), (2, 6));
    assert!(scratch.done(&["draw", &net, "--to", "svg"]).contains(">••<"));
    assert!(scratch.done(&["draw", &net, "--markings"]).contains("2*outside+lock"));
    assert!(scratch.run(&["draw", &net, "--states", "2"]).stderr.contains("only a part"));
}

#[test]
fn the_generated_nets_have_the_published_sizes_and_their_stated_answers() {
    let scratch = Scratch::new();
    for (family, file, sizes) in
        [("net-kanban", "kanban.mpn", [4600, 28120]), ("net-philosophers", "table.mpn", [243, 945])]
    {
        scratch.done(&["gen", family, "--out", "."]);
        let facts = info(&scratch, &[file]);
        assert_eq!([&facts["states"], &facts["transitions"]], sizes);
    }
    for answer in ["yes", "no"] {
        scratch.done(&["gen", "net-pipeline", "--stages", "12", "--answer", answer, "--out", "."]);
        scratch.ask(answer == "yes", &["check", "pipeline.mpn", "--channels", "necessarily-consuming"]);
        scratch.done(&["gen", "net-refine", "--stages", "8", "--answer", answer, "--out", "."]);
        scratch.ask(answer == "yes", &["refine", "design.mpn", "specification.mpn", "--semantics", "weak"]);
    }
}
