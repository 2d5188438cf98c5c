//! The stages that decide modal refinement.

use maymust_base::{ErrorKind, Limits, Result};
use maymust_model::Spec;

use super::attempt::{Attempt, attempt};
use super::probe::Prober;
use super::split::Split;
use super::{Case, Decision, Failure, Sides, Stage, lockstep, symbolic};

/// Valuations that are guessed and tested before all of them are considered.
const GUESSES: usize = 4;
/// Up to so many left parameters, splitting is quicker than decision diagrams.
const FEW_PARAMS: usize = 4;

/// Whether `left` modally refines `right`.
pub fn refines(left: &Spec, right: &Spec, limits: &Limits) -> Result<bool> {
    Ok(decide(&Sides::new(left, right), limits)?.verdict.is_ok())
}

/// Decides modal refinement by the quickest stage that can.
pub fn decide(sides: &Sides, limits: &Limits) -> Result<Decision> {
    begin(sides, true, limits)?.or_else(|split| split.finish(limits))
}

/// Like [`decide`], but a yes always comes with its cases.
pub fn cases(sides: &Sides, limits: &Limits) -> Result<Decision> {
    begin(sides, false, limits)?.or_else(|split| split.finish(limits))
}

/// Decides modal refinement under one left valuation.
pub fn decide_under(sides: &Sides, valuation: &[bool], limits: &Limits) -> Result<Result<Vec<Case>, Failure>> {
    let cube: Vec<_> = valuation.iter().copied().map(Some).collect();
    Ok(verdict(attempt(sides, &cube, sides.left.initial(), limits)?, &cube))
}

pub(super) fn verdict(attempt: Attempt, cube: &[Option<bool>]) -> Result<Vec<Case>, Failure> {
    let Some(&initial) = attempt.open.first() else { return Ok(attempt.cases) };
    let valuation = cube.iter().map(|value| value.unwrap_or(false)).collect();
    Err(Failure { valuation, initial, explanation: attempt.explanation })
}

/// The stages before the last. If none decides, the case split that is left.
pub fn begin<'a>(sides: &'a Sides, may_be_symbolic: bool, limits: &Limits) -> Result<Result<Decision, Split<'a>>> {
    if let Some(case) = lockstep::bisimulation(sides, limits)? {
        return Ok(Ok(Decision { stage: Stage::Bisimulation, verdict: Ok(vec![case]) }));
    }
    let cube = vec![None; sides.left.params().len()];
    let first = attempt(sides, &cube, sides.left.initial(), limits)?;
    if first.open.is_empty() || cube.is_empty() {
        let stage = if sides.right.params().is_empty() { Stage::Search } else { Stage::Substitution };
        return Ok(Ok(Decision { stage, verdict: verdict(first, &cube) }));
    }
    let (mut prober, mut guessed) = (Prober::new(sides.left, first.explanation.as_ref()), Vec::new());
    for _ in 0..GUESSES {
        let valuation = prober.guess(limits)?;
        if !guessed.contains(&valuation)
            && let Err(failure) = decide_under(sides, &valuation, limits)?
        {
            return Ok(Ok(Decision { stage: Stage::Search, verdict: Err(failure) }));
        }
        guessed.push(valuation);
    }
    if may_be_symbolic && cube.len() > FEW_PARAMS {
        match symbolic::failing_valuation(sides, limits) {
            Ok(None) => return Ok(Ok(Decision { stage: Stage::Symbolic, verdict: Ok(Vec::new()) })),
            Ok(Some(valuation)) => {
                // The search both explains the failure and confirms it.
                if let Err(failure) = decide_under(sides, &valuation, limits)? {
                    return Ok(Ok(Decision { stage: Stage::Symbolic, verdict: Err(failure) }));
                }
            }
            Err(error) if error.kind() == ErrorKind::Limit => {}
            Err(error) => return Err(error),
        }
    }
    Ok(Err(Split::new(sides, first)))
}
