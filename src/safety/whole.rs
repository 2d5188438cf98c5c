//! What safety and progress share when they are about a whole specification.

use maymust_analysis::expansion::expand_for_progress;
use maymust_analysis::safety::{Goal, Path, all_choices, implementation};
use maymust_base::phase::{self, Phase};
use maymust_checker::format::safety::{self as format, Proof};
use maymust_checker::safety::violation as checked_violation;
use maymust_encoders::safety::game;
use maymust_model::declared::ProgressSet;
use maymust_model::{Id, StateId};
use maymust_solvers::games::{Player, Vertex};

use super::answer::{Ending, Verdict, Violation};
use crate::certificate::unfounded;
use crate::check::implements;
use crate::draw::Picture;
use crate::{Error, Instance, Limits, Options, Question, Result, Spec};

/// Up to so many steps times progress sets, the checker confirms a yes even if nobody asks for that.
const MODEST_STEPS: usize = 1_000_000;
/// The same where obligations are formulas.
const MODEST_FORMULAS: usize = 10_000;

/// The game of progress for `sets`, or of safety if there is no list.
pub(super) fn instance(spec: &Spec, sets: Option<&[ProgressSet]>, limits: &Limits) -> Result<Instance> {
    let expanded = expand_for_progress(spec, sets.unwrap_or_default(), limits)?;
    let spec = expanded.as_ref().unwrap_or(spec);
    let goals = sets.map(|sets| Vec::from_iter(sets.iter().map(|set| Goal::new(set, spec))));
    game(&all_choices(spec, limits)?, goals.as_deref(), limits).map(Instance::Parity)
}

/// The result of `search`. If there is a solver, it decides the question's game first, and the two must agree.
///
/// A winning strategy need not take a shortest way or name every set, so the evidence always comes from the search.
pub(super) fn beside_solver<T>(
    question: &impl Question,
    options: &Options,
    search: impl FnOnce() -> Result<T>,
    holds: impl Fn(&T) -> bool,
) -> Result<T> {
    let mut winner = None;
    if let Some(solver) = &options.solver {
        phase::enter(Phase::Encode);
        let Instance::Parity(game) = question.instance(options)? else { unreachable!("the instance is a parity game") };
        options.instance_decides();
        winner = Some(solver.solve_parity(&game, &options.limits)?.winner(Vertex::FIRST));
    }
    phase::enter(Phase::Solve);
    let found = search()?;
    options.answer_found(holds(&found));
    phase::enter(Phase::Check);
    if winner.is_some_and(|winner| (winner == Player::Even) != holds(&found)) {
        return Err(Error::solver("the parity game and the search have different answers"));
    }
    Ok(found)
}

/// A yes, for progress with `sets` or else for safety. It is checked if that is cheap.
pub(super) fn holding(
    spec: &Spec,
    sets: Option<&[ProgressSet]>,
    is_consistent: bool,
    limits: &Limits,
) -> Result<Verdict> {
    let work = (spec.state_count() + spec.transition_count()).saturating_mul(sets.map_or(1, <[_]>::len));
    let modest = if spec.flat().beyond_mts().is_empty() { MODEST_STEPS } else { MODEST_FORMULAS };
    let is_checked = spec.params().is_empty() && work <= modest;
    if is_checked && checked_violation(spec, sets, &[], limits)?.is_some() {
        return Err(unfounded());
    }
    Ok(Verdict::holding(is_consistent, is_checked))
}

/// `path` as the checker takes it.
pub(super) fn stored(path: &Path) -> format::Path {
    let initial = path.steps.first().map_or(path.last, |&(state, _)| state).index();
    format::Path { valuation: path.valuation.clone(), initial, steps: path.steps.iter().map(|step| step.1).collect() }
}

pub(super) fn action(spec: &Spec, (state, position): (StateId, usize)) -> &str {
    &spec.actions()[spec.flat().transition(spec.flat().steps(state)[position]).action]
}

pub(super) fn violation(spec: &Spec, path: &Path, ending: Ending) -> Violation {
    let mut violation = Violation::new(path.steps.iter().map(|&step| action(spec, step).into()).collect(), ending);
    violation.state = Some(spec.state_name(path.last).into());
    violation.params = spec.params().iter().map(String::from).zip(path.valuation.iter().copied()).collect();
    violation
}

/// A checked implementation that has `path`, and at its end the terminal set `trap` if there is one.
pub(super) fn witness(spec: &Spec, path: &Path, trap: Option<&[(StateId, usize)]>, limits: &Limits) -> Result<Spec> {
    let found = implementation(spec, path, trap, limits)?;
    let pairs: Vec<_> = found.implementation.state_ids().zip(found.origins.iter().copied()).collect();
    implements(&found.implementation, spec, &found.valuation, &pairs, limits)?;
    Ok(found.implementation)
}

/// The specification with the trace of a no highlighted.
pub(super) fn picture<'a>(spec: &'a Spec, answer: &Verdict) -> Option<Picture<'a>> {
    // With groups, the positions of the path are those of the expansion.
    let path = match &answer.failure.as_ref().filter(|_| spec.groups().is_empty())?.1 {
        Proof::Path(path) => path,
        Proof::Traps(traps) => &traps.first()?.path,
        _ => return None,
    };
    let mut state = StateId::new(path.initial);
    let step = |&position: &usize| {
        let target = spec.flat().steps(state)[position].target();
        (std::mem::replace(&mut state, target), position)
    };
    let steps: Vec<_> = path.steps.iter().map(step).collect();
    Some(if steps.is_empty() {
        Picture::Around { spec, states: vec![state] }
    } else {
        Picture::Run { spec, steps, loop_start: None }
    })
}
