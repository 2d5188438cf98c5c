//! The syntax of equations.

use maymust_base::{Limits, Result, Source};

use super::definitions::{Definitions, Language, Resolved};
use super::{Actions, Equations, Node, Term, Terms};
use crate::Span;
use crate::formats::mts::{self, lexer::Token};

const NO_NEGATION: &str = "write the dual formula: `[a]false` says that there is no `a`";
const NO_IMPLICATION: &str = "the logic has no implication: for `<a>true -> f` write `[a]false | f`";

#[rustfmt::skip]
const LANGUAGE: Language = Language {
    signs: &[
        ("<->", "<->"), ("<>", "<>"), ("[]", "[]"), ("<", "<"), (">", ">"), ("[", "["), ("]", "]"), ("(", "("),
        (")", ")"), (",", ","), (";", ";"), ("&&", "&"), ("&", "&"), ("/\\", "&"), ("||", "|"), ("|", "|"), ("\\/", "|"),
        ("*", "*"), ("=>", "->"), ("->", "->"), ("=", "="), ("≝", "="), ("!", "!"), ("~", "!"), (":=", ":="), ("-", "-"),
    ],
    foreign_operators: &[
        ("and", "write `&` for `and`"),
        ("or", "write `|` for `or`"),
        ("not", NO_NEGATION),
        ("->", NO_IMPLICATION),
        ("implies", NO_IMPLICATION),
    ],
    defines: "=",
    noun: ["equation", "an equation"],
    constants: &["true", "false", "tt", "ff"],
};

fn constant(word: &str) -> Option<Term> {
    match word {
        "true" | "tt" => Some(Term::TRUE),
        "false" | "ff" => Some(Term::FALSE),
        _ => None,
    }
}

struct Parser<'a> {
    file: Definitions<'a, Term>,
    terms: Terms,
    keeps_diamonds: bool,
}

pub(super) fn parse(source: &Source, start: Option<&str>, limits: &Limits) -> Result<Equations> {
    parse_keeping(source, start, false, limits)
}

/// If it `keeps_diamonds`, `<a>false` does not become `false`.
pub(super) fn parse_keeping(
    source: &Source,
    start: Option<&str>,
    keeps_diamonds: bool,
    limits: &Limits,
) -> Result<Equations> {
    let mut parser =
        Parser { file: Definitions::new(source, &LANGUAGE, limits)?, terms: Terms::default(), keeps_diamonds };
    if parser.file.skip_declarations()? && parser.at_bare_formula()? {
        let body = parser.formula(0)?;
        let variable = parser.file.anonymous("start");
        parser.file.define(variable, body)?;
    }
    while parser.file.skip_declarations()? {
        parser.file.reject_leading_operator()?;
        let (variable, body) = (parser.file.head()?, parser.formula(0)?);
        parser.file.define(variable, body)?;
    }
    let Resolved { actions, names, bodies, initial, .. } = parser.file.resolve(start, constant)?;
    Ok(Equations { terms: parser.terms, actions, names, bodies, initial })
}

impl Parser<'_> {
    fn at_bare_formula(&self) -> Result<bool> {
        Ok(match self.file.lexer.peek() {
            Token::Word(word) => constant(&word.to_ascii_lowercase()).is_some() && !self.file.at_definition()?,
            token => matches!(token, Token::Sign(_)),
        })
    }

    fn formula(&mut self, depth: usize) -> Result<Term> {
        let mut disjuncts = Vec::new();
        while disjuncts.is_empty() || self.file.lexer.eat_operator("|")? {
            let mut conjuncts = Vec::new();
            while conjuncts.is_empty() || self.file.lexer.eat_operator("&")? {
                conjuncts.push(self.prefixed(depth)?);
            }
            disjuncts.push(self.terms.and(conjuncts));
        }
        Ok(self.terms.or(disjuncts))
    }

    fn prefixed(&mut self, depth: usize) -> Result<Term> {
        let mut prefixes = Vec::new();
        while let Some(prefix) = self.modality()? {
            prefixes.push(prefix);
        }
        let body = self.primary(depth)?;
        Ok(prefixes.into_iter().rfold(body, |body, (is_diamond, actions)| match is_diamond {
            true if self.keeps_diamonds => self.terms.intern(Node::Diamond(actions, body)),
            true => self.terms.diamond(actions, body),
            false => self.terms.boxed(actions, body),
        }))
    }

    /// Moves past a modality, if one is current. Tells whether it is a diamond, and its actions.
    fn modality(&mut self) -> Result<Option<(bool, Actions)>> {
        if self.file.lexer.eat_operator("<->")? {
            return Ok(Some((true, Actions::all_but([]))));
        }
        let Some((open, close)) = [("<", ">"), ("[", "]")].into_iter().find(|it| self.file.lexer.at(it.0)) else {
            return Ok(None);
        };
        self.file.lexer.advance()?;
        let actions = self.actions()?.within(self.spans()?);
        if !self.file.lexer.eat_operator(close)? {
            let help = "separate actions by commas, and quote a name with spaces or signs";
            return Err(self.file.lexer.expected(&format!("`,` or `{close}`")).or_help(help));
        }
        Ok(Some((open == "<", actions)))
    }

    /// Moves past the spans that follow the actions of a modality. Both kinds of brackets just state an interval.
    fn spans(&mut self) -> Result<Vec<Span>> {
        let lexer = &mut self.file.lexer;
        let starts_number = |word: &str| {
            let word = word.trim_start_matches('-');
            word.starts_with(|c: char| c.is_ascii_digit()) || word.eq_ignore_ascii_case("inf")
        };
        let mut spans = Vec::new();
        while lexer.at("<") || lexer.at("[") {
            // In `[a <b>true` the bracket is missing, which the caller reports.
            let mut ahead = lexer.clone();
            ahead.advance()?;
            if !ahead.at("-") && !matches!(ahead.peek(), Token::Word(word) if starts_number(word)) {
                break;
            }
            spans.extend(mts::span(lexer)?.and_then(|span| Span::controllable(span.low(), span.high())));
        }
        Ok(spans)
    }

    fn actions(&mut self) -> Result<Actions> {
        let lexer = &mut self.file.lexer;
        if lexer.eat("*")? || lexer.eat("-")? {
            return Ok(Actions::all_but([]));
        }
        match *lexer.peek() {
            Token::Word("true") => {
                return Err(lexer
                    .expected("an action")
                    .help("write `*` for all actions, or \"true\" for one so named"));
            }
            // In Stirling's notation, `[-a]` ranges over all actions but `a`.
            Token::Word(word) if word.strip_prefix('-').is_some_and(|name| name.starts_with(char::is_alphabetic)) => {
                let reading = format!("`{word}` is read as the name of an action, not as all the others");
                lexer.source().doubt(lexer.offset(), format!("{reading}; list those, or write \"{word}\""));
            }
            _ => {}
        }
        let mut actions = vec![self.file.action()?];
        while self.file.lexer.eat_operator(",")? {
            actions.push(self.file.action()?);
        }
        Ok(Actions::of(actions))
    }

    fn primary(&mut self, depth: usize) -> Result<Term> {
        if self.file.open(depth)? {
            let inner = self.formula(depth + 1)?;
            return self.file.close().map(|()| inner);
        }
        let lexer = &mut self.file.lexer;
        match *lexer.peek() {
            Token::Word(word) if let Some(value) = constant(word) => lexer.advance().map(|_| value),
            Token::Word(_) | Token::Quoted(_) => Ok(self.terms.variable(self.file.mention()?)),
            Token::Sign("!") => {
                Err(lexer.source().error(lexer.offset(), "the logic has no negation").help(NO_NEGATION))
            }
            Token::Sign("<>" | "[]") => Err(lexer
                .expected("a modality with actions")
                .help("one step with any action is `<*>f` or `[*]f`; always f is the equation `X = f & [*]X`")),
            _ => Err(lexer.expected("a formula")),
        }
    }
}
