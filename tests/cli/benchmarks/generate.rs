//! `maymust gen`.

use crate::support::Scratch;

#[test]
fn every_family_is_listed_and_its_question_gets_the_expected_answer() {
    let scratch = Scratch::new();
    let listing = scratch.done(&["gen"]);
    for family in scratch.run(&["gen", "--json"]).json()["families"].as_array().unwrap() {
        let name = family["name"].as_str().unwrap();
        assert!(listing.contains(name));
        let problem = scratch.run(&["gen", name, "--out", name, "--json"]).expect_code(0).json();
        let question: Vec<_> = problem["args"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap()).collect();
        // A default that takes long shows at least that its files are read.
        let outcome = scratch.run(&[&question[..], &["--timeout", "1"]].concat());
        let allowed: &[i32] = match problem["expect"].as_str() {
            Some("yes") => &[0, 10, 3],
            Some(_) => &[1, 20, 3],
            None => &[0, 10, 1, 20, 3],
        };
        assert!(allowed.contains(&outcome.code), "{name}: {outcome:?}");
    }
}

#[test]
fn the_seed_decides_the_bytes() {
    let scratch = Scratch::new();
    let [first, again, other] = [("a b", "7"), ("c", "7"), ("d", "8")].map(|(out, seed)| {
        let printed = scratch.done(&["gen", "random-cnf", "--variables=9", "--seed", seed, "--out", out]);
        (printed, scratch.text(&format!("{out}/formula.cnf")))
    });
    assert_eq!(first.0, "maymust solve 'a b/formula.cnf'\nexpected answer: unknown\n");
    assert!(first.1.starts_with("p cnf 9 38\n") && first.1 == again.1 && first.1 != other.1);
}

#[test]
fn mistakes_are_refused_with_their_cure() {
    let scratch = Scratch::new();
    for (words, cure) in [
        ("random-cfn", "did you mean `random-cnf`?"),
        ("random-cnf --variable 3", "did you mean `variables`?"),
        ("random-cnf --variables -3", "a whole number from 1"),
        ("random-cnf --variables 2", "raise `variables`"),
        ("random-cnf --width 2 --width 3", "twice"),
        ("random-cnf --seed", "needs a value"),
        ("random-cnf --brief --out here", "go before the name of the family"),
        ("random-cnf 3", "--NAME VALUE"),
    ] {
        let message = scratch.refused(&["gen"].into_iter().chain(words.split(' ')).collect::<Vec<_>>());
        assert!(message.contains(cure), "{message}");
    }
    let huge = scratch.run(&["gen", "random-cnf", "--variables", "100000000", "--json"]).expect_code(3);
    assert_eq!(huge.json()["answer"], "unknown");
    assert!(scratch.done(&["gen", "random-cnf", "--help"]).contains("--ratio 4.26"));
}

#[test]
fn the_hard_families_have_both_answers_on_both_routes() {
    let scratch = Scratch::new();
    for family in [
        "common-xor --features 9",
        "common-workers --workers 4 --jobs 10",
        "refine-recoded --features 7",
        "refine-forbidden --features 7",
        "synth-mirror --states 20",
        "cost-mirror --states 20",
    ] {
        for (answer, seed) in [("yes", "1"), ("yes", "2"), ("no", "1"), ("no", "2")] {
            let words = format!("gen {family} --answer {answer} --seed {seed} --json");
            let problem = scratch.run(&words.split(' ').collect::<Vec<_>>()).expect_code(0).json();
            let question: Vec<_> =
                problem["args"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap()).collect();
            assert_eq!(problem["expect"], answer);
            scratch.ask(answer == "yes", &question);
            scratch.done(&[&question[..], &["--emit", "instance"]].concat());
            scratch.run(&["solve", "instance"]).expect_code(if answer == "yes" { 10 } else { 20 });
            // An instance that pruning has decided has a line or two.
            assert!(scratch.text("instance").lines().count() > 30, "{words}");
        }
    }
}
