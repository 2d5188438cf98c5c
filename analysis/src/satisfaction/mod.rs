//! Hennessy-Milner equations, read on the states of a specification.
//!
//! A *claim* says that a state meets a [goal](maymust_model::formats::hml::Goal). All claims are presumed true, and one
//! fails if some admissible set violates its goal, given the claims that have failed. What is left is the greatest
//! solution. The method is that of Møller's thesis.
//!
//! | file | gives |
//! |---|---|
//! | `claims` | the claims that the initial ones rest on, and the formula that says when each fails |
//! | `explicit` | a bit for each claim, under one valuation |
//! | `symbolic` | a set of valuations for each claim |
//!
//! The evidence of both is the order in which claims were updated. The checker repeats those updates by itself.

mod claims;
mod explicit;
mod symbolic;

pub use claims::{Claim, Claims};
pub use explicit::failing_under;
pub use symbolic::{Passing, passing, passing_within};
