//! Writing a diagram for Graphviz.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use maymust_base::dot::{PICTURE_MARK, quoted};

use super::diagram::{Diagram, Ink, Node, Panel, Shape, Tint};
use super::layout::{self, Plan};
use super::{Direction, Style, page};

/// Lines as one quoted string, escaped so that Graphviz shows backslashes and `&name;` as they are.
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

/// The best plan for each panel. A graph has one direction, so the largest panel chooses it.
fn plans(diagram: &Diagram, style: &Style) -> (Option<Direction>, Vec<Plan>) {
    let best = |panel, direction| layout::plans(panel, direction, page::room(diagram)).swap_remove(0);
    let largest = diagram.panels.iter().max_by_key(|panel| panel.nodes.len());
    let direction = style.direction.or_else(|| largest.map(|panel| best(panel, None).direction));
    (direction, diagram.panels.iter().map(|panel| best(panel, direction)).collect())
}

pub(super) fn write(diagram: &Diagram, style: &Style, f: &mut Formatter<'_>) -> fmt::Result {
    let (direction, plans) = plans(diagram, style);
    writeln!(f, "digraph {{\n  rankdir={}", if direction == Some(Direction::Down) { "TB" } else { "LR" })?;
    // Graphviz also keeps this distance between the edges that pass a layer, and a compact plan has many of those.
    let distance = if plans.iter().all(|plan| plan.follows_edges) { 0.45 } else { 0.15 };
    writeln!(
        f,
        "  graph [fontname=Helvetica, fontsize=11, labeljust=l, nodesep={distance}, comment=\"{PICTURE_MARK}\"]"
    )?;
    f.write_str("  node [fontname=Helvetica, fontsize=12, shape=ellipse, width=0.45, height=0.45, margin=0.04]\n")?;
    f.write_str("  edge [fontname=Helvetica, fontsize=11, arrowsize=0.75]\n")?;
    let mut caption: Vec<_> = diagram.legend.iter().map(|(ink, line)| legend_line(*ink, line)).collect();
    let prefixes = if diagram.panels.len() == 1 { ["s", ""] } else { ["l", "r"] };
    // Graphviz stacks clusters from the bottom up.
    for ((panel, plan), prefix) in diagram.panels.iter().zip(&plans).zip(prefixes).rev() {
        let Some(title) = &panel.title else {
            caption.splice(0..0, panel.remarks.iter().cloned());
            write_panel(panel, plan, prefix, "  ", f)?;
            continue;
        };
        writeln!(f, "  subgraph cluster_{prefix} {{")?;
        writeln!(
            f,
            "    graph [label={}, color=\"#c8c8c8\"]",
            lines([title].into_iter().chain(&panel.remarks), "\\l")
        )?;
        write_panel(panel, plan, prefix, "    ", f)?;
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

/// Graphviz gives all of a graph's label one colour, so a line of the legend names its colour in words.
fn legend_line(ink: Ink, line: &str) -> String {
    match ink {
        Ink::Path => format!("blue: {line}"),
        Ink::Alarm => format!("red: {line}"),
        _ => line.into(),
    }
}

fn write_panel(panel: &Panel, plan: &Plan, prefix: &str, indent: &str, f: &mut Formatter<'_>) -> fmt::Result {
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
        let is_backwards = !plan.follows_edges && plan.ranks[edge.from] > plan.ranks[edge.to];
        writeln!(f, "{head}{}{}]", inked(edge.ink), if is_backwards { ", constraint=false" } else { "" })?;
    }
    // Graphviz ranks nodes along the edges by itself. Any other plan has to be spelt out.
    if !plan.follows_edges {
        let mut layers = BTreeMap::<_, Vec<_>>::new();
        for (node, rank) in plan.ranks.iter().enumerate().filter(|&(node, _)| panel.nodes[node].shape != Shape::Start) {
            layers.entry(rank).or_default().push(format!("{prefix}{node}"));
        }
        layers.values().try_for_each(|nodes| writeln!(f, "{indent}{{ rank=same; {} }}", nodes.join("; ")))?;
    }
    Ok(())
}

fn attributes(node: &Node) -> impl Display {
    fmt::from_fn(|f| match node.shape {
        Shape::Start => f.write_str("shape=none, label=\"\", width=0, height=0"),
        Shape::Fork => write!(f, "shape=point, width=0.07{}", inked(node.ink)),
        Shape::Transition { is_optional } => {
            let style = if is_optional { "dashed" } else { "solid" };
            write!(f, "shape=box, height=0.3, style={style}, label={}", centred([&node.name]))
        }
        Shape::State => {
            write!(f, "label={}{}", centred([&node.name]), inked(node.ink))?;
            if node.tint != Tint::NONE {
                write!(f, ", style=filled, fillcolor=\"{}\"", node.tint.fill)?;
            }
            match node.notes.is_empty() {
                true => Ok(()),
                false => write!(f, ", xlabel={}", centred(node.notes.iter().map(|(_, line)| line))),
            }
        }
    })
}
