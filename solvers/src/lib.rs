//! CNF, QBF and games as data, with their file formats, bundled solvers and external drivers.

pub mod games;
