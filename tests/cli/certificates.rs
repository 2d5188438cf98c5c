//! `--certificate` and `verify`.

use serde_json::{Value, json};

use crate::support::{Scratch, project_file};

/// A question for each kind of evidence. `@` stands for the folder of the examples.
const QUESTIONS: [(&str, bool); 14] = [
    ("refine @traffic/symmetric.mts @traffic/any.mts", true),
    ("refine @traffic/erratic.mts @traffic/any.mts", false),
    ("refine @traffic/moving.mts @traffic/any.mts --semantics thorough", false),
    ("refine @silent/hasty.mts @silent/patient.mts --semantics weak", true),
    ("refine @silent/hasty.mts @silent/patient.mts --semantics branching", false),
    ("common @traffic/symmetric.mts @traffic/moving.mts", true),
    ("common @traffic/any.mts @traffic/erratic.mts", false),
    ("check @traffic/any.mts --ltl GFgo", true),
    ("check @traffic/any.mts --ltl Fready", false),
    ("synth @traffic/any.mts --ltl G!ready", true),
    ("synth @traffic/any.mts --ltl FG!go", false),
    ("cheapest @cheapest/bus.mts --budget 50", true),
    ("cheapest @cheapest/bus.mts --pareto", true),
    ("cheapest @cheapest/bus.mts --max-cost 7", false),
];

fn certificate(scratch: &Scratch, question: &str, holds: bool) -> Value {
    let words: Vec<_> = question.split(' ').map(|word| word.replace('@', &project_file("examples/"))).collect();
    scratch.ask(holds, &words.iter().map(String::as_str).chain(["--certificate", "proof.json"]).collect::<Vec<_>>());
    serde_json::from_str(&scratch.text("proof.json")).unwrap()
}

fn verify(scratch: &Scratch, certificate: &Value) -> i32 {
    scratch.run(&["verify", scratch.put("altered.json", certificate.to_string())]).code
}

#[test]
fn a_certificate_proves_its_answer_and_not_the_other() {
    let scratch = Scratch::new();
    for (question, holds) in QUESTIONS {
        let mut proof = certificate(&scratch, question, holds);
        assert_eq!(
            (&proof["version"], proof["answer"] == "yes", verify(&scratch, &proof)),
            (&json!(3), holds, 0),
            "{question}"
        );
        proof["answer"] = json!(if holds { "no" } else { "yes" });
        assert_eq!(verify(&scratch, &proof), 1, "{question}");
    }
}

#[test]
fn a_missing_or_changed_part_is_noticed() {
    let scratch = Scratch::new();
    for (number, pointer, value) in [
        (0, "/evidence/relations/0/substitution/0", json!(-1)),
        (0, "/evidence/relations/0/relation/3", json!([0, 0])),
        (0, "/evidence/relations/0/cube", json!([1])),
        (1, "/evidence/refutation/cases", json!([])),
        (6, "/evidence/lemmas/lemmas", json!([])),
        (7, "/question/check/ltl", json!("GFready")),
        (10, "/evidence/strategies/0/nodes/0/1", json!([])),
        (11, "/question/cheapest/budget", json!(100)),
        (11, "/evidence/costs/designs/0/running_cost", json!([8, 1])),
        (11, "/evidence/costs/designs/0/running_cost", json!([9, 1])),
        (11, "/evidence/costs/designs/0/hardware", json!([])),
    ] {
        let mut proof = certificate(&scratch, QUESTIONS[number].0, QUESTIONS[number].1);
        *proof.pointer_mut(pointer).unwrap() = value;
        assert_eq!(verify(&scratch, &proof), 1, "{pointer}");
    }
}

#[test]
fn certificates_of_every_version_stay_valid() {
    let scratch = Scratch::new();
    for version in 1..=3 {
        let stored =
            std::fs::read_to_string(project_file(&format!("tests/cases/certificates/version-{version}.jsonl")))
                .unwrap();
        assert!(stored.lines().count() >= QUESTIONS.len());
        stored.lines().for_each(|line| drop(scratch.done(&["verify", scratch.put("stored.json", line)])));
    }
}

#[test]
fn a_counterexample_with_a_range_counts_only_if_a_side_has_one() {
    let scratch = Scratch::new();
    let right = "state t { must a [1] -> e | a [2] -> e }; state e {}";
    scratch.put("left.mts", "state s { must a <1,2> -> e }; state e {}");
    scratch.put("right.mts", format!("{right}; state unreached {{ may z [7,8] -> e }}"));
    let mut proof = certificate(&scratch, "refine left.mts right.mts --semantics thorough", false);
    assert_eq!(verify(&scratch, &proof), 0);
    proof["specifications"][1] = json!(right);
    assert_eq!(verify(&scratch, &proof), 1);
}

#[test]
fn what_is_no_certificate_is_bad_input() {
    let scratch = Scratch::new();
    assert!(scratch.refused(&["verify", scratch.put("a.json", "{\n\"version\": 1,")]).contains("a.json:2:"));
    assert!(scratch.refused(&["verify", scratch.put("b.json", "{\"version\": 4}")]).contains("newer"));
}

#[test]
fn a_certificate_past_a_limit_is_refused_and_not_written() {
    let (scratch, any) = (Scratch::new(), project_file("examples/traffic/any.mts"));
    scratch.run(&["refine", &any, &any, "--certificate", "proof.json", "--max-file-size", "800"]).expect_code(3);
    assert!(!scratch.path("proof.json").exists());
}
