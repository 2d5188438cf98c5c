//! Names of a specification that look like parts of a formula.
//!
//! In Spot's syntax `GFa` is `G F a`, so the action `FIN` would be `F IN`. Beside a specification such a name is put in
//! quotes before the formula is parsed. The quoted text means the same everywhere, so a certificate can store it.

use maymust_base::{Result, Source};

use super::lexer::{self, Token};
use crate::Spec;

const OPERATORS: [char; 3] = ['F', 'G', 'X'];
/// A name that is longer than this is not typed by hand, and the search for one is quadratic in its length.
const LONGEST: usize = 200;

/// `formula` with quotes around each name of `spec` that would be read as operators, and with the value of each
/// [fixed](Spec::fixed) parameter in its place.
///
/// The result has a warning for each place that could be read in a second way.
pub fn quote_names(formula: &Source, spec: &Spec) -> Result<Source> {
    let longest = spec.labels().iter().chain(spec.actions().iter()).map(str::len).max().unwrap_or(0);
    let is_shown = |word: &str| {
        word.len() <= longest && (spec.labels().find(word).is_some() || spec.actions().find(word).is_some())
    };
    let fixed = |word: &str| spec.fixed().iter().find(|(name, _)| name == word).map(|&(_, value)| value);
    // A parameter or a state never takes a word away from operators, or from operators before a label or an action.
    let is_name = |word: &str| {
        let is_taken = || word.chars().all(|c| OPERATORS.contains(&c)) || as_operators(word, &is_shown).is_some();
        let is_other =
            || spec.params().find(word).is_some() || fixed(word).is_some() || spec.state_names().find(word).is_some();
        is_shown(word) || (word.len() <= LONGEST && !is_taken() && is_other())
    };
    let (text, tokens) = (formula.text(), lexer::tokens(formula, &is_name)?);
    let (mut quoted, mut copied, mut doubts) = (String::new(), 0, Vec::new());
    // The variables of fixed points that are in scope, each with the number of parentheses around its binder.
    let (mut bound, mut depth) = (Vec::<(&str, usize)>::new(), 0_usize);
    for (&(offset, ref token), &(end, _)) in tokens.iter().zip(&tokens[1..]) {
        match token {
            Token::Binder { variable, .. } => bound.push((variable.as_str(), depth)),
            Token::Open => depth += 1,
            Token::Close => {
                bound.truncate(bound.partition_point(|&(_, around)| around < depth));
                depth = depth.saturating_sub(1);
            }
            _ => {}
        }
        if !matches!(token, Token::Name(_) | Token::Constant(_)) {
            continue;
        }
        let (rest, word) = (&text[offset..], lexer::leading_word(&text[offset..]));
        match token {
            Token::Name(_) if bound.iter().any(|&(variable, _)| variable == word) => {}
            Token::Name(atom)
                if let Some(value) = fixed(&atom.name).filter(|_| !atom.is_action && !is_shown(&atom.name)) =>
            {
                quoted.extend([&text[copied..offset], if value { "(true)" } else { "(false)" }]);
                copied = offset + text[offset..end].trim_end().len();
            }
            Token::Name(_) if lexer::starts_with_operator(word) => {
                quoted.extend([&text[copied..offset], "\"", word, "\""]);
                copied = offset + word.len();
                doubts.extend(as_operators(word, &is_name));
            }
            Token::Constant(value) if is_shown(word) => {
                doubts.push(format!("`{word}` is read as the constant {value}; write \"{word}\" for the name"));
            }
            _ => {}
        }
        if let Token::Name(_) = token
            && !word.is_empty()
        {
            doubts.extend(with_signs(rest, word, longest, &is_shown));
        }
    }
    let quoted = Source::new(formula.name(), quoted + &text[copied..]);
    doubts.iter().for_each(|doubt| quoted.doubt(0, doubt));
    Ok(quoted)
}

/// The warning for a name such as `Xoff`, if `off` is a name too.
fn as_operators(word: &str, is_name: &dyn Fn(&str) -> bool) -> Option<String> {
    let operators = word.len() - word.trim_start_matches(OPERATORS).len();
    let (operators, operand) = (1..=operators).map(|at| word.split_at(at)).find(|(_, operand)| is_name(operand))?;
    Some(format!("`{word}` is read as the name \"{word}\"; write `{operators} {operand}` for the operator"))
}

/// The warning for `SYN+ACK`, which is a disjunction, if it is a name too. `rest` starts with `word`.
fn with_signs(rest: &str, word: &str, longest: usize, is_name: &dyn Fn(&str) -> bool) -> Option<String> {
    let ends = (word.len() + 1..=rest.len().min(longest).min(LONGEST)).filter(|&end| rest.is_char_boundary(end));
    let is_whole = |&end: &usize| lexer::leading_word(&rest[end..]).is_empty();
    let name = ends.filter(is_whole).map(|end| &rest[..end]).find(|name| is_name(name))?;
    Some(format!("`{name}` is read as a formula; write \"{name}\" for the name"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quote(formula: &str, actions: &str) -> (String, Vec<String>) {
        let spec = format!("alphabet {actions}; state s {{ label Green }}").parse().unwrap();
        let quoted = quote_names(&Source::new("f", formula), &spec).unwrap();
        (quoted.text().into(), quoted.take_warnings())
    }

    #[test]
    fn a_name_of_the_specification_is_not_cut_into_operators() {
        for (formula, actions, expected) in [
            ("G(FAIL -> F Green)", "FAIL", r#"G("FAIL" -> F "Green")"#),
            ("GFull U XGM", "Full, GM", r#"G"Full" U X"GM""#),
            ("GFa & X @Fb & \"Fb\" & X1", "a, Fb, X1, G, X", "GFa & X @Fb & \"Fb\" & X1"),
        ] {
            assert_eq!(quote(formula, actions), (expected.into(), vec![]));
        }
    }

    #[test]
    fn a_fixed_parameter_does_not_replace_a_variable_of_its_name() {
        let spec: Spec = "params p; state s { may a -> s; require a <-> p }".parse().unwrap();
        let spec = spec.with_fixed(&[("p".to_owned(), true)]);
        let formula = Source::new("f", r#"p & (mu p: (a & "p") | X p | Xp) & p"#);
        assert_eq!(quote_names(&formula, &spec).unwrap().text(), "(true) & (mu p: (a & (true)) | X p | Xp) & (true)");
    }

    #[test]
    fn a_second_reading_is_a_warning() {
        for (formula, actions, expected, warning) in [
            ("G !Xon", "Xon, on", "G !\"Xon\"", "write `X on` for the operator"),
            ("G !1", "0, 1", "G !1", "write \"1\" for the name"),
            ("G !SYN+ACK", "SYN, ACK, \"SYN+ACK\"", "G !SYN+ACK", "write \"SYN+ACK\" for the name"),
        ] {
            let (text, warnings) = quote(formula, actions);
            assert!(text == expected && matches!(&warnings[..], [only] if only.ends_with(warning)), "{warnings:?}");
        }
    }
}
