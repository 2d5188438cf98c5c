//! Seeded families of benchmark problems.

mod cheapest;
mod common;
mod refine;
mod temporal;
