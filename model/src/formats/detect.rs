//! Telling the formats apart by their first statements. The extension only settles doubts.

use std::path::Path;

use maymust_base::{Source, dot, lexical, xml};

use super::mts::lexer::is_name_char;
use super::{Format, aut, feature_model, fsp};

/// The format of `source`.
pub fn detect(source: &Source) -> Format {
    let text = source.text().trim_start();
    let named = by_extension(source.name());
    if text.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}'])) {
        Format::Json
    } else if aut::after_keyword(text).is_some() {
        Format::Aut
    } else if dot::is_graph(source) {
        Format::Dot
    } else if feature_model::is_dimacs(text) {
        Format::Dimacs
    } else if let Some(format) = by_xml_root(text) {
        format
    } else {
        by_statements(text, named).or(named).unwrap_or(Format::Mts)
    }
}

/// A formula such as `<ts>true` starts as XML does, but has no end tag.
fn by_xml_root(text: &str) -> Option<Format> {
    let has_markup = || text.starts_with("<?xml") || text.contains("</") || text.contains("/>");
    match xml::root_name(text) {
        Some("pnml") => Some(Format::Pnml),
        Some("fts" | "ts") if has_markup() => Some(Format::Vibes),
        Some("featureModel" | "extendedFeatureModel") if has_markup() => Some(Format::FeatureIde),
        // This reader says which roots are known.
        _ => (text.starts_with("<?xml") || text.starts_with("<!DOCTYPE")).then_some(Format::FeatureIde),
    }
}

/// Looks for the first statement that only one of the formats with words and signs can have.
fn by_statements(text: &str, named: Option<Format>) -> Option<Format> {
    let is_any = |word: &str, keywords: &[&str]| keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word));
    let mut pieces = pieces(text);
    loop {
        let first = pieces.find(|piece| !matches!(*piece, "\n" | ";"))?;
        let second = pieces.clone().find(|piece| *piece != "\n").unwrap_or_default();
        let is_process = first.starts_with(char::is_uppercase);
        return match second {
            ":=" => Some(Format::Proc),
            "≝" if pieces.clone().any(|piece| piece == ".") => Some(Format::Proc),
            "=" if is_process && is_fsp_definition(&mut pieces, named) => Some(Format::Fsp),
            "=" | "≝" => named.filter(|format| matches!(format, Format::Fsp | Format::Proc)).or(Some(Format::Hml)),
            "(" if is_process => Some(Format::Fsp),
            _ if is_any(first, &["net", "place"]) => Some(Format::Mpn),
            _ if is_any(first, &["alphabet", "init"]) => {
                skip_statement(&mut pieces);
                continue;
            }
            _ if is_any(first, &["state", "params", "hardware", "price", "needs", "weights", "group"]) => {
                Some(Format::Mts)
            }
            _ if matches!(first, "features" | "namespace" | "imports" | "include") => Some(Format::Uvl),
            _ if is_any(first, &["mprs"]) => Some(Format::Mprs),
            _ if matches!(first, "<" | "[") && named.is_none() => Some(Format::Hml),
            _ if first == "||" || fsp::is_keyword(first) => Some(Format::Fsp),
            _ => None,
        };
    }
}

/// Whether `NAME =` goes on as FSP, which has arrows and full stops, and not as an equation, which has neither.
///
/// If the extension says `.hml` or `.proc`, a stray arrow is more likely a slip, so only a final full stop counts.
fn is_fsp_definition<'a>(mut pieces: impl Iterator<Item = &'a str>, named: Option<Format>) -> bool {
    match named {
        Some(Format::Hml | Format::Proc) => pieces.filter(|piece| *piece != "\n").last() == Some("."),
        _ => pieces.any(|piece| matches!(piece, "." | "->")),
    }
}

fn skip_statement<'a>(pieces: &mut impl Iterator<Item = &'a str>) {
    let mut goes_on = false;
    for piece in pieces {
        match piece {
            "\n" if goes_on => {}
            "\n" | ";" => return,
            _ => goes_on = piece == ",",
        }
    }
}

/// The names, signs and line ends of a text, without the comments of any format, and with symbols in ASCII.
fn pieces(mut rest: &str) -> impl Iterator<Item = &str> + Clone {
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
            if let Some((ascii, after)) = lexical::leading_symbol(rest) {
                rest = after;
                return Some(ascii);
            }
            let until = |end: Option<usize>| end.unwrap_or(rest.len());
            let (length, is_comment) = match rest.as_bytes() {
                [] => return None,
                [b'#', ..] | [b'/', b'/', ..] => (until(rest.find('\n')), true),
                [b'/', b'*', ..] => (until(rest[2..].find("*/").map(|close| close + 4)), true),
                [b'"', ..] => (until(closing_quote(rest).map(|close| close + 1)), false),
                [b'-', b'>', ..] | [b':', b'=', ..] | [b'|', b'|', ..] => (2, false),
                _ => (until(rest.find(|c| !is_name_char(c))).max(rest.ceil_char_boundary(1)), false),
            };
            let piece;
            (piece, rest) = rest.split_at(length);
            if !is_comment {
                return Some(piece);
            }
        }
    })
}

fn closing_quote(text: &str) -> Option<usize> {
    // The opening quote counts as escaped.
    let mut escaped = true;
    text.bytes().position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    })
}

fn by_extension(name: &str) -> Option<Format> {
    let path = Path::new(name);
    let is_packed =
        path.extension().is_some_and(|last| ["gz", "xz", "bz2"].iter().any(|x| last.eq_ignore_ascii_case(x)));
    Format::of_path(if is_packed { Path::new(path.file_stem()?) } else { path })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_content_decides_and_the_extension_settles_doubts() {
        for (name, text, format) in [
            ("a.aut", "# c\nINIT s,\n t\nState s {}", Format::Mts),
            ("a.mts", " DES(0,0,1)", Format::Aut),
            ("a.mts", "/* c */ strict digraph \"g\" {}", Format::Dot),
            ("a.mts", "{ \"version\": 1 }", Format::Json),
            ("a.mts", "// state\nP = (a -> P).", Format::Fsp),
            ("a.mts", "State = STOP.", Format::Fsp),
            ("a.mts", "DES(N=1) = STOP.", Format::Fsp),
            ("a.xmts", "# c\nMPRS x [ p ]", Format::Mprs),
            ("a.mts", "const N = 1", Format::Fsp),
            ("a.mts", "alphabet \"a.b\\\";\"; X = <\"->\">X # end.", Format::Hml),
            ("a.mts", "state = [a]state", Format::Hml),
            ("a.hml", "init P\nP := a.P", Format::Proc),
            ("a.hml", "X = <a>X -> X", Format::Hml),
            ("a.HML", "init", Format::Hml),
            ("a.lts", "P = STOP", Format::Fsp),
            ("a.AUT.gz", "(0, a, 1)", Format::Aut),
            ("-", "/* c */ P ≔ a·P", Format::Proc),
            ("-", "P ≝ a.P", Format::Proc),
            ("-", "X ≜ ⟨a⟩X", Format::Hml),
            ("-", "⟨a⟩⊤", Format::Hml),
            ("-", "<a>true", Format::Hml),
            ("-", "// c\nstate s { may a -> s }", Format::Mts),
            ("a.mts", "# c\nnet\nmust a: 0 -> 0", Format::Mpn),
            ("a.xml", "<?xml version='1.0'?><pnml/>", Format::Pnml),
            ("-", "stat s {}", Format::Mts),
            ("-", "// c\nfeatures\n\tRoot", Format::Uvl),
            ("-", "features = <a>features", Format::Hml),
            ("-", "c 1 a = b\np cnf 1 0", Format::Dimacs),
            ("a.fts", "<!-- c --><v:fts xmlns:v='u'></v:fts>", Format::Vibes),
            ("-", "<ts>true", Format::Hml),
            ("-", "<featureModel/>", Format::FeatureIde),
        ] {
            assert_eq!(detect(&Source::new(name, text)), format, "{text}");
        }
    }
}
