//! Each state's obligation with its parameters bound, in the form that is quickest to match.

use std::cell::OnceCell;

use maymust_model::{Atom, Formula, Id, Obligation, ParamId, Spec, StateId};

use super::table::Table;
use super::{Binding, Challenge};
use crate::obligation::truth_table;

/// What an obligation that is a conjunction of literals says of one transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Modality {
    Forbidden,
    Optional,
    Required,
}

/// The shapes of all states of one side, each made when it is first needed.
///
/// Parameters are numbered alike on both sides: first the left ones, then the free right ones.
pub(super) struct Shapes<'a> {
    spec: &'a Spec,
    replacements: Vec<Obligation>,
    first_free: usize,
    shapes: Vec<OnceCell<Shape>>,
}

/// The constants of `cube`, and for its open parameters their numbers from `first` on.
fn replacements(cube: &[Option<bool>], first: usize) -> Vec<Obligation> {
    let open = |index| Formula::Atom(Atom::Param(ParamId::new(index)));
    cube.iter().zip(first..).map(|(value, index)| value.map_or(open(index), Formula::Constant)).collect()
}

impl<'a> Shapes<'a> {
    /// The left side, with the parameters that `cube` sets.
    pub fn left(spec: &'a Spec, cube: &[Option<bool>]) -> Self {
        Self::new(spec, replacements(cube, 0), cube.len())
    }

    /// The right side with each parameter bound.
    pub fn bound(spec: &'a Spec, substitution: &[Binding]) -> Self {
        Self::new(spec, substitution.iter().map(|binding| binding.formula()).collect(), usize::MAX)
    }

    /// The right side in which each state picks its own parameters for each set. It allows more.
    pub fn free(spec: &'a Spec, left_params: usize) -> Self {
        Self::partly_free(spec, &vec![None; spec.params().len()], left_params)
    }

    /// The same, but for the parameters that `cube` sets.
    pub fn partly_free(spec: &'a Spec, cube: &[Option<bool>], left_params: usize) -> Self {
        Self::new(spec, replacements(cube, left_params), left_params)
    }

    fn new(spec: &'a Spec, replacements: Vec<Obligation>, first_free: usize) -> Self {
        Self { spec, replacements, first_free, shapes: spec.state_ids().map(|_| OnceCell::new()).collect() }
    }

    #[inline]
    pub fn of(&self, id: StateId) -> &Shape {
        self.shapes[id.index()].get_or_init(|| {
            let state = &self.spec[id];
            let formula = state.obligation.map_params(|id| self.replacements[id.index()].clone());
            Shape::new(formula, state.transitions.len(), self.first_free)
        })
    }
}

/// One state's admissible sets.
pub(super) struct Shape {
    pub formula: Obligation,
    pub degree: usize,
    first_free: usize,
    /// Present if the obligation is a consistent conjunction of transitions and their negations.
    pub modalities: Option<Box<[Modality]>>,
    table: OnceCell<Option<Box<Table>>>,
    samples: OnceCell<Box<Samples>>,
}

impl Shape {
    fn new(formula: Obligation, degree: usize, first_free: usize) -> Self {
        let modalities = modalities(&formula, degree);
        Self { formula, degree, first_free, modalities, table: OnceCell::new(), samples: OnceCell::new() }
    }

    #[inline]
    pub fn table(&self) -> Option<&Table> {
        self.table.get_or_init(|| Table::new(&self.formula, self.degree, self.first_free).map(Box::new)).as_deref()
    }

    pub fn has_free_params(&self) -> bool {
        self.formula.params().last().is_some_and(|param| param.index() >= self.first_free)
    }

    /// Whether some valuation is known to leave no admissible set.
    pub fn can_be_inconsistent(&self) -> bool {
        self.modalities.is_none()
            && self.table().is_some_and(|table| table.valuations().any(|valuation| table.is_inconsistent(valuation)))
    }

    /// For each transition, whether it is known to be in an admissible set: under `every` valuation, or under some.
    pub fn usable(&self, every: bool) -> impl Fn(usize) -> bool {
        let table = self.modalities.is_none().then(|| self.table()).flatten();
        let in_table = table.and_then(|table| {
            let each = table.valuations().map(|valuation| table.usable(valuation));
            each.reduce(|a, b| if every { a & b } else { a | b })
        });
        let samples = (self.modalities.is_none() && table.is_none()).then(|| self.samples());
        let samples = samples.filter(|samples| !every || samples.params.is_empty());
        move |position| match (&self.modalities, in_table) {
            (Some(modalities), _) => modalities[position] != Modality::Forbidden,
            (_, Some(set)) => set >> position & 1 == 1,
            _ => samples.is_some_and(|samples| samples.transitions[position] & samples.admissible != 0),
        }
    }

    /// An admissible set with the transition at `position`, if one is known without search.
    pub fn sample_with(&self, position: usize) -> Option<Challenge> {
        if let Some(modalities) = &self.modalities {
            return (modalities[position] != Modality::Forbidden).then(|| Challenge::least(modalities, Some(position)));
        }
        let samples = self.samples();
        let bit = super::table::members(samples.transitions[position] & samples.admissible).next()?;
        Some(Challenge {
            set: (0..self.degree).filter(|&other| samples.transitions[other] >> bit & 1 == 1).collect(),
            params: samples.params.iter().map(|&(param, values)| (param, values >> bit & 1 == 1)).collect(),
        })
    }

    fn samples(&self) -> &Samples {
        self.samples.get_or_init(|| Box::new(Samples::new(&self.formula, self.degree)))
    }
}

fn modalities(formula: &Obligation, degree: usize) -> Option<Box<[Modality]>> {
    let mut modalities = vec![Modality::Optional; degree];
    for conjunct in formula.conjuncts() {
        let (position, modality) = match conjunct {
            Formula::Not(inner) => (inner.as_transition()?, Modality::Forbidden),
            other => (other.as_transition()?, Modality::Required),
        };
        if ![Modality::Optional, modality].contains(&std::mem::replace(&mut modalities[position], modality)) {
            return None;
        }
    }
    Some(modalities.into())
}

/// 64 arbitrary assignments of a wide state. Those that are admissible refute most pairs without a solver.
struct Samples {
    transitions: Vec<u64>,
    params: Vec<(ParamId, u64)>,
    admissible: u64,
}

impl Samples {
    fn new(formula: &Obligation, degree: usize) -> Self {
        let mut rng = fastrand::Rng::with_seed(0);
        // The first sample has every transition, which satisfies any obligation without negation.
        let mut transitions: Vec<_> = (0..degree).map(|_| rng.u64(..) | 1).collect();
        formula.conjuncts().iter().filter_map(Formula::as_transition).for_each(|must| transitions[must] = u64::MAX);
        let params: Vec<_> = formula.params().into_iter().map(|param| (param, rng.u64(..))).collect();
        let admissible = truth_table(formula, &|atom| match atom {
            Atom::Transition(position) => transitions[*position],
            Atom::Param(param) => params[params.partition_point(|(other, _)| other < param)].1,
        });
        Self { transitions, params, admissible }
    }
}
