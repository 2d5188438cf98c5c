//! PGSolver's formats for parity games and their solutions.

use std::io::{self, Write};

use super::ParityGame;

impl ParityGame {
    /// Writes the game in PGSolver's format, which has no comments.
    ///
    /// The header holds the highest vertex number, as PGSolver defines it.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "parity {};", self.vertex_count().saturating_sub(1))?;
        for vertex in self.vertices() {
            write!(out, "{vertex} {} {}", self.priority(vertex), self.owner(vertex).number())?;
            for (position, next) in self.successors(vertex).iter().enumerate() {
                write!(out, "{}{next}", if position == 0 { ' ' } else { ',' })?;
            }
            out.write_all(b";\n")?;
        }
        Ok(())
    }
}
