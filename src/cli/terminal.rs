//! Messages, colour and progress. Colour follows `NO_COLOR`, and progress shows only on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use maymust_base::phase;

#[derive(PartialEq)]
enum Progress {
    Hidden,
    Shown,
    Ended,
}

static PROGRESS: Mutex<Progress> = Mutex::new(Progress::Hidden);

/// Clears the progress line, which stays away while the guard lives.
fn clear_progress() -> MutexGuard<'static, Progress> {
    let mut progress = PROGRESS.lock().unwrap_or_else(PoisonError::into_inner);
    if *progress == Progress::Shown {
        let _ = write!(io::stderr(), "\r{:50}\r", "");
        *progress = Progress::Hidden;
    }
    progress
}

/// Shows the running phase, the time that has passed, and how far a net has been explored.
pub(super) fn show_progress(elapsed: Duration) {
    let mut progress = clear_progress();
    if *progress != Progress::Ended && io::stderr().is_terminal() {
        let phase = phase::current().map_or("", phase::Phase::name);
        let markings = phase::measurements().sizes.into_iter().find(|&(name, _)| name == "markings");
        let markings = markings.map(|(_, count)| format!(", {count} markings")).unwrap_or_default();
        let _ = write!(io::stderr(), "{phase} … {} s{markings}", elapsed.as_secs());
        *progress = Progress::Shown;
    }
}

pub(super) fn end_progress() {
    *clear_progress() = Progress::Ended;
}

fn bold(colour: AnsiColor) -> Style {
    colour.on_default().bold()
}

fn message(style: Style, label: &str, text: &str) {
    let _progress = clear_progress();
    // There is nowhere to report that standard error cannot be written.
    let _ = writeln!(anstream::stderr(), "{style}{label}{style:#}{}", printable(text));
}

/// `text` without the control characters by which a name in a file could drive the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

pub(super) fn error(text: &str) {
    message(bold(AnsiColor::Red), "error: ", text);
}

pub(super) fn warning(text: &str) {
    message(bold(AnsiColor::Yellow), "warning: ", text);
}

/// Prints a line on standard error.
pub fn note(text: &str) {
    message(Style::new(), "", text);
}

/// "yes" or "no", coloured for standard output.
pub(super) fn verdict(holds: bool) -> String {
    let (word, colour) = if holds { ("yes", AnsiColor::Green) } else { ("no", AnsiColor::Red) };
    let style = if AutoStream::choice(&io::stdout()) == ColorChoice::Never { Style::new() } else { bold(colour) };
    format!("{style}{word}{style:#}")
}

/// "1 state", "2 states".
pub fn counted(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
