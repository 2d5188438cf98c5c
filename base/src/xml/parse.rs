//! From the events of quick-xml to the array of elements, with the checks that its reader leaves to the caller.

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Document, Node, local_name};
use crate::{Error, Limit, Limits, Result, Source};

const AMPERSAND: &str = "write `&amp;` for an ampersand, and `&lt;` for `<`";

struct Parser<'a> {
    document: Document<'a>,
    /// The elements whose end tag is still to come, outermost first.
    open: Vec<usize>,
}

pub(super) fn document<'a>(source: &'a Source, limits: &Limits) -> Result<Document<'a>> {
    let mut parser =
        Parser { document: Document { source, nodes: Vec::new(), attributes: Vec::new() }, open: Vec::new() };
    let mut reader = Reader::from_str(source.text());
    loop {
        limits.check_time()?;
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| malformed(source, reader.error_position() as usize, &error))?;
        match event {
            Event::Start(ref tag) | Event::Empty(ref tag) => {
                let nesting = limits.check(Limit::Nesting, parser.open.len() + 1, "the XML document");
                nesting.map_err(|error| source.locate(offset, error))?;
                parser.start(tag, offset)?;
                if matches!(event, Event::Empty(_)) {
                    parser.end();
                }
            }
            Event::End(_) => parser.end(),
            Event::Text(text) => parser.text(text.xml10_content(), offset)?,
            Event::CData(text) => parser.text(text.xml10_content(), offset)?,
            Event::GeneralRef(reference) => parser.text(resolve(source, &reference, offset)?, offset)?,
            Event::DocType(declarations) => {
                if let Some(at) = declarations.find("<!ENTITY") {
                    let error = source.error(source.offset_of(&declarations) + at, "the document declares an entity");
                    return Err(error.help("entities are not expanded; write their text in place, and remove this"));
                }
            }
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
            Event::Eof => return parser.finish(),
        }
    }
}

fn malformed(source: &Source, offset: usize, cause: &dyn std::fmt::Display) -> Error {
    let cause = cause.to_string();
    let error = source.error(offset, format!("this is not well-formed XML: {cause:.200}"));
    if cause.contains("entity") || cause.contains("reference") { error.help(AMPERSAND) } else { error }
}

fn resolve(source: &Source, reference: &BytesRef, offset: usize) -> Result<Cow<'static, str>> {
    if let Some(character) = reference.resolve_char_ref().map_err(|error| malformed(source, offset, &error))? {
        return Ok(character.to_string().into());
    }
    let name: &str = reference;
    let unknown = || source.error(offset, format!("there is no entity `&{name:.40};`")).help(AMPERSAND);
    resolve_xml_entity(name).map(Cow::Borrowed).ok_or_else(unknown)
}

impl<'a> Parser<'a> {
    fn start(&mut self, tag: &BytesStart, offset: usize) -> Result<()> {
        let Document { source, nodes, attributes } = &mut self.document;
        let source: &'a Source = source;
        if self.open.is_empty() && !nodes.is_empty() {
            return Err(source.error(offset, "an XML document has one outermost element, and this is a second"));
        }
        // The tag lends its parts only for as long as it lives, so they are taken from the source again.
        let content = &source.text()[source.offset_of(tag)..][..tag.len()];
        let (name_length, first) = (tag.name().into_inner().len(), attributes.len());
        for attribute in Attributes::new(content, name_length) {
            let attribute = attribute.map_err(|error| malformed(source, offset, &error))?;
            let name = attribute.key.into_inner();
            if name != "xmlns" && !name.starts_with("xmlns:") {
                let value = attribute.normalized_value(XmlVersion::Implicit1_0);
                let value = value.map_err(|error| malformed(source, source.offset_of(name), &error).help(AMPERSAND))?;
                attributes.push((local_name(name), value));
            }
        }
        self.open.push(nodes.len());
        let name = local_name(&content[..name_length]);
        nodes.push(Node { name, offset, attributes: first..attributes.len(), text: Cow::Borrowed(""), end: 0 });
        Ok(())
    }

    fn end(&mut self) {
        // The reader has refused any end tag that closes nothing.
        if let Some(position) = self.open.pop() {
            self.document.nodes[position].end = self.document.nodes.len();
        }
    }

    fn text(&mut self, piece: Cow<'a, str>, offset: usize) -> Result<()> {
        let is_blank = piece.trim().is_empty();
        match self.open.last().map(|&position| &mut self.document.nodes[position].text) {
            // Indentation before any text is dropped, so that an element with children alone copies nothing.
            Some(text) if text.is_empty() && is_blank => {}
            Some(text) if text.is_empty() => *text = piece,
            Some(text) => text.to_mut().push_str(&piece),
            None if is_blank => {}
            None => {
                let source = self.document.source;
                let start = source.offset_of(source.text()[offset..].trim_start());
                return Err(source.error(start, "this text is outside the outermost element"));
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Document<'a>> {
        let Document { source, nodes, .. } = &self.document;
        if let Some(node) = self.open.last().map(|&position| &nodes[position]) {
            let error = source.error(node.offset, format!("`<{:.40}>` is never closed", node.name));
            return Err(error.help("is the file cut short?"));
        }
        if nodes.is_empty() {
            return Err(source.error(0, "the XML document has no element"));
        }
        Ok(self.document)
    }
}
