//! Parallel composition.
//!
//! A state is a tuple with a state of each operand, and all operands are explored at once. A step is one transition of
//! an operand that moves alone, or one of each operand that synchronises on the action. Among MTS a step is required if
//! all its parts are. Otherwise the obligation says that each operand has an admissible set and that the steps are
//! exactly those made of them, with those sets quantified away. The result has at worst the product of the operands'
//! states.

use maymust_base::{Limits, Result};
use maymust_model::{ActionId, Formula, Id, Kind, Obligation, Span, Spec, State, StateId};

use super::Weights;
use super::construction::{Construction, Draft, Step};
use super::operands::{Joint, actions_of, aligned_with, check_degree, joint_transitions, tuple_name, tuples};
use super::rewrite::{Rewriter, present};
use super::weights::Operators;
use crate::expansion::{Keep, expand};

/// The actions that operands take together. Each takes the others on its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Synchronisation {
    /// Each action is taken by all operands that have it in their alphabet.
    #[default]
    Shared,
    /// Every action is taken by all operands.
    All,
    /// These actions are taken by all operands. With none, the operands interleave.
    Actions(Vec<String>),
}

/// How to compose.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Composition {
    /// The actions that are taken together.
    pub sync: Synchronisation,
    /// Whether MTS also get one admissible set for each choice of the operands' sets, as other kinds do.
    /// By default they compose to an MTS, in which a joint step is required if all its parts are.
    pub exact: bool,
    /// Whether parameters with one name are one parameter. By default the later ones get a suffix.
    pub same_params: bool,
    /// How weights combine. Operands with spans need it.
    pub weights: Option<Weights>,
    /// One operator for each weight. If there are any, they take the place of `weights`.
    pub each_weight: Vec<Weights>,
}

impl Composition {
    /// Sets the actions that are taken together.
    #[must_use]
    pub fn with_sync(self, sync: Synchronisation) -> Self {
        Self { sync, ..self }
    }

    /// Sets whether MTS also compose by their admissible sets.
    #[must_use]
    pub fn with_exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Sets whether parameters with one name are one parameter.
    #[must_use]
    pub fn with_same_params(self, same_params: bool) -> Self {
        Self { same_params, ..self }
    }

    /// Sets how each weight combines, in the order in which the operands declare them.
    #[must_use]
    pub fn with_each_weight(self, operators: impl IntoIterator<Item = Weights>) -> Self {
        Self { each_weight: operators.into_iter().collect(), ..self }
    }

    /// Sets how weights combine.
    #[must_use]
    pub fn with_weights(self, weights: impl Into<Option<Weights>>) -> Self {
        Self { weights: weights.into(), ..self }
    }
}

/// The operands that take part in a step, each with the position of its transition.
type Parts = Vec<(usize, usize)>;

struct Composer<'a> {
    specs: Vec<Spec>,
    /// For each action, the operands that take it together; none if it interleaves.
    partners: Vec<Vec<usize>>,
    is_classical: bool,
    weights: Option<Operators>,
    limits: &'a Limits,
}

/// The parallel composition of `specs`. A state has the labels of all its parts. Groups are expanded first.
pub fn compose(specs: &[&Spec], how: &Composition, limits: &Limits) -> Result<Spec> {
    let weights = Operators::new(how.weights, &how.each_weight, specs, "composition")?;
    if let Some(expanded) = expand(specs, Keep::All, limits)? {
        return compose(&Vec::from_iter(&expanded), &how.clone().with_sync(how.sync.without_groups(specs)), limits);
    }
    let aligned = aligned_with(specs, how.same_params)?;
    let partners = |action: &str| {
        let takes_part = |&operand: &usize| match &how.sync {
            Synchronisation::Shared => specs[operand].actions().find(action).is_some(),
            Synchronisation::All => true,
            Synchronisation::Actions(names) => names.iter().any(|name| name == action),
        };
        (0..specs.len()).filter(takes_part).collect()
    };
    let partners = aligned[0].actions().iter().map(partners).collect();
    // The two rules agree on implementations.
    let is_classical = specs.iter().all(|spec| spec.kind() <= if how.exact { Kind::Lts } else { Kind::Mts });
    let composer = Composer { specs: aligned, partners, is_classical, weights, limits };
    let specs = &composer.specs;
    let initial = tuples(&specs.iter().map(Spec::initial).collect::<Vec<_>>(), |_, _| true, limits)?;
    Construction::new("the composition", &specs[0], |tuple: &Vec<_>| tuple_name(specs, tuple), limits)
        .explore(initial, |tuple, rewriter| composer.state(tuple, rewriter))
}

impl Composer<'_> {
    fn state(&self, tuple: &[StateId], rewriter: &mut Rewriter<'_>) -> Result<Draft<Vec<StateId>>> {
        let states: Vec<_> = self.specs.iter().zip(tuple).map(|(spec, &id)| &spec[id]).collect();
        let (mut steps, mut parts_of) = (Vec::new(), Vec::new());
        for (operand, state) in states.iter().enumerate() {
            for action in actions_of(state) {
                for (span, parts) in self.moves(&states, operand, action)? {
                    let mut target = tuple.to_vec();
                    parts.iter().for_each(|&(operand, at)| target[operand] = states[operand].transitions[at].target);
                    steps.push(Step { action, span, target });
                    parts_of.push(parts);
                }
                check_degree(steps.len(), states.len(), self.limits)?;
            }
        }
        let obligation = match self.is_classical {
            true => classical_obligation(&states, &parts_of),
            false => exact_obligation(&states, &parts_of, rewriter)?,
        };
        Ok(Draft { labels: states.iter().flat_map(|state| &state.labels).copied().collect(), steps, obligation })
    }

    /// The steps with `action` in which `leader` is the first operand to take part.
    fn moves(&self, states: &[&State], leader: usize, action: ActionId) -> Result<Vec<(Span, Parts)>> {
        let alone = [leader];
        let operands = match &self.partners[action.index()][..] {
            [] => &alone[..],
            partners if partners[0] == leader => partners,
            _ => return Ok(Vec::new()),
        };
        let movers: Vec<_> = operands.iter().map(|&operand| states[operand]).collect();
        let join = |joint: &Joint, position: usize| match &self.weights {
            Some(weights) => weights.join(joint.span, movers[joint.positions.len()].transitions[position].span),
            None => Ok(Some(Span::UNIT)),
        };
        let joints = joint_transitions(&movers, action, join, self.limits)?.into_iter();
        Ok(joints.map(|joint| (joint.span, operands.iter().copied().zip(joint.positions).collect())).collect())
    }
}

fn classical_obligation(states: &[&State], parts_of: &[Parts]) -> Obligation {
    // The conjuncts of an MTS are its required transitions, in the order of their positions.
    let is_required = |&(operand, position): &(usize, usize)| {
        states[operand].obligation.conjuncts().binary_search(&present(position)).is_ok()
    };
    Formula::and((0..parts_of.len()).filter(|&step| parts_of[step].iter().all(is_required)).map(present))
}

/// Each operand has an admissible set, and a step is present exactly if all its parts are in them.
fn exact_obligation(states: &[&State], parts_of: &[Parts], rewriter: &mut Rewriter<'_>) -> Result<Obligation> {
    let own = |operand: usize, position: usize| present(parts_of.len() + position * states.len() + operand);
    let admissible =
        states.iter().enumerate().map(|(operand, state)| state.obligation.map_transitions(|at| own(operand, at)));
    let links = parts_of.iter().enumerate().map(|(step, parts)| {
        Formula::iff(present(step), Formula::and(parts.iter().map(|&(operand, position)| own(operand, position))))
    });
    rewriter.exists_from(&Formula::and(admissible.chain(links)), parts_of.len())
}
