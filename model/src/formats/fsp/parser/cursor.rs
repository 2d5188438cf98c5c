//! Moving over tokens, and telling keywords from names.

use maymust_base::{Error, Limit, Limits, Result, Source, lexical};
use rustc_hash::FxHashSet;

use super::super::lexer::{self, Class, Token};
use super::super::syntax::File;

/// The keywords inside definitions. Those that start a declaration count only there.
const RESERVED: [&str; 6] = ["if", "then", "else", "when", "forall", "foreach"];

pub(super) struct Parser<'a> {
    pub source: &'a Source,
    pub limits: &'a Limits,
    pub file: File<'a>,
    /// The names declared so far. The grammar depends on which are sets and ranges.
    pub constants: FxHashSet<&'a str>,
    pub sets: FxHashSet<&'a str>,
    pub ranges: FxHashSet<&'a str>,
    /// A construct of the current definition that is not compiled.
    pub unsupported: Option<&'a str>,
    tokens: Vec<Token<'a>>,
    /// For each token, the position to skip to: after the closing bracket for an opening one, and else the next.
    after: Vec<usize>,
    pub position: usize,
    depth: usize,
    /// Capitalised spellings of keywords that the file defines, such as a process `IF`.
    redefined: FxHashSet<&'a str>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, limits: &'a Limits) -> Result<Self> {
        let tokens = lexer::tokens(source)?;
        let (after, file) = (pair_brackets(source, &tokens)?, File::default());
        let (constants, sets, ranges, unsupported, redefined) = Default::default();
        let mut parser = Self {
            source,
            limits,
            file,
            constants,
            sets,
            ranges,
            unsupported,
            tokens,
            after,
            position: 0,
            depth: 0,
            redefined,
        };
        let is_reserved =
            |text: &str| super::is_keyword(text) || RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text));
        let defined = (0..parser.tokens.len()).filter(|&at| is_reserved(parser.tokens[at].text) && parser.defines(at));
        parser.redefined = defined.map(|at| parser.tokens[at].text).collect();
        Ok(parser)
    }

    /// The token `ahead` places from the current one.
    pub fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    /// Whether `NAME =`, `NAME(…) =` or `NAME[…] =` starts `ahead` places from here.
    pub fn defines(&self, ahead: usize) -> bool {
        if self.peek(ahead).class != Class::Upper {
            return false;
        }
        let mut next = self.position + ahead + 1;
        while matches!(self.tokens[next].text, "(" | "[") {
            next = self.after[next];
        }
        self.tokens[next].text == "="
    }

    pub fn advance(&mut self) -> &'a str {
        let text = self.peek(0).text;
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        text
    }

    /// Moves past one token, or past a pair of brackets and all between them.
    pub fn skip_group(&mut self) {
        self.position = self.after[self.position].min(self.tokens.len() - 1);
    }

    /// Whether a sign, or a keyword in any letter case that the file has not taken for a name, is current.
    pub fn at(&self, spelling: &str) -> bool {
        let Token { class, text } = self.peek(0);
        text.eq_ignore_ascii_case(spelling)
            && (text == spelling || (class == Class::Upper && !self.redefined.contains(text)))
    }

    /// Whether a name of `class` is current.
    pub fn at_name(&self, class: Class) -> bool {
        self.peek(0).class == class && !RESERVED.iter().any(|word| self.at(word))
    }

    pub fn eat(&mut self, spelling: &str) -> bool {
        self.eat_any(&[spelling]).is_some()
    }

    pub fn eat_any(&mut self, spellings: &[&str]) -> Option<&'a str> {
        spellings.iter().any(|spelling| self.at(spelling)).then(|| self.advance())
    }

    pub fn expect(&mut self, spelling: &str) -> Result<&'a str> {
        self.eat_any(&[spelling]).ok_or_else(|| self.expected(&format!("`{spelling}`")))
    }

    /// Moves past a capitalised name. `what` says in an error what it would have named.
    pub fn upper(&mut self, what: &str) -> Result<&'a str> {
        if self.peek(0).class == Class::Upper {
            return Ok(self.advance());
        }
        let help = (self.peek(0).class == Class::Lower).then(|| "such a name starts with a capital letter".into());
        Err(self.expected(&format!("the name of {what}")).with_help(help))
    }

    pub fn error(&self, at: &str, message: impl Into<String>) -> Error {
        self.source.error(self.source.offset_of(at), message)
    }

    /// What to write instead, if the parser has stopped at a habit from another language.
    pub fn cure(&self) -> Option<String> {
        let (current, next) = (self.peek(0), self.peek(1));
        let is_glued = lexical::quote_hyphenated(self.source.text(), self.source.offset_of(current.text)).is_some();
        let is_operator = !matches!(next.text, "->" | "." | "[" | "," | "}" | ":");
        Some(match current.text {
            "-" if is_glued && next.class != Class::Number => "a name in FSP has no hyphen: write `_` for it".into(),
            "and" if is_operator => "write `&&` for `and`".into(),
            "or" if is_operator => "write `||` for `or` in a condition, and `|` between alternatives".into(),
            _ => return None,
        })
    }

    pub fn expected(&self, what: &str) -> Error {
        let Token { class, text } = self.peek(0);
        let found = if class == Class::End { "the end of the file".into() } else { format!("`{text:.40}`") };
        self.error(text, format!("expected {what}, found {found}"))
    }

    /// One `item` or more, with `separator` between them.
    pub fn list<T>(&mut self, separator: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `item`s between two brackets, with commas between them; none if no bracket opens.
    pub fn enclosed<T>(&mut self, [open, close]: [&str; 2], item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if !self.eat(open) || self.eat(close) {
            return Ok(Vec::new());
        }
        let items = self.list(",", item)?;
        if self.eat(close) { Ok(items) } else { Err(self.expected(&format!("`,` or `{close}`"))) }
    }

    /// Parses one level deeper. Every cycle of the grammar passes through here.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        let allowed = self.limits.check(Limit::Nesting, self.depth, "the definition");
        allowed.map_err(|error| self.source.locate(self.source.offset_of(self.peek(0).text), error))?;
        self.limits.check_time()?;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }
}

/// Pairs the brackets of the whole file, so an unbalanced one is found even in a declaration that is skipped.
fn pair_brackets(source: &Source, tokens: &[Token]) -> Result<Vec<usize>> {
    let unmatched = |at: usize| {
        let text = tokens[at].text;
        source.error(source.offset_of(text), format!("this `{text}` has no partner")).help("add it, or remove this one")
    };
    let (mut after, mut open): (Vec<_>, Vec<usize>) = ((1..=tokens.len()).collect(), Vec::new());
    for (at, token) in tokens.iter().enumerate() {
        match (open.last().map(|&start| (start, tokens[start].text)), token.text) {
            (_, "(" | "[" | "{") => open.push(at),
            (Some((start, "(")), ")") | (Some((start, "[")), "]") | (Some((start, "{")), "}") => {
                after[start] = at + 1;
                open.pop();
            }
            (innermost, ")" | "]" | "}") => return Err(unmatched(innermost.map_or(at, |(start, _)| start))),
            _ => {}
        }
    }
    open.pop().map_or(Ok(after), |start| Err(unmatched(start)))
}
