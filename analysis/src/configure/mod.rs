//! Which products of a specification meet a requirement, and how many are they?
//!
//! A *product* is a valuation under which the specification has an implementation. Every set of valuations here is a
//! gate of one circuit over the parameters. The feature model is a gate too, and only SAT and the counter ever see it,
//! so it may be far too large for one decision diagram.
//!
//! | file | gives |
//! |---|---|
//! | `family` | the circuit, and the gate of the products |
//! | `guards` | the gates under which a state has an implementation, and under which a step can be taken |
//! | `temporal`, `refines` | the gate of the products that meet a requirement |
//! | `count` | the number of valuations in a gate, and disjoint cubes that cover them |
//! | `describe` | a short formula for a gate |

mod count;
mod describe;
mod family;
mod guards;
mod refines;
mod temporal;
#[cfg(test)]
mod tests;

use maymust_base::{Limits, Result};
use maymust_model::Spec;

pub use count::Models;
pub use describe::describe;
pub use family::Family;
pub use refines::Refining;
pub use temporal::GuardedProduct;

impl Family {
    /// Finds the products of `spec`.
    pub fn new(spec: &Spec, limits: &Limits) -> Result<Self> {
        let mut family = Self::of_feature_model(spec);
        let rest = family.rest.clone();
        let guards = guards::Guards::new(&mut family, &rest, false, limits)?;
        let consistent = family.circuit.or(rest.initial().iter().map(|&id| guards.live(id)));
        family.live = rest.state_ids().map(|id| guards.live(id)).collect();
        let formula = describe(&mut family, consistent, limits)?;
        (family.consistent, family.consistency) = (family.smaller(consistent, formula.as_ref()), formula);
        Ok(family)
    }
}
