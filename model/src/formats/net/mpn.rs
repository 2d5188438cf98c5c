//! Reading `.mpn`: places with their tokens, and a transition a line.

use maymust_base::{Limit, Limits, Result, Source, did_you_mean};

use super::count;
use crate::formats::mts::lexer::{Lexer, Signs, Token};
use crate::net::{Marking, Net, NetBuilder, channel_of};
use crate::{Id, Names, PlaceId};

#[rustfmt::skip]
const SIGNS: &Signs = &[
    ("->", "->"), ("-->", "->"), (",", ","), (";", ";"), (":", ":"), ("=", "="), ("+", "+"), ("*", "*"), ("×", "*"),
    ("?", "?"), ("!", "!"), (">", ">"), ("-", "-"),
];

const KEYWORDS: [&str; 5] = ["net", "place", "alphabet", "must", "may"];

struct Parser<'a> {
    lexer: Lexer<'a>,
    /// Until the end, its places are in the order of their first mention, as a transition may precede a declaration.
    builder: NetBuilder,
    /// For each place, the offset of its first mention and that of its declaration.
    offsets: Vec<(usize, Option<usize>)>,
}

pub(super) fn read(source: &Source, limits: &Limits) -> Result<Net> {
    let mut parser = Parser { lexer: Lexer::new(source, SIGNS)?, builder: NetBuilder::default(), offsets: Vec::new() };
    if source.text().trim().is_empty() {
        return Err(parser.lexer.expected("`net`"));
    }
    while *parser.lexer.peek() != Token::End {
        limits.check_time()?;
        parser.statement().map_err(|error| parser.lexer.root_cause(error))?;
        limits.check(Limit::Product, parser.offsets.len() + parser.builder.transitions.len(), "the net")?;
    }
    parser.finish()
}

impl Parser<'_> {
    fn statement(&mut self) -> Result<()> {
        if self.lexer.at_statement_end() {
            return self.lexer.advance().map(drop);
        }
        let word = if let Token::Word(word) = *self.lexer.peek() { word } else { "" };
        let Some(keyword) = KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word)) else {
            let error = self.lexer.expected("`place`, `alphabet`, `must` or `may`");
            return Err(error.with_help(did_you_mean(word, KEYWORDS)));
        };
        self.lexer.advance()?;
        match keyword {
            "net" => {}
            "place" => self.list(Self::declaration)?,
            "alphabet" => self.list(|parser| parser.action().map(|name| _ = parser.builder.actions.intern(&name)))?,
            _ => self.transition(keyword == "must")?,
        }
        if self.lexer.at_statement_end() { Ok(()) } else { Err(self.lexer.expected("the end of the statement")) }
    }

    fn list(&mut self, item: impl Fn(&mut Self) -> Result<()>) -> Result<()> {
        item(self)?;
        while self.lexer.eat_operator(",")? {
            item(self)?;
        }
        Ok(())
    }

    fn mention(&mut self, name: &str, offset: usize) -> PlaceId {
        let place = self.builder.places.intern(name);
        self.offsets.resize(self.builder.places.len(), (offset, None));
        place
    }

    fn declaration(&mut self) -> Result<()> {
        let (source, offset) = (self.lexer.source(), self.lexer.offset());
        if *self.lexer.peek() == Token::Word("0") {
            return Err(source.error(offset, "`0` stands for no place").help("write \"0\" to use it as a name"));
        }
        let name = self.lexer.name("a place")?;
        let place = self.mention(&name, offset);
        if self.offsets[place.index()].1.replace(offset).is_some() {
            return Err(source.error(offset, format!("the place `{name:.60}` is declared twice")));
        }
        if self.lexer.eat_operator("=")? {
            let Token::Word(word) = *self.lexer.peek() else { return Err(self.lexer.expected("a number of tokens")) };
            self.builder.start.push((place, count(word).map_err(|error| source.locate(self.lexer.offset(), error))?));
            self.lexer.advance()?;
        }
        Ok(())
    }

    /// A name with the mark of its role, which may stand inside or outside its quotes.
    fn action(&mut self) -> Result<String> {
        let offset = self.lexer.offset();
        let mut action = String::from(if self.lexer.eat(">")? { ">" } else { "" });
        action += &self.lexer.name("an action")?;
        if let Token::Sign(mark @ ("?" | "!" | ">")) = *self.lexer.peek() {
            action += mark;
            self.lexer.advance()?;
        }
        NetBuilder::check_action(&action).map_err(|error| self.lexer.source().locate(offset, error))?;
        Ok(action)
    }

    fn transition(&mut self, is_required: bool) -> Result<()> {
        const EXAMPLE: &str = "a transition is written `must job?: idle -> busy`, with `0` for no place";
        let action = self.action()?;
        let mut side_after = |sign: &str| match self.lexer.eat_operator(sign)? {
            true => self.side().map_err(|error| error.or_help(EXAMPLE)),
            false => Err(self.lexer.expected(&format!("`{sign}`")).or_help(EXAMPLE)),
        };
        let (takes, gives) = (side_after(":")?, side_after("->")?);
        self.builder.add(&action, is_required, takes, gives);
        Ok(())
    }

    /// A sum such as `a + 2*b`, or `0`.
    fn side(&mut self) -> Result<Marking> {
        let mut terms = Vec::new();
        loop {
            let (offset, is_zero) = (self.lexer.offset(), *self.lexer.peek() == Token::Word("0"));
            let first = self.lexer.name("a place")?;
            if self.lexer.eat_operator("*")? {
                let weight = count(&first).map_err(|error| self.lexer.source().locate(offset, error))?;
                let (offset, name) = (self.lexer.offset(), self.lexer.name("a place")?);
                terms.push((self.mention(&name, offset), weight));
            } else if !is_zero {
                terms.push((self.mention(&first, offset), 1));
            }
            if !self.lexer.eat_operator("+")? {
                return Ok(terms.into_iter().collect());
            }
        }
    }

    /// Checks the places against the declarations and the channels, and puts them in the order of the declarations.
    fn finish(self) -> Result<Net> {
        let (source, Self { mut builder, offsets, .. }) = (self.lexer.source(), self);
        let mut channels = Names::<PlaceId>::default();
        builder.actions.iter().filter_map(channel_of).for_each(|channel| _ = channels.intern(channel));
        let declared = || builder.places.iter().zip(&offsets).filter(|it| it.1.1.is_some()).map(|it| it.0);
        for (name, &(first, declaration)) in builder.places.iter().zip(&offsets) {
            if channels.find(name).is_some() {
                return Err(source
                    .error(first, format!("`{name:.60}` is a channel, whose place and arcs its actions imply"))
                    .help("leave it out here, or give this place another name"));
            } else if declaration.is_none() {
                return Err(source
                    .error(first, format!("there is no place `{name:.60}`"))
                    .help("declare it with `place`")
                    .with_help(did_you_mean(name, declared())));
            }
        }
        let mut order: Vec<_> = builder.places.ids().collect();
        order.sort_by_key(|place| offsets[place.index()].1);
        let places = builder.places.reordered(&order);
        let image = std::mem::replace(&mut builder.places, places).translate(&builder.places);
        let moved = |marking: &Marking| marking.mapped(|place| image[place.index()]);
        builder.start = moved(&builder.start.iter().copied().collect()).iter().collect();
        for transition in &mut builder.transitions {
            (transition.takes, transition.gives) = (moved(&transition.takes), moved(&transition.gives));
        }
        builder.finish()
    }
}
