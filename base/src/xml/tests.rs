use super::*;
use crate::{ErrorKind, Limit};

fn refusal(text: &str) -> Error {
    Document::parse(&Source::new("f.xml", text), &Limits::default()).unwrap_err()
}

#[test]
fn elements_go_by_their_local_names() {
    let text = "<?xml version='1.0'?>\r\n<!-- c -->\n<p:a xmlns:p='u' p:k='1 &amp; &#50;'>\n <b><c/></b>\n \
                <b> x &lt; <![CDATA[<y>]]>&#x21; </b>\n</p:a>\n";
    let source = Source::new("f.xml", text);
    let document = Document::parse(&source, &Limits::default()).unwrap();
    let root = document.root();
    assert_eq!((root.name(), root.line(), root.text()), ("a", 3, ""));
    assert_eq!(root.attributes().collect::<Vec<_>>(), [("k", "1 & 2")]);
    assert_eq!(root.children().map(Element::text).collect::<Vec<_>>(), ["", "x < <y>!"]);
    assert_eq!(root.descendants().map(Element::name).collect::<Vec<_>>(), ["b", "c", "b"]);
    assert!(root.child("c").is_none());
    assert_eq!(root.child("b").unwrap().required("id").unwrap_err().line(), Some(4));
    assert_eq!(root_name(text), Some("a"));
}

#[test]
fn only_a_document_has_a_root() {
    assert_eq!(root_name(" <!DOCTYPE net><net/>"), Some("net"));
    for text in ["", "state s {}", "<", "<!-- c --> x <a>"] {
        assert_eq!(root_name(text), None, "{text}");
    }
}

#[test]
fn faults_have_their_line() {
    for (text, line, cause) in [
        ("<a>\n<b></a>", 2, "well-formed"),
        ("<a>\n<b>", 2, "never closed"),
        ("<a/>\n<b/>", 2, "a second"),
        ("<a/>\nx", 2, "outside"),
        ("<a>\n&nbsp;</a>", 2, "no entity"),
        ("<a\nk='x && y'/>", 2, "well-formed"),
        ("<a k='1' k='2'/>", 1, "well-formed"),
        ("<!DOCTYPE a [\n<!ENTITY x 'y'>]><a>&x;</a>", 2, "declares an entity"),
        ("<!-- c -->", 1, "no element"),
    ] {
        let error = refusal(text);
        assert!(error.line() == Some(line) && error.message().contains(cause), "{text}: {error}");
    }
}

#[test]
fn depth_costs_no_stack() {
    let text = format!("{}{}", "<a>".repeat(50_000), "</a>".repeat(50_000));
    assert_eq!(refusal(&text).kind(), ErrorKind::Limit);
    let source = Source::new("f.xml", text);
    let document = Document::parse(&source, &Limits::default().with(Limit::Nesting, 50_000)).unwrap();
    assert_eq!(document.root().descendants().count(), 49_999);
}

#[test]
fn escaped_text_reads_back() {
    let text = "a <b> & \"c\"\t'd'\r\ne";
    let source = Source::new("f.xml", format!("<a k=\"{0}\">{0}</a>", escape(text)));
    let document = Document::parse(&source, &Limits::default()).unwrap();
    assert_eq!((document.root().attribute("k"), document.root().text()), (Some(text), text));
    assert_eq!(escape("\u{1}"), "\u{fffd}");
}
