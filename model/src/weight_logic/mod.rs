//! The logic of accumulated weights: its formulas, and the strategies that prove or refute one.
//!
//! The *keeper* wants the sum of the weights to stay within a set. Under `EG` it picks among a state's required
//! transitions. The *attacker* picks all values, and the transitions everywhere else.
//!
//! [`Property`] and [`Verdict`] serve `AG` and `EG` of the one weight `w`. [`linear`] has the wider logic.

mod condition;
mod formula;
pub mod linear;
mod parser;
mod strategy;
mod sums;
mod tuples;
pub mod walk;

pub use condition::{Condition, Inequality, too_large};
pub use formula::Property;
pub use parser::{Quantifier, Sentence, Variable};
pub use strategy::{Attack, Move, Rule, Verdict};
pub use sums::{Interval, Sums};
pub use tuples::{Tuples, for_each_point, volume};
