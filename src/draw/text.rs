//! Making names and formulas fit for a picture, and measuring them without a font.

use maymust_model::{Atom, Formula, Span, Spec, State};

const LONGEST_NAME: usize = 40;

/// `name` without what XML forbids or would not show, and shortened in the middle if it is long.
pub(super) fn shown(name: &str) -> String {
    let is_unfit = |c: char| {
        c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    let all: Vec<_> = name.chars().map(|c| if is_unfit(c) { char::REPLACEMENT_CHARACTER } else { c }).collect();
    if all.len() <= LONGEST_NAME {
        return all.into_iter().collect();
    }
    let (head, tail) = (&all[..LONGEST_NAME * 2 / 3], &all[all.len() - LONGEST_NAME / 3..]);
    head.iter().chain(['…'].iter()).chain(tail).collect()
}

/// `text` in at most `most` lines of about `columns` characters, broken at spaces.
pub(super) fn wrapped(text: &str, columns: usize, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        let is_full = lines.len() == most;
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < columns => *line += &format!(" {word}"),
            Some(line) if is_full => {
                *line += " …";
                break;
            }
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// The first `most` of `lines`, the last of them a count if there are more.
pub(super) fn at_most(mut lines: Vec<String>, most: usize) -> Vec<String> {
    if lines.len() > most {
        let rest = lines.len() - most + 1;
        lines.truncate(most - 1);
        lines.push(format!("… {rest} more"));
    }
    lines
}

/// `items` with commas, on one line if that has at most `columns` characters, else one a line.
pub(super) fn listed(items: Vec<String>, columns: usize, most: usize) -> Vec<String> {
    let mut items = at_most(items, most);
    items.iter_mut().rev().skip(1).for_each(|item| item.push(','));
    let line = items.join(" ");
    if line.chars().count() <= columns { vec![line] } else { items }
}

/// The width of `text` in a font like Helvetica, with room to spare.
pub(super) fn width(text: &str, size: f64) -> f64 {
    let em = |c: char| match c {
        'i' | 'j' | 'l' | '\'' | '|' => 0.25,
        'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | ';' | '!' | '/' | '[' | ']' => 0.3,
        'r' | '(' | ')' | '-' | '{' | '}' | '"' => 0.36,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.88,
        'A'..='Z' | '&' => 0.7,
        '\u{300}'..='\u{36f}' => 0.0,
        '\0'..='\u{7ff}' => 0.58,
        '\u{800}'..='\u{2dff}' => 0.85,
        _ => 1.05,
    };
    text.chars().map(em).sum::<f64>() * size * 1.04
}

/// The width of the widest of `lines`.
pub(super) fn widest<'a>(lines: impl IntoIterator<Item = &'a String>, size: f64) -> f64 {
    lines.into_iter().map(|line| width(line, size)).fold(0.0, f64::max)
}

/// The action of a transition, with its span if it states one.
pub(super) fn action(spec: &Spec, state: &State, position: usize) -> String {
    let step = state.transitions[position];
    let name = shown(&spec.actions()[step.action]);
    if step.span == Span::UNIT { name } else { format!("{name} {}", step.span) }
}

/// An atom of the obligation of `state`: the action alone where that is enough, else `(action, target)`.
pub(super) fn atom(spec: &Spec, state: &State, atom: Atom) -> String {
    let position = match atom {
        Atom::Param(param) => return shown(&spec.params()[param]),
        Atom::Transition(position) => position,
    };
    let step = state.transitions[position];
    let name = &spec.actions()[step.action];
    let is_only = state.transitions.iter().filter(|other| other.action == step.action).nth(1).is_none();
    match is_only && spec.params().find(name).is_none() {
        true => shown(name),
        false => format!("({},{})", action(spec, state, position), shown(&spec.state_names()[step.target])),
    }
}

/// `formula` with the connectives of mathematics, as an operand if it `is_nested`. A long one is cut short.
pub(super) fn formula<A>(formula: &Formula<A>, is_nested: bool, atom: &impl Fn(&A) -> String) -> String {
    let mut text = String::new();
    write_formula(&mut text, formula, is_nested, atom);
    text
}

fn write_formula<A>(text: &mut String, formula: &Formula<A>, is_nested: bool, atom: &impl Fn(&A) -> String) {
    const MORE_THAN_IS_SHOWN: usize = 2_000;
    let separator = match formula {
        Formula::Constant(value) => return text.push_str(&value.to_string()),
        Formula::Atom(own) => return text.push_str(&atom(own)),
        Formula::Not(inner) => {
            text.push('¬');
            return write_formula(text, inner, true, atom);
        }
        Formula::And(_) => " ∧ ",
        Formula::Or(_) => " ∨ ",
        Formula::Xor(_) => " ⊕ ",
        Formula::One(_) => ", ",
        Formula::Implies(_) => " ⇒ ",
        Formula::Iff(_) => " ⇔ ",
    };
    let is_list = matches!(formula, Formula::One(_));
    let [open, close] = if is_list {
        ["one(", ")"]
    } else if is_nested {
        ["(", ")"]
    } else {
        ["", ""]
    };
    for (position, operand) in formula.operands().iter().enumerate() {
        if text.len() > MORE_THAN_IS_SHOWN {
            return text.push_str(" …");
        }
        text.push_str(if position == 0 { open } else { separator });
        write_formula(text, operand, !is_list, atom);
    }
    text.push_str(close);
}
