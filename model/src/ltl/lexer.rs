//! The tokens of Spot's LTL syntax.

use maymust_base::{Result, Source};

use super::Proposition;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Prefix {
    Not,
    Next,
    Eventually,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Infix {
    Implies,
    Iff,
    Xor,
    Or,
    And,
    Until,
    WeakUntil,
    Release,
    StrongRelease,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Constant(bool),
    Name(Proposition),
    Prefix(Prefix),
    /// `X[n]`, `F[m:n]` or `G[m:n]`; no upper bound stands for `$`.
    Bounded(Prefix, usize, Option<usize>),
    Infix(Infix),
    Open,
    Close,
    End,
}

/// A longer spelling comes before the spellings that it starts with.
const SYMBOLS: &[(&[&str], Token)] = &[
    (&["<-->", "<->", "<=>", "↔", "⇔"], Token::Infix(Infix::Iff)),
    (&["-->", "->", "=>", "→", "⟶", "⇒", "⟹"], Token::Infix(Infix::Implies)),
    (&["&&", "&", "/\\", "*", "∧", "∩"], Token::Infix(Infix::And)),
    (&["||", "|", "\\/", "+", "∨", "∪"], Token::Infix(Infix::Or)),
    (&["^", "⊕"], Token::Infix(Infix::Xor)),
    (&["!", "~", "¬"], Token::Prefix(Prefix::Not)),
    (&["<>", "◇", "⋄", "♢"], Token::Prefix(Prefix::Eventually)),
    (&["[]", "□", "⬜", "◻"], Token::Prefix(Prefix::Always)),
    (&["X[!]", "()", "○", "◯"], Token::Prefix(Prefix::Next)),
    (&["("], Token::Open),
    (&[")"], Token::Close),
];

/// The tokens with their byte offsets. The last one is [`Token::End`].
pub(super) fn tokens(source: &Source) -> Result<Vec<(usize, Token)>> {
    let mut lexer = Lexer { source, rest: source.text(), word: None };
    let mut tokens = Vec::new();
    loop {
        lexer.rest = lexer.rest.trim_start();
        let offset = lexer.offset();
        if lexer.rest.is_empty() {
            tokens.push((offset, Token::End));
            return Ok(tokens);
        }
        tokens.push((offset, lexer.token()?));
    }
}

struct Lexer<'a> {
    source: &'a Source,
    rest: &'a str,
    /// The word whose leading `F`, `G` and `X` are being read as operators.
    word: Option<&'a str>,
}

fn leading_word(text: &str) -> &str {
    let in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '\'');
    &text[..text.find(|c| !in_word(c)).unwrap_or(text.len())]
}

impl Lexer<'_> {
    fn offset(&self) -> usize {
        self.source.offset_of(self.rest)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn token(&mut self) -> Result<Token> {
        let (offset, whole) = (self.offset(), self.word.take());
        for (spellings, token) in SYMBOLS {
            if spellings.iter().any(|spelling| self.eat(spelling)) {
                return Ok(token.clone());
            }
        }
        let is_action = self.eat("@");
        if self.eat("\"") {
            return Ok(Token::Name(Proposition { name: self.quoted(offset)?, is_action, offset, word: None }));
        }
        // Measuring a long run of operators again at each of its letters would be quadratic.
        let word = match whole {
            Some(whole) => &self.rest[..self.source.offset_of(whole) + whole.len() - offset],
            None => leading_word(self.rest),
        };
        if word.is_empty() {
            return Err(self.stray(offset, is_action));
        }
        let keyword = if is_action { None } else { keyword(word) };
        if let (false, None, Some(operator)) = (is_action, &keyword, leading_operator(word)) {
            self.rest = &self.rest[1..];
            self.word = (word.len() > 1).then(|| whole.unwrap_or(word));
            return self.bounds(operator);
        }
        self.rest = &self.rest[word.len()..];
        let name = || Proposition { name: word.into(), is_action, offset, word: whole.map(String::from) };
        Ok(keyword.unwrap_or_else(|| Token::Name(name())))
    }

    fn stray(&self, offset: usize, is_action: bool) -> maymust_base::Error {
        match self.rest.chars().next() {
            Some(found) if !is_action => self
                .source
                .error(offset, format!("`{}` is not part of LTL", found.escape_debug()))
                .help("the operators are ! & | -> <-> xor X F G U W R M; put a name with other characters in \"…\""),
            _ => self.source.error(offset, "`@` needs the name of an action").help("write @send or @\"send it\""),
        }
    }

    fn quoted(&mut self, start: usize) -> Result<String> {
        let (mut name, mut characters) = (String::new(), self.rest.chars());
        while let Some(character) = characters.next() {
            match character {
                '"' => {
                    self.rest = characters.as_str();
                    return Ok(name);
                }
                '\\' if characters.as_str().starts_with(['"', '\\']) => name.extend(characters.next()),
                other => name.push(other),
            }
        }
        Err(self.source.error(start, "this name has no closing quote").help("add `\"`"))
    }

    /// Reads the `[2:5]` of `F[2:5]`, if there is one.
    fn bounds(&mut self, operator: Prefix) -> Result<Token> {
        let offset = self.offset();
        if self.rest.starts_with("[]") || !self.eat("[") {
            return Ok(Token::Prefix(operator));
        }
        let read = self.rest.split_once(']').and_then(|(inside, rest)| {
            let inside = inside.trim_end().trim_end_matches('!');
            let range = inside.split_once(':').or(inside.split_once("..")).filter(|_| operator != Prefix::Next);
            let (low, high) = range.unwrap_or((inside, inside));
            let low = low.trim().parse().ok()?;
            let high = match high.trim() {
                "" | "$" => None,
                number => Some(number.parse().ok().filter(|&high| high >= low)?),
            };
            self.rest = rest;
            Some(Token::Bounded(operator, low, high))
        });
        let error = || self.source.error(offset, "these are no bounds");
        read.ok_or_else(|| error().help("write X[3], F[2:5] or G[2:$], with the smaller number first"))
    }
}

fn keyword(word: &str) -> Option<Token> {
    Some(match word {
        "U" => Token::Infix(Infix::Until),
        "W" => Token::Infix(Infix::WeakUntil),
        "R" | "V" => Token::Infix(Infix::Release),
        "M" => Token::Infix(Infix::StrongRelease),
        "xor" => Token::Infix(Infix::Xor),
        _ if word == "1" || word.eq_ignore_ascii_case("true") => Token::Constant(true),
        _ if word == "0" || word.eq_ignore_ascii_case("false") => Token::Constant(false),
        _ => return None,
    })
}

/// The `G` of `GFa`. As in Spot, a digit after the letter makes the word a name: `X12`.
fn leading_operator(word: &str) -> Option<Prefix> {
    let operator = match word.as_bytes()[0] {
        b'X' => Prefix::Next,
        b'F' => Prefix::Eventually,
        b'G' => Prefix::Always,
        _ => return None,
    };
    (!word[1..].starts_with(|c: char| c.is_ascii_digit())).then_some(operator)
}
