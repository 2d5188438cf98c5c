//! The `.mprs` format of Meyer's checker for modal visibly pushdown automata: `mprs NAME [ LEFT <= RIGHT  RULE… ]`.
//!
//! Line ends mean nothing, since a term ends at the first token that is no operator.

use std::borrow::Cow;
use std::path::Path;
use std::str::FromStr;

use maymust_base::{Error, ErrorKind, Limit, Limits, Result, Source, did_you_mean};

use super::mts::lexer::{Lexer, Signs, Token};
use super::{ReadOptions, doubts};
use crate::rewrite::{EMPTY, Rule, System, Term, TermStep, Terms};
use crate::{ActionId, Id, Names, Spec};

/// The last three are no part of the format. They are tokens so that a message can say what to write.
#[rustfmt::skip]
const SIGNS: &Signs = &[
    (".", "."), ("||", "|"), ("|", "|"), ("(", "("), (")", ")"), ("!", "!"), ("?", "?"), ("<=", "<="), ("[", "["),
    ("]", "]"), ("->", "->"), (";", ";"), (",", ";"),
];

const RULE_HELP: &str = "a rule is `TERM action! TERM` if it is required, and `TERM action? TERM` if it is allowed";

/// Reads the system that starts at the file's first term, or at `options.start`.
pub fn read(source: &Source, options: &ReadOptions) -> Result<System> {
    let mut system = parse(source, options)?;
    doubts::about_actions(system.actions(), source);
    system.warnings = source.take_warnings();
    Ok(system)
}

/// The MTS of that system. The warnings stay with `source`.
pub(super) fn read_unfolded(source: &Source, options: &ReadOptions) -> Result<Spec> {
    parse(source, options)?.into_spec(&options.limits)
}

fn parse(source: &Source, options: &ReadOptions) -> Result<System> {
    let limits = &options.limits;
    let mut parser = Parser::new(source, Terms::default(), limits)?;
    let File { name, mut starts, actions, rules } = parser.file().map_err(|error| parser.lexer.root_cause(error))?;
    let mut terms = parser.terms;
    if let Some(text) = &options.start {
        let start;
        (start, terms) = start_term(text, terms, limits).map_err(|error| error.in_file(source.name()))?;
        starts = vec![start];
    }
    let side = |terms, start| {
        let mut system = System::new(&name, terms, &actions, &rules, start);
        system.file = source.name().into();
        system
    };
    let right_side = starts.get(1).map(|&start| Box::new(side(terms.clone(), start)));
    let mut system = side(terms, starts[0]);
    system.right_side = right_side;
    Ok(system)
}

/// The term of `FILE:TERM`. A constant that the file lacks would be stuck, and is more likely a slip.
fn start_term(text: &str, terms: Terms, limits: &Limits) -> Result<(Term, Terms)> {
    let (source, known) = (Source::new("<term>", text), terms.names().len());
    let parsed = Parser::new(&source, terms, limits).and_then(|mut parser| {
        let term = parser.term(0)?;
        if *parser.lexer.peek() == Token::End {
            Ok((term, parser.terms))
        } else {
            Err(parser.lexer.expected("`.` or `|`"))
        }
    });
    let (term, terms) = parsed.map_err(|error| match error.kind() {
        ErrorKind::Input => Error::input(format!("`{text:.60}` is no term: {}", error.message())),
        _ => error,
    })?;
    if let Some(name) = terms.names().iter().nth(known) {
        let cure = did_you_mean(name, terms.names().iter().take(known));
        return Err(Error::input(format!("there is no constant `{name}`")).with_help(cure));
    }
    Ok((term, terms))
}

struct File {
    name: String,
    /// One start term, or the two of a question.
    starts: Vec<Term>,
    actions: Names<ActionId>,
    rules: Vec<Rule>,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    terms: Terms,
    limits: &'a Limits,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, terms: Terms, limits: &'a Limits) -> Result<Self> {
        let mut lexer = Lexer::new(source, SIGNS)?;
        lexer.skip_newlines()?;
        Ok(Self { lexer, terms, limits })
    }

    fn eat(&mut self, sign: &str) -> Result<bool> {
        self.lexer.eat_operator(sign)
    }

    /// Unlike in `.mts`, no word is reserved.
    fn name(&mut self, what: &str) -> Result<Cow<'a, str>> {
        let name = match self.lexer.peek() {
            Token::Word(word) => Cow::Borrowed(*word),
            Token::Quoted(text) => text.clone(),
            _ => return Err(self.lexer.expected(what)),
        };
        self.lexer.advance()?;
        self.lexer.skip_newlines().map(|()| name)
    }

    fn file(&mut self) -> Result<File> {
        let header = |error: Error| error.or_help("a rewrite system is `mprs NAME [ START  RULE… ]`");
        if !matches!(self.lexer.peek(), Token::Word(word) if word.eq_ignore_ascii_case("mprs")) {
            return Err(header(self.lexer.expected("`mprs`")));
        }
        self.name("`mprs`")?;
        let name = self.name("the name of the system").map_err(header)?.into();
        if !self.eat("[")? {
            return Err(header(self.lexer.expected("`[`")));
        }
        let starts = self.starts()?;
        let (mut actions, mut rules) = (Names::default(), Vec::new());
        while !self.eat("]")? {
            self.limits.check_time()?;
            rules.push(self.rule(&mut actions)?);
        }
        if *self.lexer.peek() != Token::End {
            return Err(self.lexer.expected("the end of the file").or_help("a file holds one system"));
        }
        Ok(File { name, starts, actions, rules })
    }

    fn starts(&mut self) -> Result<Vec<Term>> {
        let offset = self.lexer.offset();
        let mut starts = vec![self.term(0)?];
        if self.eat("<=")? {
            starts.push(self.term(0)?);
        }
        // If an action follows, the last term was the left side of a rule.
        let mut ahead = self.lexer.clone();
        if ahead.advance().is_ok() && (ahead.at("!") || ahead.at("?")) {
            let error = self.lexer.source().error(offset, "a start term is missing before the first rule");
            return Err(error.help("begin with a term, or with a question `LEFT <= RIGHT`"));
        }
        Ok(starts)
    }

    fn rule(&mut self, actions: &mut Names<ActionId>) -> Result<Rule> {
        if *self.lexer.peek() == Token::End {
            return Err(self.lexer.expected("a rule or `]`").or_help("close the system with `]`"));
        }
        if self.lexer.at(";") {
            return Err(self.lexer.expected("a rule or `]`").help("only spaces or line ends separate rules"));
        }
        let (offset, left) = (self.lexer.offset(), self.term(0)?);
        if left == EMPTY {
            let error = self.lexer.source().error(offset, "the left side of a rule is empty");
            return Err(error.help("`_` has no transitions; put a constant in its place"));
        }
        let help = if self.lexer.at("<=") { "a file has one question, before its rules" } else { RULE_HELP };
        let action = self.name("an action").map_err(|error| error.or_help(help))?;
        let is_required = self.eat("!")?;
        if !is_required && !self.eat("?")? {
            return Err(self.lexer.expected("`!` or `?`").or_help(RULE_HELP));
        }
        let target = self.term(0).map_err(|error| error.or_help("write `_` for the empty term"))?;
        Ok(Rule { left, step: TermStep { action: actions.intern(&action).index() as u32, target, is_required } })
    }

    /// A term inside `depth` parentheses.
    fn term(&mut self, depth: usize) -> Result<Term> {
        let (offset, mut parts, mut elements) = (self.lexer.offset(), Vec::new(), Vec::new());
        let source = self.lexer.source();
        self.limits.check(Limit::Nesting, depth, "a term").map_err(|error| source.locate(offset, error))?;
        loop {
            elements.push(self.atom(depth)?);
            if self.eat(".")? {
                continue;
            }
            parts.push((self.terms.sequence(&elements), 1));
            elements.clear();
            if !self.eat("|")? {
                break;
            }
        }
        let term = if let [(only, _)] = parts[..] { only } else { self.terms.beside(parts)? };
        self.terms.check(term, self.limits).map(|()| term).map_err(|error| source.locate(offset, error))
    }

    fn atom(&mut self, depth: usize) -> Result<Term> {
        if self.eat("(")? {
            let term = self.term(depth + 1)?;
            return if self.eat(")")? { Ok(term) } else { Err(self.lexer.expected("`)`")) };
        }
        let is_empty = *self.lexer.peek() == Token::Word("_");
        let name = self.name("a term")?;
        Ok(if is_empty { EMPTY } else { self.terms.constant(&name) })
    }
}

impl System {
    /// Reads an `.mprs` file, or standard input for `-`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &ReadOptions::default())
    }

    /// The same within the limits of `options`, and from its start term if it has one.
    pub fn load_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        read(&Source::read(path.as_ref(), &options.limits)?, options)
    }
}

/// Reads `.mprs` text.
impl FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        read(&Source::new("<text>", text), &ReadOptions::default())
    }
}
