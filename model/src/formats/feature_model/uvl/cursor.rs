//! The parts of one line of UVL: names, bounds, attributes and constraints.

use maymust_base::{Error, Limit, Limits, Result, Source};

use super::super::tree::Group;
use super::lexer::{Line, Token};
use crate::Formula;

/// The binary operators, from loose to tight.
const OPERATORS: [&str; 4] = ["<=>", "=>", "|", "&"];
const ARITHMETIC: [&str; 11] = ["==", "!=", "<=", ">=", "<", ">", "=", "+", "-", "*", "/"];

/// A name as it is written, without quotes. The dots of `alias.Feature` are part of it.
#[derive(Clone, Debug)]
pub(super) struct Reference {
    pub name: String,
    pub offset: usize,
}

pub(super) struct Cursor<'l, 'a> {
    source: &'a Source,
    limits: &'a Limits,
    rest: &'l [(Token<'a>, usize)],
    end: usize,
}

impl<'l, 'a> Cursor<'l, 'a> {
    pub fn new(line: &'l Line<'a>, source: &'a Source, limits: &'a Limits) -> Self {
        Self { source, limits, rest: &line.tokens, end: line.end }
    }

    /// The token that comes `ahead` places after the current one.
    pub fn peek(&self, ahead: usize) -> Option<Token<'a>> {
        self.rest.get(ahead).map(|&(token, _)| token)
    }

    pub fn offset(&self) -> usize {
        self.rest.first().map_or(self.end, |&(_, offset)| offset)
    }

    pub fn advance(&mut self) {
        self.rest = self.rest.get(1..).unwrap_or_default();
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.peek(0) == Some(token);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, sign: &'static str) -> Result<()> {
        if self.eat(Token::Sign(sign)) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.peek(0) {
            None => "the end of the line".into(),
            Some(Token::Text) => "a text in single quotes".into(),
            Some(Token::Word(text) | Token::Quoted(text) | Token::Sign(text)) => format!("`{text:.40}`"),
        };
        self.source.error(self.offset(), format!("expected {what}, found {found}"))
    }

    /// The error for `what`, which is at the current token.
    pub fn beyond_boolean(&self, what: &str) -> Error {
        let error = self.source.error(self.offset(), format!("{what} is beyond the Boolean level of UVL"));
        error.help("only that level is read: say this with Boolean features and constraints, or remove it")
    }

    /// Fails unless the line ends here.
    pub fn finish(&self) -> Result<()> {
        match self.peek(0) {
            None => Ok(()),
            Some(_) => Err(self.expected("the end of the line").help("put a name with spaces in double quotes")),
        }
    }

    pub fn reference(&mut self, what: &str) -> Result<Reference> {
        let mut reference = Reference { name: String::new(), offset: self.offset() };
        loop {
            let Some(Token::Word(part) | Token::Quoted(part)) = self.peek(0) else { return Err(self.expected(what)) };
            reference.name.push_str(part);
            self.advance();
            if !self.eat(Token::Sign(".")) {
                return Ok(reference);
            }
            reference.name.push('.');
        }
    }

    /// Moves past the kind of a group, if that is current.
    pub fn group(&mut self) -> Result<Option<Group>> {
        let group = match self.peek(0) {
            Some(Token::Word("mandatory")) => Group::Mandatory,
            Some(Token::Word("optional")) => Group::OPTIONAL,
            Some(Token::Word("or")) => Group::OR,
            Some(Token::Word("alternative")) => Group::ALTERNATIVE,
            Some(Token::Sign("[")) => return self.bounds().map(Some),
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(group))
    }

    fn bounds(&mut self) -> Result<Group> {
        let offset = self.offset();
        self.expect("[")?;
        let least = self.number()?;
        let most = match self.eat(Token::Sign("..")) {
            true if self.eat(Token::Sign("*")) => usize::MAX,
            true => self.number()?,
            false => least,
        };
        self.expect("]")?;
        if least > most {
            return Err(self.source.error(offset, "no number is within these bounds").help("put the lower one first"));
        }
        Ok(Group::Count(least..=most))
    }

    fn number(&mut self) -> Result<usize> {
        let number = if let Some(Token::Word(word)) = self.peek(0) { word.parse().ok() } else { None };
        let number = number.ok_or_else(|| self.expected("a whole number").help("write `[2]`, `[1..3]` or `[1..*]`"))?;
        self.advance();
        Ok(number)
    }

    /// Moves past the attributes of a feature, if it has any, and adds the constraints among them.
    pub fn attributes(&mut self, constraints: &mut Vec<Formula<Reference>>) -> Result<()> {
        // For each open bracket, whether it is a brace, in which a key comes first and after each comma.
        let mut open = Vec::new();
        while let Some(token) = self.peek(0).filter(|&token| !open.is_empty() || token == Token::Sign("{")) {
            self.advance();
            match token {
                Token::Sign(sign @ ("{" | "[" | "(")) => open.push(sign == "{"),
                Token::Sign("}" | "]" | ")") => _ = open.pop(),
                _ => {}
            }
            if !matches!(token, Token::Sign("{" | ",")) || open.last() != Some(&true) {
                continue;
            }
            if self.eat(Token::Word("constraint")) {
                constraints.push(self.constraint()?);
            } else if self.eat(Token::Word("constraints")) {
                self.expect("[")?;
                while !self.eat(Token::Sign("]")) {
                    constraints.push(self.constraint()?);
                    self.eat(Token::Sign(","));
                }
            }
        }
        Ok(())
    }

    /// A constraint, which ends with its line or where a list of attributes goes on.
    pub fn constraint(&mut self) -> Result<Formula<Reference>> {
        let (formula, _) = self.binary(0, 0)?;
        match self.peek(0) {
            None | Some(Token::Sign("," | "]" | "}")) => Ok(formula),
            _ => Err(self.no_operator()),
        }
    }

    fn no_operator(&self) -> Error {
        match self.peek(0) {
            Some(Token::Sign(sign)) if ARITHMETIC.contains(&sign) => {
                self.beyond_boolean(&format!("arithmetic, such as this `{sign}`,"))
            }
            _ => self.expected("an operator").help("constraints use `!`, `&`, `|`, `=>`, `<=>` and parentheses"),
        }
    }

    /// A formula whose operators are no looser than `OPERATORS[loosest]`, and its height. All group to the left.
    fn binary(&mut self, loosest: usize, depth: usize) -> Result<(Formula<Reference>, usize)> {
        let (mut left, mut height) = self.unary(depth)?;
        let mut previous = None;
        let is_at = |cursor: &Self, level: usize| cursor.peek(0) == Some(Token::Sign(OPERATORS[level]));
        while let Some(level) = (loosest..OPERATORS.len()).find(|&level| is_at(self, level)) {
            let is_repeated = previous.replace(level) == Some(level);
            if is_repeated && OPERATORS[level] == "=>" {
                self.source.doubt(self.offset(), "UVL reads `A => B => C` as `(A => B) => C`; add parentheses");
            }
            self.advance();
            let (right, right_height) = self.binary(level + 1, depth)?;
            // A list of `&` or `|` stays flat, but each arrow nests what came before it.
            height = if level < 2 { height.max(right_height) + 1 } else { height.max(right_height) };
            self.check_nesting(depth + height)?;
            left = match OPERATORS[level] {
                "<=>" => Formula::iff(left, right),
                "=>" => Formula::implies(left, right),
                "|" => Formula::or([left, right]),
                _ => Formula::and([left, right]),
            };
        }
        Ok((left, height))
    }

    fn check_nesting(&self, depth: usize) -> Result<()> {
        let nesting = self.limits.check(Limit::Nesting, depth, "the constraint");
        nesting.map_err(|error| self.source.locate(self.offset(), error))
    }

    fn unary(&mut self, depth: usize) -> Result<(Formula<Reference>, usize)> {
        self.check_nesting(depth)?;
        let mut is_negated = false;
        while self.eat(Token::Sign("!")) {
            is_negated = !is_negated;
        }
        let (formula, height) = if self.eat(Token::Sign("(")) {
            let (inner, height) = self.binary(0, depth + 1)?;
            if !self.eat(Token::Sign(")")) {
                return Err(self.no_operator());
            }
            (inner, height + 1)
        } else {
            (self.leaf()?, 0)
        };
        Ok((if is_negated { !formula } else { formula }, height))
    }

    fn leaf(&mut self) -> Result<Formula<Reference>> {
        match (self.peek(0), self.peek(1)) {
            (Some(Token::Word(name @ ("sum" | "avg" | "len" | "floor" | "ceil"))), Some(Token::Sign("("))) => {
                Err(self.beyond_boolean(&format!("the function `{name}`")))
            }
            (Some(Token::Text), _) => Err(self.beyond_boolean("a text in a constraint")),
            (Some(Token::Sign("-")), _) => Err(self.no_operator()),
            (Some(Token::Word(word @ ("true" | "false"))), _) => {
                self.advance();
                Ok(Formula::Constant(word == "true"))
            }
            _ => self.reference("a feature").map(Formula::Atom),
        }
    }
}
