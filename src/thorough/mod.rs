//! Thorough refinement: is every implementation of one specification an implementation of another?

mod answer;
mod certify;
pub(crate) mod json;
#[cfg(test)]
mod tests;

use std::cell::Cell;

use maymust_analysis::bisimulation;
use maymust_analysis::expansion::{Keep, expand};
pub use maymust_analysis::thorough::Route;
use maymust_analysis::thorough::{InclusionSearch, Values};
use maymust_base::phase::{self, Phase};
use maymust_base::{ErrorKind, Limits, Result, unless_too_large};
use maymust_checker::format::{self, Evidence};
use maymust_encoders::thorough::InclusionGame;
use maymust_model::features::{check_fixed, tie, without_markers};
use maymust_model::{Spec, admit};
use maymust_solvers::{Instance, Solver};
use serde_json::Value;

pub use answer::Inclusion;

use crate::certificate::{Certificate, unfounded, with_same_params};
use crate::distinguish::distinguishing_formula;
use crate::refine::same_params::under_left_values;
use crate::refine::{Refine, Refinement};
use crate::{Decide, Options, Question, check, question};

/// Whether every implementation of `left` is one of `right`.
pub fn thorough(left: &Spec, right: &Spec) -> Result<Inclusion> {
    Thorough::new(left, right).ask(&Options::default())
}

/// The question whether one specification thoroughly refines another.
///
/// If neither side has a span `[m,n]` with `m < n`, both are weight-interval systems, and each
/// transition of an implementation has a single value. Otherwise it may have a range.
#[derive(Clone, Copy, Debug)]
pub struct Thorough<'a> {
    left: &'a Spec,
    right: &'a Spec,
    same_params: bool,
}

impl<'a> Thorough<'a> {
    /// Is every implementation of `left` one of `right`?
    pub fn new(left: &'a Spec, right: &'a Spec) -> Self {
        Self { left, right, same_params: false }
    }

    /// Whether the left side also sets the right parameters of the same names. See [`features`](crate::features).
    #[must_use]
    pub fn same_params(self, same_params: bool) -> Self {
        Self { same_params, ..self }
    }

    /// Asks about the sides that [`tie`] makes. A counterexample loses its markers, and is checked again without them.
    fn with_shared_params(&self, options: &Options) -> Result<Inclusion> {
        let [left, right] = &tie(self.left, self.right);
        let found = Thorough::new(left, right).find(options)?;
        let answer = match found.counterexample() {
            None => Inclusion { is_checked: found.is_checked, ..Inclusion::unchecked(found.route, None) },
            Some(marked) => {
                let valuation: Vec<_> = found.left_params().map(|(_, value)| value).collect();
                let (rest, plain) =
                    (under_left_values(self.right, self.left, &valuation), without_markers(marked, [self.left, left]));
                Thorough::new(self.left, &rest).checked_no(found.route, &plain, valuation, &options.limits)?
            }
        };
        Ok(Inclusion { on_tied_sides: Some(Box::new(found)), ..answer })
    }

    /// The evidence that a certificate stores for `answer`.
    fn evidence(&self, answer: &Inclusion, options: &Options) -> Result<Evidence> {
        if let Some(found) = &answer.on_tied_sides {
            let [left, right] = &tie(self.left, self.right);
            return Thorough::new(left, right).evidence(found, options);
        }
        // A certificate has the reasons of the search, which a solver's yes lacks.
        if answer.holds() && answer.route == Route::Solver {
            let searched = self.find(&Options::default().with_limits(options.limits.clone()))?;
            return if searched.holds() { self.evidence(&searched, options) } else { Err(unfounded()) };
        }
        certify::evidence(self.left, self.right, answer, &options.limits)
    }

    /// The two sides without their groups, if they have any.
    fn expanded(&self, limits: &Limits) -> Result<Option<Vec<Spec>>> {
        expand(&[self.left, self.right], Keep::UNNAMED, limits)
    }

    /// The same question about two other sides.
    fn about<'b>(&self, sides: &'b [Spec]) -> Thorough<'b> {
        Thorough::new(&sides[0], &sides[1]).same_params(self.same_params)
    }

    /// The evidence for a yes is player 0's strategy, which has passed the check of games.
    fn by_solver(&self, encoded: &InclusionGame, solver: &Solver, options: &Options) -> Result<Inclusion> {
        let limits = &options.limits;
        options.instance_decides();
        match encoded.decode(&solver.solve_parity(&encoded.game, limits)?) {
            Some((found, valuation)) => self.checked_no(Route::Solver, &found, valuation, limits),
            None => Ok(Inclusion { is_checked: true, ..Inclusion::unchecked(Route::Solver, None) }),
        }
    }

    /// Minimises the counterexample, and checks that it implements the left side and not the right.
    fn checked_no(&self, route: Route, found: &Spec, valuation: Vec<bool>, limits: &Limits) -> Result<Inclusion> {
        let found = bisimulation::quotient(found, limits)?.spec;
        check::implements(&found, self.left, &valuation, &[], limits)?;
        let (against_right, is_checked) = modal(&found, self.right, limits)?;
        if against_right.holds() {
            return Err(check::rejected("the counterexample", "it refines the right side"));
        }
        let left_params = self.left.params().iter().map(String::from).zip(valuation).collect();
        Ok(Inclusion { left_params, is_checked, ..Inclusion::unchecked(route, Some(found)) })
    }
}

impl Question for Thorough<'_> {
    type Answer = Inclusion;

    fn ask(&self, options: &Options) -> Result<Inclusion> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        self.admit()?;
        if let Some(sides) = self.expanded(&options.limits)? {
            return self.about(&sides).instance(options);
        }
        if self.same_params {
            let [left, right] = &tie(self.left, self.right);
            return Thorough::new(left, right).instance(options);
        }
        Ok(Instance::Parity(InclusionGame::encode(self.left, self.right, &options.limits)?.game))
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        if let Some(sides) = self.expanded(&options.limits)? {
            return self.about(&sides).certificate(answer, options);
        }
        let (question, evidence) =
            (with_same_params(format::Question::Thorough, self.same_params), self.evidence(answer, options)?);
        Certificate::checked(answer.holds(), question, &[self.left, self.right], evidence, &options.limits)
    }
}

impl Decide for Thorough<'_> {
    fn admit(&self) -> Result<()> {
        check_fixed(&[self.left, self.right], self.same_params)?;
        admit::with_groups(&[self.left, self.right])
    }

    fn find(&self, options: &Options) -> Result<Inclusion> {
        if let Some(sides) = self.expanded(&options.limits)? {
            let answer = self.about(&sides).find(options)?;
            // A counterexample is also held to the sides as they are, which owes nothing to the expansion.
            let Some(found) = answer.counterexample().filter(|_| !self.same_params) else { return Ok(answer) };
            let valuation = answer.left_params().map(|(_, value)| value).collect();
            return self.checked_no(answer.route, found, valuation, &options.limits);
        }
        if self.same_params {
            return self.with_shared_params(options);
        }
        if let Some(solver) = &options.solver {
            phase::enter(Phase::Encode);
            match InclusionGame::encode(self.left, self.right, &options.limits) {
                // The bundled solvers can still answer where the game is too large to build.
                Err(error) if error.kind() == ErrorKind::Limit && solver.is_builtin() => phase::enter(Phase::Solve),
                encoded => return self.by_solver(&encoded?, solver, options),
            }
        }
        let (Self { left, right, .. }, limits) = (*self, &options.limits);
        let is_last_checked = Cell::new(false);
        let modal_failure = |left: &Spec, right: &Spec| {
            let (answer, is_checked) = modal(left, right, limits)?;
            is_last_checked.set(is_checked);
            Ok(answer.left_params().map(|values| values.into_iter().map(|(_, value)| value).collect()))
        };
        let mut search = InclusionSearch::new(right, Values::of(&[left, right]), &modal_failure, limits);
        let found = search.counterexample(left)?;
        options.answer_found(found.is_none());
        let route = search.route();
        if let Some((found, valuation)) = found {
            return self.checked_no(route, &found, valuation, limits);
        }
        let mut answer = Inclusion::unchecked(route, None);
        answer.parts = search.into_parts();
        answer.is_checked = match answer.is_modal() {
            true => is_last_checked.get(),
            // The answer stands even where its check is too large, and then says that it is unchecked.
            false => unless_too_large(certify::check_parts(left, right, &answer.parts, limits))?.unwrap_or(false),
        };
        Ok(answer)
    }

    fn holds(&self, answer: &Inclusion) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Inclusion) -> bool {
        answer.is_checked
    }

    fn json(&self, answer: &Inclusion, limits: &Limits) -> Result<Value> {
        let formula = answer.counterexample().map(|found| distinguishing_formula(found, self.right, limits));
        Ok(json::keys(answer, formula.transpose()?.flatten()))
    }

    fn witness<'r>(&self, answer: &'r Inclusion) -> Option<&'r Spec> {
        answer.counterexample()
    }
}

/// The answer to modal refinement, and whether it is checked.
fn modal<'a>(left: &'a Spec, right: &'a Spec, limits: &Limits) -> Result<(Refinement<'a>, bool)> {
    phase::enter(Phase::Solve);
    let question = Refine::new(left, right);
    let answer = question.find(&Options::default().with_limits(limits.clone()))?;
    let is_checked = question.is_checked(&answer);
    Ok((answer, is_checked))
}
