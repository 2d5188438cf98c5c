//! One module a question: a problem goes in, a solver instance and its decoder come out.

pub mod channels;
pub mod cheapest;
pub mod common;
pub mod configure;
pub mod ctl;
pub mod refine;
pub mod rewrite;
pub mod safety;
pub mod satisfaction;
pub mod silent;
pub mod temporal;
pub mod thorough;
pub mod weight_logic;
