//! XML documents as trees of elements, for the formats that are written in XML.
//!
//! Namespaces mean nothing here: elements and attributes go by their local names. The elements lie in one array in
//! document order, so neither reading a document nor dropping it recurses. Only the five predefined entities and
//! character references are known, so no text is longer than its file. Time and memory are linear in the file.

mod parse;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::{Error, Limits, Result, Source};

/// A well-formed document.
#[derive(Debug)]
pub struct Document<'a> {
    source: &'a Source,
    nodes: Vec<Node<'a>>,
    attributes: Vec<(&'a str, Cow<'a, str>)>,
}

#[derive(Debug)]
struct Node<'a> {
    name: &'a str,
    /// The offset of the `<` of its start tag.
    offset: usize,
    attributes: Range<usize>,
    text: Cow<'a, str>,
    /// The position after its last descendant.
    end: usize,
}

/// An element of a [`Document`].
#[derive(Clone, Copy, Debug)]
pub struct Element<'d> {
    document: &'d Document<'d>,
    position: usize,
}

impl<'a> Document<'a> {
    /// Reads all of `source`. Refuses declarations of entities, and elements that are nested past the limit.
    pub fn parse(source: &'a Source, limits: &Limits) -> Result<Self> {
        parse::document(source, limits)
    }

    /// The outermost element.
    pub fn root(&self) -> Element<'_> {
        Element { document: self, position: 0 }
    }
}

impl<'d> Element<'d> {
    fn node(self) -> &'d Node<'d> {
        &self.document.nodes[self.position]
    }

    /// The name, without a prefix.
    pub fn name(self) -> &'d str {
        self.node().name
    }

    /// The local names and the values of the attributes, without the declarations of namespaces.
    pub fn attributes(self) -> impl Iterator<Item = (&'d str, &'d str)> {
        self.document.attributes[self.node().attributes.clone()].iter().map(|(name, value)| (*name, &**value))
    }

    /// The value of the attribute with this local name.
    pub fn attribute(self, name: &str) -> Option<&'d str> {
        self.attributes().find(|&(key, _)| key == name).map(|(_, value)| value)
    }

    /// Like [`Self::attribute`], with an error at the element if it has no such attribute.
    pub fn required(self, name: &str) -> Result<&'d str> {
        self.attribute(name).ok_or_else(|| self.error(format!("`<{:.40}>` has no attribute `{name}`", self.name())))
    }

    /// The text that stands directly in the element, without the white space around it.
    pub fn text(self) -> &'d str {
        self.node().text.trim()
    }

    /// The elements directly inside, in order.
    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let end = self.node().end;
        let at = move |position| (position < end).then_some(Self { position, ..self });
        std::iter::successors(at(self.position + 1), move |child| at(child.node().end))
    }

    /// The children with this name.
    pub fn children_named(self, name: &str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.name() == name)
    }

    /// The first child with this name.
    pub fn child(self, name: &str) -> Option<Self> {
        self.children_named(name).next()
    }

    /// All elements inside, at any depth, in document order.
    pub fn descendants(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (self.position + 1..self.node().end).map(move |position| Self { position, ..self })
    }

    /// The byte offset of the start tag, for [`Source::warn`] and its like.
    pub fn offset(self) -> usize {
        self.node().offset
    }

    /// The line of the start tag, counted from 1. It costs a scan of the text before it.
    pub fn line(self) -> usize {
        self.document.source.text()[..self.offset()].bytes().filter(|&byte| byte == b'\n').count() + 1
    }

    /// Bad input at this element.
    pub fn error(self, message: impl Into<String>) -> Error {
        self.locate(Error::input(message))
    }

    /// Gives `error` this element as its place.
    pub fn locate(self, error: Error) -> Error {
        self.document.source.locate(self.offset(), error)
    }
}

/// The local name of the first element, if `text` starts as an XML document does. Reads no further than that tag.
///
/// A Hennessy-Milner formula such as `<a>true` starts likewise, so the caller should know the name that it gets.
pub fn root_name(text: &str) -> Option<&str> {
    let text = Some(text.trim_start()).filter(|text| text.starts_with('<'))?;
    let mut reader = Reader::from_str(text);
    loop {
        let offset = reader.buffer_position() as usize;
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                let name = text.get(offset + 1..)?.get(..tag.name().into_inner().len())?;
                return Some(local_name(name));
            }
            Event::Text(blank) if blank.trim().is_empty() => {}
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => {}
            _ => return None,
        }
    }
}

fn local_name(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}

/// `text` as it is written in an element or in an attribute, so that it reads back the same.
///
/// XML has no way to write most control characters. They become the replacement character.
pub fn escape(text: &str) -> Cow<'_, str> {
    let replacement = |c: char| match c {
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        '&' => Some("&amp;"),
        '"' => Some("&quot;"),
        '\'' => Some("&apos;"),
        '\t' => Some("&#9;"),
        '\n' => Some("&#10;"),
        '\r' => Some("&#13;"),
        '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => Some("\u{fffd}"),
        _ => None,
    };
    if !text.contains(|c| replacement(c).is_some()) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match replacement(c) {
            Some(reference) => escaped.push_str(reference),
            None => escaped.push(c),
        }
    }
    escaped.into()
}
