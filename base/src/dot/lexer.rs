//! The tokens of DOT.

use std::borrow::Cow;

use crate::{Error, Result, Source};

const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];
const SIGNS: [&str; 11] = ["->", "[", "]", "=", ";", ",", "{", "}", "--", ":", "+"];

#[derive(Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A word, numeral, quoted string or HTML string.
    Id(Cow<'a, str>),
    /// Punctuation, or a keyword in lower case.
    Sign(&'static str),
    End,
}

pub(super) struct Lexer<'a> {
    pub source: &'a Source,
    pub token: Token<'a>,
    /// The byte offset of the current token.
    pub start: usize,
    end: usize,
}

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '.' || !(c.is_ascii() || c.is_whitespace())
}

impl<'a> Lexer<'a> {
    /// A cursor before the first token.
    pub fn new(source: &'a Source) -> Self {
        Self { source, token: Token::End, start: 0, end: 0 }
    }

    pub fn advance(&mut self) -> Result<Token<'a>> {
        self.skip_space()?;
        let next = self.scan()?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    pub fn at(&self, sign: &str) -> bool {
        matches!(self.token, Token::Sign(found) if found == sign)
    }

    pub fn eat(&mut self, sign: &str) -> Result<bool> {
        let found = self.at(sign);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign)? { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// Moves past an identifier, or several that `+` joins.
    pub fn id(&mut self, what: &str) -> Result<Cow<'a, str>> {
        let mut whole = self.piece(what)?;
        while self.eat("+")? {
            whole.to_mut().push_str(&self.piece("a string")?);
        }
        Ok(whole)
    }

    fn piece(&mut self, what: &str) -> Result<Cow<'a, str>> {
        let Token::Id(text) = &mut self.token else { return Err(self.expected(what)) };
        let text = std::mem::take(text);
        self.advance()?;
        Ok(text)
    }

    /// The byte offset of the current token's text, after an opening quote.
    pub fn content_offset(&self) -> usize {
        self.start + usize::from(self.source.text()[self.start..].starts_with(['"', '<']))
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.token {
            Token::End => "the end of the file".into(),
            _ => format!("`{:.40}`", &self.source.text()[self.start..self.end]),
        };
        self.source.error(self.start, format!("expected {what}, found {found}"))
    }

    fn unclosed(&self, what: &str, closer: &str) -> Error {
        self.source.error(self.start, format!("this {what} is never closed")).help(format!("add a closing `{closer}`"))
    }

    fn skip_space(&mut self) -> Result<()> {
        let text = self.source.text();
        loop {
            let rest = text[self.end..].trim_start();
            self.start = text.len() - rest.len();
            self.end = self.start
                + match rest.as_bytes() {
                    [b'#', ..] | [b'/', b'/', ..] => rest.find(['\n', '\r']).unwrap_or(rest.len()),
                    [b'/', b'*', ..] => rest[2..].find("*/").ok_or_else(|| self.unclosed("comment", "*/"))? + 4,
                    _ => return Ok(()),
                };
        }
    }

    fn scan(&mut self) -> Result<Token<'a>> {
        let rest = &self.source.text()[self.start..];
        let Some(first) = rest.chars().next() else {
            self.end = self.start;
            return Ok(Token::End);
        };
        let is_negative = first == '-' && rest[1..].starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let (length, token) = match first {
            '"' => self.quoted(rest)?,
            '<' => self.html(rest)?,
            _ if is_negative || is_word_char(first) => {
                let tail = rest[first.len_utf8()..].trim_start_matches(is_word_char);
                let word = &rest[..rest.len() - tail.len()];
                let keyword = KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word));
                (word.len(), keyword.map_or(Token::Id(word.into()), Token::Sign))
            }
            _ => match SIGNS.into_iter().find(|sign| rest.starts_with(sign)) {
                Some(sign) => (sign.len(), Token::Sign(sign)),
                None => {
                    let error = self.source.error(self.start, format!("unexpected character {first:?}"));
                    return Err(error.help("put a name or value with such characters in double quotes"));
                }
            },
        };
        self.end = self.start + length;
        Ok(token)
    }

    fn quoted(&self, rest: &'a str) -> Result<(usize, Token<'a>)> {
        let (mut unescaped, mut from) = (String::new(), 1);
        loop {
            let stop = rest.as_bytes()[from..].iter().position(|byte| matches!(byte, b'"' | b'\\'));
            let stop = from + stop.ok_or_else(|| self.unclosed("quote", "\""))?;
            let piece = &rest[from..stop];
            let (length, meaning) = match rest.as_bytes()[stop..] {
                [b'"', ..] if from == 1 => return Ok((stop + 1, Token::Id(piece.into()))),
                [b'"', ..] => return Ok((stop + 1, Token::Id((unescaped + piece).into()))),
                [_, b'"', ..] => (2, "\""),
                [_, b'\\', ..] => (2, "\\"),
                [_, b'\n', ..] => (2, ""),
                [_, b'\r', b'\n', ..] => (3, ""),
                _ => (1, "\\"),
            };
            unescaped.extend([piece, meaning]);
            from = stop + length;
        }
    }

    fn html(&self, rest: &'a str) -> Result<(usize, Token<'a>)> {
        let mut depth = 0;
        let close = rest.bytes().position(|byte| {
            depth += isize::from(byte == b'<') - isize::from(byte == b'>');
            depth == 0
        });
        let close = close.ok_or_else(|| self.unclosed("HTML string", ">"))?;
        Ok((close + 1, Token::Id(rest[1..close].into())))
    }
}
