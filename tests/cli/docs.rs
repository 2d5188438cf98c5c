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

/// What went wrong on one page, and how many commands it has. They share a folder that holds only the examples.
fn run_page(page: &Path) -> (Vec<String>, usize) {
    let (scratch, binaries) = (Scratch::new(), Scratch::new());
    let binary = std::env::var("MAYMUST").unwrap_or(env!("CARGO_BIN_EXE_maymust").into());
    std::os::unix::fs::symlink(binary, binaries.path("maymust")).unwrap();
    assert!(
        Command::new("cp")
            .args(["-R", &project_file("examples"), "."])
            .current_dir(scratch.folder())
            .status()
            .unwrap()
            .success()
    );
    let path = format!("{}:{}", binaries.folder().display(), std::env::var("PATH").unwrap());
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
            let script = format!("exec 2>&1\n{}", lines[..length].join("\n"));
            let output = Command::new("sh")
                .args(["-c", &script])
                .env("PATH", &path)
                .current_dir(scratch.folder())
                .output()
                .unwrap();
            let printed = String::from_utf8_lossy(&output.stdout);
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

#[test]
fn every_command_has_an_example_a_section_of_the_man_page_and_a_completion() {
    let scratch = Scratch::new();
    let (help, man, bash) = (scratch.done(&["--help"]), scratch.done(&["man"]), scratch.done(&["completions", "bash"]));
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let names: Vec<_> =
        listed.filter_map(|line| line[2..].split(' ').next()).filter(|name| !["", "help"].contains(name)).collect();
    assert!(names.contains(&"refine"));
    let reference = fs::read_to_string(project_file("docs/reference/commands.md")).unwrap();
    for name in names {
        assert!(scratch.done(&[name, "--help"]).contains("Example"), "{name}");
        assert!(man.contains(&format!("MAYMUST {}", name.to_uppercase())) && bash.contains(name), "{name}");
        assert!(reference.contains(&format!("`{name}")), "{name}");
    }
}
