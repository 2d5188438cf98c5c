//! Telling the formats apart by their first statements. The extension only settles doubts.

use std::path::Path;

use maymust_base::{Source, dot};

use super::{Format, aut};

/// The format of `source`.
pub fn detect(source: &Source) -> Format {
    let text = source.text().trim_start();
    if text.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}'])) {
        Format::Json
    } else if aut::after_keyword(text).is_some() {
        Format::Aut
    } else if dot::is_graph(source) {
        Format::Dot
    } else if starts_as_mts(text) {
        Format::Mts
    } else {
        by_extension(source.name()).unwrap_or(Format::Mts)
    }
}

fn starts_as_mts(text: &str) -> bool {
    let mut words = text.lines().filter_map(|line| line.split('#').next()).flat_map(str::split_whitespace);
    let keywords = ["state", "init", "params", "alphabet", "hardware", "price", "needs"];
    words.next().is_some_and(|word| keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word)))
}

fn by_extension(name: &str) -> Option<Format> {
    let path = Path::new(name);
    let is_packed =
        path.extension().is_some_and(|last| ["gz", "xz", "bz2"].iter().any(|x| last.eq_ignore_ascii_case(x)));
    Format::of_path(if is_packed { Path::new(path.file_stem()?) } else { path })
}
