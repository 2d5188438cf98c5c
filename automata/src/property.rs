//! A property of runs, and its automata.

use std::rc::Rc;

use maymust_base::{Limits, Result, Source};
use maymust_model::ltl::{self, Ltl, Proposition, Syntax, Word};

use super::Budget;
use super::alphabet::Alphabet;
use super::buchi::{Buchi, Nondeterministic, Tableau};
use super::diagram::Diagrams;
use super::hoa::{self, Hoa};
use super::parity::{Composer, FromParity, Machine, Rabin};
use super::terms::Terms;

#[derive(Debug)]
enum Body {
    Formula(Ltl),
    Automaton(Hoa),
}

/// A set of runs: an LTL formula, or an automaton in HOA format.
#[derive(Debug)]
pub struct Property {
    source: Source,
    propositions: Vec<Proposition>,
    body: Body,
}

impl Property {
    /// Reads a formula in Spot's syntax.
    pub fn from_ltl(source: Source, limits: &Limits) -> Result<Self> {
        let (formula, propositions) = ltl::parse(&source, limits)?;
        Ok(Self { source, propositions, body: Body::Formula(formula) })
    }

    /// Reads one automaton in HOA format. It may be nondeterministic and have any acceptance.
    pub fn from_hoa(source: Source, limits: &Limits) -> Result<Self> {
        let (automaton, propositions) = hoa::read(&source, limits)?;
        Ok(Self { source, propositions, body: Body::Automaton(automaton) })
    }

    /// Hands over what was odd about the text.
    pub fn take_warnings(&self) -> Vec<String> {
        self.source.take_warnings()
    }

    /// Whether `word` has the property, decided from the definition and with no translation.
    pub fn holds_on(&self, word: &Word, limits: &Limits) -> Result<bool> {
        match &self.body {
            Body::Formula(formula) => Ok(formula.holds_on(word)),
            Body::Automaton(automaton) => automaton.accepts(word, limits),
        }
    }

    /// A Büchi automaton for the infinite words that have the property, in HOA format.
    pub fn buchi_hoa(&self, limits: &Limits) -> Result<String> {
        let store = &mut Diagrams::new(limits);
        let alphabet = Alphabet::complete(self.propositions.len(), store)?;
        let buchi = Buchi::explore(&mut *self.buchi(false, &alphabet, store)?, Budget::UNBOUNDED, store)?;
        hoa::write_buchi(&Budget::unbounded(buchi), &self.heading(), store)
    }

    /// A deterministic parity automaton for the infinite words that have the property, in HOA format.
    pub fn parity_hoa(&self, limits: &Limits) -> Result<String> {
        let store = &mut Diagrams::new(limits);
        let alphabet = Alphabet::complete(self.propositions.len(), store)?;
        let parity = self.machine(&alphabet, Budget::UNBOUNDED, store)?.into_whole(store)?;
        hoa::write_parity(&parity, &self.heading(), store)
    }

    /// A deterministic Rabin automaton for the infinite words that have the property, in HOA format. If it may be
    /// `generalized`, a pair can have several sets to visit, which often saves states.
    pub fn rabin_hoa(&self, generalized: bool, limits: &Limits) -> Result<String> {
        let store = &mut Diagrams::new(limits);
        let alphabet = Alphabet::complete(self.propositions.len(), store)?;
        let rabin = match &self.body {
            Body::Formula(formula) if generalized => {
                let (terms, root) = Terms::of(formula, &alphabet, store)?;
                Rabin::generalized(&Rc::new(terms), root, store)?
            }
            _ => Rabin::of_parity(&self.machine(&alphabet, Budget::UNBOUNDED, store)?.into_whole(store)?, store),
        };
        hoa::write_rabin(&rabin, generalized, &self.heading(), store)
    }

    fn heading(&self) -> hoa::Heading<'_> {
        let name = matches!(self.body, Body::Formula(_)).then(|| self.source.text().trim());
        hoa::Heading { name, propositions: &self.propositions }
    }

    /// The text and the nodes of a formula: operands before their connectives, and the whole last.
    pub fn formula(&self) -> Option<(&str, &[Syntax])> {
        let Body::Formula(formula) = &self.body else { return None };
        Some((self.source.text(), &formula.nodes))
    }

    /// The names that it uses.
    pub fn propositions(&self) -> &[Proposition] {
        &self.propositions
    }

    /// The text that it was read from.
    pub fn source(&self) -> &Source {
        &self.source
    }

    pub(super) fn buchi(
        &self,
        is_negated: bool,
        alphabet: &Alphabet,
        store: &mut Diagrams,
    ) -> Result<Box<dyn Nondeterministic>> {
        Ok(match &self.body {
            Body::Formula(formula) => {
                let (terms, root) = Terms::of(formula, alphabet, store)?;
                Box::new(Tableau::new(Rc::new(terms), if is_negated { !root } else { root }))
            }
            Body::Automaton(_) => {
                let machine = self.machine(alphabet, Budget::BESIDE_A_SPECIFICATION, store)?;
                Box::new(FromParity::new(machine.complement_if(is_negated).into_lazy()))
            }
        })
    }

    pub(super) fn machine(&self, alphabet: &Alphabet, budget: Budget, store: &mut Diagrams) -> Result<Machine> {
        match &self.body {
            Body::Formula(formula) => {
                let (terms, root) = Terms::of(formula, alphabet, store)?;
                Composer::new(budget, store).formula(&Rc::new(terms), root)
            }
            Body::Automaton(automaton) => automaton.machine(alphabet, &mut Composer::new(budget, store)),
        }
    }
}
