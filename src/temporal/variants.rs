//! Which valuations a question has to look at.

use maymust_base::phase::{self, Phase};
use maymust_base::{ErrorKind, Limits, Result};
use maymust_encoders::temporal::{Symbolic, Valuations, Variant};

use super::Subject;
use crate::Options;

/// The work, in edges, after which decision diagrams get their first turn.
const FIRST_TURN: usize = 50_000;
/// About how many nodes of a diagram are handled in the time that an edge takes.
const NODES_PER_EDGE: usize = 2;
/// The most valuations that are tried at random after each learnt clause.
const MOST_SAMPLES: usize = 20;

/// The ways to look for a witness.
pub(super) trait Attempts {
    /// Whether `variant` has a witness, and how many edges it took to find that out.
    fn under(&mut self, variant: Variant<'_>) -> Result<(bool, usize)>;

    /// A valuation that has a witness.
    fn under_all(&mut self, symbolic: Symbolic<'_>) -> Result<Option<Vec<bool>>>;
}

impl<'a> Subject<'a> {
    /// A variant for each valuation that has an implementation.
    pub(super) fn all_variants(&self, limits: &'a Limits) -> Result<Vec<Variant<'a>>> {
        if !self.spec.params().is_empty() {
            return Valuations::new(self.spec, self.runs, limits)?.spell_out();
        }
        let only = Variant::new(self.spec, Vec::new(), self.runs, limits)?;
        let is_consistent = only.initial().next().is_some();
        Ok(is_consistent.then_some(only).into_iter().collect())
    }

    /// Variants among which is a witness if there is one, and an implementation if there is one.
    pub(super) fn decisive_variants(
        &self,
        attempts: &mut impl Attempts,
        options: &'a Options,
    ) -> Result<Vec<Variant<'a>>> {
        if self.spec.params().is_empty() || options.solver.is_some() {
            return self.all_variants(&options.limits);
        }
        phase::enter(Phase::Solve);
        let valuation = self.decisive_valuation(attempts, &options.limits)?;
        valuation.into_iter().map(|valuation| Variant::new(self.spec, valuation, self.runs, &options.limits)).collect()
    }

    /// Decision diagrams are quick where many valuations behave alike along paths, and learning
    /// clauses where few parameters matter or witnesses are common. Either can take exponential
    /// time where the other does not, so they take turns of growing length.
    fn decisive_valuation(&self, attempts: &mut impl Attempts, limits: &Limits) -> Result<Option<Vec<bool>>> {
        let (mut valuations, size) = (Valuations::new(self.spec, self.runs, limits)?, self.spec.transition_count());
        let (mut consistent, mut work, mut next_turn) = (None, 0, FIRST_TURN);
        while let Some(valuation) = valuations.propose()? {
            if attempts.under(Variant::new(self.spec, valuation.clone(), self.runs, limits)?)?.0 {
                return Ok(Some(valuation));
            }
            if work >= next_turn {
                next_turn = work.saturating_mul(2);
                let symbolic = Symbolic::new(self.spec, self.runs, work.saturating_mul(NODES_PER_EDGE), limits);
                match symbolic.and_then(|symbolic| attempts.under_all(symbolic)) {
                    Err(error) if error.kind() == ErrorKind::Limit => {}
                    decided => return Ok(decided?.or(Some(valuation))),
                }
            }
            valuations.learn(&valuation, |variant| {
                let (succeeds, edges) = attempts.under(variant)?;
                work += edges + size;
                Ok(succeeds)
            })?;
            // Learning takes up to two tries a parameter, so a few plain tries cost little beside it.
            for _ in 0..self.spec.params().len().min(2 * MOST_SAMPLES) / 2 {
                let Some(sample) = valuations.sample()? else { break };
                if attempts.under(Variant::new(self.spec, sample.clone(), self.runs, limits)?)?.0 {
                    return Ok(Some(sample));
                }
            }
            consistent = Some(valuation);
        }
        Ok(consistent)
    }
}
