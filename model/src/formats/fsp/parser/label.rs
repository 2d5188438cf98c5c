//! Action labels, and the ranges, sets and relabellings made of them.

use maymust_base::{Result, did_you_mean};

use super::super::lexer::Class;
use super::super::syntax::{Domain, Expression, Label, Part, Relabel};
use super::Parser;

impl<'a> Parser<'a> {
    fn at_set(&self) -> bool {
        self.at("{") || self.sets.contains(self.peek(0).text)
    }

    pub(super) fn at_label(&self) -> bool {
        self.at_name(Class::Lower) || self.at("[") || self.at_set()
    }

    pub(super) fn label(&mut self) -> Result<Label<'a>> {
        let mut parts = vec![self.part()?];
        while self.at("[") || self.eat(".") {
            let is_number = self.peek(0).class == Class::Number;
            parts.push(if is_number { Part::Word(self.advance()) } else { self.part()? });
        }
        Ok(parts)
    }

    fn part(&mut self) -> Result<Part<'a>> {
        if self.at_name(Class::Lower) {
            Ok(Part::Word(self.advance()))
        } else if self.at("[") {
            self.nested(Self::bracket)
        } else if self.at_set() {
            Ok(Part::Each(None, self.set_difference()?))
        } else {
            let help = "an action starts with a small letter, and a set is declared before its use";
            let error = self.expected("an action").help(help);
            Err(if self.at_name(Class::Upper) { error.with_help(self.similar_set()) } else { error })
        }
    }

    fn similar_set(&self) -> Option<String> {
        let names = self.file.declarations.iter().map(|&(name, _)| name).filter(|name| self.sets.contains(name));
        did_you_mean(self.peek(0).text, names)
    }

    /// The brackets after `forall`.
    pub(super) fn brackets(&mut self) -> Result<Label<'a>> {
        let mut parts = vec![self.bracket()?];
        while self.at("[") {
            parts.push(self.bracket()?);
        }
        Ok(parts)
    }

    pub(super) fn bracket(&mut self) -> Result<Part<'a>> {
        self.expect("[")?;
        let variable = if self.peek(1).text == ":" { Some(self.variable()?) } else { None };
        self.eat(":");
        let part = if self.at_set() {
            Part::Each(variable, self.set_difference()?)
        } else if self.ranges.contains(self.peek(0).text) && self.peek(1).text == "]" {
            Part::Each(variable, Domain::NamedRange(self.advance()))
        } else {
            match self.expression()? {
                index if variable.is_none() && !self.at("..") => Part::Index(index),
                low => Part::Each(variable, self.range_from(low, Self::expression)?),
            }
        };
        self.expect("]").map(|_| part)
    }

    pub(super) fn range_from(
        &mut self,
        low: Expression<'a>,
        bound: fn(&mut Self) -> Result<Expression<'a>>,
    ) -> Result<Domain<'a>> {
        let dots = self.expect("..").map_err(|error| error.help("a range or set is declared before its use"))?;
        Ok(Domain::Range(dots, Box::new([low, bound(self)?])))
    }

    pub(super) fn set(&mut self) -> Result<Domain<'a>> {
        if self.at("{") {
            self.nested(|parser| parser.enclosed(["{", "}"], Self::label)).map(Domain::Set)
        } else if self.at_set() {
            Ok(Domain::NamedSet(self.advance()))
        } else {
            Err(self.expected("a set").help("write `{a, b}`, or declare the set above").with_help(self.similar_set()))
        }
    }

    pub(super) fn set_difference(&mut self) -> Result<Domain<'a>> {
        let mut sets = self.list("\\", Self::set)?;
        Ok(if sets.len() == 1 { sets.remove(0) } else { Domain::Difference(sets) })
    }

    /// `/{new/old, …}`, if it is there.
    pub(super) fn relabels(&mut self) -> Result<Vec<Relabel<'a>>> {
        if self.eat("/") { self.relabel_set() } else { Ok(Vec::new()) }
    }

    fn relabel_set(&mut self) -> Result<Vec<Relabel<'a>>> {
        if !self.at("{") {
            return Err(self.expected("`{`").help("a relabelling is `/{new/old}`; hiding is `\\{action}`"));
        }
        self.enclosed(["{", "}"], |parser| {
            if parser.eat("forall") {
                return Ok(Relabel::Forall(parser.brackets()?, parser.nested(Self::relabel_set)?));
            }
            let new = parser.label()?;
            parser.expect("/")?;
            Ok(Relabel::Pair { new, old: parser.label()? })
        })
    }
}
