//! Reads formulas such as `EG(battery >= 0 & 2*battery - load <= 20)`.

use indexmap::IndexSet;
use maymust_base::{Error, Limit, Limits, Result, Source, lexical};

use super::Condition;

const EXAMPLE: &str = "write `AG`, `EG`, `AF` or `EF`, and comparisons of weights with whole numbers: EG(0 <= w <= 10)";

/// For each comparison, whether it holds if its left side is less than, equal to, and greater than its right.
const COMPARISONS: [(&str, [bool; 3]); 7] = [
    ("<=", [true, true, false]),
    (">=", [false, true, true]),
    ("!=", [true, false, true]),
    ("==", [false, true, false]),
    ("=", [false, true, false]),
    ("<", [true, false, false]),
    (">", [false, false, true]),
];

/// Who picks the transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    /// `A`: the opponent picks among all.
    All,
    /// `E`: the player picks among the required ones.
    Exists,
}

/// A name in a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    /// The sum of a weight.
    Weight(String),
    /// `?name`, without its `?`.
    Unknown(String),
}

/// A temporal operator and a condition, as they were read. Whether that can be decided depends on the specification.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sentence {
    /// `A` or `E`.
    pub quantifier: Quantifier,
    /// `F` and not `G`.
    pub is_eventually: bool,
    /// The variables of the condition.
    pub variables: Vec<Variable>,
    /// What must hold always or eventually.
    pub condition: Condition,
}

impl Sentence {
    /// Reads a formula.
    pub fn parse(source: &Source, limits: &Limits) -> Result<Self> {
        let mut parser = Parser { source, rest: source.text(), variables: IndexSet::new(), limits };
        parser.move_to(source.text());
        let (quantifier, is_eventually) = parser.operator()?;
        let condition = parser.disjunction(0)?;
        if !parser.rest.is_empty() {
            return Err(parser.error("expected `&`, `|` or the end of the formula"));
        }
        Ok(Self { quantifier, is_eventually, variables: parser.variables.into_iter().collect(), condition })
    }
}

/// One side of a comparison.
#[derive(Default)]
struct Side {
    terms: Vec<(usize, i128)>,
    constant: i128,
    /// 1 for `inf`, -1 for `-inf`, and otherwise 0.
    infinity: i128,
}

struct Parser<'a> {
    source: &'a Source,
    /// What is left to read. It starts with no space or comment.
    rest: &'a str,
    variables: IndexSet<Variable>,
    limits: &'a Limits,
}

/// The identifier or number that `text` starts with.
fn word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '\'')).next().unwrap_or_default()
}

impl<'a> Parser<'a> {
    fn error(&self, message: &str) -> Error {
        let help = match &*word(self.rest).to_ascii_lowercase() {
            "and" => "write `&` for `and`",
            "or" => "write `|` for `or`",
            "not" => "write `!` for `not`",
            _ => EXAMPLE,
        };
        let unclosed_comment = lexical::skip_blank(self.source, self.rest).err();
        unclosed_comment.unwrap_or_else(|| self.source.error(self.source.offset_of(self.rest), message).help(help))
    }

    /// Goes on at the first token of `rest`. A comment that is never closed stays, and fails as the next token.
    fn move_to(&mut self, rest: &'a str) {
        self.rest = lexical::skip_blank(self.source, rest).unwrap_or(rest);
    }

    fn eat(&mut self, spellings: &[&str]) -> bool {
        let rest = spellings.iter().find_map(|spelling| lexical::strip_sign(self.rest, spelling));
        rest.map(|rest| self.move_to(rest)).is_some()
    }

    /// Reads a keyword or its symbol, but not the start of a longer name.
    fn eat_keyword(&mut self, keyword: &str) -> bool {
        ["", keyword].contains(&word(self.rest)) && self.eat(&[keyword])
    }

    fn operator(&mut self) -> Result<(Quantifier, bool)> {
        let operators = [
            (["AG", "A[]", "∀[]"], (Quantifier::All, false)),
            (["EG", "E[]", "∃[]"], (Quantifier::Exists, false)),
            (["AF", "A<>", "∀<>"], (Quantifier::All, true)),
            (["EF", "E<>", "∃<>"], (Quantifier::Exists, true)),
        ];
        let found = operators.into_iter().find(|(spellings, _)| self.eat(spellings));
        found.map(|(_, operator)| operator).ok_or_else(|| self.error("expected `AG` or `EG`, or `AF` or `EF`"))
    }

    fn disjunction(&mut self, depth: usize) -> Result<Condition> {
        let mut operands = vec![self.conjunction(depth)?];
        while self.eat(&["||", "|", "\\/"]) {
            operands.push(self.conjunction(depth)?);
        }
        Ok(Condition::any(operands))
    }

    fn conjunction(&mut self, depth: usize) -> Result<Condition> {
        let mut operands = vec![self.operand(depth)?];
        while self.eat(&["&&", "&", "/\\"]) {
            operands.push(self.operand(depth)?);
        }
        Ok(Condition::all(operands))
    }

    fn operand(&mut self, depth: usize) -> Result<Condition> {
        let checked = self.limits.check(Limit::Nesting, depth, "the formula");
        checked.map_err(|error| self.source.locate(self.source.offset_of(self.rest), error))?;
        if self.eat(&["!", "~"]) {
            Ok(self.operand(depth + 1)?.negated())
        } else if self.eat(&["("]) {
            let inner = self.disjunction(depth + 1)?;
            if self.eat(&[")"]) { Ok(inner) } else { Err(self.error("expected `&`, `|` or `)`")) }
        } else if let Some(value) = [true, false].into_iter().find(|value| self.eat_keyword(&value.to_string())) {
            Ok(Condition::constant(value))
        } else if ["AG", "EG", "AF", "EF"].contains(&word(self.rest)) {
            Err(self.error("a formula has one temporal operator, at its start"))
        } else {
            self.comparisons()
        }
    }

    /// `w < 3`, `3 > w` or `0 <= x - y < 3`.
    fn comparisons(&mut self) -> Result<Condition> {
        let (mut left, mut links) = (self.side()?, Vec::new());
        while let Some((_, outcomes)) = COMPARISONS.into_iter().find(|(spelling, _)| self.eat(&[spelling])) {
            let right = self.side()?;
            links.push(compared(&left, outcomes, &right));
            left = right;
        }
        match links.is_empty() {
            true if self.rest.starts_with(')') => Err(self
                .error("expected one of < <= = != >= >")
                .help("parentheses go around comparisons, so multiply out a sum: 2*x + 2*y <= 9")),
            true => Err(self.error("expected one of < <= = != >= >")),
            false => Ok(Condition::all(links)),
        }
    }

    fn sign(&mut self) -> Option<i128> {
        [("+", 1), ("-", -1)].into_iter().find(|(spelling, _)| self.eat(&[spelling])).map(|(_, sign)| sign)
    }

    fn side(&mut self) -> Result<Side> {
        let (mut side, mut sign) = (Side::default(), self.sign().unwrap_or(1));
        if self.eat_keyword("inf") {
            return Ok(Side { infinity: sign, ..side });
        }
        loop {
            match self.product(sign)? {
                (Some(variable), factor) => side.terms.push((variable, factor.into())),
                (None, number) => side.constant += i128::from(number),
            }
            let Some(next) = self.sign() else { return Ok(side) };
            sign = next * self.sign().unwrap_or(1);
        }
    }

    /// Numbers and at most one variable, joined by `*`.
    fn product(&mut self, sign: i128) -> Result<(Option<usize>, i64)> {
        let (mut variable, mut factor) = (None, sign);
        loop {
            let start = self.rest;
            if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
                factor = factor.saturating_mul(self.number()?);
            } else if variable.replace(self.variable()?).is_some() {
                self.rest = start;
                return Err(self.error("a product of two names is not linear").help("multiply a weight by a number"));
            }
            let Ok(narrow) = i64::try_from(factor) else {
                self.rest = start;
                return Err(self.error("expected a whole number that fits in 64 bits"));
            };
            if !self.eat(&["*"]) {
                return Ok((variable, narrow));
            }
            factor *= self.sign().unwrap_or(1);
        }
    }

    fn number(&mut self) -> Result<i128> {
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '.' | ','));
        let digits = &self.rest[..self.rest.len() - after.len()];
        let number = digits.parse().map_err(|_| {
            let cure = "write digits only; for 2.5 or 2,5 use a smaller unit in the formula and in the weights";
            let error = self.error("expected a whole number that fits in 64 bits");
            error.with_help(digits.contains(['.', ',']).then(|| cure.into()))
        })?;
        if !word(after).is_empty() {
            return Err(self.error("a name follows a number").help("write a product with `*`: 2*battery"));
        }
        self.move_to(after);
        Ok(number)
    }

    fn variable(&mut self) -> Result<usize> {
        let is_unknown = self.eat(&["?"]);
        let (name, after) = match (self.rest.strip_prefix('"'), word(self.rest)) {
            (Some(inside), _) => quoted(inside).ok_or_else(|| self.error("this quote is never closed"))?,
            (None, "" | "inf" | "true" | "false") => return Err(self.error("expected a weight or a whole number")),
            (None, "not") if !is_unknown => return Err(self.error("expected a weight or a whole number")),
            (None, name) => (name.to_owned(), &self.rest[name.len()..]),
        };
        self.move_to(after);
        Ok(self.variables.insert_full(if is_unknown { Variable::Unknown(name) } else { Variable::Weight(name) }).0)
    }
}

/// The name up to the closing quote, and the text after it.
fn quoted(inside: &str) -> Option<(String, &str)> {
    let (mut name, mut characters) = (String::new(), inside.chars());
    loop {
        match characters.next()? {
            '"' => return Some((name, characters.as_str())),
            '\\' => name.push(characters.next()?),
            character => name.push(character),
        }
    }
}

fn compared(left: &Side, outcomes: [bool; 3], right: &Side) -> Condition {
    if left.infinity != 0 || right.infinity != 0 {
        return Condition::constant(outcomes[(1 + (left.infinity - right.infinity).signum()) as usize]);
    }
    let terms = left.terms.iter().copied().chain(right.terms.iter().map(|&(variable, factor)| (variable, -factor)));
    let at_least = |margin| Condition::at_least(terms.clone(), right.constant - left.constant + margin);
    match outcomes {
        [true, false, true] => Condition::any([at_least(0).negated(), at_least(1)]),
        [false, true, false] => Condition::all([at_least(0), at_least(1).negated()]),
        [true, equal, _] => at_least(equal.into()).negated(),
        [false, equal, _] => at_least((!equal).into()),
    }
}
