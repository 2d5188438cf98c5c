//! Do all implementations of a specification have a temporal property ([`Check`]), and does one ([`Synth`])?
//!
//! ```
//! use maymust::temporal::{Check, Property, Runs, Synth};
//! use maymust::{Limits, Options, Question, Spec};
//!
//! let spec: Spec = "state idle { must ask -> busy }; state busy { may work -> busy; may answer -> idle }".parse()?;
//! let property = Property::ltl("G(ask -> F answer)", &Limits::default())?;
//! assert!(!Check::new(&spec, &property).ask(&Options::default())?.holds());
//! let found = Synth::new(&spec, &property).runs(Runs::DeadlockFree).ask(&Options::default())?;
//! assert_eq!(found.witness().map(Spec::transition_count), Some(2));
//! # Ok::<(), maymust::Error>(())
//! ```

mod check;
mod evidence;
mod property;
mod synth;
#[cfg(test)]
mod tests;
mod variants;
mod verdict;

pub use check::Check;
use maymust_base::Result;
pub use maymust_encoders::temporal::Runs;
use maymust_model::Spec;
use maymust_model::ltl::{Letters, Meaning};
pub use property::Property;
pub use synth::Synth;
pub use verdict::{Run, Verdict};

/// What both questions are about.
#[derive(Clone, Copy, Debug)]
struct Subject<'a> {
    spec: &'a Spec,
    property: &'a maymust_model::ltl::Property,
    runs: Runs,
}

impl<'a> Subject<'a> {
    fn new(spec: &'a Spec, property: &'a Property) -> Self {
        Self { spec, property: &property.0, runs: Runs::default() }
    }

    fn letters(&self) -> Result<Letters> {
        Ok(Letters::new(self.spec, &Meaning::new(self.property, self.spec)?, self.runs == Runs::Maximal))
    }
}
