//! Reads a formula such as `EF{!pin; sum <0,15>} EX{return} true`, and finds its names in a specification.

use maymust_base::{Error, Limit, Limits, Result, Source, did_you_mean};

use super::{Bound, Ctl, Node, Path, Temporal};
use crate::formats::mts::Name;
use crate::formats::mts::lexer::{Cures, Lexer, Signs, Token};
use crate::{ActionId, Formula, Id, Spec, admit};

#[rustfmt::skip]
const SIGNS: &Signs = &[
    ("->", "->"), ("=>", "->"), ("{", "{"), ("}", "}"), ("(", "("), (")", ")"), ("[", "["), ("]", "]"), ("<", "<"),
    (">", ">"), (",", ","), (";", ";"), (".", "."), ("&&", "&"), ("&", "&"), ("||", "|"), ("|", "|"), ("!", "!"),
    ("~", "!"), ("-", "-"), ("+", "+"),
];

const CURES: &Cures = &[
    ("->", "write `!p | f` for a label p; other formulas have no negation"),
    ("and", "write `&`"),
    ("or", "write `|`"),
    ("not", "write `!`"),
    ("U", "write E(f U g) or A(f U g)"),
    ("R", "write E(f R g) or A(f R g)"),
];

impl Ctl {
    /// Reads a formula about `spec`, which must be an MTS with one weight.
    pub fn parse(source: &Source, spec: &Spec, limits: &Limits) -> Result<Self> {
        admit::with_groups(&[spec])?;
        admit::one_weight("CTL", spec)?;
        if let Some(&state) = spec.flat().beyond_mts().first() {
            let name = spec.state_name(state);
            let cause = format!("the obligation of state {} is no conjunction of transitions", Name(&name));
            return Err(Error::input(format!("CTL is defined for MTS only, but {cause}"))
                .help("--ltl and --hml take every kind"));
        }
        let mut parser = Parser { lexer: Lexer::new(source, SIGNS)?, spec, limits, nodes: Vec::new(), depth: 0 };
        parser.lexer.skip_newlines()?;
        parser.disjunction()?;
        if *parser.lexer.peek() != Token::End {
            return Err(parser.expected("`&`, `|` or the end of the formula"));
        }
        Ok(Self { nodes: parser.nodes })
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    spec: &'a Spec,
    limits: &'a Limits,
    nodes: Vec<Node>,
    depth: usize,
}

impl Parser<'_> {
    fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        self.lexer.source().error(offset, message.into())
    }

    fn expected(&self, what: &str) -> Error {
        self.lexer.refuse_foreign_operator(CURES).err().unwrap_or_else(|| self.lexer.expected(what))
    }

    fn advance(&mut self) -> Result<()> {
        self.lexer.advance()?;
        self.lexer.skip_newlines()
    }

    fn eat(&mut self, sign: &str) -> Result<bool> {
        self.lexer.eat_operator(sign)
    }

    fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign)? { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// Whether the token after the current one is one of `signs`.
    fn is_followed_by(&self, signs: [&str; 2]) -> bool {
        let mut ahead = self.lexer.clone();
        ahead.advance().is_ok() && signs.iter().any(|sign| ahead.at(sign))
    }

    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        let checked = self.limits.check(Limit::Nesting, self.depth, "the formula");
        checked.map_err(|error| self.lexer.source().locate(self.lexer.offset(), error))?;
        let read = read(self);
        self.depth -= 1;
        read
    }

    fn list<T>(&mut self, sign: &str, read: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.eat(sign)? {
            items.push(read(self)?);
        }
        Ok(items)
    }

    fn disjunction(&mut self) -> Result<usize> {
        let cases = self.list("|", |parser| {
            let all = parser.list("&", |parser| parser.nested(Self::operand))?;
            Ok(if all.len() == 1 { all[0] } else { parser.add(Node::And(all)) })
        })?;
        Ok(if cases.len() == 1 { cases[0] } else { self.add(Node::Or(cases)) })
    }

    fn operand(&mut self) -> Result<usize> {
        let offset = self.lexer.offset();
        let node = match *self.lexer.peek() {
            Token::Sign("(") => {
                self.advance()?;
                let inner = self.disjunction()?;
                return self.expect(")").map(|()| inner);
            }
            Token::Sign("!") => {
                self.advance()?;
                let operand = self.nested(Self::operand)?;
                let (Node::Constant(value) | Node::Label(_, value)) = &mut self.nodes[operand] else {
                    return Err(self
                        .error(offset, "only a label can be negated, so that a yes holds of every refinement")
                        .help("move the `!` inwards: it exchanges & with |, E with A, F with G, and U with R"));
                };
                *value = !*value;
                return Ok(operand);
            }
            Token::Word(word @ ("true" | "false")) => self.advance().map(|()| Node::Constant(word == "true"))?,
            Token::Word(word @ ("EX" | "AX" | "EF" | "AF" | "EG" | "AG")) => {
                self.advance()?;
                let temporal = if word.ends_with('G') { Temporal::Release } else { Temporal::Until };
                let path = self.path(word.starts_with('A'), Some(temporal).filter(|_| !word.ends_with('X')))?;
                let operand = self.nested(Self::operand)?;
                match word.ends_with('X') {
                    true => Node::Next(path, operand),
                    false => Node::Fixpoint(path, temporal, [self.add(Node::Constant(word.ends_with('F'))), operand]),
                }
            }
            Token::Word(word @ ("E" | "A")) if self.is_followed_by(["(", "["]) => self.quantified(word == "A")?,
            Token::Word(_) | Token::Quoted(_) => self.label()?,
            _ => {
                return Err(self
                    .expected("a formula")
                    .or_help("write a label, `true`, `false`, or one of EX AX EF AF EG AG"));
            }
        };
        Ok(self.add(node))
    }

    /// `E(f U g)` and its like.
    fn quantified(&mut self, is_universal: bool) -> Result<Node> {
        self.advance()?;
        let closer = if self.lexer.at("(") { ")" } else { "]" };
        self.advance()?;
        let left = self.disjunction()?;
        let temporal = match self.lexer.peek() {
            Token::Word("U") => Temporal::Until,
            Token::Word("R") => Temporal::Release,
            _ => return Err(self.expected("`U` or `R`")),
        };
        self.advance()?;
        let (path, right) = (self.path(is_universal, Some(temporal))?, self.disjunction()?);
        self.expect(closer).map(|()| Node::Fixpoint(path, temporal, [left, right]))
    }

    /// A name, in which dots need no quotes.
    fn name(&mut self, what: &str) -> Result<String> {
        let mut name = self.lexer.name(what)?.into_owned();
        while self.lexer.eat(".")? {
            name = name + "." + &self.lexer.name(what)?;
        }
        self.lexer.skip_newlines().map(|()| name)
    }

    fn label(&mut self) -> Result<Node> {
        let (offset, name, labels) = (self.lexer.offset(), self.name("a label")?, self.spec.labels());
        labels.find(&name).map(|label| Node::Label(label, true)).ok_or_else(|| {
            let help = if self.spec.actions().find(&name).is_some() {
                Some(format!("it is an action: write EX{{{}}} true for a state that requires it", Name(&name)))
            } else if name.chars().all(|letter| "AEXFG".contains(letter)) {
                Some(
                    "the operators are EX AX EF AF EG AG, with a space after each, and E(f U g), A(f R g) and so on"
                        .into(),
                )
            } else {
                did_you_mean(&name, labels.iter())
            };
            self.lexer.refuse_foreign_operator(&CURES[3..4]).err().unwrap_or_else(|| {
                self.error(offset, format!("the specification has no label `{name}`")).with_help(help)
            })
        })
    }

    /// The action formula and the bound in braces, if there are any. `temporal` is `None` for `X`.
    fn path(&mut self, is_universal: bool, temporal: Option<Temporal>) -> Result<Path> {
        let (mut actions, mut bound) = (None, None);
        let mut goes_on = self.eat("{")?;
        while goes_on {
            let offset = self.lexer.offset();
            let is_repeated = match *self.lexer.peek() {
                Token::Word(word @ ("always" | "sum")) if self.is_followed_by(["<", "["]) => {
                    if word == "sum" && temporal.is_some_and(|it| is_universal || it == Temporal::Release) {
                        return Err(self
                            .error(offset, "`sum` goes only with EX, AX, EF and E(f U g)")
                            .help("`always` bounds the total after each step, and goes with every operator"));
                    }
                    bound.replace(self.bound(word == "sum")?).is_some()
                }
                _ => actions.replace(self.actions()?).is_some(),
            };
            if is_repeated {
                let error = self.error(offset, "an operator takes one action formula and one bound");
                return Err(error.help("join actions with `|`, as in EF{coin | card; sum <0,15>}"));
            }
            goes_on = self.eat(";")?;
            if !goes_on {
                self.expect("}")?;
            }
        }
        let (actions, groups, letters) = (actions.unwrap_or_default(), self.spec.groups(), self.spec.flat().letters());
        self.limits.check(
            Limit::Product,
            self.nodes.len().saturating_mul(letters.len()) / 32,
            "the formula's table of letters",
        )?;
        let mut known = vec![None; self.spec.actions().len()];
        let mut takes = |label: ActionId| {
            let satisfies = |&action: &ActionId| actions.eval(&|&named| groups.is_inside(action, named));
            *known[label.index()].get_or_insert_with(|| match is_universal {
                true => groups.concrete(label).iter().any(satisfies),
                false => groups.concrete(label).iter().all(satisfies),
            })
        };
        Ok(Path { is_universal, takes: letters.iter().map(|letter| takes(letter.action)).collect(), bound })
    }

    fn bound(&mut self, is_sum: bool) -> Result<Bound> {
        self.advance()?;
        let (offset, closer) = (self.lexer.offset(), if self.lexer.at("<") { ">" } else { "]" });
        self.advance()?;
        let low = self.number()?;
        let high = if self.eat(",")? { self.number()? } else { low };
        self.expect(closer)?;
        if low > high {
            return Err(self.error(offset, "this bound is empty").help("put the smaller number first"));
        }
        Ok(Bound { range: [low, high], is_sum })
    }

    fn number(&mut self) -> Result<i64> {
        let (offset, sign) = (self.lexer.offset(), if self.eat("-")? { "-" } else { "" });
        self.eat("+")?;
        let Token::Word(word) = *self.lexer.peek() else { return Err(self.expected("a whole number")) };
        let number = format!("{sign}{word}").parse().map_err(|_| match word.trim_start_matches('-') {
            "inf" => self.error(offset, "a bound must be finite").help("for one-sided bounds, use --weight-logic"),
            _ => self.error(offset, format!("`{word}` is no whole number of at most 18 digits")),
        })?;
        self.advance().map(|()| number)
    }

    fn actions(&mut self) -> Result<Formula<ActionId>> {
        self.list("|", |parser| parser.list("&", |parser| parser.nested(Self::action)).map(Formula::and))
            .map(Formula::or)
    }

    fn action(&mut self) -> Result<Formula<ActionId>> {
        if self.eat("!")? {
            return Ok(!self.nested(Self::action)?);
        }
        if self.eat("(")? {
            let inner = self.actions()?;
            return self.expect(")").map(|()| inner);
        }
        match *self.lexer.peek() {
            Token::Word(word @ ("true" | "false")) => {
                return self.advance().map(|()| Formula::Constant(word == "true"));
            }
            Token::Sign("<" | "[") => {
                return Err(self.expected("an action").help("put `always` or `sum` before a bound"));
            }
            _ => {}
        }
        let (offset, name, actions) = (self.lexer.offset(), self.name("an action")?, self.spec.actions());
        actions.find(&name).map(Formula::Atom).ok_or_else(|| {
            let error = self.error(offset, format!("the specification has no action `{name}`"));
            error.with_help(did_you_mean(&name, actions.iter()))
        })
    }
}
