//! Sets of valuations as gates: the products, and those for which a reason holds.

use std::collections::BTreeSet;

use maymust_base::{Limits, Result};
use maymust_model::formats::hml::{Goals, Semantics};
use maymust_model::{Atom, Formula, Id, Obligation, Spec, StateId};
use maymust_solvers::{CircuitSat, Lit};

use crate::boolean::Gates;
use crate::elimination::{exists_set, gate, is_over_params};
use crate::format::Refutation;
use crate::format::configure::Violation;
use crate::format::satisfaction::Schedule;
use crate::refine::does_not_refine;
use crate::satisfaction::{Bounds, NO_SOLUTION};
use crate::temporal::Judge;
use crate::{Check, ensure};

/// Questions about the valuations that obey a feature model.
pub struct Audit<'a> {
    /// The specification without its feature model.
    spec: &'a Spec,
    gates: Gates,
    params: Vec<Lit>,
    sat: CircuitSat,
    limits: &'a Limits,
}

impl<'a> Audit<'a> {
    /// Takes the two results of [`without_feature_model`](super::without_feature_model).
    pub fn new(model: &Obligation, spec: &'a Spec, limits: &'a Limits) -> Self {
        let mut gates = Gates::default();
        let params = spec.params().ids().map(|_| gates.0.input()).collect();
        let mut audit = Self { spec, gates, params, sat: CircuitSat::new(), limits };
        let model = audit.gate(model);
        audit.sat.assert(&audit.gates.0, model);
        audit
    }

    /// The gate of a formula in which no transition is present.
    pub fn gate(&mut self, formula: &Obligation) -> Lit {
        gate(&mut self.gates, formula, &self.params)
    }

    /// The gate of the valuations with these values.
    pub fn cube(&mut self, values: &[Option<bool>]) -> Lit {
        self.gates.0.and(self.params.iter().zip(values).filter_map(|(param, value)| Some(param.negated_if(!(*value)?))))
    }

    /// A valuation that makes `gate` hold and is in none of the `regions`.
    pub fn uncovered(&mut self, gate: Lit, regions: &[Lit]) -> Result<Option<Vec<bool>>> {
        let wanted: Vec<_> = regions.iter().map(|&region| !region).chain([gate]).collect();
        let is_found = self.sat.solve(&self.gates.0, &wanted, self.limits)?;
        Ok(is_found.then(|| self.params.iter().map(|&param| self.sat.value(param)).collect()))
    }

    /// Checks that there is no such valuation.
    pub(crate) fn cover(&mut self, gate: Lit, regions: &[Lit], otherwise: &str) -> Check {
        ensure(self.uncovered(gate, regions)?.is_none(), otherwise)
    }

    /// Checks that `consistent` is true of exactly the products. From then on, only those are looked at.
    pub fn restrict_to_products(&mut self, consistent: &Obligation) -> Check {
        let (live, claimed) = (self.live(false)?, self.gate(consistent));
        let products = self.gates.0.or(self.spec.initial().iter().map(|id| live[id.index()]));
        let differ = self.gates.0.xor([products, claimed]);
        self.cover(differ, &[], "the formula of the products is wrong")?;
        self.sat.assert(&self.gates.0, claimed);
        Ok(())
    }

    /// For each state, when it has an implementation: the greatest fixed point of having a set into such states.
    ///
    /// If there is one initial state, the others take it to have one. Their gates then matter only where it has.
    pub fn live(&mut self, deadlock_free: bool) -> Result<Vec<Lit>> {
        let (spec, only) = (self.spec, if let &[only] = self.spec.initial() { Some(only) } else { None });
        let (mut live, mut sources) = (vec![Lit::TRUE; spec.state_count()], vec![Vec::new(); spec.state_count()]);
        let mut waiting: BTreeSet<_> = spec.reachable().into_iter().filter(|&id| Some(id) != only).collect();
        for &id in &waiting {
            spec[id].transitions.iter().for_each(|step| sources[step.target.index()].push(id));
        }
        let demand = |id: StateId| {
            let any = (0..spec[id].transitions.len()).map(|at| Formula::Atom(Atom::Transition(at)));
            if deadlock_free { Formula::or(any) } else { Formula::TRUE }
        };
        while let Some(id) = waiting.pop_last() {
            let (old, new) = (live[id.index()], self.has_set(id, demand(id), &live)?);
            if old != new && self.uncovered(old, &[new])?.is_some() {
                live[id.index()] = new;
                waiting.extend(&sources[id.index()]);
            }
        }
        if let Some(id) = only {
            live[id.index()] = self.has_set(id, demand(id), &live)?;
        }
        Ok(live)
    }

    /// When a state has an admissible set into `live` states that also meets `demand`.
    fn has_set(&mut self, id: StateId, demand: Obligation, live: &[Lit]) -> Result<Lit> {
        let state = &self.spec[id];
        let allowed: Vec<_> = state.transitions.iter().map(|step| live[step.target.index()]).collect();
        exists_set(
            &mut self.gates,
            &Formula::and([demand, state.obligation.clone()]),
            &allowed,
            &self.params,
            self.limits,
        )
    }

    /// Checks that `claimed` is true of exactly the products that meet `goals`.
    pub(crate) fn verify_equations(&mut self, goals: &Goals, schedule: &Schedule, claimed: Lit) -> Check {
        let live = if goals.semantics == Semantics::Thorough { self.live(false)? } else { Vec::new() };
        let bounds = Bounds::new(self.spec, goals, &mut self.gates, &self.params, &live, self.limits);
        let (passing, escapes) = bounds.replay(schedule)?;
        self.cover(claimed, &[passing], "the updates refute a product that is said to pass")?;
        self.cover(passing, &[claimed], "the updates do not refute a product that is said to fail")?;
        escapes.into_iter().try_for_each(|escape| self.cover(escape, &[!passing], NO_SOLUTION))
    }

    /// Checks that `run` violates the property, and returns the valuations under which some implementation has it.
    pub fn violating(&mut self, judge: &Judge, run: &Violation, live: &[Lit]) -> Check<Lit> {
        judge.verify_violation(run)?;
        let mut conditions = vec![self.cube(&run.cube.values(self.params.len())?), live[run.steps[0].0]];
        for &(number, step) in &run.steps {
            let id = StateId::new(number);
            conditions.push(match step {
                Some(position) => self.has_set(id, Formula::Atom(Atom::Transition(position)), live)?,
                None => self.gate(&self.spec[id].obligation),
            });
        }
        Ok(self.gates.0.and(conditions))
    }

    /// Checks `refutation`, and returns the valuations that it holds for: those that admit its left sets and, with
    /// `same_params`, give the same values to the shared parameters of its right states.
    pub fn refuted(&mut self, right: &Spec, same_params: bool, refutation: &Refutation) -> Check<Lit> {
        let (left, valuation) = (self.spec, &refutation.valuation);
        ensure(valuation.len() == self.params.len(), "the valuation does not fit the left parameters")?;
        let namesakes = right.params().translate(left.params());
        let shared = |theirs: maymust_model::ParamId| namesakes[theirs.index()].filter(|_| same_params).map(Id::index);
        let value = |theirs| {
            shared(theirs).map_or(Formula::Atom(Atom::Param(theirs)), |ours| Formula::Constant(valuation[ours]))
        };
        let mut settled = right.clone().into_builder();
        right.state_ids().for_each(|id| settled.state_mut(id).obligation = right[id].obligation.map_params(value));
        does_not_refine(left, &settled.finish(), refutation, self.limits)?;

        let (mut conditions, mut values) = (Vec::new(), vec![None; valuation.len()]);
        for ((s, t), set) in refutation.cases.iter().flat_map(|case| case.order.iter().chain(&case.challenges)) {
            let admits = left.states()[*s].obligation.map_transitions(|at| Formula::Constant(set.contains(&at)));
            conditions.push(self.gate(&admits));
            // A conjunct over shared parameters alone, such as a clause of a feature model, need only keep its value.
            for conjunct in right.states()[*t].obligation.conjuncts() {
                let ours: Option<Vec<_>> = conjunct.params().into_iter().map(shared).collect();
                if ours.is_some() && is_over_params(conjunct) {
                    let translated = conjunct.map_params(|it| {
                        namesakes[it.index()].map_or(Formula::TRUE, |it| Formula::Atom(Atom::Param(it)))
                    });
                    let holds = conjunct.map_params(value) == Formula::TRUE;
                    conditions.extend((!holds).then(|| !self.gate(&translated)));
                } else {
                    conjunct
                        .params()
                        .into_iter()
                        .filter_map(shared)
                        .for_each(|ours| values[ours] = Some(valuation[ours]));
                }
            }
        }
        conditions.push(self.cube(&values));
        Ok(self.gates.0.and(conditions))
    }
}
