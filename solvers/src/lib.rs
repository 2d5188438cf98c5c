//! CNF, QBF and games as data, with their file formats, bundled solvers and external drivers.
//!
//! [`Solver`] is the way in: it hands an instance to the solver that the user chose, and checks what comes back.
//!
//! | module | holds |
//! |---|---|
//! | `lit`, `cnf`, `circuit`, `qbf`, [`games`] | the instances, and the bundled solvers for QBF and games |
//! | `sat`, `proving`, `splr` | the bundled SAT solvers: CaDiCaL for many calls, CaDiCaL with a proof, and splr |
//! | `formats` | reading and writing files |
//! | `external` | running other programs and reading their output |
//! | [`proof`], `certify` | the checks of "unsatisfiable" and of a QBF's truth |
//! | `solver` | the choice among all these, a file for each class of instance |

mod certify;
mod circuit;
mod cnf;
mod external;
mod formats;
pub mod games;
mod instance;
mod lit;
mod numbering;
pub mod proof;
mod proving;
mod qbf;
mod sat;
mod solver;
mod splr;
#[cfg(test)]
mod testing;

pub use circuit::{Circuit, CircuitSat, Gate};
pub use cnf::Cnf;
pub use formats::{Format, InstanceFile, Names};
pub use instance::Instance;
pub use lit::{Assignment, Lit, Var};
pub use qbf::{Block, Prefix, Qbf, QbfAnswer, QbfSearch, QuantifiedCircuit, Quantifier};
pub use sat::Sat;
pub use solver::{Doubt, Finding, QbfVerdict, Scrutiny, Solver, SolverInfo, known_solvers};
