//! Linear conditions on several weights: a question as it applies to one specification, and the evidence for its answer.
//!
//! Every question is a safety game. The *keeper* wants the sums to stay *safe*, and the *attacker* wants to make them
//! unsafe. Under `G f` the player is the keeper, and f is safe. Under `F f` the player is the attacker, and `!f` is safe.
//! Only the weights that the formula names take part, and they are numbered in the order of the specification.

mod arena;
mod evidence;
mod finite;
mod query;
mod scope;
mod setting;
mod slacks;
mod unknowns;

pub use arena::Arena;
pub use evidence::{Credit, Credits, Proof, Ranks, Reply, Round, Survey, Threat, Threats};
pub use finite::Finite;
pub use query::Query;
pub use setting::{Amount, Setting, Wanted};
pub use slacks::Slacks;
pub use unknowns::{Region, without};

/// Stands for a number that is as large as you like: no bound, or any credit.
pub const FREE: i64 = i64::MAX;

/// `number` as a sum or slack, which leaves room to add two of them.
pub fn modest(number: i128) -> maymust_base::Result<i64> {
    if number.unsigned_abs() < 1 << 61 { Ok(number as i64) } else { Err(super::too_large()) }
}
