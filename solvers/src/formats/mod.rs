//! The file formats of solver instances.

mod dimacs;
mod numbering;
mod qcir;
mod read;
mod scramble;
#[cfg(test)]
mod tests;
pub(crate) mod write;

use std::fmt;

pub(crate) use numbering::Numbering;

/// A file format that solvers read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A formula in conjunctive normal form.
    Dimacs,
    /// The same with a quantifier prefix.
    Qdimacs,
    /// A circuit with a quantifier prefix.
    Qcir,
    /// A parity game as PGSolver reads it.
    Parity,
    /// A mean-payoff game in Game Graph Gym's DOT.
    MeanPayoff,
}

impl Format {
    /// All formats.
    pub const ALL: [Self; 5] = [Self::Dimacs, Self::Qdimacs, Self::Qcir, Self::Parity, Self::MeanPayoff];

    /// The name in JSON and in tables.
    pub fn name(self) -> &'static str {
        ["dimacs", "qdimacs", "qcir", "pgsolver", "meanpayoff"][self as usize]
    }

    /// The usual extension of a file, without the dot.
    pub fn extension(self) -> &'static str {
        ["cnf", "qdimacs", "qcir", "pg", "dot"][self as usize]
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["DIMACS", "QDIMACS", "QCIR", "parity games", "mean-payoff games"][*self as usize])
    }
}
