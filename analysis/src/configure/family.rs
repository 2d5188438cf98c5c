//! The valuations of one specification as gates of a circuit, with a SAT solver for questions about them.

use maymust_base::{Limits, Result};
use maymust_model::{Atom, Formula, Id, Obligation, Spec};
use maymust_solvers::{Assignment, Circuit, CircuitSat, Lit};
use rustc_hash::FxHashSet;

use super::Models;
use crate::obligation::{Bdd, Diagrams, Gates, has_transition};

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
    /// The order of the decision diagram that was last imported.
    order: Vec<Lit>,
}

impl Family {
    /// The family in which every valuation that obeys the feature model of `spec` counts as a product.
    pub fn of_feature_model(spec: &Spec) -> Self {
        let mut circuit = Circuit::new();
        let params = spec.params().ids().map(|_| circuit.input()).collect();
        let (model, rest) = split_off(spec, |conjunct| !has_transition(conjunct));
        let (consistent, consistency, sat, order) = (Lit::TRUE, Some(Formula::TRUE), CircuitSat::new(), Vec::new());
        let live = vec![Lit::TRUE; spec.state_count()];
        let mut family = Self { circuit, params, model: Lit::TRUE, rest, consistent, consistency, live, sat, order };
        family.model = family.gate(&model);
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
        let output = self.circuit.and([is_possible, self.model, self.consistent, gate]);
        Models::new(&self.circuit, output, &self.params, &self.order, limits)
    }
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
