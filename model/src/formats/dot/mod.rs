//! The two dialects of DOT that hold specifications: AutomataLib's and FTS4VMC's.

mod featured;
mod guard;
mod modal;

use maymust_base::dot::{self, Attribute, Edge, Graph, Node};
use maymust_base::{Result, Source};

pub(super) use modal::text;

use super::{Format, ReadOptions};
use crate::{Spec, SpecBuilder, StateId};

/// Reads either dialect, or only featured systems if `format` says so, and tells which it was.
pub(super) fn read(source: &Source, format: Format, options: &ReadOptions) -> Result<(Spec, Format)> {
    let graph = dot::parse(source, &options.limits)?;
    if !graph.directed {
        return Err(source.error(0, "the graph is not directed").help("write `digraph`, and `->` for edges"));
    }
    if format == Format::Fts || is_featured(&graph) {
        Ok((featured::read(source, &graph, options)?, Format::Fts))
    } else {
        Ok((modal::read(source, &graph, options)?, Format::Dot))
    }
}

fn is_featured(graph: &Graph) -> bool {
    let has_guard = |edge: &Edge| edge.attributes.get("label").is_some_and(|label| label.value.contains('|'));
    let is_modal = graph.edges.iter().any(|edge| edge.attributes.get("modality").is_some())
        || graph.nodes.iter().any(modal::is_start_marker);
    graph.attributes.get("FM").is_some() || (!is_modal && graph.edges.iter().any(has_guard))
}

/// Adds the nodes that `is_state` accepts, and returns the state of each node.
fn add_states(
    builder: &mut SpecBuilder,
    source: &Source,
    graph: &Graph,
    is_state: impl Fn(&Node) -> bool,
) -> Result<Vec<Option<StateId>>> {
    let add = |node: &Node| {
        let state = is_state(node).then(|| builder.fresh_state(&node.name));
        if node.attributes.get("initial").map_or(Ok(false), |initial| truth(source, initial))? {
            builder.initial.extend(state);
        }
        Ok(state)
    };
    graph.nodes.iter().map(add).collect()
}

fn truth(source: &Source, attribute: &Attribute) -> Result<bool> {
    match attribute.value.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "1" => Ok(true),
        "false" | "no" | "0" | "" => Ok(false),
        other => Err(source.error(attribute.offset, format!("expected `True` or `False`, found `{other:.40}`"))),
    }
}

fn label<'g>(source: &Source, edge: &'g Edge, example: &str) -> Result<&'g Attribute<'g>> {
    let missing = || source.error(edge.offset, "this edge has no label").help(format!("add `[label=\"{example}\"]`"));
    edge.attributes.get("label").ok_or_else(missing)
}
