//! The claims that the initial ones rest on, with one formula for all that fail in the same way.
//!
//! The *premises* of a claim are the claims that its goal demands. Its *violation* is an obligation over the
//! transitions of its state and, after them, one more variable for each premise. It holds of an admissible set and some
//! premises if the goal is not met under that set once those premises fail. So a claim fails exactly if its violation
//! has a model within the failed premises, and the tools that find admissible sets apply as they are.

use std::ops::Range;

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use maymust_model::formats::hml::{Demand, Goal, Goals};
use maymust_model::{ActionId, Atom, Formula, Id, Obligation, Spec, StateId};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// What a claim counts towards [`Limit::Product`]; a premise counts 1.
const CLAIM_WEIGHT: usize = 2;

/// A state, and the position of a goal that it is to meet.
pub type Claim = (StateId, u32);

/// How the claims of one goal fail in the states with one obligation and one list of actions.
pub(super) struct Shape {
    pub violation: Obligation,
    /// The number of transitions, after which the variables of the premises start.
    pub degree: usize,
    /// The goal of each premise, with the position of the transition that leads to its state, if that is another.
    premises: Vec<(Option<usize>, u32)>,
}

/// Claims go by their positions, in breadth-first order.
pub struct Claims {
    pub(super) all: IndexSet<Claim, FxBuildHasher>,
    /// For each initial state, the claims of which one must hold.
    pub(super) roots: Vec<Vec<usize>>,
    pub(super) shapes: Vec<Shape>,
    pub(super) shape_of: Vec<u32>,
    premises: Lists,
    dependents: Lists,
}

/// A list of claims for each claim.
struct Lists {
    starts: Vec<usize>,
    items: Vec<u32>,
}

impl Lists {
    fn range(&self, claim: usize) -> Range<usize> {
        self.starts[claim]..self.starts[claim + 1]
    }

    /// For each claim, the claims whose lists have it.
    fn inverse(&self) -> Self {
        let (mut starts, mut items) = (vec![0; self.starts.len()], vec![0; self.items.len()]);
        self.items.iter().for_each(|&item| starts[item as usize] += 1);
        (1..starts.len()).for_each(|claim| starts[claim] += starts[claim - 1]);
        for claim in 0..self.starts.len() - 1 {
            for &item in &self.items[self.range(claim)] {
                starts[item as usize] -= 1;
                items[starts[item as usize]] = claim as u32;
            }
        }
        Self { starts, items }
    }
}

impl Claims {
    /// Explores from the initial states of `spec`.
    pub fn new(spec: &Spec, goals: &Goals, limits: &Limits) -> Result<Self> {
        let mut all = IndexSet::<Claim, FxBuildHasher>::default();
        let root = |&state| goals.initial.iter().map(|&goal| all.insert_full((state, goal as u32)).0).collect();
        let roots = spec.initial().iter().map(root).collect();
        let (mut kinds, mut kind_of) = (IndexSet::<_, FxBuildHasher>::default(), vec![None; spec.state_count()]);
        let (mut shapes, mut shape_of, mut known_shapes) = (Vec::new(), Vec::new(), FxHashMap::default());
        let (flat, mut premises, mut size) = (spec.flat(), Lists { starts: vec![0], items: Vec::new() }, 0);
        while let Some(&(state, goal)) = all.get_index(shape_of.len()) {
            limits.check_time()?;
            let kind = *kind_of[state.index()].get_or_insert_with(|| {
                let state = spec.state(state).into_owned();
                kinds.insert_full((state.obligation, Vec::from_iter(state.transitions.iter().map(|it| it.action)))).0
            });
            let shape = *known_shapes.entry((kind, goal)).or_insert_with(|| {
                let (obligation, actions) = &kinds[kind];
                size +=
                    shapes.push_mut(Shape::new(obligation, actions, &goals.all[goal as usize], goals)).violation.size();
                shapes.len() - 1
            });
            for &(step, goal) in &shapes[shape].premises {
                let place = step.map_or(state, |position| flat.steps(state)[position].target());
                premises.items.push(all.insert_full((place, goal)).0 as u32);
            }
            premises.starts.push(premises.items.len());
            shape_of.push(shape as u32);
            let size = size + CLAIM_WEIGHT * all.len() + premises.items.len();
            limits.check(Limit::Product, size, "the product with the equations")?;
        }
        Ok(Self { all, roots, shapes, shape_of, dependents: premises.inverse(), premises })
    }

    /// All claims, in the order of their positions.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Claim> {
        self.all.iter().copied()
    }

    /// For each initial state, the positions of the claims of which one must hold.
    pub fn roots(&self) -> &[Vec<usize>] {
        &self.roots
    }

    /// The violation of a claim, and the variable of its first premise.
    pub fn violation(&self, claim: usize) -> (&Obligation, usize) {
        let shape = &self.shapes[self.shape_of[claim] as usize];
        (&shape.violation, shape.degree)
    }

    /// The positions of the premises of a claim, in the order of their variables.
    pub fn premises(&self, claim: usize) -> &[u32] {
        &self.premises.items[self.premises.range(claim)]
    }

    /// The claims that have this one as a premise.
    pub(super) fn dependents(&self, claim: usize) -> impl Iterator<Item = usize> {
        self.dependents.items[self.dependents.range(claim)].iter().map(|&other| other as usize)
    }
}

impl Shape {
    fn new(obligation: &Obligation, actions: &[ActionId], goal: &Goal, goals: &Goals) -> Self {
        let (degree, mut premises) = (actions.len(), IndexSet::<_, FxBuildHasher>::default());
        let variable = |position| Formula::Atom(Atom::Transition(position));
        let mut fails = |step, goal: usize| variable(degree + premises.insert_full((step, goal as u32)).0);
        let steps = |among| (0..degree).filter(move |&position| goals.is_among(actions[position], among));
        let unmet = dual(&goal.body, &mut |demand| match demand {
            Demand::Here(goal) => fails(None, *goal),
            // Nothing fails the goal `true`, so it need not be a premise.
            Demand::Some(among, goal) if goals.all[*goal].body == Formula::TRUE => {
                Formula::and(steps(among).map(|at| !variable(at)))
            }
            Demand::Some(among, goal) => {
                Formula::and(steps(among).map(|at| Formula::or([!variable(at), fails(Some(at), *goal)])))
            }
            Demand::Every(among, goal) => {
                Formula::or(steps(among).map(|at| Formula::and([variable(at), fails(Some(at), *goal)])))
            }
        });
        let is_free = !goal.is_about_sets || unmet == Formula::FALSE;
        let violation = if is_free { unmet } else { Formula::and([unmet, obligation.clone()]) };
        Self { violation, degree, premises: premises.into_iter().collect() }
    }
}

/// The negation of a formula of `&` and `|`, given that of each atom.
fn dual<'g>(formula: &'g Formula<Demand>, negation: &mut impl FnMut(&'g Demand) -> Obligation) -> Obligation {
    match formula {
        Formula::Constant(value) => Formula::Constant(!value),
        Formula::Atom(demand) => negation(demand),
        Formula::And(operands) => Formula::or(operands.iter().map(|operand| dual(operand, negation))),
        other => Formula::and(other.operands().iter().map(|operand| dual(operand, negation))),
    }
}
