//! Actions as the arguments of `hide` and `rename` name them. A name may hold `,`, `=` and `*` itself.

use maymust::{Error, Result, Spec};
use maymust_base::did_you_mean;
use maymust_model::Id;

use crate::cli::silent::split_list;

/// Whether `name` is `pattern` with some text for each `*`.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((first, more)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = more.rsplit_once('*').unwrap_or(("", more));
    let between = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    between.and_then(|rest| middle.split('*').try_fold(rest, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}

/// The actions that the arguments name, or with `except` all others.
pub fn chosen<'a>(spec: &'a Spec, arguments: &[String], except: bool) -> Result<Vec<&'a str>> {
    let actions = spec.actions();
    let mut is_named = vec![false; actions.len()];
    for pattern in arguments.iter().flat_map(|list| split_list(list, |name| actions.find(name).is_some())) {
        let named = match actions.find(pattern) {
            Some(action) => vec![action],
            None => actions.ids().filter(|&action| matches(pattern, &actions[action])).collect(),
        };
        if named.is_empty() {
            return Err(Error::input(format!("there is no action `{pattern}`"))
                .with_help(did_you_mean(pattern, actions.iter())));
        }
        named.into_iter().for_each(|action| is_named[action.index()] = true);
    }
    Ok(actions.iter().zip(is_named).filter(|&(_, is_named)| is_named != except).map(|(name, _)| name).collect())
}

/// The old and the new name of each `OLD=NEW`.
pub fn replacements<'a>(spec: &Spec, arguments: &'a [String]) -> Result<Vec<(&'a str, &'a str)>> {
    let known = |text: &'a str| {
        let splits = text.match_indices('=').map(move |(at, _)| (&text[..at], &text[at + 1..]));
        splits.into_iter().find(|(old, _)| spec.actions().find(old).is_some())
    };
    let items = arguments.iter().flat_map(|list| match known(list) {
        Some((_, new)) if !new.contains('=') => vec![list.as_str()],
        _ => split_list(list, |_| false),
    });
    let replacement = |item: &'a str| {
        let names = known(item).or_else(|| item.split_once('=').map(|(old, new)| (old.trim(), new.trim())));
        let malformed =
            || Error::input(format!("`{item}` is no replacement")).help("write OLD=NEW, such as request=ask");
        names.filter(|(old, new)| !old.is_empty() && !new.is_empty()).ok_or_else(malformed)
    };
    items.map(replacement).collect()
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_star_stands_for_any_text() {
        assert!(
            matches("*", "") && matches("send(*)", "send(1, 2)") && matches("a*b*c", "abbc") && matches("*b*", "abc")
        );
        assert!(!matches("ab*ba", "aba") && !matches("a*b*c", "acb") && !matches("a", "ab"));
    }
}
