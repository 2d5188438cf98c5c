//! The dialects of DOT that hold specifications: modal systems, plain automata and featured systems.

mod featured;
mod guard;
mod modal;
mod plain;
mod states;
#[cfg(test)]
mod tests;

use maymust_base::dot::{self, Attribute, Edge, Graph};
use maymust_base::{Result, Source};

pub(super) use modal::text;
use states::States;

use super::{Format, ReadOptions};
use crate::Spec;

/// Reads the dialect that `format` names or, for [`Format::Dot`], the one that the graph shows. Tells which it was.
pub(super) fn read(source: &Source, format: Format, options: &ReadOptions) -> Result<(Spec, Format)> {
    let graph = dot::parse(source, &options.limits)?;
    if !graph.directed {
        return Err(source.error(0, "the graph is not directed").help("write `digraph`, and `->` for edges"));
    }
    if let Some(vertex) = graph.nodes.iter().find(|node| node.attributes.get("player").is_some())
        && !is_modal(&graph)
        && !is_featured(&graph)
    {
        let error = source.error(vertex.offset, "this node has a player, and no edge has a modality");
        return Err(error.help("this is a game, not a specification: give it to `maymust solve`"));
    }
    if let Some(mark) = graph.attributes.get("comment").filter(|comment| comment.value == dot::PICTURE_MARK) {
        source.doubt(
            mark.offset,
            "this is a picture, which may not mean what it was drawn from; `convert -o FILE.dot` writes a specification",
        );
    }
    Ok(match format {
        Format::Moore => (plain::read(source, &graph, true, options)?, format),
        _ if format == Format::Fts || is_featured(&graph) => (featured::read(source, &graph, options)?, Format::Fts),
        _ if is_modal(&graph) => (modal::read(source, &graph, options)?, format),
        _ => (plain::read(source, &graph, false, options)?, format),
    })
}

fn is_modal(graph: &Graph) -> bool {
    graph.edges.iter().any(|edge| edge.attributes.get("modality").is_some())
}

fn is_featured(graph: &Graph) -> bool {
    let has_guard = |edge: &Edge| edge.attributes.get("label").is_some_and(|label| label.value.contains('|'));
    graph.attributes.get("FM").is_some()
        || (!is_modal(graph) && graph.edges.iter().any(has_guard) && !states::start_markers(graph).contains(&true))
}

/// The label of an edge. `example` shows one in the error if there is none.
fn label<'g>(source: &Source, edge: &'g Edge, example: &str) -> Result<&'g Attribute<'g>> {
    let missing = || source.error(edge.offset, "this edge has no label").help(format!("add `[label=\"{example}\"]`"));
    edge.attributes.get("label").ok_or_else(missing)
}
