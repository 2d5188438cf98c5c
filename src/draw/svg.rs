//! Writing a page as SVG.

use std::fmt::{self, Display, Formatter, Write};

use super::diagram::{Edge, Ink, Node, Shape};
use super::geometry::Point;
use super::layout::{BOX_HEIGHT, LABEL_SIZE, LINE_HEIGHT, NAME_SIZE, NOTE_SIZE, PlacedEdge, PlacedNode};
use super::page::{Frame, KEY_LENGTH, MARGIN, Page};
use super::text;

fn escaped(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            _ => f.write_char(c),
        })
    })
}

pub(super) fn write(page: &Page, f: &mut Formatter<'_>) -> fmt::Result {
    let Point { x: width, y: height } = page.size;
    write!(
        f,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}""#
    )?;
    writeln!(f, r#" font-family="Helvetica, Arial, sans-serif" text-anchor="middle" role="img">"#)?;
    writeln!(f, r##"<rect width="{width}" height="{height}" fill="#ffffff"/>"##)?;
    for (curve, colour) in &page.links {
        write!(f, r#"<path d="{}" fill="none" stroke="{colour}" "#, path(&curve.0))?;
        writeln!(f, r#"stroke-width="1.5" stroke-linecap="round" stroke-dasharray="0.1,4"/>"#)?;
    }
    for frame in &page.frames {
        if let Some(height) = frame.rule {
            writeln!(f, r##"<path d="M{} H{}" stroke="#d8d8d8"/>"##, Point::new(MARGIN, height), width - MARGIN)?;
        }
        write_frame(frame, f)?;
    }
    for caption in &page.captions {
        if let Some(start) = caption.key {
            writeln!(f, r#"<path d="M{start} h{KEY_LENGTH}" {}/>"#, stroke(caption.ink))?;
        }
        let more = format!(r#" text-anchor="start"{}"#, if caption.is_bold { r#" font-weight="bold""# } else { "" });
        write_text(caption.text, caption.at, NOTE_SIZE, caption.ink, &more, f)?;
    }
    f.write_str("</svg>\n")
}

/// The data of a path through the points of a curve.
fn path(points: &[Point]) -> impl Display {
    fmt::from_fn(move |f| {
        write!(f, "M{} C", points[0])?;
        points[1..].iter().try_for_each(|point| write!(f, " {point}"))
    })
}

fn stroke(ink: Ink) -> impl Display {
    fmt::from_fn(move |f| write!(f, r#"stroke="{}" stroke-width="{}""#, ink.colour(), ink.weight()))
}

fn dashes(is_dashed: bool) -> &'static str {
    if is_dashed { r#" stroke-dasharray="5,3.5""# } else { "" }
}

/// Writes one line, whose top is at `at`.
fn write_text(line: &str, at: Point, size: f64, ink: Ink, more: &str, f: &mut Formatter<'_>) -> fmt::Result {
    let (x, y, colour) = (at.x, at.y + LINE_HEIGHT / 2.0 + size * 0.33, ink.colour());
    writeln!(f, r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" fill="{colour}"{more}>{}</text>"#, escaped(line))
}

/// Writes centred lines below `top`, each on a patch that keeps other lines from striking it through.
fn write_lines<'a>(
    lines: impl Iterator<Item = (Ink, &'a String)>,
    top: Point,
    size: f64,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    for ((ink, line), row) in lines.zip(0..) {
        let (at, width) = (top + Point::new(0.0, f64::from(row) * LINE_HEIGHT), text::width(line, size) * 0.96);
        let (x, y) = (at.x - width / 2.0, at.y + 1.5);
        writeln!(
            f,
            r##"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="11.5" fill="#ffffff" opacity="0.8"/>"##
        )?;
        write_text(line, at, size, ink, "", f)?;
    }
    Ok(())
}

fn write_frame(frame: &Frame, f: &mut Formatter<'_>) -> fmt::Result {
    let Frame { panel, layout, origin, .. } = frame;
    writeln!(f, r#"<g transform="translate({origin})">"#)?;
    for (edge, placed) in frame.edges() {
        write_edge(edge, placed, panel.nodes[edge.to].shape != Shape::Fork, f)?;
    }
    for (edge, placed) in frame.edges() {
        write_lines(edge.label.iter().map(|line| (edge.ink, line)), placed.label, LABEL_SIZE, f)?;
    }
    panel.nodes.iter().zip(&layout.nodes).try_for_each(|(node, placed)| write_node(node, placed, f))?;
    f.write_str("</g>\n")
}

fn write_edge(edge: &Edge, placed: &PlacedEdge, has_head: bool, f: &mut Formatter<'_>) -> fmt::Result {
    let mut points = placed.curve.0.clone();
    if let ([.., control, tip], true) = (&mut points[..], has_head) {
        let (back, length) = ((*control - *tip).unit(), if edge.ink.is_highlight() { 10.0 } else { 8.5 });
        let (base, wing) = (*tip + back * length, back.across() * (length * 0.4));
        let notch = *tip + back * (length * 0.75);
        writeln!(f, r#"<path d="M{tip} L{} L{notch} L{} Z" fill="{}"/>"#, base + wing, base - wing, edge.ink.colour())?;
        // The line ends inside the head, and still arrives along its axis.
        *control = *tip + back * (*control - *tip).length().max(length + 3.0);
        *tip = *tip + back * (length * 0.7);
    }
    let dashes = dashes(edge.is_dashed);
    writeln!(f, r#"<path d="{}" fill="none" {}{dashes}/>"#, path(&points), stroke(edge.ink))
}

fn write_node(node: &Node, placed: &PlacedNode, f: &mut Formatter<'_>) -> fmt::Result {
    let PlacedNode { centre, half_width, radius, notes } = *placed;
    let fill = match node.shape {
        Shape::Start => return Ok(()),
        Shape::Fork => node.ink.colour(),
        Shape::State | Shape::Transition { .. } => node.tint.fill,
    };
    let (height, radius, is_dashed) = match node.shape {
        Shape::Transition { is_optional } => (BOX_HEIGHT, 0.0, is_optional),
        _ => (2.0 * radius, radius, false),
    };
    let (x, y, width) = (centre.x - half_width, centre.y - height / 2.0, 2.0 * half_width);
    write!(f, r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height}" rx="{radius}" fill="{fill}" "#)?;
    writeln!(f, "{}{}/>", stroke(node.ink), dashes(is_dashed))?;
    if node.shape != Shape::Fork {
        let ink = if node.ink == Ink::Faint { Ink::Faint } else { Ink::Plain };
        write_text(&node.name, centre - Point::new(0.0, LINE_HEIGHT / 2.0), NAME_SIZE, ink, "", f)?;
    }
    write_lines(node.notes.iter().map(|(ink, line)| (*ink, line)), notes, NOTE_SIZE, f)
}
