//! Nothing that was measured is lost, and nothing that has changed is trusted.

use std::fs;
use std::process::Stdio;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{BENCH, bench, columns, eventually, put_solver, results, sorted, survivors, trivial_cases, with_suite};
use crate::support::{Scratch, project_file};

#[test]
fn an_interrupted_call_leaves_no_process_and_the_next_does_the_rest() {
    for signal in [Signal::SIGINT, Signal::SIGKILL] {
        let scratch = with_suite(&format!("solvers = ['sh third.sh']\n{}", trivial_cases(4)));
        let hang = "setsid sleep 600 & echo $$ $! >\"$here/next\"; mv \"$here/next\" \"$here/pids\"; wait";
        let is_third = "echo >>\"$here/calls\"; [ $(wc -l <\"$here/calls\") = 3 ]";
        put_solver(&scratch, "third.sh", &format!("{is_third} && {{ {hang}; }}; exit 10"));
        let mut first = scratch.command(&BENCH).stdout(Stdio::null()).spawn().unwrap();
        eventually("the third run hangs", || scratch.path("pids").exists());
        kill(Pid::from_raw(first.id().cast_signed()), signal).unwrap();
        first.wait().unwrap();
        eventually("the solver is gone", || survivors(&scratch).is_empty());
        let before = scratch.text("out/results.jsonl");
        assert_eq!(before.lines().count(), 2);
        scratch.put("out/results.jsonl", format!("{before}{{\"case\":\"c2\",\"sol"));
        let reply = bench(&scratch, &["--json"]).expect_code(0).json();
        assert_eq!([&reply["kept"], &reply["done"]], [2, 2]);
        assert!(scratch.text("out/results.jsonl").starts_with(&before));
        assert_eq!(columns(&scratch, &["case", "status"]), ["c0 yes", "c1 yes", "c2 yes", "c3 yes"]);
    }
}

#[test]
fn only_what_has_changed_is_run_again() {
    let pair = "[[case]]\nname = 'pair'\nargs = ['refine', 'tight.mts', 'loose.mts:s']\nsolvers = []\n";
    let suite = format!("solvers = ['builtin', 'sh mine.sh']\n{pair}{}", trivial_cases(1));
    let scratch = with_suite(&suite);
    put_solver(&scratch, "mine.sh", "exit 10");
    let new_runs = |flags: &[&str]| {
        let before = fs::read_to_string(scratch.path("out/results.jsonl")).unwrap_or_default().lines().count();
        bench(&scratch, flags).expect_code(0);
        columns(&scratch, &["case", "solver", "status"]).split_off(before)
    };
    assert_eq!(new_runs(&[]).len(), 3);
    assert_eq!(new_runs(&[]).len(), 0);
    scratch.put("loose.mts", "state s { may b -> s }");
    assert_eq!(new_runs(&[]), ["pair auto no"]);
    put_solver(&scratch, "mine.sh", "exit 1");
    assert_eq!(new_runs(&[]), ["c0 sh mine.sh error"]);
    assert_eq!(new_runs(&["--retry-errors"]), ["c0 sh mine.sh error"]);
    scratch.put("suite.toml", suite + "timeout = 70");
    assert_eq!(new_runs(&[]).len(), 2);
    assert_eq!(new_runs(&["--case", "pair", "--repetitions", "2"]), ["pair auto no"]);
    // The yes from before the change is in the file, and contradicts nothing.
    assert!(scratch.done(&["report", "out"]).contains("disagreements: 0"));
}

#[test]
fn shards_that_run_at_once_do_each_run_once() {
    let scratch = with_suite(&format!("solvers = ['builtin', 'splr']\n{}", trivial_cases(3)));
    let start =
        |shard| scratch.command(&[&BENCH[..], &["--json", "--shard", shard]].concat()).stdout(Stdio::piped()).spawn();
    for shard in ["1/3", "2/3", "3/3"].map(start) {
        let output = shard.unwrap().wait_with_output().unwrap();
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["done"], 2);
    }
    assert_eq!(bench(&scratch, &["--json"]).json()["done"], 0);
    let mut runs = sorted(columns(&scratch, &["case", "solver"]));
    runs.dedup();
    assert_eq!((runs.len(), results(&scratch).len()), (6, 6));
    for shard in ["0/3", "4/3", "1", "1/0"] {
        bench(&scratch, &["--shard", shard]).expect_code(2);
    }
}

#[test]
fn the_suite_and_results_of_the_first_release_open_with_the_same_scores() {
    let stored =
        |name: &str| fs::read_to_string(project_file(&format!("tests/cases/benchmarks/version-1/{name}"))).unwrap();
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("out")).unwrap();
    scratch.put("out/results.jsonl", stored("results.jsonl"));
    scratch.put("suite.toml", stored("suite.toml"));
    let then: serde_json::Value = serde_json::from_str(&stored("report.json")).unwrap();
    let now = scratch.run(&["report", "out", "--json"]).expect_code(0).json();
    for (position, score) in then["scores"].as_array().unwrap().iter().enumerate() {
        score.as_object().unwrap().iter().for_each(|(key, value)| assert_eq!(now["scores"][position][key], *value));
    }
    assert_eq!((&now["machines"], &now["caveats"]), (&then["machines"], &serde_json::json!([])));
    // The runs were made by an earlier version of maymust, so they are repeated.
    assert_eq!(bench(&scratch, &["--solver", "auto", "--json"]).expect_code(0).json()["kept"], 0);
}
