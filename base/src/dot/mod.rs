//! Graphviz's DOT language: the whole grammar, with no meaning given to any attribute.
//!
//! Beyond Graphviz, `#` starts a comment anywhere in a line, and `strict` merges no edges. Pasted arrows and
//! curly quotes are read as `->` and `"`, where Graphviz would silently take them for parts of names.

mod lexer;
mod parser;

use std::borrow::Cow;
use std::fmt::{self, Display, Write};
use std::rc::Rc;

use crate::{Limits, Result, Source};

/// The `comment` of a graph that is drawn for people, by which a reader tells it from a specification.
pub const PICTURE_MARK: &str = "a picture by maymust";

/// A graph whose subgraphs are flattened and whose defaults are applied.
#[derive(Debug, Default)]
pub struct Graph<'a> {
    /// Whether it is a `digraph`.
    pub directed: bool,
    /// The attributes of the outermost graph.
    pub attributes: Attributes<'a>,
    /// The nodes, in the order of their first mention.
    pub nodes: Vec<Node<'a>>,
    /// The edges, in the file's order, repeated ones too.
    pub edges: Vec<Edge<'a>>,
}

/// A node, with the attributes of all its statements.
#[derive(Debug)]
pub struct Node<'a> {
    /// The identifier, without quotes or port.
    pub name: Cow<'a, str>,
    /// The byte offset of its first mention.
    pub offset: usize,
    /// The byte offset of its first node statement, if it has one.
    pub declared: Option<usize>,
    /// Its attributes.
    pub attributes: Attributes<'a>,
}

/// An edge between two positions of [`Graph::nodes`].
#[derive(Debug)]
pub struct Edge<'a> {
    /// The tail.
    pub from: usize,
    /// The head.
    pub to: usize,
    /// The byte offset of its statement.
    pub offset: usize,
    /// Its attributes.
    pub attributes: Attributes<'a>,
}

/// `key=value`.
#[derive(Clone, Debug)]
pub struct Attribute<'a> {
    /// The key.
    pub key: Cow<'a, str>,
    /// The value, with `\"` and `\\` unescaped. Other backslashes stay.
    pub value: Cow<'a, str>,
    /// The byte offset of the value's first character, after an opening quote.
    pub offset: usize,
}

/// A list of attributes. It is shared, since one list may apply to any number of nodes or edges.
type List<'a> = Option<Rc<Vec<Attribute<'a>>>>;

/// The attributes of a graph, node or edge.
#[derive(Clone, Debug, Default)]
pub struct Attributes<'a> {
    own: List<'a>,
    defaults: List<'a>,
}

impl<'a> Attributes<'a> {
    /// The attribute in force for `key`, in any letter case.
    pub fn get(&self, key: &str) -> Option<&Attribute<'a>> {
        self.iter().find(|attribute| attribute.key.eq_ignore_ascii_case(key))
    }

    /// All attributes, each before those that it overrides.
    pub fn iter(&self) -> impl Iterator<Item = &Attribute<'a>> {
        self.own.iter().chain(&self.defaults).flat_map(|list| list.iter().rev())
    }
}

/// Reads the one graph of a file.
pub fn parse<'a>(source: &'a Source, limits: &Limits) -> Result<Graph<'a>> {
    parser::parse(source, limits)
}

/// Whether the text starts as a DOT graph does, so that no other format is meant.
pub fn is_graph(source: &Source) -> bool {
    parser::header(&mut lexer::Lexer::new(source)).is_ok()
}

/// `text` in double quotes. [`parse`] reads it back, and Graphviz shows it as it is.
pub fn quoted(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        f.write_char('"')?;
        for c in text.chars() {
            if matches!(c, '"' | '\\') {
                f.write_char('\\')?;
            }
            f.write_char(c)?;
        }
        f.write_char('"')
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    fn edges(text: &str) -> Vec<String> {
        let source = Source::new("g.dot", text);
        let graph = parse(&source, &Limits::default()).unwrap();
        let show = |edge: &Edge| {
            let label = edge.attributes.get("label").map_or("", |label| &label.value);
            format!("{}>{}:{label}", graph.nodes[edge.from].name, graph.nodes[edge.to].name)
        };
        graph.edges.iter().map(show).collect()
    }

    fn failure(text: &str) -> crate::Error {
        parse(&Source::new("g.dot", text), &Limits::default()).unwrap_err()
    }

    #[test]
    fn chains_groups_and_ports_make_edges() {
        let found = edges("STRICT DiGraph { a:p:n -> {b; subgraph s {c}} -> d [label=x] e,f->-1.5 }");
        assert_eq!(found, ["a>b:x", "a>c:x", "b>d:x", "c>d:x", "e>-1.5:", "f>-1.5:"]);
    }

    #[test]
    fn defaults_hold_from_their_statement_to_the_end_of_their_graph() {
        let found = edges("digraph { a->b; edge [label=x]; { edge [label=y] a->c } a->d a->e [label=v][LABEL=w] }");
        assert_eq!(found, ["a>b:", "a>c:y", "a>d:x", "a>e:w"]);
    }

    #[test]
    fn strings_and_comments_of_every_kind() {
        let text = "/* c */ digraph \"g\" { // c\n \"node\" -> b [label=\"#1\\\r\n\" + \"\\n\"] # c\n b->b [label=<<b>x</b>>] }";
        assert_eq!(edges(text), ["node>b:#1\\n", "b>b:<b>x</b>"]);
    }

    #[test]
    fn quoted_text_reads_back() {
        for text in ["", "a\\", "\\\"", "a\\\nb", "\" -> x [", "é\t"] {
            assert_eq!(edges(&format!("digraph {{ a -> b [label={}] }}", quoted(text))), [format!("a>b:{text}")]);
        }
    }

    #[test]
    fn a_node_collects_the_attributes_of_its_statements() {
        let source = Source::new("g", "digraph { k=1; graph [l=2] {m=3} a -> b; b [x=1] b [y=2, x=3] }");
        let graph = parse(&source, &Limits::default()).unwrap();
        let value = |attributes: &Attributes, key| attributes.get(key).map(|found| found.value.to_string());
        assert_eq!(
            ["k", "l", "m"].map(|key| value(&graph.attributes, key)),
            [Some("1".into()), Some("2".into()), None]
        );
        assert_eq!(["x", "y"].map(|key| value(&graph.nodes[1].attributes, key).unwrap()), ["3", "2"]);
        assert_eq!((graph.nodes[0].declared, graph.nodes[1].declared), (None, source.text().find("b [x")));
    }

    #[test]
    fn errors_name_their_line() {
        for tail in ["a -> }", "a [x=\"y] }", "a -- b }", "/* }", "a", "} digraph {}", "a [x=<y] }", "a ? }"] {
            assert_eq!(failure(&format!("digraph {{\n{tail}")).line(), Some(2), "{tail}");
        }
        assert_eq!(failure(&format!("digraph {}", "{".repeat(5_000))).kind(), ErrorKind::Limit);
    }
}
