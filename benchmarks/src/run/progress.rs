//! What standard error shows while a suite runs.

use std::io::Write;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::report::printable;

/// A bar that shows only on a terminal, and goes when it is dropped.
pub(crate) fn bar(activity: &'static str, length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} [{bar:30}] {pos}/{len} {elapsed} {wide_msg}");
    let style = style.expect("the template is valid").progress_chars("=> ");
    ProgressBar::new(length as u64).with_style(style).with_prefix(activity).with_finish(ProgressFinish::AndClear)
}

/// A line above the bar.
pub(crate) fn note(bar: &ProgressBar, text: &str) {
    // Nobody can be told that standard error is closed.
    let _ = bar.suspend(|| writeln!(std::io::stderr(), "{}", printable(text)));
}
