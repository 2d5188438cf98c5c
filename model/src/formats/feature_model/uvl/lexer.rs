//! UVL as lines of tokens. A line goes on past its end inside brackets and after an operator.

use maymust_base::{Result, Source, lexical};

use crate::formats::mts::lexer::is_name_char;

/// A tab moves to the next multiple of this, as in UVL's own parser.
const TAB_WIDTH: usize = 8;

/// Spellings of signs and what they mean. A spelling comes before those that it starts with.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("<=>", "<=>"), ("<->", "<=>"), ("=>", "=>"), ("->", "=>"), ("&&", "&"), ("&", "&"), ("||", "|"), ("|", "|"),
    ("==", "=="), ("!=", "!="), ("<=", "<="), (">=", ">="), ("<", "<"), (">", ">"), ("=", "="), ("+", "+"), ("-", "-"),
    ("*", "*"), ("/", "/"), ("!", "!"), ("(", "("), (")", ")"), ("[", "["), ("]", "]"), ("{", "{"), ("}", "}"),
    (",", ","), ("..", ".."), (".", "."),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A name or a number.
    Word(&'a str),
    /// A name in double quotes, without them.
    Quoted(&'a str),
    /// A value in single quotes.
    Text,
    Sign(&'static str),
}

/// A line that is not blank.
pub(super) struct Line<'a> {
    pub indent: usize,
    /// Each token with its offset.
    pub tokens: Vec<(Token<'a>, usize)>,
    /// The offset after the last token.
    pub end: usize,
}

pub(super) struct Lexer<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, rest: source.text() }
    }

    /// The next line, or `None` at the end of the file.
    pub fn line(&mut self) -> Result<Option<Line<'a>>> {
        let mut line = Line { indent: indent(self.rest), tokens: Vec::new(), end: 0 };
        // The brackets that are open, each as its closer and its offset.
        let mut open = Vec::new();
        while let Some(first) = self.rest.chars().next() {
            let offset = self.source.offset_of(self.rest);
            if first == '\n' {
                self.rest = &self.rest[1..];
                match line.tokens.last() {
                    None => line.indent = indent(self.rest),
                    Some((Token::Sign("&" | "|" | "=>" | "<=>"), _)) => {}
                    Some(_) if open.is_empty() => break,
                    Some(_) => {}
                }
            } else if first.is_whitespace() || lexical::is_invisible(first) {
                self.rest = &self.rest[first.len_utf8()..];
            } else if let Some(length) = lexical::comment_length(self.source, self.rest)? {
                self.rest = &self.rest[length..];
            } else {
                let token = self.token(first, offset)?;
                self.balance(token, offset, &mut open)?;
                line.tokens.push((token, offset));
                line.end = self.source.offset_of(self.rest);
            }
        }
        match open.last() {
            Some(&(closer, at)) => Err(self.source.error(at, "this is never closed").help(format!("add `{closer}`"))),
            None => Ok((!line.tokens.is_empty()).then_some(line)),
        }
    }

    fn balance(&self, token: Token, offset: usize, open: &mut Vec<(&'static str, usize)>) -> Result<()> {
        match token {
            Token::Sign("(") => open.push((")", offset)),
            Token::Sign("[") => open.push(("]", offset)),
            Token::Sign("{") => open.push(("}", offset)),
            Token::Sign(found @ (")" | "]" | "}")) => match open.pop() {
                Some((closer, _)) if closer == found => {}
                Some((closer, _)) => {
                    return Err(self.source.error(offset, format!("expected `{closer}`, found `{found}`")));
                }
                None => return Err(self.source.error(offset, format!("this `{found}` closes nothing"))),
            },
            _ => {}
        }
        Ok(())
    }

    fn token(&mut self, first: char, offset: usize) -> Result<Token<'a>> {
        let (token, after) = if matches!(first, '"' | '\'') {
            let inside = &self.rest[1..];
            let end = inside.find([first, '\n']).filter(|&end| inside[end..].starts_with(first));
            let end = end.ok_or_else(|| self.source.error(offset, "this quote is not closed on its line"))?;
            (if first == '"' { Token::Quoted(&inside[..end]) } else { Token::Text }, &inside[end + 1..])
        } else if is_name_char(first) {
            let (word, after) = self.rest.split_at(word_length(self.rest));
            (Token::Word(word), after)
        } else if let Some((name, after)) = lexical::curly_string(self.source, self.rest)? {
            (Token::Quoted(name), after)
        } else {
            let sign = |&(spelling, sign)| Some((Token::Sign(sign), lexical::strip_sign(self.rest, spelling)?));
            SIGNS.iter().find_map(sign).ok_or_else(|| {
                let error = self.source.error(offset, format!("unexpected character {first:?}"));
                error.help("put a name with such characters in double quotes")
            })?
        };
        self.rest = after;
        Ok(token)
    }
}

/// Early versions of UVL allowed a hyphen inside a name, and the Boolean level has no minus to confuse it with.
fn word_length(text: &str) -> usize {
    let goes_on = |&(at, c): &(usize, char)| {
        is_name_char(c) || "#§%?\\;".contains(c) || (c == '-' && text[at + 1..].starts_with(is_name_char))
    };
    text.char_indices().find(|next| !goes_on(next)).map_or(text.len(), |(at, _)| at)
}

fn indent(line: &str) -> usize {
    let blanks = line.chars().take_while(|&c| c.is_whitespace() && !matches!(c, '\n' | '\r'));
    blanks.fold(0, |column, c| if c == '\t' { (column / TAB_WIDTH + 1) * TAB_WIDTH } else { column + 1 })
}
