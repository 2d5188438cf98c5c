//! A short cut for the lines that make up nearly all of a large file: `may ACTION -> STATE`, and the same with `must`
//! or with one span `[N]`.
//!
//! It works on bytes and makes no tokens. It accepts a line only as maymust's writer would spell it, and leaves every
//! other line, and so every error, to the parser.

use crate::Span;

/// A line with one transition. Each name comes with its offset.
pub(super) struct PlainLine<'a> {
    pub is_required: bool,
    pub action: (usize, &'a str),
    pub span: Option<Span>,
    pub target: (usize, &'a str),
    /// The offset of the line break.
    pub end: usize,
}

/// Whether an ASCII character may occur in a name without quotes.
#[inline]
pub(super) fn is_name_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\'';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

impl<'a> PlainLine<'a> {
    /// The first line at or after `offset` that is not blank, if it is plain.
    #[inline]
    pub fn at(text: &'a str, offset: usize) -> Option<Self> {
        let bytes = text.as_bytes();
        let start = offset + bytes[offset..].iter().position(|byte| !matches!(byte, b' ' | b'\t' | b'\r' | b'\n'))?;
        let (is_required, action_start) = match bytes[start..] {
            [b'm', b'a', b'y', b' ', ..] => (false, start + 4),
            [b'm', b'u', b's', b't', b' ', ..] => (true, start + 5),
            _ => return None,
        };
        let (action, action_end) = name(text, action_start)?;
        let (span, arrow) = value(text, action_end).map_or((None, action_end), |(span, end)| (Some(span), end));
        let target_start = bytes[arrow..].starts_with(b" -> ").then_some(arrow + 4)?;
        let (target, end) = name(text, target_start)?;
        let (action, target) = ((action_start, action), (target_start, target));
        matches!(bytes.get(end)?, b'\n' | b'\r').then_some(Self { is_required, action, span, target, end })
    }
}

/// The span ` [N]` at `start`, and the offset after it. Its few digits keep it apart from the infinite bounds.
#[inline]
fn value(text: &str, start: usize) -> Option<(Span, usize)> {
    let inside = text[start..].strip_prefix(" [")?;
    let length = inside.bytes().take(18).position(|byte| !matches!(byte, b'0'..=b'9' | b'-'))?;
    let value = inside[..length].parse().ok().filter(|_| inside.as_bytes()[length] == b']')?;
    Some((Span::uncontrollable(value, value)?, start + " [".len() + length + 1))
}

/// The name at `start`, and the offset after it: an ASCII word that is not reserved, or quoted text without escapes.
#[inline]
fn name(text: &str, start: usize) -> Option<(&str, usize)> {
    if let [b'"', inside @ ..] = &text.as_bytes()[start..] {
        let close = start + 1 + inside.iter().position(|byte| matches!(byte, b'"' | b'\\' | b'\n'))?;
        return (text.as_bytes()[close] == b'"').then(|| (&text[start + 1..close], close + 1));
    }
    let end = start + text.as_bytes()[start..].iter().position(|&byte| !is_name_byte(byte))?;
    Some((&text[start..end], end)).filter(|(word, _)| !matches!(*word, "" | "true" | "false" | "one"))
}
