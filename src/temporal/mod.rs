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

mod answer;
pub(crate) mod atoms;
mod certify;
mod check;
pub(crate) mod evidence;
mod fluents;
mod json;
mod play;
mod property;
mod synth;
#[cfg(test)]
mod tests;

pub use answer::{Run, Verdict};
pub use check::Check;
pub use fluents::{FluentProperty, FluentQuestion, FluentVerdict};
pub use maymust_analysis::temporal::Runs;
use maymust_analysis::temporal::{Attempts, Variant, all_variants, decisive_variant};
use maymust_base::{Limits, Result};
use maymust_model::Spec;
use maymust_model::ltl::{Letters, Meaning};
pub use play::{Play, Round};
pub use property::Property;
pub use synth::Synth;

use self::atoms::Prepared;
use crate::Options;

/// What both questions are about.
#[derive(Clone, Copy, Debug)]
struct Subject<'a> {
    spec: &'a Spec,
    property: &'a maymust_automata::Property,
    runs: Runs,
}

impl<'a> Subject<'a> {
    fn new(spec: &'a Spec, property: &'a Property) -> Self {
        Self { spec, property: &property.0, runs: Runs::default() }
    }

    fn prepare(&self, limits: &Limits) -> Result<Prepared> {
        Prepared::new(self.spec, self.spec, self.property, limits)
    }

    /// The subject that the searches get.
    fn with(self, prepared: &'a Prepared) -> Self {
        Self { spec: prepared.spec(self.spec), property: prepared.property(self.property), ..self }
    }

    fn meaning(&self) -> Result<Meaning> {
        Meaning::new(self.property.source(), self.property.propositions(), self.spec)
    }

    fn letters(&self) -> Result<Letters> {
        Ok(Letters::new(self.spec, &self.meaning()?, self.runs == Runs::Maximal))
    }

    /// Variants among which is a witness if there is one, and an implementation if there is one.
    fn decisive_variants(&self, attempts: &mut dyn Attempts, options: &'a Options) -> Result<Vec<Variant<'a>>> {
        match options.solver {
            Some(_) => all_variants(self.spec, self.runs, &options.limits),
            None => decisive_variant(self.spec, self.runs, attempts, &options.limits).map(Vec::from_iter),
        }
    }
}
