//! The specifications of a weak question, minimised, and the two searches on them.
//!
//! The game suits views with long silent paths. Where those are short, the plain search on the saturations is quicker, as
//! it has more ways to guess, and learns which few states are to blame for a dead tuple.

use maymust_analysis::bisimulation::Minimized;
use maymust_analysis::silent::common::{self as search, Failure, Outcome};
use maymust_base::{unless_too_large, within_limits};

use crate::common::Conflict;
use crate::{Limit, Limits, Result, Spec};

/// A saturation is small if it takes at most so many elements of a product for each state and transition.
const SMALL_GROWTH: usize = 24;

pub(super) struct Views<'a> {
    pub minimized: Vec<Minimized>,
    /// Their one silent action.
    pub silent: &'a str,
}

/// What the game finds.
#[allow(clippy::large_enum_variant, reason = "there is one for each search")]
pub(super) enum Played {
    Found(Spec),
    /// The conflict, and the tuples of its views in the order in which they fail.
    Refuted(Conflict, Vec<u32>),
}

impl Views<'_> {
    pub fn all(&self) -> Vec<usize> {
        (0..self.minimized.len()).collect()
    }

    fn specs(&self, chosen: &[usize]) -> Vec<&Spec> {
        chosen.iter().map(|&view| &self.minimized[view].spec).collect()
    }

    pub fn saturated(&self, limits: &Limits) -> Result<Vec<Spec>> {
        search::saturate(&self.specs(&self.all()), self.silent, limits)
    }

    /// Whether the game is the better search.
    pub fn suit_the_game(&self, limits: &Limits) -> Result<bool> {
        let sizes = self.minimized.iter().map(|view| view.spec.state_count() + view.spec.transition_count());
        let small = limits.capped(Limit::Product, SMALL_GROWTH * sizes.sum::<usize>());
        Ok(unless_too_large(self.saturated(&small))?.is_none())
    }

    pub fn game(&self, chosen: &[usize], limits: &Limits) -> Result<Outcome> {
        search::solve(&self.specs(chosen), self.silent, limits)
    }

    /// Plays the game on each view without an initial state, then on each pair, and then on all.
    pub fn play(&self, limits: &Limits) -> Result<Played> {
        let (all, count) = (self.all(), self.minimized.len());
        let refuted = |chosen: &[usize], is_minimal, failure: Failure| {
            Played::Refuted(Conflict::of_play(&self.specs(&all), chosen, is_minimal, &failure), failure.order)
        };
        let empty = (0..count).filter(|&view| self.minimized[view].spec.initial().is_empty()).map(|view| vec![view]);
        let pairs =
            (0..count).filter(|_| count > 2).flat_map(|second| (0..second).map(move |first| vec![first, second]));
        for chosen in empty.chain(pairs) {
            if let Outcome::Refuted(failure) = self.game(&chosen, limits)? {
                return Ok(refuted(&chosen, true, failure));
            }
        }
        // The tuples of many views can be far too many, and the plain search may still guess a small implementation.
        let share = limits.capped(Limit::Product, limits.bound(Limit::Product) / if count > 2 { 8 } else { 1 });
        let mut failure = match self.game(&all, &share)? {
            Outcome::Found(found) => return Ok(Played::Found(found)),
            Outcome::Refuted(failure) => failure,
        };
        // No two views conflict, so three are the fewest that can.
        let (mut blamed, mut is_minimal) = (all.clone(), true);
        for &candidate in &all {
            let others: Vec<_> = blamed.iter().copied().filter(|&view| view != candidate).collect();
            if others.len() > 2 {
                match within_limits(self.game(&others, limits))? {
                    Some(Outcome::Refuted(smaller)) => (blamed, failure) = (others, smaller),
                    outcome => is_minimal &= outcome.is_some(),
                }
            }
        }
        Ok(refuted(&blamed, is_minimal, failure))
    }
}
