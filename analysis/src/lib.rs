//! Algorithms that work on specifications directly and may ask a bundled solver about an obligation.

pub mod bisimulation;
pub mod bounded_game;
pub mod channels;
pub mod cheapest;
pub mod common;
pub mod configure;
pub mod ctl;
pub mod expansion;
pub mod hml;
pub mod lint;
pub mod matrix;
pub mod net;
pub mod net_refine;
pub mod obligation;
pub mod operations;
pub mod refine;
pub mod relabel;
pub mod rewrite;
pub mod safety;
pub mod satisfaction;
pub mod silent;
pub mod temporal;
pub mod thorough;
pub mod walk;
pub mod weight_logic;
