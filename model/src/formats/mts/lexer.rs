//! Tokens: names, signs and line ends, with comments and spaces skipped.

use std::borrow::Cow;

use maymust_base::{Error, Result, Source, lexical};

use super::plain::is_name_byte;
pub use crate::spelling::is_name_char;

/// What a token is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    /// An identifier or a number, which may be negative.
    Word(&'a str),
    /// Text in double quotes, unescaped.
    Quoted(Cow<'a, str>),
    /// An operator or punctuation, in its plain ASCII spelling.
    Sign(&'static str),
    /// The end of a line.
    Newline,
    /// The end of the file.
    End,
}

/// Spellings of signs and what they mean. A spelling comes before those that it starts with.
///
/// The symbols that [`lexical::strip_sign`] knows for a spelling need no entry.
pub type Signs = [(&'static str, &'static str)];

/// Operators that other languages have, each with what to write in this one.
pub type Cures = [(&'static str, &'static str)];

/// The signs of `.mts`.
#[rustfmt::skip]
pub const MTS_SIGNS: &Signs = &[
    ("->", "->"), ("{", "{"), ("}", "}"), (".", "."), ("(", "("), (")", ")"), (",", ","), (";", ";"),
    ("&&", "&"), ("&", "&"), ("||", "|"), ("|", "|"), ("!", "!"), ("^", "^"), ("<->", "<->"), ("<=>", "<->"),
    ("=>", "->"), ("<", "<"), (">", ">"), ("[", "["), ("]", "]"), ("=", "="), (":", ":"), ("~", "!"),
    ("/\\", "&"), ("\\/", "|"), ("-->", "->"), ("-", "-"), ("+", "+"), ("*", "*"),
];

const COMMENT_HELP: &str = "a comment starts with `#` or `//`, or is `/* … */`";

/// A cursor over the tokens of a file.
#[derive(Clone)]
pub struct Lexer<'a> {
    source: &'a Source,
    signs: &'static Signs,
    token: Token<'a>,
    start: usize,
    end: usize,
    /// Open parentheses, inside which a line end is a space.
    depth: usize,
    /// Where the first quoted name starts that goes past the end of its line.
    runaway_quote: Option<usize>,
}

impl<'a> Lexer<'a> {
    /// A cursor at the first token.
    pub fn new(source: &'a Source, signs: &'static Signs) -> Result<Self> {
        let mut lexer = Self { source, signs, token: Token::End, start: 0, end: 0, depth: 0, runaway_quote: None };
        lexer.advance()?;
        Ok(lexer)
    }

    /// The file.
    pub fn source(&self) -> &'a Source {
        self.source
    }

    /// The current token.
    pub fn peek(&self) -> &Token<'a> {
        &self.token
    }

    /// The byte offset of the current token.
    pub fn offset(&self) -> usize {
        self.start
    }

    /// Whether the current token is `sign`.
    pub fn at(&self, sign: &str) -> bool {
        matches!(self.token, Token::Sign(found) if found == sign)
    }

    /// Moves on, and returns the token that was current.
    pub fn advance(&mut self) -> Result<Token<'a>> {
        let next = self.scan()?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    /// Makes the token at `offset` current. The text that is skipped must hold no open parenthesis.
    pub(super) fn jump_to(&mut self, offset: usize) -> Result<()> {
        self.end = offset;
        self.advance().map(drop)
    }

    /// Moves past `sign` if it is current.
    pub fn eat(&mut self, sign: &str) -> Result<bool> {
        let found = self.at(sign);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// Moves past `sign` and the line ends after it, if it is current: the statement goes on.
    pub fn eat_operator(&mut self, sign: &str) -> Result<bool> {
        let found = self.eat(sign)?;
        if found {
            self.skip_newlines()?;
        }
        Ok(found)
    }

    /// Moves past `sign`, or fails.
    pub fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign)? { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// Moves past line ends.
    pub fn skip_newlines(&mut self) -> Result<()> {
        while self.token == Token::Newline {
            self.advance()?;
        }
        Ok(())
    }

    /// Whether a statement may end here.
    pub fn at_statement_end(&self) -> bool {
        matches!(self.token, Token::Newline | Token::End | Token::Sign(";" | "}"))
    }

    /// Moves past a name. `what` says in an error what it would have named: "a state".
    pub fn name(&mut self, what: &str) -> Result<Cow<'a, str>> {
        if let Token::Word(word @ ("true" | "false" | "one")) = self.token {
            let error = self.source.error(self.start, format!("`{word}` is reserved"));
            return Err(error.help(format!("write \"{word}\" to use it as the name of {what}")));
        }
        let name = match &self.token {
            Token::Word(word) => Cow::Borrowed(*word),
            Token::Quoted(text) => text.clone(),
            _ => return Err(self.expected(&format!("the name of {what}"))),
        };
        self.advance()?;
        Ok(name)
    }

    /// "expected `what`, found …" at the current token, with the cure if that token shows what was meant.
    pub fn expected(&self, what: &str) -> Error {
        let found = match self.token {
            Token::Newline => "the end of the line".into(),
            Token::End => "the end of the file".into(),
            _ => format!("`{:.40}`", self.spelling()),
        };
        self.source.error(self.start, format!("expected {what}, found {found}")).with_help(self.cure())
    }

    /// Fails if the formula that ends here was meant to go on with one of the operators of `cures`.
    pub fn refuse_foreign_operator(&self, cures: &Cures) -> Result<()> {
        if self.at_statement_end() || self.at(")") || self.at(",") {
            return Ok(());
        }
        let current = if let Token::Sign(sign) = self.token { sign } else { self.spelling() };
        // A prefix operator such as `not` has been read as a name, so the fault shows one token later.
        let before = self.source.text()[..self.start].trim_end();
        let previous = &before[before.trim_end_matches(is_name_char).len()..];
        for (offset, word) in [(self.source.offset_of(previous), previous), (self.start, current)] {
            if let Some((_, cure)) = cures.iter().find(|(operator, _)| operator.eq_ignore_ascii_case(word)) {
                let error = self.source.error(offset, format!("`{word}` is no operator here"));
                return Err(error.help(*cure).with_help(self.cure()));
            }
        }
        Ok(())
    }

    /// The current token as the file spells it.
    fn spelling(&self) -> &'a str {
        &self.source.text()[self.start..self.end]
    }

    /// What to write, if the current token is part of a name with a hyphen or starts another language's comment.
    fn cure(&self) -> Option<String> {
        let text = self.source.text();
        if text[self.start..].starts_with("-- ") || text[self.start..].starts_with("(*") {
            return Some(COMMENT_HELP.into());
        }
        lexical::quote_hyphenated(text, self.start)
    }

    /// A quote that was left open swallows what follows, and is the likelier cause of `error`.
    pub fn root_cause(&self, error: Error) -> Error {
        let open = self.runaway_quote.filter(|_| error.kind() == maymust_base::ErrorKind::Input);
        open.map_or(error, |offset| {
            self.source.error(offset, "this quote is not closed on its line").help("add a closing `\"`")
        })
    }

    fn scan(&mut self) -> Result<Token<'a>> {
        let text = self.source.text();
        loop {
            self.start = self.end;
            let rest = &text[self.start..];
            let Some(first) = rest.chars().next() else { return Ok(Token::End) };
            self.end += first.len_utf8();
            match first {
                ' ' => self.end += rest[1..].bytes().take_while(|&byte| byte == b' ').count(),
                '\n' | '\r' if self.depth == 0 => return Ok(Token::Newline),
                '#' | '/' if let Some(length) = lexical::comment_length(self.source, rest)? => {
                    self.end = self.start + length;
                    self.doubt_comment_in_name();
                    // A comment over several lines ends a statement, as the line ends in it would.
                    if self.depth == 0 && self.spelling().contains('\n') {
                        return Ok(Token::Newline);
                    }
                }
                '"' => return self.quoted(),
                '?' if self.at("[") && self.signs == MTS_SIGNS => return Ok(Token::Sign("?")),
                _ if is_name_char(first) || (first == '-' && rest[1..].starts_with(char::is_alphanumeric)) => {
                    self.end += text[self.end..].bytes().take_while(|&byte| is_name_byte(byte)).count();
                    let tail = &text[self.end..];
                    self.end += tail.find(|c| !is_name_char(c)).unwrap_or(tail.len());
                    return Ok(Token::Word(&text[self.start..self.end]));
                }
                _ if first.is_whitespace() || lexical::is_invisible(first) => {}
                _ => return self.sign(rest, first),
            }
        }
    }

    /// `label p#1` is the label `p` and a comment.
    fn doubt_comment_in_name(&self) {
        let starts_as_name = self.spelling().trim_start_matches(['#', '/']).starts_with(is_name_char);
        if starts_as_name && self.source.text()[..self.start].ends_with(is_name_char) {
            let message = format!("`{:.20}` is read as a comment; put a name with it in quotes", self.spelling());
            self.source.doubt(self.start, message);
        }
    }

    fn sign(&mut self, rest: &'a str, first: char) -> Result<Token<'a>> {
        // Only a pasted symbol can stand for a sign that starts with another character.
        let is_pasted = !first.is_ascii() || first == '\\';
        let mut candidates = self.signs.iter().filter(|(spelling, _)| is_pasted || spelling.starts_with(first));
        let found = candidates.find_map(|&(spelling, sign)| Some((sign, lexical::strip_sign(rest, spelling)?)));
        let Some((sign, after)) = found else { return self.pasted(rest, first) };
        self.end = self.start + rest.len() - after.len();
        match sign {
            "(" => self.depth += 1,
            ")" => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        Ok(Token::Sign(sign))
    }

    /// A name in curly quotes, or a symbol such as `⊤` that stands for a word.
    fn pasted(&mut self, rest: &'a str, first: char) -> Result<Token<'a>> {
        let (token, after) = match (lexical::curly_string(self.source, rest)?, lexical::leading_symbol(rest)) {
            (Some((name, after)), _) => (Token::Quoted(name.into()), after),
            (_, Some((word @ ("true" | "false" | "inf"), after))) => (Token::Word(word), after),
            _ => {
                let help = match first {
                    '%' => COMMENT_HELP,
                    '’' | '′' => "write a prime as `'`",
                    '?' if self.signs == MTS_SIGNS && [",", "<", "-"].iter().any(|sign| self.at(sign)) => {
                        "an unknown is a whole span, as in `[?p]`; put a name with `?` in quotes"
                    }
                    '?' if self.signs == MTS_SIGNS => "an optional transition is `may`; put a name with `?` in quotes",
                    _ => "put a name with such characters in double quotes",
                };
                let error = self.source.error(self.start, format!("unexpected character {first:?}"));
                return Err(error.help(help).with_help(self.cure()));
            }
        };
        self.end = self.start + rest.len() - after.len();
        Ok(token)
    }

    fn quoted(&mut self) -> Result<Token<'a>> {
        let text = self.source.text();
        let mut unescaped = String::new();
        loop {
            let Some(length) = text[self.end..].find(['"', '\\']) else {
                return Err(self.source.error(self.start, "this quote is never closed").help("add a closing `\"`"));
            };
            let (piece, stop) = (&text[self.end..self.end + length], self.end + length);
            self.end = stop + 1;
            if piece.contains('\n') {
                self.runaway_quote.get_or_insert(self.start);
            }
            match text.as_bytes()[stop..] {
                [b'"', ..] if unescaped.is_empty() => return Ok(Token::Quoted(piece.into())),
                [b'"', ..] => return Ok(Token::Quoted((unescaped + piece).into())),
                [_, escaped @ (b'"' | b'\\'), ..] => {
                    unescaped.push_str(piece);
                    unescaped.push(escaped.into());
                    self.end += 1;
                }
                _ => return Err(self.source.error(stop, "unknown escape").help("write `\\\\` for a backslash")),
            }
        }
    }
}
