//! A temporal property, as users give it.

use std::path::Path;

use maymust_base::{Limits, Result, Source};
use maymust_model::Spec;

/// A set of runs: an LTL formula, or an automaton in HOA format.
#[derive(Debug)]
pub struct Property(pub(crate) maymust_automata::Property);

impl Property {
    /// Reads a formula in Spot's syntax.
    pub fn ltl(formula: &str, limits: &Limits) -> Result<Self> {
        maymust_automata::Property::from_ltl(Source::new("<formula>", formula), limits).map(Self)
    }

    /// Reads a formula about `spec`, in which a label or action such as `FIN` is that name and not `F IN`.
    ///
    /// A question reads a formula of [`Property::ltl`] in the same way. This also takes names such as `GM` that do not
    /// parse as operators, and has a warning for each place that could be read in two ways.
    pub fn ltl_about(formula: &str, spec: &Spec, limits: &Limits) -> Result<Self> {
        let mut formula = Source::new("<formula>", formula);
        if let Some(declarations) = spec.declarations() {
            // The fluents of an FSP file are names too: `FULL` is not `F ULL`.
            let mut names = maymust_model::SpecBuilder::default();
            for (name, fluents) in declarations.fluents(limits)? {
                names.labels.intern(&name);
                fluents.iter().flatten().for_each(|fluent| _ = names.labels.intern(&fluent.name));
            }
            formula = maymust_model::ltl::quote_names(&formula, &names.finish())?;
        }
        let quoted = maymust_model::ltl::quote_names(&formula, spec)?;
        maymust_automata::Property::from_ltl(quoted, limits).map(Self)
    }

    /// Reads an automaton in HOA format. It may be nondeterministic and have any acceptance condition.
    pub fn hoa(automaton: &str, limits: &Limits) -> Result<Self> {
        maymust_automata::Property::from_hoa(Source::new("<automaton>", automaton), limits).map(Self)
    }

    /// Reads an automaton in HOA format from a file, or from standard input for `-`.
    pub fn load_hoa(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        maymust_automata::Property::from_hoa(Source::read(path.as_ref(), limits)?, limits).map(Self)
    }

    /// Hands over what was odd about the file that it was read from.
    pub fn take_warnings(&self) -> Vec<String> {
        self.0.take_warnings()
    }

    /// A Büchi automaton for the infinite words that have the property, in HOA format.
    pub fn to_buchi(&self, limits: &Limits) -> Result<String> {
        self.0.buchi_hoa(limits)
    }

    /// A deterministic parity automaton for the infinite words that have the property, in HOA format.
    pub fn to_parity(&self, limits: &Limits) -> Result<String> {
        self.0.parity_hoa(limits)
    }

    /// A deterministic Rabin automaton for the infinite words that have the property, in HOA format.
    pub fn to_rabin(&self, limits: &Limits) -> Result<String> {
        self.0.rabin_hoa(false, limits)
    }

    /// The same with a generalized Rabin condition, which often takes far fewer states.
    pub fn to_generalized_rabin(&self, limits: &Limits) -> Result<String> {
        self.0.rabin_hoa(true, limits)
    }
}
