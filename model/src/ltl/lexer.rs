//! The tokens of Spot's LTL syntax.

use maymust_base::{Error, Result, Source, lexical};

use super::Proposition;
use crate::spelling::is_name_char;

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
    /// `mu x:`, or `nu x:` if it is the greatest.
    Binder {
        is_greatest: bool,
        variable: String,
    },
    Open,
    Close,
    End,
}

/// A longer spelling comes before the spellings that it starts with. [`lexical::strip_sign`] knows their symbols.
const SYMBOLS: &[(&[&str], Token)] = &[
    (&["<-->", "<->", "<=>"], Token::Infix(Infix::Iff)),
    (&["-->", "->", "=>"], Token::Infix(Infix::Implies)),
    (&["&&", "&", "/\\", "*", "∩"], Token::Infix(Infix::And)),
    (&["||", "|", "\\/", "+", "∪"], Token::Infix(Infix::Or)),
    (&["^"], Token::Infix(Infix::Xor)),
    (&["!", "~"], Token::Prefix(Prefix::Not)),
    (&["<>"], Token::Prefix(Prefix::Eventually)),
    (&["[]"], Token::Prefix(Prefix::Always)),
    (&["X[!]", "()"], Token::Prefix(Prefix::Next)),
    (&["("], Token::Open),
    (&[")"], Token::Close),
];

/// The tokens with their byte offsets. The last one is [`Token::End`].
///
/// A word of several letters that `is_name` accepts is a name, even if it starts with `F`, `G` or `X`.
pub(super) fn tokens(source: &Source, is_name: &dyn Fn(&str) -> bool) -> Result<Vec<(usize, Token)>> {
    let mut lexer = Lexer { source, is_name, rest: source.text(), word: None };
    let mut tokens = Vec::new();
    loop {
        lexer.rest = lexical::skip_blank(source, lexer.rest)?;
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
    is_name: &'a dyn Fn(&str) -> bool,
    rest: &'a str,
    /// The word whose leading `F`, `G` and `X` are being read as operators.
    word: Option<&'a str>,
}

/// The name, keyword or run of operators that `text` starts with.
pub(super) fn leading_word(text: &str) -> &str {
    &text[..text.find(|c| !is_name_char(c) && c != '.').unwrap_or(text.len())]
}

/// Whether `word` needs quotes to be a name, because its first letter would be read as an operator.
pub(super) fn starts_with_operator(word: &str) -> bool {
    leading_operator(word).is_some()
}

impl Lexer<'_> {
    fn offset(&self) -> usize {
        self.source.offset_of(self.rest)
    }

    fn eat(&mut self, sign: &str) -> bool {
        lexical::strip_sign(self.rest, sign).map(|rest| self.rest = rest).is_some()
    }

    fn token(&mut self) -> Result<Token> {
        let (offset, whole) = (self.offset(), self.word.take());
        if let Some(token) = self.symbol() {
            return Ok(token);
        }
        let is_action = self.eat("@");
        let name = |name: &str, word: Option<&str>| {
            Token::Name(Proposition { name: name.into(), is_action, offset, word: word.map(String::from) })
        };
        if self.eat("\"") {
            return Ok(name(&self.quoted(offset)?, None));
        }
        if let Some((text, rest)) = lexical::curly_string(self.source, self.rest)? {
            self.rest = rest;
            return Ok(name(text, None));
        }
        // Measuring a long run of operators again at each of its letters would be quadratic.
        let word = match whole {
            Some(whole) => &self.rest[..self.source.offset_of(whole) + whole.len() - offset],
            None => leading_word(self.rest),
        };
        if word.is_empty() {
            return Err(self.stray(offset, is_action));
        }
        if !is_action && let Some(binder) = self.binder(word)? {
            return Ok(binder);
        }
        let keyword = if is_action { None } else { keyword(word) };
        let operator = leading_operator(word).filter(|&(_, length)| length == word.len() || !(self.is_name)(word));
        if let (false, None, Some((operator, length))) = (is_action, &keyword, operator) {
            self.rest = &self.rest[length..];
            self.word = (word.len() > length).then(|| whole.unwrap_or(word));
            return self.bounds(operator);
        }
        self.rest = &self.rest[word.len()..];
        Ok(keyword.unwrap_or_else(|| name(word, whole)))
    }

    /// Moves past `mu x:` or `nu x:`, if that starts with `word`. Without the colon, `mu` and `nu` are names.
    fn binder(&mut self, word: &str) -> Result<Option<Token>> {
        let (is_greatest, length) = match word {
            "mu" | "nu" => (word == "nu", word.len()),
            _ if word.starts_with(['μ', 'µ', 'ν']) => (word.starts_with('ν'), 'ν'.len_utf8()),
            _ => return Ok(None),
        };
        let named = self.rest[length..].trim_start();
        let variable = leading_word(named);
        let Some(rest) = named[variable.len()..].trim_start().strip_prefix(':') else { return Ok(None) };
        if variable.is_empty() || keyword(variable).is_some() || starts_with_operator(variable) {
            let error = self.source.error(self.source.offset_of(named), "a fixed point needs a variable here");
            return Err(
                error.help("choose a name that does not read as an operator or a constant, as in `nu x: a & X x`")
            );
        }
        self.rest = rest;
        Ok(Some(Token::Binder { is_greatest, variable: variable.into() }))
    }

    /// Moves past an operator, a parenthesis or a constant that is not spelt with letters.
    fn symbol(&mut self) -> Option<Token> {
        if self.rest.starts_with('∪') {
            self.source.doubt(self.offset(), "`∪` is read as `|`, as in Spot; until is the letter `U`");
        }
        if let Some((constant @ ("true" | "false"), rest)) = lexical::leading_symbol(self.rest) {
            self.rest = rest;
            return Some(Token::Constant(constant == "true"));
        }
        let found = SYMBOLS.iter().find(|(spellings, _)| spellings.iter().any(|spelling| self.eat(spelling)));
        found.map(|(_, token)| token.clone())
    }

    fn stray(&self, offset: usize, is_action: bool) -> Error {
        match self.rest.chars().next() {
            Some('[') if !is_action && self.source.text()[..offset].ends_with(is_name_char) => self
                .source
                .error(offset, "`[` is not part of LTL")
                .help("write an index after a dot: p.1.enter for p[1].enter"),
            Some(found) if !is_action => self
                .source
                .error(offset, format!("`{}` is not part of LTL", found.escape_debug()))
                .help("the operators are ! & | -> <-> xor X F G U W R M; put a name with other characters in quotes")
                .with_help(lexical::quote_hyphenated(self.source.text(), offset)),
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

/// The first letter of `word`, without the typeface that papers give to operators, and its length in the text.
fn first_letter(word: &str) -> Option<(char, usize)> {
    word.chars().next().map(|first| (lexical::plain_letter(first), first.len_utf8()))
}

fn keyword(word: &str) -> Option<Token> {
    let only_letter = first_letter(word).filter(|&(_, length)| length == word.len()).map(|(letter, _)| letter);
    Some(match only_letter {
        Some('U') => Token::Infix(Infix::Until),
        Some('W') => Token::Infix(Infix::WeakUntil),
        Some('R' | 'V') => Token::Infix(Infix::Release),
        Some('M') => Token::Infix(Infix::StrongRelease),
        _ if word == "xor" => Token::Infix(Infix::Xor),
        _ if word == "1" || word.eq_ignore_ascii_case("true") => Token::Constant(true),
        _ if word == "0" || word.eq_ignore_ascii_case("false") => Token::Constant(false),
        _ => return None,
    })
}

/// The `G` of `GFa`, and its length. As in Spot, a digit after the letter makes the word a name: `X12`.
fn leading_operator(word: &str) -> Option<(Prefix, usize)> {
    let (letter, length) = first_letter(word)?;
    let operator = match letter {
        'X' => Prefix::Next,
        'F' => Prefix::Eventually,
        'G' => Prefix::Always,
        _ => return None,
    };
    (!word[length..].starts_with(|c: char| c.is_ascii_digit())).then_some((operator, length))
}
