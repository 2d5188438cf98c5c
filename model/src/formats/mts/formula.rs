//! The syntax of formulas, numbers and spans.

use std::borrow::Cow;

use maymust_base::{Error, Limit, Limits, Result, Source};

use super::lexer::{Cures, Lexer, Token, is_name_char};
use crate::spec::MOST_WEIGHTS;
use crate::{Formula, Span};

/// An atom as it is written: `name`, `name.target` or `name<1,2>.target`.
pub(super) struct WrittenAtom<'a> {
    pub offset: usize,
    pub name: Cow<'a, str>,
    pub quoted: bool,
    pub span: Option<Span>,
    /// The number of spans as they are written: one for each weight.
    pub span_count: usize,
    pub target: Option<Cow<'a, str>>,
}

/// The binary operators, from loose to tight.
const OPERATORS: [&str; 5] = ["<->", "->", "|", "^", "&"];

const FOREIGN_OPERATORS: &Cures = &[
    ("not", "write `!` for `not`"),
    ("and", "write `&` for `and`"),
    ("*", "write `&` for a conjunction"),
    ("or", "write `|` for `or`"),
    ("+", "write `|` for a disjunction"),
    ("xor", "write `^` for `xor`"),
    ("implies", "write `->` for `implies`"),
    ("iff", "write `<->` for `iff`"),
    ("=", "write `<->` for an equivalence"),
];

/// Reads formulas, and hands each atom to `atom`.
pub(super) struct FormulaParser<'p, 'a, F> {
    pub lexer: &'p mut Lexer<'a>,
    pub limits: &'p Limits,
    pub atom: F,
}

impl<'a, A, F: FnMut(WrittenAtom<'a>) -> A> FormulaParser<'_, 'a, F> {
    pub fn formula(&mut self) -> Result<Formula<A>> {
        let formula = self.binary(0, 0)?;
        self.lexer.refuse_foreign_operator(FOREIGN_OPERATORS)?;
        Ok(formula)
    }

    /// A formula whose operators are no looser than `OPERATORS[loosest]`.
    fn binary(&mut self, loosest: usize, depth: usize) -> Result<Formula<A>> {
        let mut left = self.unary(depth)?;
        while let Some(level) = (loosest..OPERATORS.len()).find(|&level| self.lexer.at(OPERATORS[level])) {
            left = self.chain(left, level, depth + 1)?;
        }
        Ok(left)
    }

    /// `first`, and all that follows it with the operator of `level`.
    fn chain(&mut self, first: Formula<A>, level: usize, depth: usize) -> Result<Formula<A>> {
        let operator = OPERATORS[level];
        if matches!(operator, "<->" | "->") {
            self.lexer.eat_operator(operator)?;
            let connective = if operator == "->" { Formula::implies } else { Formula::iff };
            return Ok(connective(first, self.binary(level, depth)?));
        }
        let mut operands = vec![first];
        while self.lexer.eat_operator(operator)? {
            operands.push(self.binary(level + 1, depth - 1)?);
        }
        Ok(match operator {
            "|" => Formula::or(operands),
            "^" => Formula::xor(operands),
            _ => Formula::and(operands),
        })
    }

    fn unary(&mut self, depth: usize) -> Result<Formula<A>> {
        let (source, offset) = (self.lexer.source(), self.lexer.offset());
        self.limits.check(Limit::Nesting, depth, "the formula").map_err(|error| source.locate(offset, error))?;
        let mut negated = false;
        while self.lexer.eat_operator("!")? {
            negated = !negated;
        }
        let formula = if self.lexer.eat("(")? {
            let inner = self.binary(0, depth + 1)?;
            self.close()?;
            inner
        } else if self.eat_one()? {
            let mut operands = Vec::new();
            while !self.lexer.at(")") && (operands.is_empty() || self.lexer.eat(",")?) {
                operands.push(self.binary(0, depth + 1)?);
            }
            self.close()?;
            Formula::one(operands)
        } else {
            self.leaf()?
        };
        Ok(if negated { !formula } else { formula })
    }

    fn close(&mut self) -> Result<()> {
        self.lexer.refuse_foreign_operator(FOREIGN_OPERATORS)?;
        self.lexer.expect(")").map_err(|error| error.or_help("is an operator or a closing parenthesis missing?"))
    }

    /// Moves past `one(`.
    fn eat_one(&mut self) -> Result<bool> {
        if !matches!(self.lexer.peek(), Token::Word(word) if word.eq_ignore_ascii_case("one")) {
            return Ok(false);
        }
        let mut ahead = self.lexer.clone();
        ahead.advance()?;
        let found = ahead.eat("(")?;
        if found {
            *self.lexer = ahead;
        }
        Ok(found)
    }

    fn leaf(&mut self) -> Result<Formula<A>> {
        if let Token::Word(word @ ("true" | "false")) = *self.lexer.peek() {
            self.lexer.advance()?;
            return Ok(Formula::Constant(word == "true"));
        }
        let (offset, quoted) = (self.lexer.offset(), matches!(self.lexer.peek(), Token::Quoted(_)));
        if !quoted && !matches!(self.lexer.peek(), Token::Word(_)) {
            return Err(self.lexer.expected("a formula"));
        }
        let name = self.lexer.name("an action or parameter")?;
        let (span, span_count) = spans(self.lexer)?;
        let mut target = None;
        if span.is_some() || self.lexer.at(".") {
            self.lexer.expect(".")?;
            target = Some(self.lexer.name("a state")?);
        }
        Ok(Formula::Atom((self.atom)(WrittenAtom { offset, name, quoted, span, span_count, target })))
    }
}

/// Moves past a `+`, or a minus sign that is not part of the number's token, and tells whether it was a minus.
fn eat_sign(lexer: &mut Lexer) -> Result<bool> {
    Ok(!lexer.eat("+")? && lexer.eat("-")?)
}

/// The error for a number with a decimal mark or a separator of thousands.
pub(super) fn not_whole(source: &Source, offset: usize) -> Error {
    let help = "for 2.5 or 2,5 write 25, and use that smaller unit throughout; for 1,000 write 1000";
    source.error(offset, "numbers must be whole, and have digits only").help(help)
}

/// Moves past a whole number.
pub(super) fn integer(lexer: &mut Lexer) -> Result<i64> {
    let is_negated = eat_sign(lexer)?;
    digits(lexer).map(|number| if is_negated { -number } else { number })
}

fn digits(lexer: &mut Lexer) -> Result<i64> {
    let is_number = |word: &str| word.strip_prefix('-').unwrap_or(word).bytes().all(|byte| byte.is_ascii_digit());
    let (source, offset) = (lexer.source(), lexer.offset());
    let word = match *lexer.peek() {
        Token::Word(word) if is_number(word) => word,
        _ => return Err(lexer.expected("a whole number").help("write digits only, with no unit or exponent")),
    };
    lexer.advance()?;
    if lexer.at(".") {
        return Err(not_whole(source, offset));
    }
    let finite = word.parse().ok().filter(|number| (Span::NEG_INFINITY + 1..Span::INFINITY).contains(number));
    finite.ok_or_else(|| source.error(offset, "the number is too large").help("numbers must be below 2^63 - 1"))
}

fn bound(lexer: &mut Lexer) -> Result<i64> {
    let is_negated = eat_sign(lexer)?;
    let is_negative = match lexer.peek() {
        Token::Word(word) if word.eq_ignore_ascii_case("inf") => is_negated,
        Token::Word(word) if word.eq_ignore_ascii_case("-inf") => !is_negated,
        _ => return digits(lexer).map(|number| if is_negated { -number } else { number }),
    };
    lexer.advance()?;
    Ok(if is_negative { Span::NEG_INFINITY } else { Span::INFINITY })
}

/// Moves past the spans of one transition. Returns them as one, if there are any, and their number.
pub(super) fn spans(lexer: &mut Lexer) -> Result<(Option<Span>, usize)> {
    let Some(first) = span(lexer)? else { return Ok((None, 0)) };
    let further = std::iter::from_fn(|| span(lexer).transpose()).collect::<Result<Vec<_>>>()?;
    // The exact count is checked once the weights are known. This keeps an endless list out of the table of spans.
    let count = 1 + further.len();
    Ok((Some(Span::of([first].into_iter().chain(further).take(MOST_WEIGHTS))), count))
}

/// Whether `name` may follow the `?` of an unknown.
pub(in crate::formats) fn is_unknown_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(is_name_char)
}

/// Moves past the rest of `[?name]`.
fn unknown(lexer: &mut Lexer) -> Result<Span> {
    let help = "an unknown is a whole span, as in `[?p]`";
    let span = match *lexer.peek() {
        Token::Word(name) if is_unknown_name(name) => Span::unknown(name),
        _ => return Err(lexer.expected("the name of an unknown").help(help)),
    };
    lexer.advance()?;
    lexer.expect("]").map(|()| span).map_err(|error| error.help(help))
}

/// Moves past the span of one weight, if one is current.
pub(in crate::formats) fn span(lexer: &mut Lexer) -> Result<Option<Span>> {
    let (offset, controllable) = (lexer.offset(), lexer.at("<"));
    if !controllable && !lexer.at("[") {
        return Ok(None);
    }
    lexer.advance()?;
    if lexer.eat("?")? {
        return unknown(lexer).map(Some);
    }
    let low = bound(lexer)?;
    let high = if lexer.eat_operator(",")? { bound(lexer)? } else { low };
    if lexer.at(",") {
        return Err(lexer
            .expected("the end of the span")
            .help("a span has one or two bounds, which are whole numbers"));
    }
    lexer.expect(if controllable { ">" } else { "]" })?;
    let span = if controllable { Span::controllable(low, high) } else { Span::uncontrollable(low, high) };
    let empty = || {
        let help = match low > high {
            true => "put the lower bound first; a comma separates two whole numbers",
            false => "give a finite bound",
        };
        lexer.source().error(offset, "the span holds no number").help(help)
    };
    span.map(Some).ok_or_else(empty)
}
