//! A trace as LTSA shows it: an action a line, with the fluents that hold beside it.

use super::terminal::counted;

/// A longer trace, run or implementation is left to `--json` and `--witness`.
pub const MOST_LINES: usize = 200;
/// A longer list of names is left to `--json`.
const MOST_NAMES: usize = 40;

/// `text` with its middle left out if it is long.
pub fn abridged(text: &str) -> String {
    let (lines, half) = (Vec::from_iter(text.split_inclusive('\n')), MOST_LINES / 2);
    if lines.len() <= MOST_LINES {
        return text.into();
    }
    let (head, tail) = (lines[..half].concat(), lines[lines.len() - half..].concat());
    format!("{head}  ({} left out; --json has the whole run)\n{tail}", counted(lines.len() - MOST_LINES, "line"))
}

/// "a, b, c", cut short if it is long.
pub fn listed(names: &[String]) -> String {
    match names.split_at_checked(MOST_NAMES) {
        Some((shown, rest)) if !rest.is_empty() => format!("{} and {} more", shown.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

/// The lines of `steps`, each with its entry of `fluents` if there is one. Those from `loop_start` on repeat for ever.
pub fn lines(steps: &[String], fluents: &[Vec<String>], loop_start: Option<usize>) -> String {
    let indented = |(index, step): (usize, &String)| {
        format!("{}{step}", if loop_start.is_some_and(|start| start <= index) { "    " } else { "  " })
    };
    let steps: Vec<_> = steps.iter().enumerate().map(indented).collect();
    let width = steps.iter().map(|step| step.chars().count()).max().unwrap_or(0);
    let line = |(index, step): (usize, &String)| {
        let heading = if loop_start == Some(index) { "  for ever:\n" } else { "" };
        match fluents.get(index).filter(|fluents| !fluents.is_empty()) {
            Some(fluents) => format!("{heading}{step:width$}  {}\n", listed(fluents)),
            None => format!("{heading}{step}\n"),
        }
    };
    abridged(&steps.iter().enumerate().map(line).collect::<String>())
}
