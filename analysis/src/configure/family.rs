//! The valuations of one specification as gates of a circuit, with a SAT solver for questions about them.

use maymust_base::{Limits, Result, unless_too_large};
use maymust_model::{Atom, Formula, Id, Logic, Obligation, Spec};
use maymust_solvers::{Assignment, Circuit, CircuitSat, Gate, Lit, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Models;
use crate::obligation::{Bdd, Diagrams, Gates, has_transition};

/// A constraint is *repetitive* if it has at least so many features, and so many nodes for each of them.
const REPETITIVE: (usize, usize) = (10, 5);
/// The work that the decision diagram of a repetitive constraint may take, for each node of the constraint.
const WORK_PER_NODE: usize = 256;

/// A specification as a product line.
pub struct Family {
    /// Holds every set of valuations.
    pub circuit: Circuit,
    /// The input of each parameter.
    pub params: Vec<Lit>,
    /// The *feature model*: the conjuncts without a transition that all initial states have.
    pub model: Lit,
    /// The specification without its feature model. Under a product, the two are the same. Ids and positions stay.
    pub rest: Spec,
    /// The valuations that have an implementation of `rest`. It is exact among those that obey the feature model.
    pub consistent: Lit,
    /// A formula for `consistent`, unless it would be too long.
    pub consistency: Option<Obligation>,
    /// For each reachable state, when it has an implementation. These gates are exact among the products.
    pub live: Vec<Lit>,
    /// The feature model is asserted in it.
    pub(super) sat: CircuitSat,
    /// The gate of each constraint of the feature model, and the size of its formula if it is repetitive.
    constraints: Vec<(Lit, Option<usize>)>,
    /// The order of the decision diagram that was last imported.
    order: Vec<Lit>,
}

impl Family {
    /// The family in which every valuation that obeys the feature model of `spec` counts as a product.
    pub fn of_feature_model(spec: &Spec) -> Self {
        let mut circuit = Circuit::new();
        let params = spec.params().ids().map(|_| circuit.input()).collect();
        let (model, rest) = split_off(spec, |conjunct| !has_transition(conjunct));
        let (consistent, consistency, sat) = (Lit::TRUE, Some(Formula::TRUE), CircuitSat::new());
        let (live, constraints, order) = (vec![Lit::TRUE; spec.state_count()], Vec::new(), Vec::new());
        let mut family =
            Self { circuit, params, model: Lit::TRUE, rest, consistent, consistency, live, sat, constraints, order };
        family.constraints = model.conjuncts().iter().map(|it| (family.gate(it), size_if_repetitive(it))).collect();
        family.model = family.circuit.and(family.constraints.iter().map(|&(gate, _)| gate));
        family.sat.assert(&family.circuit, family.model);
        family
    }

    /// The gate of a formula over the parameters.
    pub fn gate(&mut self, formula: &Obligation) -> Lit {
        Gates(&mut self.circuit).build(formula, |atom| match atom {
            Atom::Param(param) => self.params[param.index()],
            Atom::Transition(_) => unreachable!("a set of valuations names no transition"),
        })
    }

    /// The gate of a decision diagram, given the position of the parameter that each of its variables stands for.
    pub fn import(&mut self, diagrams: &Diagrams, diagram: &Bdd, param: impl Fn(usize) -> usize) -> Lit {
        // The diagram library lists children before their parents, and the root last.
        let (mut gates, mut tested) = (vec![Lit::FALSE, Lit::TRUE], Vec::new());
        for node in diagram.pointers().skip(2) {
            let (variable, children) = diagrams.branch(diagram, node);
            let ([low, high], test) = (children.map(|child| gates[child.to_index()]), self.params[param(variable)]);
            let circuit = &mut self.circuit;
            gates.push(match (low, high) {
                (Lit::FALSE, _) => circuit.and([test, high]),
                (_, Lit::FALSE) => circuit.and([!test, low]),
                _ => circuit.ite(test, high, low),
            });
            tested.push((diagrams.level(variable), test));
        }
        tested.sort_unstable();
        tested.dedup();
        self.order = tested.into_iter().map(|(_, test)| test).collect();
        gates[diagram.root_pointer().to_index()]
    }

    /// Diagrams over the parameters of `gates`, the position of each variable's parameter, and each gate's diagram.
    ///
    /// The variables are in the order in which a walk over the gates meets them, so those of one gate are close.
    pub(super) fn to_diagrams(&self, gates: &[Lit], limits: &Limits) -> Result<(Diagrams, Vec<usize>, Vec<Bdd>)> {
        let (mut inputs, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), gates.to_vec());
        waiting.reverse();
        while let Some(lit) = waiting.pop() {
            match self.circuit.gate(lit.var()) {
                _ if lit.as_constant().is_some() || !seen.insert(lit.var()) => {}
                Gate::Input => inputs.push(lit.var()),
                Gate::And(operands) => waiting.extend(operands.iter().rev()),
                Gate::Xor(left, right) => waiting.extend([right, left]),
            }
        }
        limits.spend(seen.len())?;
        let mut diagrams = Diagrams::new(inputs.len(), Vec::new(), limits)?;
        let mut values: FxHashMap<_, _> =
            inputs.iter().zip(0..).map(|(&var, at)| (var, diagrams.variable(at))).collect();
        values.insert(Lit::TRUE.var(), diagrams.constant(true));
        let value = |values: &FxHashMap<Var, Bdd>, lit: Lit| {
            if lit.is_positive() { values[&lit.var()].clone() } else { values[&lit.var()].not() }
        };
        // A gate has a higher number than its operands.
        let mut cone = Vec::from_iter(seen);
        cone.sort_unstable();
        for var in cone {
            let diagram = match self.circuit.gate(var) {
                Gate::Input => continue,
                Gate::And(operands) => diagrams.and(operands.iter().map(|&lit| value(&values, lit)).collect()),
                Gate::Xor(left, right) => diagrams.xor(vec![value(&values, left), value(&values, right)]),
            };
            diagrams.check()?;
            values.insert(var, diagram);
        }
        let params = inputs.iter().map(|var| self.params.partition_point(|param| param.var() < *var)).collect();
        Ok((diagrams, params, gates.iter().map(|&gate| value(&values, gate)).collect()))
    }

    /// Whether some product makes all `gates` hold.
    pub fn has_product(&mut self, gates: &[Lit], limits: &Limits) -> Result<bool> {
        self.sat.solve(&self.circuit, &[&[self.consistent], gates].concat(), limits)
    }

    /// A product that makes all `gates` hold.
    pub fn product(&mut self, gates: &[Lit], limits: &Limits) -> Result<Option<Vec<bool>>> {
        Ok(self.has_product(gates, limits)?.then(|| self.params.iter().map(|&param| self.sat.value(param)).collect()))
    }

    /// The value of every gate under `valuation`.
    pub fn evaluate(&self, valuation: &[bool]) -> Assignment {
        let literals = self.params.iter().zip(valuation).map(|(param, &value)| param.negated_if(!value));
        self.circuit.evaluate(&literals.collect())
    }

    /// The smaller of `gate` and the gate of `formula`, which agree on all products.
    pub fn smaller(&mut self, gate: Lit, formula: Option<&Obligation>) -> Lit {
        let Some(other) = formula.map(|formula| self.gate(formula)) else { return gate };
        if self.circuit.cone(other).len() <= self.circuit.cone(gate).len() { other } else { gate }
    }

    /// The products that make `gate` hold.
    pub fn models(&mut self, gate: Lit, limits: &Limits) -> Result<Models> {
        // The counter learns no clauses, so it would be slow to find that there is nothing to count.
        let is_possible = Lit::constant(self.has_product(&[gate], limits)?);
        let mut order = std::mem::take(&mut self.order);
        let model = self.model_to_count(&mut order, limits)?;
        let output = self.circuit.and([is_possible, model, self.consistent, gate]);
        let models = Models::new(&self.circuit, output, &self.params, &order, limits);
        self.order = order;
        models
    }

    /// The feature model, with each repetitive constraint as its decision diagram if that is small. The variables of those
    /// diagrams are added to `order`.
    ///
    /// The bounds of a group are such a constraint. In its formula, the counter cannot see that two ways to select three
    /// of the first ten features leave the same task. In its diagram, they lead to the same node.
    fn model_to_count(&mut self, order: &mut Vec<Lit>, limits: &Limits) -> Result<Lit> {
        for at in 0..self.constraints.len() {
            let (gate, Some(size)) = (self.constraints[at].0, self.constraints[at].1.take()) else { continue };
            let found = limits.within_work(WORK_PER_NODE.saturating_mul(size), |turn| self.to_diagrams(&[gate], turn));
            if let Some((diagrams, params, found)) =
                unless_too_large(found)?.flatten().filter(|it| it.2[0].size() <= size)
            {
                self.constraints[at].0 = self.import(&diagrams, &found[0], |variable| params[variable]);
                order.append(&mut self.order);
            }
        }
        Ok(self.circuit.and(self.constraints.iter().map(|&(gate, _)| gate)))
    }
}

fn size_if_repetitive(constraint: &Obligation) -> Option<usize> {
    let (size, features) = (constraint.size(), constraint.params().len());
    (features >= REPETITIVE.0 && size >= REPETITIVE.1 * features).then_some(size)
}

/// The conjuncts that all initial states have and that are `wanted`, and the specification without them there.
pub(super) fn split_off(spec: &Spec, wanted: impl Fn(&Obligation) -> bool) -> (Obligation, Spec) {
    let Some((&first, others)) = spec.initial().split_first() else { return (Formula::TRUE, spec.clone()) };
    let mut common: Vec<_> = spec[first].obligation.conjuncts().iter().filter(|conjunct| wanted(conjunct)).collect();
    for &id in others {
        let own: FxHashSet<_> = spec[id].obligation.conjuncts().iter().collect();
        common.retain(|conjunct| own.contains(conjunct));
    }
    let (is_common, mut rest) = (FxHashSet::from_iter(common.iter().copied()), spec.clone().into_builder());
    for &id in spec.initial() {
        let kept = spec[id].obligation.conjuncts().iter().filter(|conjunct| !is_common.contains(conjunct));
        rest.state_mut(id).obligation = Formula::and(kept.cloned());
    }
    (Formula::and(common.into_iter().cloned()), rest.finish())
}
