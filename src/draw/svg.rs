//! Writing a diagram as SVG, with the panels below each other.

use std::fmt::{self, Display, Formatter, Write};

use super::diagram::{Diagram, Edge, Ink, Link, Node, Panel, Shape};
use super::layout::{LABEL_SIZE, LINE_HEIGHT, Layout, NAME_SIZE, NOTE_SIZE, PlacedEdge, PlacedNode, Point};
use super::text;

const MARGIN: f64 = 14.0;
const PANEL_GAP: f64 = 22.0;
const KEY_WIDTH: f64 = 26.0;
const HEADING_LINE: f64 = 16.0;

impl Display for Point {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1},{:.1}", self.x, self.y)
    }
}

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

/// Where a panel's heading starts, where its layout has its origin, and where it ends.
struct Frame {
    top: f64,
    origin: Point,
    bottom: f64,
}

fn frames(diagram: &Diagram, layouts: &[Layout], width: f64) -> Vec<Frame> {
    let mut top = MARGIN;
    let frames = diagram.panels.iter().zip(layouts).map(|(panel, layout)| {
        let lines = panel.title.iter().chain(&panel.remarks).count() as f64;
        let origin = Point::new((width - layout.size.x) / 2.0, top + lines * HEADING_LINE + lines.min(1.0) * 6.0);
        let frame = Frame { top, origin, bottom: origin.y + layout.size.y };
        top = frame.bottom + PANEL_GAP;
        frame
    });
    frames.collect()
}

pub(super) fn write(diagram: &Diagram, layouts: &[Layout], f: &mut Formatter<'_>) -> fmt::Result {
    let remarks = text::widest(diagram.panels.iter().flat_map(|panel| &panel.remarks), NOTE_SIZE);
    let legend = text::widest(diagram.legend.iter().map(|(_, line)| line), NOTE_SIZE) + KEY_WIDTH;
    let width = (layouts.iter().map(|layout| layout.size.x).fold(remarks.max(legend), f64::max) + 2.0 * MARGIN).ceil();
    let frames = frames(diagram, layouts, width);
    let legend_top =
        frames.last().map_or(0.0, |frame| frame.bottom) + if diagram.legend.is_empty() { 0.0 } else { 14.0 };
    let height = (legend_top + diagram.legend.len() as f64 * HEADING_LINE + MARGIN).ceil();

    write!(
        f,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}""#
    )?;
    writeln!(f, r#" font-family="Helvetica, Arial, sans-serif" text-anchor="middle" role="img">"#)?;
    writeln!(f, r##"<rect width="{width}" height="{height}" fill="#ffffff"/>"##)?;
    diagram.links.iter().try_for_each(|link| write_link(link, layouts, &frames, f))?;
    for ((panel, layout), frame) in diagram.panels.iter().zip(layouts).zip(&frames) {
        write_heading(panel, frame, width, f)?;
        write_panel(panel, layout, frame.origin, f)?;
    }
    for ((ink, line), row) in diagram.legend.iter().zip(0..) {
        let top = legend_top + f64::from(row) * HEADING_LINE;
        if ink.is_highlight() {
            writeln!(f, r#"<path d="M{} h18" {}/>"#, Point::new(MARGIN, top + 7.0), stroke(*ink))?;
        }
        let left = MARGIN + if ink.is_highlight() { KEY_WIDTH } else { 0.0 };
        write_text(line, Point::new(left, top), NOTE_SIZE, *ink, r#" text-anchor="start""#, f)?;
    }
    f.write_str("</svg>\n")
}

fn stroke(ink: Ink) -> impl Display {
    fmt::from_fn(move |f| write!(f, r#"stroke="{}" stroke-width="{}""#, ink.colour(), ink.weight()))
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

fn write_heading(panel: &Panel, frame: &Frame, width: f64, f: &mut Formatter<'_>) -> fmt::Result {
    if frame.top > MARGIN {
        let start = Point::new(MARGIN, frame.top - 7.0);
        writeln!(f, r##"<path d="M{start} H{}" stroke="#d8d8d8"/>"##, width - MARGIN)?;
    }
    let title = panel.title.iter().map(|title| (title, Ink::Plain, r#" text-anchor="start" font-weight="bold""#));
    let remarks = panel.remarks.iter().map(|remark| (remark, Ink::Remark, r#" text-anchor="start""#));
    title.chain(remarks).zip(0..).try_for_each(|((line, ink, more), row)| {
        write_text(line, Point::new(MARGIN, frame.top + f64::from(row) * HEADING_LINE), NOTE_SIZE, ink, more, f)
    })
}

fn write_panel(panel: &Panel, layout: &Layout, origin: Point, f: &mut Formatter<'_>) -> fmt::Result {
    writeln!(f, r#"<g transform="translate({origin})">"#)?;
    let edges = || panel.edges.iter().zip(&layout.edges);
    for is_highlight in [false, true] {
        for (edge, placed) in edges().filter(|(edge, _)| edge.ink.is_highlight() == is_highlight) {
            write_edge(edge, placed, panel.nodes[edge.to].shape != Shape::Fork, f)?;
        }
    }
    for (edge, placed) in edges() {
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
    write!(f, r#"<path d="M{} C"#, points[0])?;
    points[1..].iter().try_for_each(|point| write!(f, " {point}"))?;
    let dashes = if edge.is_dashed { r#" stroke-dasharray="5,3.5""# } else { "" };
    writeln!(f, r#"" fill="none" {}{dashes}/>"#, stroke(edge.ink))
}

fn write_node(node: &Node, placed: &PlacedNode, f: &mut Formatter<'_>) -> fmt::Result {
    let PlacedNode { centre, half_width, radius, notes } = *placed;
    let fill = match node.shape {
        Shape::Start => return Ok(()),
        Shape::Fork => node.ink.colour(),
        Shape::State => node.tint.fill,
    };
    let (x, y, width, height) = (centre.x - half_width, centre.y - radius, 2.0 * half_width, 2.0 * radius);
    write!(f, r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height}" rx="{radius}" fill="{fill}" "#)?;
    writeln!(f, "{}/>", stroke(node.ink))?;
    if node.shape == Shape::State {
        let ink = if node.ink == Ink::Faint { Ink::Faint } else { Ink::Plain };
        write_text(&node.name, centre - Point::new(0.0, LINE_HEIGHT / 2.0), NAME_SIZE, ink, "", f)?;
    }
    write_lines(node.notes.iter().map(|(ink, line)| (*ink, line)), notes, NOTE_SIZE, f)
}

/// A dotted curve that bends around the states in between, where it can.
fn write_link(link: &Link, layouts: &[Layout], frames: &[Frame], f: &mut Formatter<'_>) -> fmt::Result {
    let [start, end] = [0, 1].map(|side| frames[side].origin + layouts[side].nodes[link.nodes[side]].centre);
    let controls = |bend: f64| [0.3, 0.7].map(|share| start + (end - start) * share + Point::new(bend, 0.0));
    let collisions = |&bend: &f64| {
        let [first, second] = controls(bend);
        let at = |t: f64, u: f64| {
            start * (u * u * u) + first * (3.0 * u * u * t) + second * (3.0 * u * t * t) + end * (t * t * t)
        };
        let samples = (1..60).map(|step| f64::from(step) / 60.0).map(|t| at(t, 1.0 - t));
        let is_blocked = |point: &Point| {
            let others =
                |side: usize| layouts[side].nodes.iter().enumerate().filter(move |&(node, _)| node != link.nodes[side]);
            (0..2).any(|side| {
                others(side).any(|(_, node)| {
                    let offset = *point - frames[side].origin - node.centre;
                    offset.x.abs() < node.half_width + 6.0 && offset.y.abs() < node.radius + 6.0
                })
            })
        };
        samples.filter(|point| point.x < 2.0 || is_blocked(point)).count()
    };
    let bend = [0.0, 35.0, -35.0, 70.0, -70.0].into_iter().min_by_key(collisions).unwrap_or(0.0);
    let ([first, second], colour) = (controls(bend), link.tint.line);
    write!(f, r#"<path d="M{start} C{first} {second} {end}" fill="none" stroke="{colour}" "#)?;
    writeln!(f, r#"stroke-width="1.5" stroke-linecap="round" stroke-dasharray="0.1,4"/>"#)
}
