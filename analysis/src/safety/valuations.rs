//! Safety and progress under all valuations. No search goes through them one by one: see [`decisive_variant`].

use maymust_base::{Error, Limits, Result};
use maymust_model::Spec;

use super::{Choices, Goal, Path, Trap, progress, reach, symbolic};
use crate::temporal::{Attempts, Runs, Symbolic, Variant, all_variants, decisive_variant};

/// The turn of the decision diagrams, in the units of [`Limits::spend`] for each step of the other searches so far.
const WORK_PER_STEP: usize = 40;

/// What a search has found.
pub struct Outcome<T> {
    /// The violations.
    pub found: T,
    /// Whether the specification has any implementation.
    pub is_consistent: bool,
}

/// The choices of an MTS, or of a specification without parameters. `None` if valuations matter.
fn only_choices<'a>(spec: &'a Spec, limits: &Limits) -> Result<Option<Choices<'a>>> {
    let is_plain = spec.params().is_empty() || spec.flat().beyond_mts().is_empty();
    is_plain.then(|| Choices::new(spec, vec![false; spec.params().len()], limits)).transpose()
}

/// The choices under each valuation that matters.
pub fn all_choices<'a>(spec: &'a Spec, limits: &'a Limits) -> Result<Vec<Choices<'a>>> {
    if let Some(only) = only_choices(spec, limits)? {
        return Ok(vec![only]);
    }
    all_variants(spec, Runs::Maximal, limits)?.into_iter().map(|it| Choices::new(spec, it.valuation, limits)).collect()
}

/// A path to an unsafe state that is shortest over all valuations.
pub fn shortest_violation(spec: &Spec, limits: &Limits) -> Result<Outcome<Option<Path>>> {
    if let Some(only) = only_choices(spec, limits)? {
        let is_consistent = only.initial().next().is_some();
        return Ok(Outcome { found: reach::to_unsafe(&only, usize::MAX, limits)?, is_consistent });
    }
    // Ask for a valuation with a shorter path than the best so far, until there is none.
    let mut best: Option<Path> = None;
    loop {
        let below = best.as_ref().map_or(usize::MAX, |path| path.steps.len());
        let decisive = Hunt { spec, quarry: Quarry::Unsafe { below }, steps: 0, limits }.decisive()?;
        match decisive.as_ref().map(|choices| reach::to_unsafe(choices, below, limits)).transpose()?.flatten() {
            Some(shorter) => best = Some(shorter),
            None => return Ok(Outcome { found: best, is_consistent: decisive.is_some() }),
        }
    }
}

/// Traps among which each of `goals` that any implementation violates has one.
pub fn starving_traps(spec: &Spec, goals: &[Goal], limits: &Limits) -> Result<Outcome<Vec<Trap>>> {
    let mut open: Vec<_> = (0..goals.len()).collect();
    if let Some(only) = only_choices(spec, limits)? {
        let is_consistent = only.initial().next().is_some();
        return Ok(Outcome { found: progress::traps(&only, goals, &mut open, limits)?, is_consistent });
    }
    // The valuation that violates one goal is tried on all that are open. A goal that it does not violate holds.
    let mut found = Vec::new();
    while let Some(&first) = open.first() {
        let Some(choices) = Hunt { spec, quarry: Quarry::Starving(&goals[first]), steps: 0, limits }.decisive()? else {
            return Ok(Outcome { found, is_consistent: false });
        };
        found.extend(progress::traps(&choices, goals, &mut open, limits)?);
        open.retain(|&goal| goal != first);
    }
    Ok(Outcome { found, is_consistent: true })
}

#[derive(Clone, Copy)]
enum Quarry<'a> {
    Unsafe { below: usize },
    Starving(&'a Goal),
}

/// The search for a valuation under which some implementation has the quarry.
struct Hunt<'a> {
    spec: &'a Spec,
    quarry: Quarry<'a>,
    steps: usize,
    limits: &'a Limits,
}

impl<'a> Hunt<'a> {
    /// The choices under such a valuation if there is one, and else under any that has an implementation.
    fn decisive(mut self) -> Result<Option<Choices<'a>>> {
        let (spec, limits) = (self.spec, self.limits);
        let variant = decisive_variant(spec, Runs::Maximal, &mut self, limits)?;
        variant.map(|variant| Choices::new(spec, variant.valuation, limits)).transpose()
    }
}

impl Attempts for Hunt<'_> {
    fn under(&mut self, variant: Variant<'_>) -> Result<(bool, usize)> {
        let (size, limits) = (variant.spec.transition_count() + 1, self.limits);
        let choices = Choices::new(variant.spec, variant.valuation, limits)?;
        let is_found = match self.quarry {
            Quarry::Unsafe { below } => reach::to_unsafe(&choices, below, limits)?.is_some(),
            Quarry::Starving(goal) => {
                !progress::traps(&choices, std::slice::from_ref(goal), &mut vec![0], limits)?.is_empty()
            }
        };
        self.steps += size;
        Ok((is_found, size))
    }

    fn under_all(&mut self, _: Symbolic<'_>) -> Result<Option<Vec<bool>>> {
        let passes = || Error::limit("the decision diagrams have had their turn");
        let found = self.limits.within_work(self.steps.saturating_mul(WORK_PER_STEP), |turn| match self.quarry {
            Quarry::Unsafe { below } => symbolic::unsafe_valuation(self.spec, below, turn),
            Quarry::Starving(goal) if !goal.has_condition() => symbolic::starving_valuation(self.spec, goal, turn),
            Quarry::Starving(_) => Err(passes()),
        });
        found?.ok_or_else(passes)
    }
}
