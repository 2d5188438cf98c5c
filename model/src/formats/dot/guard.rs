//! Feature expressions: `not`, `and`, `xor`, `or`, `=>` and `<=>`, from tight to loose.

use maymust_base::dot::Attribute;
use maymust_base::{Error, Limit, Limits, Result, Source};

use crate::{Atom, Formula, Names, Obligation, ParamId};

/// The binary operators, from loose to tight.
const OPERATORS: [&str; 5] = ["<=>", "=>", "or", "xor", "and"];

struct Parser<'a> {
    source: &'a Source,
    limits: &'a Limits,
    features: &'a mut Names<ParamId>,
    /// The text from the current token on, and the offset at which it ends.
    rest: &'a str,
    end: usize,
}

/// The expression that starts at byte `from` of an attribute's value. New features are added.
pub(super) fn parse(
    source: &Source,
    attribute: &Attribute,
    from: usize,
    features: &mut Names<ParamId>,
    limits: &Limits,
) -> Result<Obligation> {
    let (rest, end) = (attribute.value[from..].trim_start(), attribute.offset + attribute.value.len());
    let mut parser = Parser { source, limits, features, rest, end };
    let formula = parser.binary(0, 0)?;
    if parser.rest.is_empty() { Ok(formula) } else { Err(parser.expected("an operator")) }
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Parser<'a> {
    /// The current token, which is empty at the end.
    fn token(&self) -> &'a str {
        let name = self.rest.len() - self.rest.trim_start_matches(is_name_char).len();
        let arrow = OPERATORS[..2].iter().find(|arrow| self.rest.starts_with(**arrow)).map_or(0, |arrow| arrow.len());
        &self.rest[..name.max(arrow).max(self.rest.ceil_char_boundary(1))]
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.token().eq_ignore_ascii_case(token);
        if found {
            self.rest = self.rest[token.len()..].trim_start();
        }
        found
    }

    fn operator(&self) -> Option<usize> {
        let token = self.token();
        OPERATORS.iter().position(|operator| operator.eq_ignore_ascii_case(token))
    }

    fn expected(&self, what: &str) -> Error {
        let found =
            if self.rest.is_empty() { "the end of the expression".into() } else { format!("`{:.40}`", self.token()) };
        let error = self.source.error(self.end - self.rest.len(), format!("expected {what}, found {found}"));
        error.help("features combine with `not`, `and`, `xor`, `or`, `=>`, `<=>` and parentheses")
    }

    /// An expression whose operators are no looser than `OPERATORS[loosest]`.
    fn binary(&mut self, loosest: usize, depth: usize) -> Result<Obligation> {
        let mut left = self.unary(depth)?;
        while let Some(level) = self.operator().filter(|&level| level >= loosest) {
            let operator = OPERATORS[level];
            if level < 2 {
                self.eat(operator);
                let connective = if operator == "=>" { Formula::implies } else { Formula::iff };
                left = connective(left, self.binary(level, depth + 1)?);
                continue;
            }
            let mut operands = vec![left];
            while self.eat(operator) {
                operands.push(self.binary(level + 1, depth)?);
            }
            left = match operator {
                "or" => Formula::or(operands),
                "xor" => Formula::xor(operands),
                _ => Formula::and(operands),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, depth: usize) -> Result<Obligation> {
        let nesting = self.limits.check(Limit::Nesting, depth, "the expression");
        nesting.map_err(|error| self.source.locate(self.end - self.rest.len(), error))?;
        let mut negated = false;
        while self.eat("not") {
            negated = !negated;
        }
        let formula = if self.eat("(") {
            let inner = self.binary(0, depth + 1)?;
            if !self.eat(")") {
                return Err(self.expected("an operator or `)`"));
            }
            inner
        } else {
            self.leaf()?
        };
        Ok(if negated { !formula } else { formula })
    }

    fn leaf(&mut self) -> Result<Obligation> {
        let name = self.token();
        if !name.starts_with(is_name_char) || self.operator().is_some() {
            return Err(self.expected("a feature"));
        }
        self.eat(name);
        Ok(match name.to_ascii_lowercase().parse() {
            Ok(value) => Formula::Constant(value),
            Err(_) => Formula::Atom(Atom::Param(self.features.intern(name))),
        })
    }
}
