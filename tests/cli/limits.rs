//! Limits, signals and failing output: each ends quickly, with its exit code and without leftovers.

use std::process::Command;

use crate::support::{Scratch, project_file};

/// Its deterministic hull has 2^40 states.
fn exploding(scratch: &Scratch) -> &'static str {
    let chain: String = (1..40).map(|n| format!("state {n} {{ may a -> {0}; may b -> {0} }}\n", n + 1)).collect();
    scratch
        .put("big.mts", format!("state 0 {{ may a -> 0; may b -> 0; may a -> 1 }}\n{chain}state 40 {{ may c -> 0 }}"))
}

fn in_shell(scratch: &Scratch, script: &str) -> (Option<i32>, String) {
    let script = script.replace("maymust", &shell_words::quote(env!("CARGO_BIN_EXE_maymust")));
    let output = Command::new("sh").args(["-c", &script]).current_dir(scratch.folder()).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn files(scratch: &Scratch) -> usize {
    std::fs::read_dir(scratch.folder()).unwrap().count()
}

#[test]
fn each_size_limit_refuses_and_names_its_flag() {
    let (scratch, any) = (Scratch::new(), project_file("examples/traffic/any.mts"));
    for flag in ["--max-file-size", "--max-nesting", "--max-states", "--max-product", "--max-instance"] {
        let reply = scratch.run(&["refine", &any, &any, "--method", "qbf", flag, "0", "--json"]).expect_code(3).json();
        assert!(reply["answer"] == "unknown" && reply["error"].as_str().unwrap().contains(flag), "{reply}");
    }
}

#[test]
fn nesting_past_the_default_works_once_it_is_allowed() {
    let scratch = Scratch::new();
    let deep = scratch.put(
        "deep.mts",
        format!("state s {{ may a -> s; require {}a{} }}", "(a | !(a & ".repeat(2_000), "))".repeat(2_000)),
    );
    scratch.run(&["refine", deep, deep]).expect_code(3);
    scratch.ask(true, &["refine", deep, deep, "--max-nesting", "5000"]);
}

#[test]
fn a_signal_ends_a_long_run_and_leaves_no_file() {
    let scratch = Scratch::new();
    let script =
        format!("maymust hull {} --deterministic -o out.mts & sleep 0.5; kill $!; wait $!", exploding(&scratch));
    assert_eq!((in_shell(&scratch, &script).0, files(&scratch)), (Some(143), 1));
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_a_refusal() {
    let scratch = Scratch::new();
    let (code, said) = in_shell(&scratch, "ulimit -v 200000; yes | maymust info - --json");
    assert!(
        code == Some(3) && said.starts_with("{\"answer\":\"unknown\"") && said.contains("out of memory"),
        "{code:?} {said}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_pipe_is_no_error_and_a_full_disk_is() {
    let scratch = Scratch::new();
    scratch.put("long.mts", (0..10_000).map(|n| format!("state {n} {{ may a -> 0 }}\n")).collect::<String>());
    scratch.put("out.mts", "old");
    assert_eq!(in_shell(&scratch, "(maymust convert long.mts; echo $? >&2) | true").1, "0\n");
    for script in ["maymust convert long.mts > /dev/full", "ulimit -f 1; maymust convert long.mts -o out.mts"] {
        let (code, said) = in_shell(&scratch, script);
        assert!(code == Some(2) && said.contains("cannot write"), "{code:?} {said}");
    }
    assert_eq!((scratch.text("out.mts").as_str(), files(&scratch)), ("old", 2));
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let (scratch, any) = (Scratch::new(), project_file("examples/traffic/any.mts"));
    for (variables, is_coloured) in [("", false), ("CLICOLOR_FORCE=1", true), ("CLICOLOR_FORCE=1 NO_COLOR=1", false)] {
        scratch.put("any.mts", std::fs::read(&any).unwrap());
        let said = in_shell(
            &scratch,
            &format!("env -u NO_COLOR -u CLICOLOR_FORCE {variables} maymust refine any.mts any.mts"),
        )
        .1;
        assert_eq!(said.contains('\u{1b}'), is_coloured, "{variables}");
    }
}

#[test]
fn an_output_replaces_no_input_and_no_other_output() {
    let scratch = Scratch::new();
    let spec = scratch.put("a.mts", "state s { must a -> s }");
    scratch.refused(&["common", spec, "--certificate", "./a.mts"]);
    scratch.refused(&["common", spec, "--certificate", "x", "--witness", "x"]);
    assert_eq!((scratch.text(spec).as_str(), files(&scratch)), ("state s { must a -> s }", 1));
    assert_eq!(in_shell(&scratch, "maymust common a.mts --certificate - | maymust verify -").0, Some(0));
    assert!(
        in_shell(&scratch, "echo keep > log; maymust common a.mts --emit /dev/stdout >> log; cat log")
            .1
            .starts_with("keep\n")
    );
}
