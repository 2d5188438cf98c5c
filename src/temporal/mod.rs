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
mod certify;
mod check;
mod evidence;
mod json;
mod play;
mod property;
mod synth;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use answer::{Run, Verdict};
pub use check::Check;
use maymust_analysis::expansion::{Keep, expand_one};
pub use maymust_analysis::temporal::Runs;
use maymust_analysis::temporal::{Attempts, Variant, all_variants, decisive_variant};
use maymust_base::{Limits, Result};
use maymust_model::Spec;
use maymust_model::ltl::{self, Letters, Meaning, Proposition};
pub use play::{Play, Round};
pub use property::Property;
pub use synth::Synth;

use crate::Options;

/// The expansion of the groups of `spec` that is fine enough for a property with `propositions`.
pub(crate) fn expanded(spec: &Spec, propositions: &[Proposition], limits: &Limits) -> Result<Option<Spec>> {
    let names: Vec<_> = propositions.iter().map(|proposition| &*proposition.name).collect();
    expand_one(spec, Keep::Distinct(&names), limits)
}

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

    /// The formula read anew, if it was read without the specification and has cut one of its names into operators.
    fn reread(&self, limits: &Limits) -> Result<Option<maymust_automata::Property>> {
        if self.property.formula().is_none() {
            return Ok(None);
        }
        let quoted = ltl::quote_names(self.property.source(), self.spec)?;
        let differs = quoted.text() != self.property.source().text();
        differs.then(|| maymust_automata::Property::from_ltl(quoted, limits)).transpose()
    }

    /// The subject with the result of [`Subject::reread`].
    fn with(self, reread: &'a Option<maymust_automata::Property>) -> Self {
        Self { property: reread.as_ref().unwrap_or(self.property), ..self }
    }

    /// The specification without groups on its transitions, if it has any groups.
    fn expanded(&self, limits: &Limits) -> Result<Option<Arc<Spec>>> {
        Ok(expanded(self.spec, self.property.propositions(), limits)?.map(Arc::new))
    }

    /// The subject with the result of [`Subject::expanded`].
    fn on(self, expanded: &'a Option<Arc<Spec>>) -> Self {
        Self { spec: expanded.as_deref().unwrap_or(self.spec), ..self }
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
