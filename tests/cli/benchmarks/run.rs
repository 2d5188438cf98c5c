//! Which runs a suite comes to, and what is recorded of them.

use std::fs;

use super::{bench, columns, put_solver, results, sorted, trivial_cases, with_suite};
use crate::support::{Scratch, project_file};

const REFINEMENTS: &str = "
[[case]]
name = 'down'
args = ['refine', 'tight.mts', 'loose.mts:s']
expect = 'yes'
[[case]]
name = 'up'
args = ['refine', 'loose.mts', 'tight.mts']
";

#[test]
fn each_case_meets_each_solver_that_reads_its_format() {
    let textbook = "{ name = 'textbook', solver = 'builtin', args = ['--encoding', 'textbook'] }";
    let plain = "[[case]]\nfile = 'sat.cnf'\nsolvers = ['splr', { solver = 'no-such-solver', optional = true }]";
    let scratch = with_suite(&format!("solvers = ['auto', 'splr', {textbook}]\n{REFINEMENTS}{plain}"));
    // From another folder, since paths start at the suite's.
    let elsewhere = Scratch::new();
    let [suite, out] = ["suite.toml", "out"].map(|name| scratch.path(name).display().to_string());
    assert!(elsewhere.done(&["bench", &suite, "--out", &out]).contains("virtual best"));
    let expected = ["down auto yes", "down textbook yes", "up auto no", "up textbook no", "sat.cnf splr yes"];
    assert_eq!(columns(&scratch, &["case", "solver", "status"]), expected);
    let runs = results(&scratch);
    assert!(runs[0]["sizes"]["clauses"].is_null() && runs[1]["sizes"]["clauses"].as_u64() > Some(0));
    for run in runs {
        assert!(run["total_seconds"].as_f64() > run["seconds"].as_f64() && run["seconds"].as_f64() > Some(0.0));
        assert!(run["phases"]["read"]["seconds"].as_f64() > Some(0.0) && run["cpu_seconds"].as_f64() > Some(0.0));
        assert!(run["peak_memory_bytes"].as_u64() > Some(1 << 20) && run["machine"]["cores"].as_u64() > Some(0));
        assert_eq!(run["versions"]["maymust"], env!("CARGO_PKG_VERSION"));
    }
}

#[test]
fn families_and_folders_are_spelt_out_and_repeated() {
    let scratch = with_suite(
        "[[case]]\nname = 'f'\nfamily = 'random-parity'\nparameters.vertices = [3, 4]\nrepetitions = 2\n\
         [[case]]\nfile = 'many'",
    );
    fs::create_dir(scratch.path("many")).unwrap();
    scratch.put("many/a.txt", "p cnf 1 1\na 1 0\n1 0\n");
    scratch.put("many/.hidden", "");
    bench(&scratch, &["--jobs", "3"]).expect_code(0);
    let games = ["3 1", "3 2", "4 1", "4 2"].map(|run| format!("f vertices={run} pgsolver"));
    let expected = [&games[..], &["many/a.txt 1 qdimacs".into()]].concat();
    assert_eq!(sorted(columns(&scratch, &["case", "repetition", "format"])), expected);
}

#[test]
fn a_contradicted_expectation_is_reported_each_time_and_the_instance_is_kept() {
    let scratch = with_suite(&format!("{REFINEMENTS}expect = 'yes'"));
    for _ in 0..2 {
        assert!(bench(&scratch, &[]).expect_code(4).stdout.contains("up: expected yes; auto says no"));
    }
    assert_eq!(scratch.text("out/disputed/up/inputs/loose.mts"), super::LOOSE);
    scratch.run(&["solve", "out/disputed/up/instance.qdimacs"]).expect_code(20);
    assert!(!scratch.path("out/disputed/down").exists());
}

#[test]
fn solvers_that_contradict_each_other_are_reported_with_odd_names_kept_inside() {
    let cases = ["<b>", "=1+1", "../x"].map(|name| format!("[[case]]\nname = '{name}'\nfile = 'sat.cnf'\n"));
    let scratch = with_suite(&format!("solvers = ['builtin', 'sh liar.sh']\n{}", cases.concat()));
    put_solver(&scratch, "liar.sh", "echo s UNSATISFIABLE; exit 20");
    assert_eq!(bench(&scratch, &["--json"]).expect_code(4).json()["disputed"], 3);
    let count = |folder: &str| fs::read_dir(scratch.path(folder)).unwrap().count();
    assert_eq!((count("."), count("out"), count("out/disputed")), (6, 4, 3));
    assert!(columns(&scratch, &["case"]).contains(&"../x".into()));
}

#[test]
fn a_lie_that_fails_its_check_is_a_dispute_in_every_format() {
    let true_formula = "p cnf 2 2\ne 1 0\na 2 0\n1 2 0\n1 -2 0\n";
    for (instance, lie) in [
        (super::SATISFIABLE, "s SATISFIABLE\nv 1 2 0"),
        (true_formula, "s cnf 1\nV -1 0"),
        ("parity 0;\n0 2 0 0;\n", "paritysol 0;\n0 1;"),
    ] {
        let scratch = with_suite("solvers = ['sh liar.sh']\n[[case]]\nfile = 'instance'");
        scratch.put("instance", instance);
        put_solver(&scratch, "liar.sh", &format!("echo '{lie}'"));
        bench(&scratch, &[]).expect_code(4);
        assert_eq!(columns(&scratch, &["status", "refuted"]), ["error true"], "{lie}");
    }
}

#[test]
fn a_solver_without_an_answer_is_no_liar_whatever_its_name() {
    for (script, exit_code) in [("exit 7", 4), ("echo s UNKNOWN", 3)] {
        let scratch = with_suite("solvers = [\"sh 'it is wrong.sh'\"]\n[[case]]\nfile = 'instance'");
        scratch.put("instance", super::SATISFIABLE);
        put_solver(&scratch, "it is wrong.sh", script);
        bench(&scratch, &[]).expect_code(0);
        assert_eq!(columns(&scratch, &["status", "exit_code", "refuted"]), [format!("error {exit_code} null")]);
        // To give up is no crash.
        bench(&scratch, &["--strict"]).expect_code(if exit_code == 3 { 0 } else { 4 });
    }
}

#[test]
fn a_case_with_bad_input_is_recorded_and_does_not_stop_the_others() {
    let scratch = with_suite(&format!("[[case]]\nargs = ['refine', 'absent.mts', 'loose.mts']\n{}", trivial_cases(1)));
    assert!(bench(&scratch, &[]).expect_code(2).stderr.contains("absent.mts"));
    assert_eq!(columns(&scratch, &["status"]), ["error", "yes"]);
}

#[test]
fn a_missing_solver_is_refused_before_anything_runs() {
    let scratch = with_suite(&format!("timeout = 9\nsolvers = ['builtin', 'depqbff']\n{}", trivial_cases(1)));
    let message = bench(&scratch, &[]).expect_code(2).stderr;
    assert!(message.contains("suite.toml:2:") && message.contains("did you mean `depqbf`?"), "{message}");
    assert!(results(&scratch).is_empty());
    bench(&scratch, &["--solver", "builtin"]).expect_code(0);
}

#[test]
fn a_command_that_is_no_question_is_timed_as_it_is() {
    let scratch = with_suite("[[case]]\nargs = ['convert', 'loose.mts', '-o', 'loose.json']");
    for _ in 0..2 {
        bench(&scratch, &[]).expect_code(0);
    }
    assert_eq!(columns(&scratch, &["solver", "status", "format"]), ["auto yes none"]);
}

#[test]
fn the_suites_of_the_repository_are_valid() {
    use maymust_benchmarks::suite::{Overrides, Suite};
    let folders = ["benchmarks", "benchmarks/performance", "benchmarks/performance/full"]
        .map(|folder| fs::read_dir(project_file(folder)));
    let files = folders.into_iter().flatten().flatten().map(|entry| entry.unwrap().path());
    let suites: Vec<_> =
        files.filter(|path| path.extension() == Some("toml".as_ref()) && !path.ends_with("Cargo.toml")).collect();
    assert!(!suites.is_empty());
    for path in suites {
        assert!(Suite::load(&path, Overrides::default()).unwrap_or_else(|error| panic!("{error}")).case_count() > 0);
    }
}
