//! Questions about modal specifications: transition systems that say what an implementation may
//! and must do.
//!
//! Load a [`Spec`], ask, and read the answer:
//!
//! ```
//! use maymust::Spec;
//!
//! let light = Spec::load("examples/traffic/european.mts")?;
//! let any = Spec::load("examples/traffic/any.mts")?;
//! assert!(maymust::refine(&light, &any)?.holds());
//!
//! let stuck: Spec = "state green {}".parse()?;
//! let answer = maymust::refine(&stuck, &any)?;
//! assert_eq!(answer.explanation().unwrap().path(), [("green", "green")]);
//! # Ok::<(), maymust::Error>(())
//! ```
//!
//! Each question is a type that implements [`Question`]. [`Options`] set its limits and its solver:
//!
//! ```
//! use std::time::Duration;
//! use maymust::{Limits, Options, Question, Spec, refine::Refine};
//!
//! # let spec: Spec = "state s { may a -> s }".parse()?;
//! let limits = Limits::default().with_timeout(Duration::from_secs(10));
//! let options = Options::default().with_limits(limits).with_solver("builtin".parse()?);
//! assert!(Refine::new(&spec, &spec).ask(&options)?.holds());
//! # Ok::<(), maymust::Error>(())
//! ```
//!
//! [`Decide::decide`] reads the answer of any question in one way: yes or no, whether it is checked, and its JSON.
//!
//! The default feature `cli` builds the `maymust` command. A program that only uses the library can turn it off.
//!
//! What this crate documents keeps working in later releases. Hidden items, and the `maymust-*`
//! crates behind it, promise nothing.

pub mod certificate;
pub mod channels;
pub mod cheapest;
mod check;
pub mod common;
pub mod configure;
pub mod ctl;
mod distinguish;
pub mod draw;
mod equations;
pub mod features;
pub mod hml;
mod json;
pub mod lint;
pub mod net;
pub mod net_refine;
pub mod operands;
pub mod operations;
mod plot;
mod question;
pub mod reduce;
pub mod refine;
mod relation;
pub mod rewrite;
pub mod safety;
pub mod silent;
pub mod temporal;
pub mod thorough;
pub mod uniform;
pub mod weight_logic;
mod winners;

pub use maymust_base::{Error, ErrorKind, Limit, Limits, Result};
pub use maymust_model::formats::{Format, ReadOptions};
pub use maymust_model::{Kind, Spec};
pub use maymust_solvers::{Instance, Solver};
pub use question::{Decide, Decided, Options, Question};
pub use refine::refine;
#[doc(hidden)]
pub use relation::NamedPairs;

/// The parts of a [`Spec`], for looking into one or building one.
pub mod model {
    pub use maymust_model::{
        ActionId, Atom, Costs, Formula, Groups, HardwareId, Id, LabelId, Names, Obligation, ParamId, Span, SpecBuilder,
        State, StateId, Transition,
    };
}
