//! Reads a formula, with Spot's precedences.

use maymust_base::{Error, Limit, Limits, Result, Source};
use rustc_hash::FxHashMap;

use super::lexer::{self, Infix, Prefix, Token};
use super::syntax::{Ltl, Syntax};
use super::{Proposition, binders};

/// Reads a formula in Spot's syntax, and lists the names that it uses.
pub fn parse(source: &Source, limits: &Limits) -> Result<(Ltl, Vec<Proposition>)> {
    let mut tokens = lexer::tokens(source, &|_| false)?;
    tokens.reverse();
    let (nodes, propositions, numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
    let mut parser =
        Parser { source, limits, tokens, nodes, propositions, numbers, open: 0, bound: Vec::new(), unfolded: 0 };
    let formula = parser.formula(0)?;
    match parser.peek() {
        Token::End => {}
        Token::Close => return Err(parser.error("this `)` closes nothing").help("remove it, or add a `(`")),
        _ => return Err(parser.missing_operator()),
    }
    // Bounds such as `X[0]` add no node, so the root is named once more.
    parser.nodes.push(Syntax::And(vec![formula.node]));
    Ok((Ltl { nodes: parser.nodes }, parser.propositions))
}

/// A subformula and its depth in the text.
#[derive(Clone, Copy)]
struct Part {
    node: usize,
    depth: usize,
}

struct Parser<'a> {
    source: &'a Source,
    limits: &'a Limits,
    /// What is left to read, last token first.
    tokens: Vec<(usize, Token)>,
    nodes: Vec<Syntax>,
    propositions: Vec<Proposition>,
    numbers: FxHashMap<(String, bool), usize>,
    /// How many subformulas have been begun and not finished.
    open: usize,
    /// The variables in scope, the innermost last, each with the node that it stands for.
    bound: Vec<(String, usize)>,
    /// The depths of the nested fixed points so far, added up. Unfolding a variable can lead through them all.
    unfolded: usize,
}

/// Words that other tools have for operators, and the operators.
#[rustfmt::skip]
const WORDS: [(&str, &str); 13] = [
    ("not", "!"), ("and", "&"), ("or", "|"), ("implies", "->"), ("iff", "<->"), ("xor", "xor"), ("next", "X"),
    ("eventually", "F"), ("finally", "F"), ("always", "G"), ("globally", "G"), ("until", "U"), ("release", "R"),
];

const TIGHTEST: u8 = 5;
/// A node with its terms takes the memory of about this many elements of a product.
const NODE_WEIGHT: usize = 32;

fn precedence(operator: Infix) -> u8 {
    match operator {
        Infix::Implies | Infix::Iff => 0,
        Infix::Or => 1,
        Infix::Xor => 2,
        Infix::And => 3,
        Infix::Until | Infix::WeakUntil | Infix::Release | Infix::StrongRelease => 4,
    }
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        self.tokens.last().map_or(&Token::End, |(_, token)| token)
    }

    fn offset(&self) -> usize {
        self.tokens.last().map_or(self.source.text().len(), |&(offset, _)| offset)
    }

    fn error(&self, message: &str) -> Error {
        self.source.error(self.offset(), message)
    }

    fn missing_operator(&self) -> Error {
        let (before, after) = self.source.text().split_at(self.offset());
        // A prefix operator such as `not` has been read as a name, so the fault shows one token later.
        let previous = before.trim_end().rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        let spelt_out = |word: &str| {
            let (_, operator) = WORDS.iter().find(|(known, it)| known.eq_ignore_ascii_case(word) && *it != word)?;
            Some(format!("write `{operator}` for `{word}`"))
        };
        let help = spelt_out(previous).or_else(|| spelt_out(lexer::leading_word(after))).unwrap_or_else(|| {
            match previous {
                "A" | "E" | "AG" | "AF" | "AX" | "EG" | "EF" | "EX" => {
                    "LTL has no path quantifiers: leave out the A or E"
                }
                "mu" | "nu" => "put a colon after the variable of a fixed point: nu x: a & X X x",
                _ if after.starts_with('(') && before.ends_with(char::is_alphanumeric) => {
                    "put an action with its data in quotes: \"put(1)\""
                }
                _ => "join formulas with & | -> <-> xor U W R M, with spaces around; put a name with spaces in quotes",
            }
            .into()
        });
        self.error("an operator is missing here").help(help)
    }

    fn check_depth(&self, depth: usize) -> Result<()> {
        let checked = self.limits.check(Limit::Nesting, depth, "the formula");
        checked.map_err(|error| self.source.locate(self.offset(), error))
    }

    /// A formula whose outermost operators have at least the precedence `least`.
    fn formula(&mut self, least: u8) -> Result<Part> {
        self.open += 1;
        self.check_depth(self.open)?;
        let mut left = self.operand()?;
        while let Token::Infix(operator) = *self.peek()
            && precedence(operator) >= least
        {
            let groups_left = matches!(operator, Infix::And | Infix::Or | Infix::Xor);
            let is_list = matches!(operator, Infix::And | Infix::Or);
            let mut parts = vec![left];
            while parts.len() == 1 || (is_list && *self.peek() == Token::Infix(operator)) {
                self.tokens.pop();
                parts.push(self.formula(precedence(operator) + u8::from(groups_left))?);
            }
            let depth = parts.iter().map(|part| part.depth + 1).max().unwrap_or(0);
            self.check_depth(depth)?;
            left = Part { node: self.infix(operator, parts.iter().map(|part| part.node).collect()), depth };
        }
        self.open -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Part> {
        let (offset, token) = self.tokens.pop().unwrap_or((self.source.text().len(), Token::End));
        match token {
            Token::Constant(value) => Ok(Part { node: self.add(Syntax::Constant(value)), depth: 0 }),
            Token::Name(name) => {
                Ok(Part { node: self.variable(&name).unwrap_or_else(|| self.proposition(name)), depth: 0 })
            }
            Token::Binder { is_greatest, variable } => self.fixed_point(offset, is_greatest, variable),
            Token::Prefix(operator) => {
                let operand = self.formula(TIGHTEST)?;
                Ok(Part { node: self.prefix(operator, operand.node), depth: operand.depth + 1 })
            }
            Token::Bounded(operator, low, high) => {
                let operand = self.formula(TIGHTEST)?;
                let depth = high.unwrap_or(low).saturating_add(operand.depth + 1);
                self.check_depth(depth)?;
                self.limits.check(
                    Limit::Product,
                    self.nodes.len() * NODE_WEIGHT,
                    "the formula with its bounds spelt out",
                )?;
                Ok(Part { node: self.bounded(operator, low, high, operand.node), depth })
            }
            Token::Open => {
                let inner = self.formula(0)?;
                match self.peek() {
                    Token::Close => self.tokens.pop(),
                    Token::End => return Err(self.source.error(offset, "this `(` is never closed").help("add a `)`")),
                    _ => return Err(self.missing_operator()),
                };
                Ok(inner)
            }
            Token::Infix(_) | Token::Close | Token::End => Err(self
                .source
                .error(offset, "a formula is missing here")
                .help("write a name, `true`, `false`, `(`, or one of ! X F G; a name such as \"U\" needs quotes")),
        }
    }

    /// The node of a name that a binder has declared. In quotes or after `@` it is an atom all the same.
    fn variable(&self, name: &Proposition) -> Option<usize> {
        let (_, node) = self.bound.iter().rfind(|(variable, _)| *variable == name.name)?;
        self.source.text()[name.offset..].starts_with(&name.name).then_some(*node)
    }

    /// Reads the body of the binder at `offset`.
    fn fixed_point(&mut self, offset: usize, is_greatest: bool, name: String) -> Result<Part> {
        let signed = |parser: &mut Self, node| if is_greatest { parser.not(node) } else { node };
        let variable = self.add(Syntax::Variable(0));
        let mention = signed(self, variable);
        self.bound.push((name.clone(), mention));
        let before = std::mem::take(&mut self.unfolded);
        let Part { node, depth } = self.formula(0)?;
        self.bound.pop();
        self.unfolded = before.max(self.unfolded + depth);
        self.check_depth(self.unfolded)?;

        let body = signed(self, node);
        if let Some((cause, help)) = binders::fault(&self.nodes, variable, body, is_greatest) {
            return Err(self.source.error(offset, format!("the variable `{name}` {cause}")).help(help));
        }
        let least = self.add(Syntax::Least { variable, body });
        self.nodes[variable] = Syntax::Variable(least);
        Ok(Part { node: signed(self, least), depth: depth + 1 })
    }

    fn add(&mut self, node: Syntax) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn not(&mut self, operand: usize) -> usize {
        self.add(Syntax::Not(operand))
    }

    fn proposition(&mut self, proposition: Proposition) -> usize {
        let key = (proposition.name.clone(), proposition.is_action);
        let index = *self.numbers.entry(key).or_insert(self.propositions.len());
        if index == self.propositions.len() {
            self.propositions.push(proposition);
        }
        self.add(Syntax::Proposition(index))
    }

    fn prefix(&mut self, operator: Prefix, operand: usize) -> usize {
        match operator {
            Prefix::Not => self.not(operand),
            Prefix::Next => self.add(Syntax::Next(operand)),
            Prefix::Eventually => {
                let anything = self.add(Syntax::Constant(true));
                self.add(Syntax::Until(anything, operand))
            }
            Prefix::Always => self.bounded(operator, 0, None, operand),
        }
    }

    /// `F[m:n] f` is `f` at some position from `m` to `n` ahead, and `G[m:n] f` is `!F[m:n] !f`.
    fn bounded(&mut self, operator: Prefix, low: usize, high: Option<usize>, operand: usize) -> usize {
        if operator == Prefix::Always {
            let failure = self.not(operand);
            let some_failure = self.bounded(Prefix::Eventually, low, high, failure);
            return self.not(some_failure);
        }
        let window = match high {
            None => self.prefix(Prefix::Eventually, operand),
            Some(high) => (low..high).fold(operand, |rest, _| {
                let later = self.add(Syntax::Next(rest));
                self.add(Syntax::Or(vec![operand, later]))
            }),
        };
        (0..low).fold(window, |rest, _| self.add(Syntax::Next(rest)))
    }

    fn infix(&mut self, operator: Infix, operands: Vec<usize>) -> usize {
        let (left, right) = (operands[0], operands[1]);
        let node = match operator {
            Infix::And => Syntax::And(operands),
            Infix::Or => Syntax::Or(operands),
            Infix::Xor => Syntax::Xor(left, right),
            Infix::Iff => Syntax::Xor(self.not(left), right),
            Infix::Implies => Syntax::Or(vec![self.not(left), right]),
            Infix::Until => Syntax::Until(left, right),
            Infix::StrongRelease => Syntax::Until(right, self.add(Syntax::And(operands))),
            Infix::Release | Infix::WeakUntil => {
                let dual = if operator == Infix::Release { Infix::Until } else { Infix::StrongRelease };
                let negated = vec![self.not(left), self.not(right)];
                Syntax::Not(self.infix(dual, negated))
            }
        };
        self.add(node)
    }
}
