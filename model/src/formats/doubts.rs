//! Warnings about names that are legal, but probably not what their author meant.
//!
//! Actions, labels, features and the states of DOT need no declaration, so a slip in one silently makes another.

use maymust_base::{Source, did_you_mean, lexical};
use rustc_hash::FxHashMap;

use super::Format;
use super::mts::lexer::is_name_char;
use crate::{Id, Names, Spec};

/// Warnings of one kind for one file. Each costs a scan of the text for its line.
const MOST: usize = 5;

/// Raises the doubts about the names of `spec`, which was read from `source` in `format`.
pub(super) fn raise(spec: &Spec, format: Format, source: &Source) {
    stray_costs(spec, source);
    // In FSP, letter case is part of the grammar, and a name holds nothing but letters, digits and dots.
    if format == Format::Fsp {
        return;
    }
    // A feature model declares its features, so a slip in a name is an error.
    if matches!(format, Format::Uvl | Format::FeatureIde | Format::Dimacs) {
        return;
    }
    let names = spec.actions().iter().chain(spec.labels().iter());
    let is_aut = matches!(format, Format::Aut | Format::MtsaAut);
    for (name, extra) in names.filter_map(|name| Some((name, stray_characters(name, is_aut)?))).take(MOST) {
        source.doubt(first_mention(source, name), format!("the name `{name:.60}` includes {extra}"));
    }
    // The labels of `.aut` files hold data, in which letter case and spaces differ on purpose.
    if is_aut {
        return;
    }
    // Letters such as `a` and `A` often differ on purpose too, but never as features.
    let is_featured = matches!(format, Format::Fts | Format::Vibes);
    look_alikes(spec.params(), if is_featured { "features" } else { "parameters" }, 1, source);
    look_alikes(spec.actions(), "actions", 2, source);
    look_alikes(spec.labels(), "labels", 2, source);
    if matches!(format, Format::Dot | Format::Fts | Format::Moore) {
        look_alikes(spec.state_names(), "states", 2, source);
    }
}

/// Raises the doubts about the actions of a system that is not unfolded.
pub(super) fn about_actions<I: Id>(actions: &Names<I>, source: &Source) {
    look_alikes(actions, "actions", 2, source);
}

/// A misspelt action in `needs` would quietly make the real one free.
fn stray_costs(spec: &Spec, source: &Source) {
    let names = spec.costs().needs.keys().chain(spec.costs().prices.keys());
    for name in names.filter(|name| spec.actions().find(name).is_none()).take(MOST) {
        let is_its_line =
            |line: &&str| line.contains(name) && ["needs", "price"].iter().any(|word| line.contains(word));
        let offset = source.text().lines().find(is_its_line).map_or(0, |line| source.offset_of(line));
        let cure = did_you_mean(name, spec.actions().iter()).map(|cure| format!("; {cure}")).unwrap_or_default();
        source.doubt(offset, format!("`{name}` has a price or needs, but is no action{cure}"));
    }
}

/// Warns of names of at least `shortest` characters that differ only in letter case, spaces or invisible characters.
fn look_alikes<I: Id>(names: &Names<I>, plural: &str, shortest: usize, source: &Source) {
    let mut first_with_key = FxHashMap::default();
    let twins = names.iter().filter(|name| name.chars().count() >= shortest).filter_map(|name| {
        let shown = name.chars().filter(|&c| !c.is_whitespace() && !lexical::is_invisible(c));
        let key: String = shown.flat_map(char::to_lowercase).collect();
        Some((*first_with_key.entry(key).or_insert(name), name)).filter(|(first, name)| first != name)
    });
    for (first, name) in twins.take(MOST) {
        let message = format!("`{first:.60}` and `{name:.60}` are two {plural}, since letter case and spaces count");
        source.doubt(first_mention(source, name), format!("{message}; spell them alike if they are one"));
    }
}

/// What a name holds that a reader would not take for part of it.
fn stray_characters(name: &str, may_be_padded: bool) -> Option<&'static str> {
    let mut characters = name.chars();
    let is_quoted = match (characters.next(), characters.next_back()) {
        (Some('\''), Some('\'')) | (Some('«'), Some('»')) => true,
        (Some(first), Some(last)) => lexical::curly_closers(first).is_some_and(|closers| closers.contains(&last)),
        _ => false,
    };
    if is_quoted {
        Some("its quotes; use straight double quotes, once")
    } else if name.contains(lexical::is_invisible) {
        Some("an invisible character; type it again")
    } else {
        (!may_be_padded && name.trim() != name).then_some("a space at its start or end")
    }
}

/// The offset at which `name` first stands as a whole word, or 0 if escapes hide it.
fn first_mention(source: &Source, name: &str) -> usize {
    let text = source.text();
    let is_whole =
        |at: &usize| !text[..*at].ends_with(is_name_char) && !text[at + name.len()..].starts_with(is_name_char);
    text.match_indices(name).map(|(at, _)| at).find(is_whole).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use crate::Spec;

    #[test]
    fn names_that_look_like_slips_are_warned_of_at_their_line() {
        let modal = |edges: &str| format!("digraph {{ edge [modality=MAY]; __start0 -> on\n{edges} }}");
        for (text, expected) in [
            ("params Milk,\n milk; state s {}".into(), ":2: `Milk` and `milk` are two parameters"),
            ("state s { may open -> s\n must Open -> s }".into(), ":2: `open` and `Open` are two actions"),
            ("state s { label safe }\nstate t { label SAFE }".into(), ":2: `safe` and `SAFE` are two labels"),
            ("X = <put>X &\n [Put]X".into(), ":2: `put` and `Put` are two actions"),
            (
                "digraph { FM=\"F\"; s [initial=True]\n s -> s [label=\"a | f\"] }".into(),
                ":2: `F` and `f` are two features",
            ),
            (modal("on -> On [label=a]"), ":2: `on` and `On` are two states"),
            (modal("on -> on [label=\"a/b\"] on -> on [label=\"a / b\"]"), "are two actions"),
            (modal("on -> on [label=\"“a”\"]"), "includes its quotes"),
            (modal("on -> on [label=\"a\u{200b}\"]"), "an invisible character"),
            (modal("on -> on [label=\"a \"]"), "a space at its start or end"),
            ("state s { must 'a' -> s }".into(), "includes its quotes"),
            ("des (0,1,1)\n(0,\"“a”\",0)".into(), ":2: the name `“a”` includes its quotes"),
            (r#"{"version":1,"params":["p","P"],"initial":[],"states":[]}"#.into(), "are two parameters"),
        ] {
            let spec: Spec = text.parse().unwrap();
            assert!(matches!(spec.warnings(), [only] if only.contains(expected)), "{text}: {:?}", spec.warnings());
        }
        let deliberate: Spec =
            "state s { may a -> S; may A -> s; may 'b -> s; may b' -> s }; state S {}".parse().unwrap();
        assert!(deliberate.warnings().is_empty());
    }
}
