//! Thorough refinement with parameters, reduced to searches without them.
//!
//! Modal refinement implies thorough refinement, so only a left valuation under which it fails is searched. If that has
//! no counterexample, the other valuations are split into cubes, and each cube is treated in the same way. A
//! counterexample must refine the right side under no valuation. So each right valuation that a candidate does refine
//! is added as one more copy of the right side, and the search is repeated. Both loops are at worst exponential in the
//! parameters.

use std::borrow::Cow;

use maymust_base::{Error, Limit, Limits, Result, unless_too_large};
use maymust_model::{Atom, Formula, Id, Spec, SpecBuilder, StateId};

use super::{Searched, Values};
use crate::operations;
use crate::refine::{self, Sides};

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
    /// A solver has decided the question's parity game.
    Solver,
    /// Equations hold of an MTS as it stands, and so of all its implementations.
    Direct,
}

impl Route {
    /// The name in JSON.
    pub fn name(self) -> &'static str {
        ["modal", "sample", "hull", "search", "solver", "direct"][self as usize]
    }
}

/// Values for some of the parameters.
type Cube = Vec<Option<bool>>;

/// A cube of left valuations under which every implementation of the left side is one of the right.
#[derive(Clone, Debug)]
pub struct Part {
    /// The value, if it has one, of each left parameter.
    pub cube: Vec<Option<bool>>,
    /// Why that is so.
    pub reason: Reason,
}

/// Why a [`Part`] holds.
#[derive(Clone, Debug)]
pub enum Reason {
    /// Modal refinement holds.
    Modal,
    /// Modal refinement holds once the left side has lost its inconsistent states.
    Pruned,
    /// The exact search is stuck on these goals.
    Lemmas {
        /// The right valuations that matter.
        valuations: Vec<Vec<bool>>,
        /// The number of a left state, and the rivals of which each of its implementations refines one.
        /// Rival `v * n + t` is the `t`th of the `n` right states, under valuation `v`.
        lemmas: Vec<(usize, Vec<usize>)>,
    },
}

/// The result for a left side without parameters.
enum Outcome {
    Counterexample(Box<Spec>),
    Included(Reason),
}

/// Decides modal refinement of two sides. For a no it gives a left valuation under which refinement fails.
pub type ModalFailure<'a> = &'a dyn Fn(&Spec, &Spec) -> Result<Option<Vec<bool>>>;

/// Looks for an implementation that is none of the right side.
pub struct InclusionSearch<'a> {
    modal_failure: ModalFailure<'a>,
    right: &'a Spec,
    limits: &'a Limits,
    values: Values,
    route: Route,
    /// The right valuations that some candidate has refined, and that all later ones must avoid.
    rivals: Vec<Vec<bool>>,
    parts: Vec<Part>,
}

impl<'a> InclusionSearch<'a> {
    /// A search against `right`, for implementations whose transitions have `values`.
    pub fn new(right: &'a Spec, values: Values, modal_failure: ModalFailure<'a>, limits: &'a Limits) -> Self {
        Self { modal_failure, right, limits, values, route: Route::Modal, rivals: Vec::new(), parts: Vec::new() }
    }

    /// The costliest step that it has taken.
    pub fn route(&self) -> Route {
        self.route
    }

    /// After a search that found no counterexample: parts that cover the left valuations, each with its reason.
    pub fn into_parts(self) -> Vec<Part> {
        self.parts
    }

    /// An implementation of `left`, with its valuation, that is none of the right side.
    pub fn counterexample(&mut self, left: &Spec) -> Result<Option<(Spec, Vec<bool>)>> {
        let (mut cubes, mut is_first): (Vec<Cube>, _) = (vec![vec![None; left.params().len()]], true);
        while let Some(mut cube) = cubes.pop() {
            // Modal refinement settles a whole cube, or names one valuation of it to search.
            let part = if is_first { Cow::Borrowed(left) } else { Cow::Owned(restricted(left, &cube)) };
            let Some(mut valuation) = (self.modal_failure)(&part, self.right)? else {
                self.parts.push(Part { cube, reason: Reason::Modal });
                continue;
            };
            valuation.iter_mut().zip(&cube).for_each(|(value, fixed)| *value = fixed.unwrap_or(*value));
            let reason = match self.without_params(&left.with_valuation(&valuation), left)? {
                Outcome::Counterexample(found) => return Ok(Some((*found, valuation))),
                Outcome::Included(reason) => reason,
            };
            // Before a split into many cubes, the parameter-free hull gets one chance to settle them all.
            let mut open: Vec<_> = part.reachable().into_iter().flat_map(|id| part[id].obligation.params()).collect();
            open.sort_unstable();
            open.dedup();
            if std::mem::take(&mut is_first)
                && open.len() > 2
                && let Some(reason) = self.hull_is_included(left)?
            {
                self.parts.push(Part { cube, reason });
                break;
            }
            // The rest of the cube falls into one cube for each first parameter that differs from the valuation.
            for param in open.into_iter().map(Id::index) {
                cube[param] = Some(!valuation[param]);
                cubes.push(cube.clone());
                cube[param] = Some(valuation[param]);
            }
            self.parts.push(Part { cube, reason });
        }
        Ok(None)
    }

    /// Why even the parameter-free hull, which has more implementations, has no counterexample, if that is so.
    fn hull_is_included(&mut self, left: &Spec) -> Result<Option<Reason>> {
        let outcome = operations::parameter_free_hull(left, self.limits).and_then(|it| self.without_params(&it, left));
        Ok(if let Some(Outcome::Included(reason)) = unless_too_large(outcome)? { Some(reason) } else { None })
    }

    /// Searches `unpruned`, whose states have the names that they have in `original`.
    ///
    /// Each candidate that turns out to refine the right side adds a right valuation that later ones must avoid.
    fn without_params(&mut self, unpruned: &Spec, original: &Spec) -> Result<Outcome> {
        let left = operations::prune(unpruned, self.limits)?;
        if (self.modal_failure)(&left, self.right)?.is_none() {
            return Ok(Outcome::Included(Reason::Pruned));
        }
        loop {
            let candidate = match self.avoiding_rivals(&left, original)? {
                Outcome::Counterexample(candidate) => candidate,
                included => return Ok(included),
            };
            let Some(case) = refine::implementation_case(&Sides::new(&candidate, self.right), self.limits)? else {
                return Ok(Outcome::Counterexample(candidate));
            };
            let valuation: Vec<_> = case.functions.iter().map(|value| *value == Formula::TRUE).collect();
            if self.rivals.contains(&valuation) {
                return Err(Error::refuted("the counterexample fails its check: it refines the right side"));
            }
            self.rivals.push(valuation);
        }
    }

    /// Looks for an implementation of `left` that refines the right side under none of the valuations so far.
    fn avoiding_rivals(&mut self, left: &Spec, original: &Spec) -> Result<Outcome> {
        let (limits, count) = (self.limits, self.right.states().len());
        if self.rivals.is_empty() {
            self.route = self.route.max(Route::Sample);
            let sample = super::any_implementation(left, limits)?.map(Box::new);
            return Ok(sample.map_or(Outcome::Included(Reason::Pruned), Outcome::Counterexample));
        }
        let size = self.rivals.len() * count;
        limits.check(Limit::States, size, "the right side, with a copy for each valuation that matters,")?;
        // The operations renumber the states but keep their names, so each copy's states are named by their numbers.
        let copy = |(index, values): (usize, &Vec<_>)| numbered(&self.right.with_valuation(values), index * count);
        let copies: Vec<_> = self.rivals.iter().enumerate().map(copy).collect();
        let right = operations::prune(&operations::disjoin(&copies.iter().collect::<Vec<_>>(), limits)?, limits)?;
        self.route = self.route.max(Route::Hull);
        if let Some(found) = super::by_hull(left, &right, self.values, limits)? {
            return Ok(Outcome::Counterexample(Box::new(found)));
        }
        self.route = Route::Search;
        let lemmas = match super::by_search(left, &right, self.values, limits)? {
            Searched::Counterexample(found) => return Ok(Outcome::Counterexample(found)),
            Searched::Lemmas(lemmas) => lemmas,
        };
        let renumbered = |(state, rivals): (StateId, Vec<StateId>)| {
            let numbers = rivals.into_iter().map(|rival| right.state_names()[rival].parse().ok());
            let mut rivals: Vec<usize> = numbers.collect::<Option<_>>()?;
            rivals.sort_unstable();
            Some((original.state_names().find(&left.state_names()[state])?.index(), rivals))
        };
        let lemmas = lemmas.into_iter().map(renumbered).collect::<Option<_>>().expect("pruning keeps the names");
        Ok(Outcome::Included(Reason::Lemmas { valuations: self.rivals.clone(), lemmas }))
    }
}

/// The same specification, with each state named by its number plus `first`.
fn numbered(spec: &Spec, first: usize) -> Spec {
    let mut builder = SpecBuilder::like(spec);
    for id in spec.state_ids() {
        builder.fresh_state(&(first + id.index()).to_string());
        builder.state_mut(id).clone_from(&spec[id]);
    }
    builder.initial = spec.initial().to_vec();
    builder.finish()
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
