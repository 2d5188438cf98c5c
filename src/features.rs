//! Product lines: feature models, and the choice of some products.
//!
//! A feature is a parameter. [`Spec::with_features`] keeps the valuations that a feature model allows, and
//! [`Spec::with_condition`] those that satisfy a formula.
//!
//! ```
//! use maymust::features::FeatureModel;
//! use maymust::refine::Refine;
//! use maymust::{Limits, Options, Question, Spec};
//!
//! let model: FeatureModel = "features\n Machine\n  or\n   Tea\n   Soda".parse()?;
//! let line: Spec = "params Tea, Soda; state s { may tea -> s; may soda -> s; require (tea <-> Tea) & (soda <-> Soda) }"
//!     .parse()?;
//! let without_soda = line.with_features(&model).with_condition("!Soda", &Limits::default())?;
//! assert_eq!(without_soda.fixed(), [("Soda".to_owned(), false)]);
//!
//! let serves_tea: Spec = "params Tea; state t { may tea -> t; require tea & Tea }".parse()?;
//! assert!(Refine::new(&without_soda, &serves_tea).same_params(true).ask(&Options::default())?.holds());
//! # Ok::<(), maymust::Error>(())
//! ```
//!
//! Parameters are local to their specification. `same_params` on [`Refine`](crate::refine::Refine),
//! [`Thorough`](crate::thorough::Thorough) and [`Common`](crate::common::Common) makes those of one name one parameter.
//! A value that one operand has fixed must first be put into the others, with [`Spec::with_fixed`].

#[cfg(doc)]
use maymust_model::Spec;
pub use maymust_model::features::FeatureModel;
