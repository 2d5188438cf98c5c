//! Making specifications from specifications.
//!
//! | function | result | law, with `<=` for modal refinement |
//! |---|---|---|
//! | [`conjoin`] | `A & B` | `X <= A & B` exactly if `X <= A` and `X <= B` |
//! | [`disjoin`] | `A \| B` | `A \| B <= X` exactly if `A <= X` and `B <= X` |
//! | [`compose`] | `A \|\| B` | refining an operand refines the result |
//! | [`quotient`] | `S / T` | `X <= S / T` exactly if `X \|\| T <= S` |
//! | [`deterministic_hull`] | `D(S)` | `S <= D(S)`, and it is the least deterministic one |
//! | [`parameter_free_hull`] | `P(S)` | `S <= P(S)` |
//! | [`greatest_implementation`] | `G(S)` | `G(S) <= S`, and it has every infinite run of an implementation of `S` |
//! | [`prune`], [`to_kind`], [`single_initial`], [`expand_groups`] | | the implementations stay the same |
//!
//! A result has only reachable states, simplified obligations, and the alphabets and costs of all operands.
//! Each function fails with [`ErrorKind::Input`](crate::ErrorKind::Input) where it is not defined, and with
//! [`ErrorKind::Limit`](crate::ErrorKind::Limit) when its result outgrows the limits.
//!
//! ```
//! use maymust::operations::{Composition, Division, Weights, compose, prune, quotient};
//! use maymust::{Limits, Spec};
//!
//! let budget: Spec = "state s { must send <0,10> -> s }".parse()?;
//! let radio: Spec = "state r { must send <3,4> -> r }".parse()?;
//! let limits = Limits::default();
//!
//! let rest = prune(&quotient(&budget, &radio, &Division::default().with_weights(Weights::Sum), &limits)?, &limits)?;
//! assert!(rest.to_string().contains("must send <-3,6>"));
//!
//! let system = compose(&[&rest, &radio], &Composition::default().with_weights(Weights::Sum), &limits)?;
//! assert!(system.to_string().contains("must send <0,10>"));
//! # Ok::<(), maymust::Error>(())
//! ```

pub use maymust_analysis::operations::{
    Composition, Division, Synchronisation, Weights, blocked_actions, compose, conjoin, conjoin_with_same_params,
    deterministic_hull, disjoin, expand_groups, greatest_implementation, parameter_free_hull, prune, quotient,
    single_initial, to_kind,
};
