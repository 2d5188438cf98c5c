//! Modal specifications: the one model that covers LTS, MTS, DMTS, OTS, BMTS and PMTS, with its
//! file formats and the syntax of its logics. Nothing here needs a solver.

pub mod admit;
pub mod composition;
mod costs;
pub mod ctl;
pub mod declared;
pub mod definition;
pub mod features;
mod flat;
mod format;
pub mod formats;
mod formula;
mod kind;
mod logic;
pub mod ltl;
mod names;
pub mod net;
pub mod observation;
mod polarity;
pub mod random;
pub mod rewrite;
mod span;
mod spec;
mod spelling;
mod state;
pub mod weight_logic;

pub use costs::Costs;
pub use flat::{Flat, FlatBuilder, Letter, Step};
pub use formula::Formula;
pub use kind::Kind;
pub use logic::Logic;
pub use names::{ActionId, HardwareId, Id, LabelId, Names, ParamId, PlaceId, StateId};
pub use span::Span;
pub use spec::{ActionOrder, Groups, Spec, SpecBuilder};
pub use state::{Atom, Obligation, State, Transition};
pub use weight_logic::walk;
