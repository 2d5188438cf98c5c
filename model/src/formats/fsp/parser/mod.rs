//! The declarations of a file. Those for controllers are skipped unparsed.

mod cursor;
mod expression;
mod label;
mod logic;
mod process;

use maymust_base::{Error, Limits, Result, Source, did_you_mean};

use super::lexer::Class;
use super::syntax::{Body, Call, Declaration, Definition, File, Function};
use cursor::Parser;

const DECLARATIONS: &[&str] = &["const", "range", "set", "def"];
const LOGIC: &[&str] = &["fluent", "progress", "assert", "ltl_property", "constraint"];
/// What may stand before a definition and is compiled.
const MODIFIERS: &[&str] =
    &["property", "minimal", "deterministic", "optimistic", "pessimistic", "abstract", "compose"];
#[rustfmt::skip]
const SKIPPED_MODIFIERS: &[&str] = &[
    "controller", "gr", "rtc", "rtcAnalysis", "checkCompatibility", "starenv", "plant", "controlled_det", "heuristic",
    "monolithicDirector", "component", "closure", "probabilistic", "mdp",
];
/// Skipped declarations that a composition can use.
const SKIPPED_PROCESSES: &[&str] = &["eTS", "uTS", "distribution", "updatingController", "controlstack", "import"];
const SKIPPED_OTHERS: &[&str] = &["controllerSpec", "menu", "animation", "exploration", "graphUpdate"];

fn keywords() -> impl Iterator<Item = &'static str> {
    let lists = [DECLARATIONS, LOGIC, MODIFIERS, SKIPPED_MODIFIERS, SKIPPED_PROCESSES, SKIPPED_OTHERS];
    lists.into_iter().flatten().copied()
}

/// Whether `word` can start a declaration.
pub(in crate::formats) fn is_keyword(word: &str) -> bool {
    keywords().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

pub(super) fn parse<'a>(source: &'a Source, limits: &'a Limits) -> Result<File<'a>> {
    let mut parser = Parser::new(source, limits)?;
    while parser.peek(0).class != Class::End {
        parser.declaration().map_err(|error| error.with_help(parser.cure()))?;
    }
    Ok(parser.file)
}

/// Parses `NAME` or `NAME(1, 'a)`, as it follows `FILE:`.
pub(super) fn parse_call<'a>(source: &'a Source, limits: &'a Limits) -> Result<Call<'a>> {
    let mut parser = Parser::new(source, limits)?;
    let call = parser.call()?;
    if parser.peek(0).class == Class::End { Ok(call) } else { Err(parser.expected("the end of the name")) }
}

impl<'a> Parser<'a> {
    /// The keyword that is current and starts a declaration.
    fn keyword(&self) -> Option<&'static str> {
        let next = self.peek(1);
        let leads_on = matches!(next.class, Class::Upper | Class::Lower) || next.text == "||";
        keywords().find(|keyword| leads_on && self.at(keyword))
    }

    fn declaration(&mut self) -> Result<()> {
        let Some(keyword) =
            self.keyword().filter(|word| !MODIFIERS.contains(word) && !SKIPPED_MODIFIERS.contains(word))
        else {
            return self.definition();
        };
        let written = self.advance();
        if LOGIC.contains(&keyword) {
            return self.logic_declaration(keyword);
        }
        if !DECLARATIONS.contains(&keyword) {
            return self.skip_declaration(written, SKIPPED_PROCESSES.contains(&keyword));
        }
        let name = self.upper(&format!("a {keyword}"))?;
        let parameters = if keyword == "def" { self.enclosed(["(", ")"], Self::variable)? } else { Vec::new() };
        self.expect("=")?;
        let declaration = match keyword {
            "const" => Declaration::Constant(self.sum()?),
            "range" => Declaration::Range(self.sum().and_then(|low| self.range_from(low, Self::sum))?),
            "set" => Declaration::Set(self.set_difference()?),
            _ => {
                let function = Function { parameters, body: self.expression()? };
                return self.file.functions.insert(name, function).map_or(Ok(()), |_| Err(self.twice(name)));
            }
        };
        let is_new = match keyword {
            "range" => self.ranges.insert(name),
            "set" => self.sets.insert(name),
            _ => self.constants.insert(name),
        };
        // MTSA takes the full stop in `const N = 2.` for a part of the number.
        self.eat(".");
        self.file.declarations.push((name, declaration));
        if is_new { Ok(()) } else { Err(self.twice(name)) }
    }

    fn twice(&self, name: &str) -> Error {
        self.error(name, format!("`{name}` is defined twice")).help("rename one of the two")
    }

    fn definition(&mut self) -> Result<()> {
        let (mut modifiers, mut skipped) = (Vec::new(), None);
        while self.keyword().is_some() || self.peek(0).class == Class::Lower {
            match self.keyword() {
                Some(keyword) if MODIFIERS.contains(&keyword) => modifiers.push(keyword),
                Some(keyword) if SKIPPED_MODIFIERS.contains(&keyword) => skipped = Some(self.peek(0).text),
                _ => skipped = Some(self.unknown_modifier()?),
            }
            self.advance();
        }
        let is_composite = self.eat("||");
        let name = self.peek(0).text;
        let definition = match skipped {
            None => self.compiled_definition(modifiers, is_composite)?,
            Some(keyword) => {
                self.upper("a process")?;
                self.skip_to_full_stop(name)?;
                Definition::bare(name, Body::Skipped(keyword))
            }
        };
        self.define(definition, is_composite)
    }

    /// Every version of MTSA adds kinds of synthesis, so an unknown word before `||` is skipped too.
    fn unknown_modifier(&self) -> Result<&'a str> {
        let word = self.peek(0).text;
        let suggestion = did_you_mean(word, keywords()).filter(|_| !is_keyword(word));
        if self.peek(1).text == "||" && suggestion.is_none() {
            self.source.warn(self.source.offset_of(word), format!("`{word}` is unknown, so its definition is skipped"));
            return Ok(word);
        }
        let error = self.expected("a definition").help("the name of a process starts with a capital letter");
        Err(error.with_help(suggestion))
    }

    fn define(&mut self, definition: Definition<'a>, is_composite: bool) -> Result<()> {
        let name = definition.name;
        self.file.definitions.insert((name, is_composite), definition).map_or(Ok(()), |_| Err(self.twice(name)))
    }

    fn at_declaration(&self) -> bool {
        let name = usize::from(self.at("||"));
        self.peek(0).class == Class::End || self.keyword().is_some() || self.defines(name)
    }

    fn skip_to_full_stop(&mut self, name: &str) -> Result<()> {
        while self.peek(0).class != Class::End {
            let is_dot = self.at(".");
            self.skip_group();
            if is_dot && (self.at_declaration() || self.peek(1).text == "||") {
                return Ok(());
            }
        }
        Err(self.error(name, "this definition never ends").help("end it with `.`"))
    }

    /// Skips a declaration such as `menu`. It has no terminator, and runs up to the next declaration.
    fn skip_declaration(&mut self, keyword: &'a str, is_process: bool) -> Result<()> {
        self.eat("||");
        for name in self.list(",", |parser| parser.upper("the declaration"))? {
            if is_process {
                self.file.definitions.entry((name, false)).or_insert(Definition::bare(name, Body::Skipped(keyword)));
            } else {
                self.file.others.insert(name, keyword);
            }
        }
        while ["(", "[", "{", "@"].iter().any(|sign| self.at(sign)) {
            self.skip_group();
        }
        self.expect("=")?;
        self.skip_to_declaration();
        Ok(())
    }

    fn skip_to_declaration(&mut self) {
        while !self.at_declaration() && !self.at("=") {
            self.skip_group();
        }
    }
}

impl<'a> Definition<'a> {
    /// A definition that has nothing but its body.
    fn bare(name: &'a str, body: Body<'a>) -> Self {
        let (modifiers, parameters) = (Vec::new(), Vec::new());
        Self { name, modifiers, parameters, body, hiding: None, errors: None }
    }
}
