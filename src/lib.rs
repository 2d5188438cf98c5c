//! Questions about modal specifications: transition systems that say what an implementation may
//! and must do.

pub mod cheapest;
mod check;
pub mod common;
pub mod draw;
pub mod hml;
pub mod lint;
pub mod operations;
mod question;
pub mod reduce;
pub mod refine;
pub mod silent;
pub mod temporal;
pub mod thorough;
pub mod weight_logic;

pub use maymust_base::{Error, ErrorKind, Limit, Limits, Result};
pub use maymust_model::formats::{Format, ReadOptions};
pub use maymust_model::{Kind, Spec};
pub use maymust_solvers::{Instance, Solver};
pub use question::{Options, Question};
pub use refine::refine;

/// The parts of a [`Spec`], for looking into one or building one.
pub mod model {
    pub use maymust_model::{
        ActionId, Atom, Costs, Formula, HardwareId, Id, LabelId, Names, Obligation, ParamId, Span, SpecBuilder, State,
        StateId, Transition,
    };
}
