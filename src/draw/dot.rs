//! Writing a diagram for Graphviz.

use std::fmt::{self, Display, Formatter};

use maymust_base::dot::quoted;

use super::diagram::{Diagram, Ink, Node, Panel, Shape};

/// Lines as one string, in which Graphviz finds neither an escape nor an entity.
fn lines<'a>(lines: impl IntoIterator<Item = &'a String>, line_end: &str) -> String {
    let inner = lines.into_iter().map(|line| {
        let quoted = quoted(&without_entities(line)).to_string();
        quoted[1..quoted.len() - 1].to_owned()
    });
    let last_end = if line_end == "\\l" { line_end } else { "" };
    format!("\"{}{last_end}\"", inner.collect::<Vec<_>>().join(line_end))
}

fn without_entities(line: &str) -> String {
    if line.contains(';') { line.replace('&', "&amp;") } else { line.into() }
}

fn centred<'a>(text: impl IntoIterator<Item = &'a String>) -> String {
    lines(text, "\\n")
}

/// The attributes that `ink` adds to the defaults.
fn inked(ink: Ink) -> impl Display {
    fmt::from_fn(move |f| match ink {
        Ink::Plain => Ok(()),
        _ => write!(f, ", color=\"{0}\", fontcolor=\"{0}\", penwidth={1}", ink.colour(), ink.weight()),
    })
}

pub(super) fn write(diagram: &Diagram, f: &mut Formatter<'_>) -> fmt::Result {
    f.write_str("digraph {\n  rankdir=LR\n  graph [fontname=Helvetica, fontsize=11, labeljust=l, nodesep=0.45]\n")?;
    f.write_str("  node [fontname=Helvetica, fontsize=12, shape=ellipse, width=0.45, height=0.45, margin=0.04]\n")?;
    f.write_str("  edge [fontname=Helvetica, fontsize=11, arrowsize=0.75]\n")?;
    let mut caption: Vec<_> = diagram.legend.iter().map(|(ink, line)| legend_line(*ink, line)).collect();
    let prefixes = if diagram.panels.len() == 1 { ["s", ""] } else { ["l", "r"] };
    // Graphviz stacks clusters from the bottom up.
    for (panel, prefix) in diagram.panels.iter().zip(prefixes).rev() {
        let Some(title) = &panel.title else {
            caption.splice(0..0, panel.remarks.iter().cloned());
            write_panel(panel, prefix, "  ", f)?;
            continue;
        };
        writeln!(f, "  subgraph cluster_{prefix} {{")?;
        writeln!(
            f,
            "    graph [label={}, color=\"#c8c8c8\"]",
            lines([title].into_iter().chain(&panel.remarks), "\\l")
        )?;
        write_panel(panel, prefix, "    ", f)?;
        f.write_str("  }\n")?;
    }
    for link in &diagram.links {
        let ([left, right], colour) = (link.nodes, link.tint.line);
        writeln!(f, "  l{left} -> r{right} [style=dotted, dir=none, constraint=false, color=\"{colour}\"]")?;
    }
    if !caption.is_empty() {
        writeln!(f, "  label={}", lines(&caption, "\\l"))?;
    }
    f.write_str("}\n")
}

/// A graph's label has one colour, so the line names its own.
fn legend_line(ink: Ink, line: &str) -> String {
    match ink {
        Ink::Path => format!("blue: {line}"),
        Ink::Alarm => format!("red: {line}"),
        _ => line.into(),
    }
}

fn write_panel(panel: &Panel, prefix: &str, indent: &str, f: &mut Formatter<'_>) -> fmt::Result {
    for (number, node) in panel.nodes.iter().enumerate() {
        writeln!(f, "{indent}{prefix}{number} [{}]", attributes(node))?;
    }
    for edge in &panel.edges {
        write!(f, "{indent}{prefix}{} -> {prefix}{} [", edge.from, edge.to)?;
        write!(f, "style={}", if edge.is_dashed { "dashed" } else { "solid" })?;
        if !edge.label.is_empty() {
            write!(f, ", label={}", centred(&edge.label))?;
        }
        let head = if panel.nodes[edge.to].shape == Shape::Fork { ", arrowhead=none" } else { "" };
        writeln!(f, "{head}{}]", inked(edge.ink))?;
    }
    Ok(())
}

fn attributes(node: &Node) -> impl Display {
    fmt::from_fn(|f| match node.shape {
        Shape::Start => f.write_str("shape=none, label=\"\", width=0, height=0"),
        Shape::Fork => write!(f, "shape=point, width=0.07{}", inked(node.ink)),
        Shape::State => {
            write!(f, "label={}{}", centred([&node.name]), inked(node.ink))?;
            if node.tint != super::diagram::Tint::NONE {
                write!(f, ", style=filled, fillcolor=\"{}\"", node.tint.fill)?;
            }
            match node.notes.is_empty() {
                true => Ok(()),
                false => write!(f, ", xlabel={}", centred(node.notes.iter().map(|(_, line)| line))),
            }
        }
    })
}
