//! Game Graph Gym's format for mean-payoff games, a subset of Graphviz DOT.

use std::io::{self, Write};

use maymust_base::dot::{self, Attribute, Node};
use maymust_base::{Limits, Result, Source};

use super::MeanPayoffGame;
use crate::games::{Player, Vertex};

const EXAMPLE: &str = "declare each vertex like this: v3 [player=1, weight=9];";

impl MeanPayoffGame {
    /// Reads a game, and the names of its vertices. They are numbered in the order of their declarations.
    pub fn read(source: &Source, limits: &Limits) -> Result<(Self, Vec<String>)> {
        let graph = dot::parse(source, limits)?;
        if !graph.directed {
            return Err(source.error(0, "a game is a directed graph").help("write `digraph`, and `->` for its edges"));
        }
        if graph.nodes.is_empty() {
            return Err(source.error(0, "the game has no vertex").help(EXAMPLE));
        }
        let mut order: Vec<_> = (0..graph.nodes.len()).collect();
        order.sort_by_key(|&node| graph.nodes[node].declared.unwrap_or(graph.nodes[node].offset));
        let (mut builder, mut vertices) = (Self::builder(), vec![Vertex::NONE; order.len()]);
        for &position in &order {
            let node = &graph.nodes[position];
            vertices[position] = builder.add_vertex(owner(source, node)?, weight(source, node)?);
        }
        for edge in &graph.edges {
            if let Some(weight) = edge.attributes.get("weight") {
                return Err(source
                    .error(weight.offset, "weights belong on vertices, not on edges")
                    .help("put a vertex with this weight in the middle of the edge"));
            }
            builder.add_edge(vertices[edge.from], vertices[edge.to]);
        }
        builder.check_size(limits)?;
        Ok((builder.build(), order.iter().map(|&node| graph.nodes[node].name.to_string()).collect()))
    }

    /// Writes the game. Vertex 7 of a hundred is `v07`, so that sorting by name keeps the numbering.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let width = self.vertex_count().saturating_sub(1).to_string().len();
        for comment in self.comments() {
            // A backslash could join the next line to the comment.
            writeln!(out, "// {}", comment.replace(|c: char| c.is_control() || c == '\\', " "))?;
        }
        writeln!(out, "digraph MeanPayoffGame {{")?;
        for vertex in self.vertices() {
            let (player, weight) = (self.owner(vertex).number(), self.weight(vertex));
            writeln!(out, "    v{vertex:0width$} [name=\"v{vertex:0width$}\", player={player}, weight={weight}];")?;
        }
        for (from, to) in self.edges() {
            writeln!(out, "    v{from:0width$} -> v{to:0width$};")?;
        }
        writeln!(out, "}}")
    }
}

fn attribute<'a>(source: &Source, node: &'a Node<'a>, key: &str) -> Result<&'a Attribute<'a>> {
    node.attributes.get(key).ok_or_else(|| {
        let message = format!("the vertex `{}` has no `{key}`", node.name.escape_debug());
        source.error(node.declared.unwrap_or(node.offset), message).help(EXAMPLE)
    })
}

fn owner(source: &Source, node: &Node<'_>) -> Result<Player> {
    let player = attribute(source, node, "player")?;
    match player.value.trim() {
        "0" => Ok(Player::Even),
        "1" => Ok(Player::Odd),
        _ => Err(source.error(player.offset, "a player is 0 or 1").help("player 0 maximises, and player 1 minimises")),
    }
}

fn weight(source: &Source, node: &Node<'_>) -> Result<i64> {
    let weight = attribute(source, node, "weight")?;
    weight.value.trim().parse().map_err(|_| {
        source
            .error(weight.offset, "a weight is a whole number that fits in 64 bits")
            .help("scale all weights by one positive factor: the winners stay the same")
    })
}
