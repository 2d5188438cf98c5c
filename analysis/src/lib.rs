//! Algorithms that work on specifications directly and may ask a bundled solver about an obligation.

pub mod bisimulation;
pub mod lint;
pub mod obligation;
pub mod operations;
pub mod refine;
pub mod relabel;
pub mod silent;
pub mod thorough;
