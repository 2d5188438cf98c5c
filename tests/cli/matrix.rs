//! Every command on every format and kind of specification, and the flags that all of them share.
//!
//! `tests/cases/matrix/commands.txt` has a line for each command: its arguments, with `{}` for the sample, and after
//! ` ~ ` the samples that it refuses. A failing test prints the file as it should be now.

use std::fs;
use std::io::{Read, Write};
use std::process::{Child, Stdio};

use nix::pty::openpty;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::docs::command_names;
use crate::support::{Outcome, Scratch, project_file};

const QUESTIONS: [&str; 6] = ["refine", "common", "check", "synth", "cheapest", "configure"];
/// The commands that read no specification.
const OTHERS: [&str; 10] =
    ["verify", "ltl", "solve", "solvers", "gen", "bench", "report", "export", "completions", "man"];

fn table() -> String {
    fs::read_to_string(project_file("tests/cases/matrix/commands.txt")).unwrap()
}

fn commands() -> Vec<String> {
    table().lines().map(|line| line.split(" ~ ").next().unwrap().into()).collect()
}

/// A folder with a copy of each sample, and their names.
fn samples() -> (Scratch, Vec<String>) {
    let (scratch, entries) = (Scratch::new(), fs::read_dir(project_file("tests/cases/matrix/samples")).unwrap());
    let mut names = Vec::new();
    for entry in entries.map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        scratch.put(&name, fs::read(entry.path()).unwrap());
        names.push(name);
    }
    names.sort();
    (scratch, names)
}

fn arguments(command: &str, sample: &str, flags: &[&str]) -> Vec<String> {
    let words = shell_words::split(command).unwrap().into_iter().map(|word| word.replace("{}", sample));
    words.chain(flags.iter().map(|&flag| flag.into())).collect()
}

fn run(scratch: &Scratch, command: &str, sample: &str, flags: &[&str]) -> Outcome {
    scratch.run(&Vec::from_iter(arguments(command, sample, flags).iter().map(String::as_str)))
}

/// Whether `command` works on `sample`, or what is wrong with its answer or refusal.
fn cell(scratch: &Scratch, command: &str, sample: &str) -> Result<bool, String> {
    let outcome = run(scratch, command, sample, &["--json"]);
    let ensure = |holds: bool, fault: &str| if holds { Ok(()) } else { Err(format!("{fault}: {outcome:?}")) };
    let reply: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap_or_default();
    ensure(reply.is_object() && outcome.code <= 3, "no proper reply")?;
    if outcome.code >= 2 {
        ensure(reply["error"].as_str().is_some_and(|error| error.contains("help:")), "a refusal without a way on")?;
        return Ok(false);
    }
    if QUESTIONS.iter().any(|name| command.starts_with(name)) {
        ensure(reply["answer"] == ["yes", "no"][outcome.code as usize], "the answer is not that of the exit code")?;
        ensure(reply["checked"].is_boolean(), "no key `checked`")?;
        let again = run(scratch, command, sample, &["--json", "--threads", "1", "--checked", "--brief"]);
        let is_same =
            again.code == outcome.code && again.json()["checked"] == true && again.json()["relation"].is_null();
        ensure(is_same, &format!("with --checked, --brief and one thread: {again:?}"))?;
    }
    Ok(true)
}

#[test]
fn each_cell_works_or_is_refused_with_a_way_on() {
    let ((scratch, samples), mut faults, mut found) = (samples(), Vec::new(), String::new());
    for command in commands() {
        let mut refused = Vec::new();
        for sample in &samples {
            match cell(&scratch, &command, sample) {
                Ok(works) => refused.extend((!works).then_some(sample.as_str())),
                Err(fault) => faults.push(format!("{}: {fault}", command.replace("{}", sample))),
            }
        }
        found +=
            &if refused.is_empty() { format!("{command}\n") } else { format!("{command} ~ {}\n", refused.join(" ")) };
    }
    assert!(faults.is_empty() && found == table(), "{}\n\nThe table is now:\n{found}", faults.join("\n"));
}

#[test]
fn every_command_that_reads_a_specification_has_a_row() {
    let rows = commands();
    for name in command_names().iter().filter(|name| !OTHERS.contains(&name.as_str())) {
        assert!(rows.iter().any(|row| row.split(' ').next() == Some(name)), "{name}");
    }
}

#[test]
fn every_command_obeys_the_limits_on_its_input() {
    let scratch = samples().0;
    for command in commands() {
        for flag in ["--max-file-size", "--max-states"] {
            let outcome = run(&scratch, &command, "lts.mts", &["--json", flag, "1"]);
            let reply = outcome.json();
            assert!(outcome.code == 3 && reply["reason"] == "limit", "{command} {flag}: {outcome:?}");
            assert!(outcome.stderr.contains(flag), "{command} {flag}: {outcome:?}");
        }
    }
}

#[test]
fn a_flag_without_effect_gets_a_warning() {
    let scratch = samples().0;
    for (command, flag) in [
        ("info {}", "--brief"),
        ("info {}", "--capacity 2"),
        ("man", "--json"),
        ("common {} --emit x.cnf", "--checked"),
        ("common {} --emit x.cnf", "--solver builtin"),
        ("common {} --emit x.cnf", "--smallest"),
        ("common {} {}", "--same-params"),
        ("refine {} {}", "--max-depth 3"),
        ("refine {} {} --method fixpoint", "--encoding textbook"),
        ("refine {} {} --semantics weak", "--method fixpoint"),
    ] {
        let words: Vec<_> = flag.split(' ').collect();
        let said = |flags: &[&str]| run(&scratch, command, "lts.mts", flags).expect_code(0).stderr;
        assert!(said(&words).contains(&format!("{} has no effect", words[0])), "{command} {flag}");
        assert_eq!(said(&[]), "", "{command}");
    }
}

/// Starts `command` on a standard input that stays open.
fn waiting(scratch: &Scratch, command: &str, flags: &[&str], stderr: Stdio) -> Child {
    let mut process = scratch.command(&[]);
    process.args(arguments(command, "-", flags)).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stderr);
    process.spawn().unwrap()
}

/// The exit code and the output, with standard input open until the end.
fn finish(mut child: Child) -> (Option<i32>, String) {
    let _open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn every_command_stops_at_its_deadline_even_while_nothing_can_be_read() {
    let (scratch, commands) = (samples().0, commands());
    let children: Vec<_> =
        commands.iter().map(|line| waiting(&scratch, line, &["--json", "--timeout", "0.1"], Stdio::null())).collect();
    for (child, command) in children.into_iter().zip(&commands) {
        assert_eq!(finish(child), (Some(3), "{\"answer\":\"unknown\",\"reason\":\"timeout\"}\n".into()), "{command}");
    }
}

#[test]
fn every_command_stops_on_ctrl_c() {
    let scratch = samples().0;
    for command in commands() {
        let mut child = waiting(&scratch, &command, &[], Stdio::null());
        // A pipe holds less than this, so the command has begun to read once the write is done.
        child.stdin.as_mut().unwrap().write_all(&vec![b'\n'; 1 << 18]).unwrap();
        kill(Pid::from_raw(child.id().cast_signed()), Signal::SIGINT).unwrap();
        assert_eq!(finish(child), (Some(130), String::new()), "{command}");
    }
}

#[test]
fn every_command_shows_its_progress_on_a_terminal_and_nowhere_else() {
    let (scratch, commands) = (samples().0, commands());
    let start = |command: &String| {
        let terminal = openpty(None, None).unwrap();
        let shown = waiting(&scratch, command, &["--timeout", "60"], terminal.slave.into());
        (fs::File::from(terminal.master), shown, waiting(&scratch, command, &["--timeout", "2"], Stdio::piped()))
    };
    let runs: Vec<_> = commands.iter().map(start).collect();
    for ((mut screen, mut shown, mut piped), command) in runs.into_iter().zip(&commands) {
        let mut line = [0; "read … ".len()];
        screen.read_exact(&mut line).unwrap();
        shown.kill().and_then(|()| shown.wait()).unwrap();
        assert_eq!(String::from_utf8_lossy(&line), "read … ", "{command}");
        let messages = std::io::read_to_string(piped.stderr.take().unwrap()).unwrap();
        assert!(finish(piped).0 == Some(3) && !messages.contains('…'), "{command}: {messages}");
    }
}
