//! The declarations `fluent`, `progress`, `assert`, `ltl_property` and `constraint`.
//!
//! A fault in one is kept in its place, and reported only when something uses the declaration.

use maymust_base::{ErrorKind, Result};

use super::super::lexer::Class;
use super::super::syntax::{Assert, Body, Definition, FluentFamily, Label, Logic, ProgressFamily};
use super::Parser;

impl<'a> Parser<'a> {
    /// The declaration after `keyword`.
    pub(super) fn logic_declaration(&mut self, keyword: &'static str) -> Result<()> {
        self.eat("||");
        let name = self.peek(0).text;
        match keyword {
            "fluent" => {
                let fluent = self.tolerated(Self::fluent)?;
                self.file.fluents.entry(name).or_default().push(fluent);
            }
            "progress" => {
                let progress = self.tolerated(Self::progress)?;
                self.file.progress.entry(name).or_default().push(progress);
            }
            _ => {
                let (assert, key) = (self.tolerated(Self::assert)?, (name, keyword != "assert"));
                let assert = if self.file.asserts.contains_key(&key) { Err(self.twice(name)) } else { assert };
                self.file.asserts.insert(key, assert);
            }
        }
        if matches!(keyword, "ltl_property" | "constraint") {
            self.file.definitions.entry((name, false)).or_insert(Definition::bare(name, Body::Monitor(keyword)));
        } else {
            self.file.others.insert(name, keyword);
        }
        Ok(())
    }

    /// The declaration that `parse` reads, or else its fault. Then it is skipped up to the next declaration.
    fn tolerated<T>(&mut self, parse: fn(&mut Self) -> Result<T>) -> Result<Result<T>> {
        let start = self.position;
        let parsed = self.upper("the declaration").and_then(|_| parse(self)).and_then(|parsed| {
            self.eat(".");
            match self.at_declaration() {
                true => Ok(parsed),
                false if self.at_infix() || self.at("&&") || self.at("||") => {
                    Err(self.expected("the next declaration").help("put the whole formula in parentheses"))
                }
                false => Err(self.expected("the next declaration")),
            }
        });
        match parsed {
            Err(error) if error.kind() == ErrorKind::Timeout => Err(error),
            Err(error) => {
                let error = error.with_help(self.cure());
                self.position = start;
                self.skip_group();
                while ["(", "[", "{", "@"].iter().any(|sign| self.at(sign)) {
                    self.skip_group();
                }
                self.eat("=");
                self.skip_to_declaration();
                Ok(Err(error))
            }
            parsed => Ok(parsed),
        }
    }

    fn fluent(&mut self) -> Result<FluentFamily<'a>> {
        let indexes = self.indexes()?;
        self.expect("=")?;
        let help = "a fluent is `<on, off>`; write `{a, b}` for several actions";
        self.expect("<").map_err(|error| error.help(help))?;
        let on = self.label()?;
        self.expect(",").map_err(|error| error.help(help))?;
        let off = self.label()?;
        self.expect(">").map_err(|error| error.help(help))?;
        let initially = if self.eat("initially") { Some(self.expression()?) } else { None };
        Ok(FluentFamily { indexes, on, off, initially })
    }

    fn progress(&mut self) -> Result<ProgressFamily<'a>> {
        let indexes = self.indexes()?;
        self.expect("=")?;
        let mut condition = None;
        if self.eat("if") {
            condition = Some(self.label()?);
            self.expect("then")?;
        }
        Ok(ProgressFamily { indexes, condition, actions: self.label()? })
    }

    fn assert(&mut self) -> Result<Assert<'a>> {
        let parameters = self.parameters()?;
        self.expect("=")?;
        let formula = self.tightest()?;
        let extension = if self.eat("+") { Some(self.label()?) } else { None };
        Ok(Assert { parameters, formula, extension })
    }

    /// The brackets after a name, if any. `[]` is an operator, and none of them.
    fn indexes(&mut self) -> Result<Label<'a>> {
        let mut parts = Vec::new();
        while self.at("[") && self.peek(1).text != "]" {
            parts.push(self.bracket()?);
        }
        Ok(parts)
    }

    fn disjunction(&mut self) -> Result<Logic<'a>> {
        self.list("||", Self::infix).map(|operands| Logic::Infix("|", operands))
    }

    fn at_infix(&self) -> bool {
        matches!(self.peek(0).text, "U" | "W" | "->" | "<->")
    }

    fn infix(&mut self) -> Result<Logic<'a>> {
        let left = self.conjunction()?;
        if !self.at_infix() {
            return Ok(left);
        }
        let formula = Logic::Infix(self.advance(), vec![left, self.conjunction()?]);
        let chained = || self.error(self.peek(0).text, "`U`, `W`, `->` and `<->` do not chain").help("add parentheses");
        if self.at_infix() { Err(chained()) } else { Ok(formula) }
    }

    fn conjunction(&mut self) -> Result<Logic<'a>> {
        self.list("&&", Self::tightest).map(|operands| Logic::Infix("&", operands))
    }

    fn tightest(&mut self) -> Result<Logic<'a>> {
        let (prefix, tokens) = match (self.peek(0).text, self.peek(1).text) {
            ("!", _) => ("!", 1),
            ("X", _) => ("X ", 1),
            ("[", "]") => ("G ", 2),
            ("<", ">") => ("F ", 2),
            (_, "[") if self.at("forall") || self.at("exists") => return self.quantified(),
            _ => return self.atom(),
        };
        (0..tokens).for_each(|_| _ = self.advance());
        Ok(Logic::Prefix(prefix, Box::new(self.nested(Self::tightest)?)))
    }

    fn quantified(&mut self) -> Result<Logic<'a>> {
        let is_universal = self.at("forall");
        self.advance();
        // A later bracket that binds no variable starts the action of the formula, as in `forall [i:R] [i].go`.
        let mut ranges = vec![self.bracket()?];
        while self.at("[") && self.peek(2).text == ":" {
            ranges.push(self.bracket()?);
        }
        Ok(Logic::Quantified { is_universal, ranges, formula: Box::new(self.nested(Self::tightest)?) })
    }

    fn atom(&mut self) -> Result<Logic<'a>> {
        if self.eat("(") {
            let formula = self.nested(Self::disjunction)?;
            let help = "the operators of an assertion are ! X [] <> && U W -> <-> ||";
            return self.expect(")").map(|_| formula).map_err(|error| error.help(help));
        }
        if self.eat("rigid") {
            return self.sum().map(Logic::Rigid);
        }
        let goes_on_as_set = self.at_label() && matches!(self.peek(1).text, "\\" | ".");
        if self.peek(0).class == Class::Upper && !goes_on_as_set {
            let call = self.call()?;
            return Ok(Logic::Named(call, self.indexes()?));
        }
        if self.at_label() { self.label().map(Logic::Actions) } else { Err(self.expected("a formula")) }
    }
}
