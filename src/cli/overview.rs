//! The list of commands in `maymust --help`, under headings.

use std::fmt::Write;

use clap::builder::StyledStr;

/// Each heading, and the command that it stands before. The commands keep the order in which they are declared.
const GROUPS: [(&str, &str); 6] = [
    ("Questions", "refine"),
    ("Making specifications", "compose"),
    ("Looking at files", "lint"),
    ("Solvers and automata", "ltl"),
    ("Benchmarks", "gen"),
    ("Help", "completions"),
];

/// `program` with its commands listed by group, since clap knows only one heading for them.
pub(super) fn grouped(program: clap::Command) -> clap::Command {
    let (header, literal) = (*program.get_styles().get_header(), *program.get_styles().get_literal());
    let listed = || program.get_subcommands().filter(|command| !command.is_hide_set());
    let width = listed().map(|command| command.get_name().len()).max().unwrap_or(0);
    let mut template = StyledStr::from("{about-with-newline}\n{usage-heading} {usage}\n");
    for command in listed() {
        let name = command.get_name();
        if let Some((heading, _)) = GROUPS.iter().find(|(_, first)| *first == name) {
            let _ = writeln!(template, "\n{header}{heading}:{header:#}");
        }
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        let aliases: String = command.get_visible_aliases().map(|alias| format!(" [alias: {alias}]")).collect();
        let _ = writeln!(template, "  {literal}{name:width$}{literal:#}  {about}{aliases}");
    }
    let _ = write!(template, "\n{header}Options:{header:#}\n{{options}}{{after-help}}");
    program.help_template(template)
}
