//! Primitive and composite definitions.

use maymust_base::Result;

use super::super::lexer::Class;
use super::super::syntax::{
    Alternative, Body, Composite, Definition, Hiding, Label, Local, Parameters, Primitive, Priority, Term,
};
use super::Parser;

impl<'a> Parser<'a> {
    /// A definition from its name to its full stop.
    pub(super) fn compiled_definition(
        &mut self,
        modifiers: Vec<&'static str>,
        is_composite: bool,
    ) -> Result<Definition<'a>> {
        let name = self.upper("a process")?;
        let parameters = self.parameters()?;
        let help = "only a local process, after a comma, has indexes";
        let is_indexed = self.at("[");
        self.expect("=").map_err(|error| error.with_help(is_indexed.then(|| help.into())))?;
        let body = if is_composite { self.composite_body()? } else { Body::Primitive(self.primitive(name)?) };
        let hiding = match self.eat_any(&["\\", "@"]) {
            Some(sign) => Some(Hiding { is_interface: sign == "@", actions: self.set()? }),
            None => None,
        };
        let errors = if self.eat("!") { Some(self.set()?) } else { None };
        // A goal and a component's alphabet mean nothing without their keywords.
        while self.eat_any(&["~", "|"]).is_some() {
            self.skip_group();
        }
        let help = "a definition ends with `.`, and commas separate its local processes";
        self.expect(".").map_err(|error| error.help(help))?;
        let body = self.unsupported.take().map_or(body, Body::Skipped);
        Ok(Definition { name, modifiers, parameters, body, hiding, errors })
    }

    /// `(N=3, M=1)`, if it is there.
    pub(super) fn parameters(&mut self) -> Result<Parameters<'a>> {
        self.enclosed(["(", ")"], |parser| {
            let name = parser.upper("a parameter")?;
            parser.expect("=").map_err(|error| error.help("a parameter has a default, as in `P(N=3)`"))?;
            Ok((name, parser.expression()?))
        })
    }

    fn primitive(&mut self, name: &'a str) -> Result<Primitive<'a>> {
        let mut locals = vec![Local { name, indexes: Vec::new(), term: self.term()? }];
        while self.eat(",") {
            let name = self.upper("a local process")?;
            let indexes = if self.at("[") || self.eat(".") { self.label()? } else { Vec::new() };
            self.unsupported = self.eat_any(&["@"]).or(self.unsupported);
            self.expect("=")?;
            locals.push(Local { name, indexes, term: self.term()? });
        }
        let extension = if self.eat("+") { Some(self.set()?) } else { None };
        Ok(Primitive { locals, extension, relabels: self.relabels()? })
    }

    fn term(&mut self) -> Result<Term<'a>> {
        if self.eat("if") {
            let condition = self.expression()?;
            self.expect("then")?;
            let yes = self.nested(Self::term)?;
            let no = if self.eat("else") { self.nested(Self::term)? } else { stop() };
            return Ok(Term::If(condition, Box::new([yes, no])));
        }
        if self.eat("(") {
            let foreach = if self.eat("foreach") { self.label()? } else { Vec::new() };
            let options = self.nested(|parser| parser.list("|", Self::alternative))?;
            let help =
                "an action starts with a small letter, a set is declared before its use, and `||` needs `||NAME =`";
            return if self.eat(")") {
                Ok(Term::Choice { foreach, options })
            } else {
                Err(self.expected("`|` or `)`").help(help))
            };
        }
        self.reference()
    }

    fn reference(&mut self) -> Result<Term<'a>> {
        let mut before = Vec::new();
        while self.peek(0).class == Class::Upper && matches!(self.peek(1).text, ";" | "(") {
            before.push(self.call()?);
            self.expect(";")
                .map_err(|error| error.help("here a process with arguments starts a sequence: `P(1); END`"))?;
        }
        let (name, mut indexes) = (self.upper("a process")?, Vec::new());
        while self.eat("[") {
            indexes.push(self.expression()?);
            self.expect("]")?;
        }
        Ok(Term::Reference { before, name, indexes })
    }

    fn alternative(&mut self) -> Result<Alternative<'a>> {
        let guard = if self.eat("when") { Some(self.expression()?) } else { None };
        let mut actions = Vec::new();
        // A process may have the name of a set, and only a process ends an alternative.
        let at_last = |parser: &Self| parser.at_name(Class::Upper) && matches!(parser.peek(1).text, ")" | "|");
        while actions.is_empty() || (self.at_label() && !at_last(self)) {
            if self.at("{") && self.peek(2).text == ":" {
                self.unsupported = Some("probabilistic");
                self.skip_group();
                return Ok(Alternative { guard, actions, then: stop() });
            }
            actions.push(self.label()?);
            let help = "each action leads on to a process, whose name starts with a capital letter: `a -> STOP`";
            self.expect("->").map_err(|error| error.help(help))?;
        }
        Ok(Alternative { guard, actions, then: self.term()? })
    }

    fn composite_body(&mut self) -> Result<Body<'a>> {
        let composite = self.composite()?;
        let priority = match self.eat_any(&["<<", ">>"]) {
            Some(sign) => Some(Priority { sign, actions: self.set()? }),
            None => None,
        };
        Ok(Body::Composite(composite, priority))
    }

    fn composite(&mut self) -> Result<Composite<'a>> {
        if self.eat("if") {
            let condition = self.expression()?;
            self.expect("then")?;
            let yes = self.nested(Self::composite)?;
            let no = if self.eat("else") { self.nested(Self::composite)? } else { Composite::Parallel(Vec::new()) };
            return Ok(Composite::If(condition, Box::new([yes, no])));
        }
        if self.eat("forall") {
            return Ok(Composite::Forall(self.brackets()?, Box::new(self.nested(Self::composite)?)));
        }
        let mut prefix = self.optional_prefix()?;
        let sharing = if self.eat("::") { std::mem::replace(&mut prefix, self.optional_prefix()?) } else { Vec::new() };
        if !prefix.is_empty() {
            self.expect(":")
                .map_err(|error| error.help("write `a:P` to label a process, and `{a, b}::P` to share it"))?;
        }
        let inner = if self.eat("(") { self.nested(Self::parallel)? } else { Composite::Call(self.call()?) };
        let relabels = self.relabels()?;
        if sharing.is_empty() && prefix.is_empty() && relabels.is_empty() {
            return Ok(inner);
        }
        Ok(Composite::Renamed { sharing, prefix, inner: Box::new(inner), relabels })
    }

    fn optional_prefix(&mut self) -> Result<Label<'a>> {
        if self.at_label() { self.label() } else { Ok(Vec::new()) }
    }

    /// The operands after `(`. MTSA's merge operators are read, but not compiled.
    fn parallel(&mut self) -> Result<Composite<'a>> {
        let mut operands = Vec::new();
        while !self.eat(")") {
            if !operands.is_empty() && !self.eat("||") {
                let operator = match (self.peek(0).text, self.peek(1).text) {
                    ("+", "+") => "++",
                    ("+", "cr") => "+cr",
                    ("+", "ca") => "+ca",
                    _ => return Err(self.expected("`||` or `)`")),
                };
                self.unsupported = Some(operator);
                self.advance();
                self.advance();
            }
            operands.push(self.composite()?);
        }
        Ok(Composite::Parallel(operands))
    }
}

fn stop<'a>() -> Term<'a> {
    Term::Reference { before: Vec::new(), name: "STOP", indexes: Vec::new() }
}
