//! Actions as the arguments of `hide`, `rename`, `--silent` and `--sync` name them. A name may hold `,`, `=` and `*` itself.

use maymust::operations::Synchronisation;
use maymust::silent::Silent;
use maymust::{Error, Result, Spec, reduce};
use maymust_base::did_you_mean;
use rustc_hash::FxHashSet;

use super::Context;

#[derive(clap::Args)]
pub struct SilentFlag {
    /// The silent actions of weak and branching semantics; * stands for any text [default: tau, and i in .aut files]
    #[arg(long, value_name = "A,B")]
    silent: Vec<String>,
}

impl SilentFlag {
    pub fn is_given(&self) -> bool {
        !self.silent.is_empty()
    }

    /// The actions of `specs` that the flag names. Warns of a name or pattern that fits none.
    pub fn actions(&self, specs: &[&Spec], context: &Context) -> Silent {
        if !self.is_given() {
            return Silent::default();
        }
        let is_action = |name: &str| specs.iter().any(|spec| spec.actions().find(name).is_some());
        let patterns = self.silent.iter().flat_map(|list| split_list(list, is_action));
        Silent::named(expand(patterns, specs, context, |name| format!("--silent names `{name}`, which is no action")))
    }
}

/// The actions of `specs` that `patterns` match. A pattern that matches none stays, and gets a warning of `complaint`.
fn expand<'a>(
    patterns: impl Iterator<Item = &'a str>,
    specs: &[&Spec],
    context: &Context,
    complaint: impl Fn(&str) -> String,
) -> Vec<String> {
    let mut names = Vec::new();
    for pattern in patterns {
        let matching = reduce::matching_actions(specs, pattern);
        if matching.is_empty() {
            let cure = cure(pattern, specs).map(|cure| format!("; {cure}")).unwrap_or_default();
            context.warn(complaint(pattern) + &cure);
            names.push(pattern.into());
        }
        names.extend(matching.into_iter().map(String::from));
    }
    names
}

/// What was meant by a name that is no action. mCRL2's users name an action without its data.
fn cure(name: &str, specs: &[&Spec]) -> Option<String> {
    let with_data = ["(*)", " !*", ".*", "[*]"].map(|data| format!("{name}{data}"));
    let pattern = with_data.into_iter().find(|pattern| !reduce::matching_actions(specs, pattern).is_empty());
    let for_all_data = pattern.map(|pattern| format!("write '{pattern}' for it with any data"));
    for_all_data.or_else(|| did_you_mean(name, specs.iter().flat_map(|spec| spec.actions().iter())))
}

/// The items of a list, split at the commas outside brackets, unless the whole `is_item`.
fn split_list(list: &str, is_item: impl Fn(&str) -> bool) -> Vec<&str> {
    if is_item(list) {
        return vec![list];
    }
    let mut depth = 0usize;
    let items = list.split(|c| {
        depth = (depth + usize::from(matches!(c, '(' | '[' | '{')))
            .saturating_sub(usize::from(matches!(c, ')' | ']' | '}')));
        c == ',' && depth == 0
    });
    items.map(|item| if is_item(item) { item } else { item.trim() }).filter(|item| !item.is_empty()).collect()
}

/// The concrete actions that the arguments name, or with `except` all others.
pub fn chosen<'a>(spec: &'a Spec, arguments: &[String], except: bool) -> Result<Vec<&'a str>> {
    let mut named = FxHashSet::default();
    for pattern in arguments.iter().flat_map(|list| split_list(list, |name| spec.actions().find(name).is_some())) {
        let matching = reduce::matching_actions(&[spec], pattern);
        if matching.is_empty() {
            let cure = cure(pattern, &[spec]).unwrap_or("`maymust convert` prints the actions".into());
            return Err(Error::input(format!("there is no action `{pattern}`")).help(cure));
        }
        named.extend(
            matching.iter().filter_map(|name| spec.actions().find(name)).flat_map(|it| spec.concrete_names(it)),
        );
    }
    let concrete = spec.actions().ids().filter(|&id| !spec.groups().is_group(id)).map(|id| &spec.actions()[id]);
    Ok(concrete.filter(|name| named.contains(name) != except).collect())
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

/// `sync` with the actions of `specs` for its patterns. One that fits none changes nothing, but is likely a slip.
pub fn expand_patterns(sync: Synchronisation, specs: &[&Spec], context: &Context) -> Synchronisation {
    let Synchronisation::Actions(patterns) = &sync else { return sync };
    let complaint = |name: &str| format!("no operand has the action `{name}`");
    Synchronisation::Actions(expand(patterns.iter().map(String::as_str), specs, context, complaint))
}

/// Reads the value of `--sync`.
pub fn synchronisation(text: &str) -> Result<Synchronisation, &'static str> {
    Ok(match text {
        "shared" => Synchronisation::Shared,
        "all" => Synchronisation::All,
        "none" => Synchronisation::Actions(Vec::new()),
        _ => Synchronisation::Actions(action_list(text)?),
    })
}

/// Splits at the commas outside quotes and parentheses, since actions such as `put(1, 2)` have their own.
fn action_list(text: &str) -> Result<Vec<String>, &'static str> {
    let (mut names, mut name, mut depth) = (Vec::new(), String::new(), 0usize);
    let mut characters = text.chars().chain([',']);
    while let Some(character) = characters.next() {
        match character {
            '"' if name.trim().is_empty() => {
                name.clear();
                loop {
                    match characters.next().ok_or("a quote is not closed")? {
                        '"' => break names.push(std::mem::take(&mut name)),
                        '\\' => name.extend(characters.next()),
                        other => name.push(other),
                    }
                }
            }
            ',' if depth == 0 => {
                names.extend(Some(std::mem::take(&mut name).trim().to_owned()).filter(|name| !name.is_empty()))
            }
            _ => {
                depth = (depth + usize::from(character == '(')).saturating_sub(usize::from(character == ')'));
                name.push(character);
            }
        }
    }
    match (depth, names.is_empty()) {
        (0, false) => Ok(names),
        (0, true) => Err("expected shared, all, none or a list of actions"),
        _ => Err("a parenthesis is not closed; put the action in double quotes"),
    }
}
