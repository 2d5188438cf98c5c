//! Slips in the input that often cause a no, in any semantics.

use maymust_model::{ActionId, Names, Spec};
use rustc_hash::FxHashMap;

/// `name` in lower case, without spaces and without quotes around it.
fn plainly(name: &str) -> String {
    let is_quote = |c: char| "\"'“”„‘’«»".contains(c);
    let unquoted = name.strip_prefix(is_quote).and_then(|rest| rest.strip_suffix(is_quote)).unwrap_or(name);
    unquoted.split_whitespace().collect::<String>().to_lowercase()
}

/// The parts of a multi-action such as `a|b(1)`, sorted: mCRL2 gives their order no meaning.
fn loosely(name: &str) -> Vec<String> {
    let mut depth = 0usize;
    let plain = plainly(name);
    let parts = plain.split(|c| {
        depth = (depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
        c == '|' && depth == 0
    });
    let mut parts: Vec<_> = parts.map(String::from).collect();
    parts.sort_unstable();
    parts
}

/// Actions of the two sides that differ only in case, spacing, quotes or the order of their parts, where one side lacks the other's spelling.
pub(crate) fn near_misses(left: &Spec, right: &Spec) -> Vec<String> {
    near_actions(left.actions(), right.actions())
}

/// The same for two alphabets.
pub(crate) fn near_actions(left: &Names<ActionId>, right: &Names<ActionId>) -> Vec<String> {
    const MOST: usize = 5;
    let mut misses = Vec::new();
    for (mirrored, ours, theirs) in [(false, left, right), (true, right, left)] {
        let mut strangers = ours.iter().filter(|name| theirs.find(name).is_none()).peekable();
        let known: FxHashMap<_, _> =
            strangers.peek().into_iter().flat_map(|_| theirs.iter()).map(|name| (loosely(name), name)).collect();
        let close = strangers.filter_map(|name| Some((name, *known.get(&loosely(name))?)));
        misses.extend(close.map(|(ours, theirs)| if mirrored { (theirs, ours) } else { (ours, theirs) }));
    }
    misses.sort_unstable();
    misses.dedup();
    let hint = |(ours, theirs)| {
        let difference = match plainly(ours) == plainly(theirs) {
            true => "case or spacing, or in quotes",
            false => "the order of their parts, which counts here; `rename` can spell them alike",
        };
        format!("the left action `{ours}` and the right action `{theirs}` differ only in {difference}")
    };
    misses.into_iter().take(MOST).map(hint).collect()
}
