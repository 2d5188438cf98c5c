//! CNF, QBF and games as data, with their file formats, bundled solvers and external drivers.

mod circuit;
mod cnf;
pub mod games;
mod lit;
mod sat;

pub use circuit::{Circuit, CircuitSat};
pub use cnf::Cnf;
pub use lit::{Assignment, Lit, Var};
pub use sat::Sat;
