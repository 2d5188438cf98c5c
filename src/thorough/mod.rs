//! Thorough refinement: is every implementation of one specification an implementation of another?

#[cfg(test)]
mod tests;

use maymust_analysis::refine::{self, Binding, Sides};
use maymust_analysis::thorough::{self, Values};
use maymust_analysis::{bisimulation, operations};
use maymust_base::phase::{self, Phase};
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::{Atom, Formula, Id, Spec};
use maymust_solvers::Instance;

use crate::certificate::{self, Certificate};
use crate::common::unless_too_large;
use crate::{Options, Question, check};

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
}

/// The costliest step that an answer took.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Route {
    /// Modal refinement holds, perhaps only between the pruned sides.
    Modal,
    /// The first implementation that was tried is a counterexample.
    Sample,
    /// The deterministic hull of the right side shows a counterexample.
    Hull,
    /// The exact search.
    Search,
}

impl Route {
    /// The name in JSON.
    pub fn name(self) -> &'static str {
        ["modal", "sample", "hull", "search"][self as usize]
    }
}

/// The answer to [`Thorough`].
#[derive(Clone, Debug)]
pub struct Inclusion {
    pub(crate) route: Route,
    pub(crate) counterexample: Option<Spec>,
    pub(crate) left_params: Vec<(String, bool)>,
}

impl Inclusion {
    /// Whether every implementation of the left side is one of the right.
    pub fn holds(&self) -> bool {
        self.counterexample.is_none()
    }

    /// For a no, an implementation of the left side that is none of the right.
    pub fn counterexample(&self) -> Option<&Spec> {
        self.counterexample.as_ref()
    }

    /// The valuation under which the counterexample implements the left side.
    pub fn left_params(&self) -> impl Iterator<Item = (&str, bool)> {
        self.left_params.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// How the answer was found.
    pub fn route(&self) -> Route {
        self.route
    }
}

impl<'a> Thorough<'a> {
    /// Is every implementation of `left` one of `right`?
    pub fn new(left: &'a Spec, right: &'a Spec) -> Self {
        Self { left, right }
    }
}

impl Question for Thorough<'_> {
    type Answer = Inclusion;

    fn ask(&self, options: &Options) -> Result<Inclusion> {
        if options.solver.as_ref().is_some_and(|solver| !solver.is_builtin()) {
            return Err(no_instance());
        }
        let (Self { left, right }, limits) = (*self, &options.limits);
        let mut prover =
            Prover { right, limits, values: Values::of(&[left, right]), route: Route::Modal, rivals: Vec::new() };
        let Some((found, valuation)) = prover.counterexample(left)? else {
            return Ok(Inclusion { route: prover.route, counterexample: None, left_params: Vec::new() });
        };
        let counterexample = bisimulation::quotient(&found, limits)?.spec;
        check::implements(&counterexample, left, &valuation, &[], limits)?;
        if refine::refines(&counterexample, right, limits)? {
            return Err(check::rejected("the counterexample", "it refines the right side"));
        }
        let left_params = left.params().iter().map(String::from).zip(valuation).collect();
        Ok(Inclusion { route: prover.route, counterexample: Some(counterexample), left_params })
    }

    fn instance(&self, _options: &Options) -> Result<Instance> {
        Err(no_instance())
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        certificate::thorough::certify(self.left, self.right, answer, &options.limits)
    }
}

pub(crate) fn no_instance() -> Error {
    Error::input("inclusion of implementations is decided by a search, and has no single solver instance")
        .help("leave out --emit, --solution and --solver")
}

/// Values for some of the parameters.
type Cube = Vec<Option<bool>>;

struct Prover<'a> {
    right: &'a Spec,
    limits: &'a Limits,
    values: Values,
    route: Route,
    /// The right valuations that some candidate has refined, and that all later ones must avoid.
    rivals: Vec<Vec<bool>>,
}

impl Prover<'_> {
    /// Searches only under the left valuations for which modal refinement fails.
    fn counterexample(&mut self, left: &Spec) -> Result<Option<(Spec, Vec<bool>)>> {
        let (mut cubes, mut is_first): (Vec<Cube>, _) = (vec![vec![None; left.params().len()]], true);
        while let Some(mut cube) = cubes.pop() {
            let part = restricted(left, &cube);
            let Some(mut valuation) = self.modal_failure(&part, self.right)? else { continue };
            valuation.iter_mut().zip(&cube).for_each(|(value, fixed)| *value = fixed.unwrap_or(*value));
            if let Some(found) = self.without_params(&left.with_valuation(&valuation))? {
                return Ok(Some((found, valuation)));
            }
            let mut open: Vec<_> = part.reachable().into_iter().flat_map(|id| part[id].obligation.params()).collect();
            open.sort_unstable();
            open.dedup();
            if std::mem::take(&mut is_first) && open.len() > 2 && self.hull_is_included(left)? {
                break;
            }
            for param in open.into_iter().map(Id::index) {
                cube[param] = Some(!valuation[param]);
                cubes.push(cube.clone());
                cube[param] = Some(valuation[param]);
            }
        }
        Ok(None)
    }

    /// Whether even the parameter-free hull, which has more implementations, has no counterexample.
    fn hull_is_included(&mut self, left: &Spec) -> Result<bool> {
        let found = operations::parameter_free_hull(left, self.limits).and_then(|hull| self.without_params(&hull));
        Ok(matches!(unless_too_large(found)?, Some(None)))
    }

    /// A left valuation under which modal refinement fails. A yes is checked.
    fn modal_failure(&self, left: &Spec, right: &Spec) -> Result<Option<Vec<bool>>> {
        phase::enter(Phase::Solve);
        let sides = Sides::new(left, right);
        match refine::decide(&sides, self.limits)?.verdict {
            Ok(cases) => {
                cases.iter().try_for_each(|case| check::case(&sides, case, self.limits).map(drop)).map(|()| None)
            }
            Err(failure) => Ok(Some(failure.valuation)),
        }
    }

    /// Avoids one more right valuation each time a candidate turns out to refine the right side.
    fn without_params(&mut self, unpruned: &Spec) -> Result<Option<Spec>> {
        let left = operations::prune(unpruned, self.limits)?;
        if self.modal_failure(&left, self.right)?.is_none() {
            return Ok(None);
        }
        while let Some(candidate) = self.avoiding_rivals(&left)? {
            let Ok(cases) = refine::cases(&Sides::new(&candidate, self.right), self.limits)?.verdict else {
                return Ok(Some(candidate));
            };
            let valuation: Vec<_> = cases[0].substitution.iter().map(|&it| it == Binding::Constant(true)).collect();
            if self.rivals.contains(&valuation) {
                return Err(check::rejected("the counterexample", "it refines the right side"));
            }
            self.rivals.push(valuation);
        }
        Ok(None)
    }

    fn avoiding_rivals(&mut self, left: &Spec) -> Result<Option<Spec>> {
        let limits = self.limits;
        if self.rivals.is_empty() {
            self.route = self.route.max(Route::Sample);
            return thorough::any_implementation(left, limits);
        }
        let size = self.rivals.len() * self.right.states().len();
        limits.check(Limit::States, size, "the right side, with a copy for each valuation that matters,")?;
        let copies: Vec<_> = self.rivals.iter().map(|valuation| self.right.with_valuation(valuation)).collect();
        let right = operations::prune(&operations::disjoin(&copies.iter().collect::<Vec<_>>(), limits)?, limits)?;
        self.route = self.route.max(Route::Hull);
        if let Some(found) = thorough::by_hull(left, &right, self.values, limits)? {
            return Ok(Some(found));
        }
        self.route = Route::Search;
        thorough::by_search(left, &right, self.values, limits)
    }
}

/// The specification with the values of `cube` in place of their parameters, which stay declared.
fn restricted(spec: &Spec, cube: &[Option<bool>]) -> Spec {
    let mut builder = spec.clone().into_builder();
    for id in spec.state_ids() {
        builder.state_mut(id).obligation = spec[id]
            .obligation
            .map_params(|param| cube[param.index()].map_or(Formula::Atom(Atom::Param(param)), Formula::Constant));
    }
    builder.finish()
}
