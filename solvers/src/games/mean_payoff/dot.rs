//! Game Graph Gym's format for mean-payoff games, a subset of Graphviz DOT.

use std::io::{self, Write};

use super::MeanPayoffGame;

impl MeanPayoffGame {
    /// Writes the game in Game Graph Gym's format. Vertex 7 is called `v7`.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        for comment in self.comments() {
            // A backslash could join the next line to the comment.
            writeln!(out, "// {}", comment.replace(|c: char| c.is_control() || c == '\\', " "))?;
        }
        writeln!(out, "digraph MeanPayoffGame {{")?;
        for vertex in self.vertices() {
            let (player, weight) = (self.owner(vertex).number(), self.weight(vertex));
            writeln!(out, "    v{vertex} [name=\"v{vertex}\", player={player}, weight={weight}];")?;
        }
        for (from, to) in self.edges() {
            writeln!(out, "    v{from} -> v{to};")?;
        }
        writeln!(out, "}}")
    }
}
