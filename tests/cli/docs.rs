//! Runs the manual. In a `console` block, a line after `$ ` is a command, and the lines below it are its
//! output, where `...` stands for any lines. `MAYMUST` names another binary to run it with.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Scratch, have, project_file};

/// Tools that the manual's commands may use, and that a machine may lack.
const TOOLS: [&str; 4] = ["depqbf", "cadical", "minisat", "dot -T"];

/// The pages of the manual. `MAYMUST_PAGE` keeps those with that text in their path.
fn pages() -> Vec<PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
    let wanted = std::env::var("MAYMUST_PAGE").unwrap_or_default();
    entries(Path::new(&project_file("docs")))
        .into_iter()
        .flat_map(|path| if path.is_dir() { entries(&path) } else { vec![path] })
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .filter(|path| path.to_string_lossy().contains(&wanted))
        .collect()
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        [line, rest @ ..] if line.trim() == "..." => {
            (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..]))
        }
        [line, rest @ ..] => {
            actual.first().is_some_and(|first| first.trim_end() == line.trim_end()) && matches(rest, &actual[1..])
        }
    }
}

/// Runs lines of shell, with `maymust` on the path, in a folder that holds only the examples.
struct Shell {
    scratch: Scratch,
    binaries: Scratch,
}

impl Shell {
    fn new() -> Self {
        let shell = Self { scratch: Scratch::new(), binaries: Scratch::new() };
        let binary = std::env::var("MAYMUST").unwrap_or(env!("CARGO_BIN_EXE_maymust").into());
        std::os::unix::fs::symlink(binary, shell.binaries.path("maymust")).unwrap();
        assert_eq!(shell.run(&shell_words::join(["cp", "-R", &project_file("examples"), "."])).0, 0);
        shell
    }

    /// The exit code, and both streams of output as one.
    fn run(&self, script: &str) -> (i32, String) {
        let path = format!("{}:{}", self.binaries.folder().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command.args(["-c", &format!("exec 2>&1\n{script}")]).env("PATH", path).current_dir(self.scratch.folder());
        let output = command.output().unwrap();
        (output.status.code().unwrap(), String::from_utf8_lossy(&output.stdout).into())
    }
}

/// What went wrong on one page, and how many commands it has. They share a folder.
fn run_page(page: &Path) -> (Vec<String>, usize) {
    let shell = Shell::new();
    let (text, mut faults, mut count) = (fs::read_to_string(page).unwrap(), Vec::new(), 0);
    for block in text.split("```console").skip(1).filter_map(|rest| rest.split("```").next()) {
        if !TOOLS.iter().filter(|tool| block.contains(*tool)).all(|tool| have(tool.split(' ').next().unwrap())) {
            continue;
        }
        for entry in block.split("\n$ ").skip(1) {
            let lines: Vec<_> = entry.trim_end().lines().collect();
            // A here-document belongs to its command.
            let length = if lines[0].contains("<<'END'") {
                lines.iter().position(|line| *line == "END").unwrap() + 1
            } else {
                1
            };
            let (_, printed) = shell.run(&lines[..length].join("\n"));
            if !matches(&lines[length..], &printed.trim_end().lines().collect::<Vec<_>>()) {
                faults.push(format!("{}: $ {}\n{printed}", page.display(), lines[0]));
            }
            count += 1;
        }
    }
    (faults, count)
}

#[test]
fn the_readme_runs() {
    let (faults, count) = run_page(Path::new(&project_file("README.md")));
    assert!(faults.is_empty() && count > 0, "{}", faults.join("\n"));
}

#[test]
fn the_manual_runs() {
    let faults: Vec<_> = pages().iter().flat_map(|page| run_page(page).0).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_link_leads_to_a_file_and_the_index_to_every_page() {
    let readme = PathBuf::from(project_file("README.md"));
    for page in pages().iter().chain([&readme]) {
        let text = fs::read_to_string(page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{}: {target}", page.display());
        }
    }
    let index = fs::read_to_string(project_file("docs/README.md")).unwrap();
    for page in pages().iter().filter(|page| !page.ends_with("README.md")) {
        let link = format!("({}", page.strip_prefix(project_file("docs")).unwrap().display());
        assert!(index.contains(&link), "{}", page.display());
    }
}

/// The commands that `maymust --help` lists under its headings.
pub fn command_names() -> Vec<String> {
    let help = Scratch::new().done(&["--help"]);
    let listed = help.lines().skip_while(|line| *line != "Questions:").take_while(|line| *line != "Options:");
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).filter(|name| !name.is_empty());
    names.map(String::from).collect()
}

#[test]
fn every_command_has_a_section_of_the_man_page_a_completion_and_a_place_in_the_manual() {
    let scratch = Scratch::new();
    let (man, bash) = (scratch.done(&["man"]), scratch.done(&["completions", "bash"]));
    let (names, reference) = (command_names(), fs::read_to_string(project_file("docs/reference/commands.md")).unwrap());
    assert!(["refine", "man"].iter().all(|name| names.contains(&name.to_string())));
    for name in names {
        assert!(man.contains(&format!("MAYMUST {}", name.to_uppercase())) && bash.contains(&name), "{name}");
        assert!(reference.contains(&format!("`{name}")), "{name}");
    }
}

#[test]
fn the_example_of_every_command_runs() {
    let shell = Shell::new();
    for name in command_names() {
        let help = shell.scratch.done(&[&name, "--help"]);
        let example = help.lines().skip_while(|line| !line.starts_with("Example")).skip(1);
        let lines: Vec<_> = example.take_while(|line| !line.is_empty()).map(str::trim).collect();
        assert!(lines.iter().any(|line| line.starts_with(&format!("maymust {name}"))), "{name} has no example");
        if !cfg!(target_os = "linux") && lines[0].starts_with("maymust bench") {
            continue;
        }
        for line in lines {
            let (code, printed) = shell.run(line);
            assert!(matches!(code, 0 | 1 | 10 | 20), "{line}: exit code {code}\n{printed}");
        }
    }
}
