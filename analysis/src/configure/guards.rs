//! Pruning under all valuations at once: when a state has an implementation, and when some implementation takes a step.
//!
//! Every state starts as live under all valuations, and its gate is rebuilt from those of its successors until SAT finds
//! that none shrinks any more. In a featured system no gate ever changes, and the guard of a step is the one that the
//! user wrote. Conjuncts that share no transition are treated apart, so a wide state costs no more than its obligation.

use maymust_base::{Limit, Limits, Result};
use maymust_model::{Atom, Formula, Id, Obligation, Spec, StateId};
use maymust_solvers::Lit;

use super::Family;
use crate::obligation::groups::transition_groups;
use crate::obligation::{Feasibility, Gates, stabilise};
use crate::temporal::Step;

/// Conjuncts of one obligation that are connected by their transitions.
enum Part {
    /// They have at most one transition, and hold under these conditions without it and with it.
    Single { position: Option<usize>, without: Lit, with: Lit },
    /// They have no negation, so they hold if they hold with every transition that is allowed.
    Monotone(Obligation),
    /// The condition for any admissible set, and for one with each of the transitions.
    General(Feasibility<Lit>, Vec<(usize, Feasibility<Lit>)>),
}

/// The gates of one specification. They are exact among the products under which an initial state is live.
pub(super) struct Guards {
    live: Vec<Lit>,
    /// For each state and transition, when an implementation has it, given that the state is live.
    taken: Vec<Vec<Lit>>,
    /// For each state, when the empty set is admissible.
    stops: Vec<Lit>,
}

impl Guards {
    /// `spec` has the parameters of `family`. With `deadlock_free`, only implementations without a deadlock count.
    pub fn new(family: &mut Family, spec: &Spec, deadlock_free: bool, limits: &Limits) -> Result<Self> {
        let count = spec.state_count();
        let mut parts: Vec<_> = spec.state_ids().map(|_| None).collect();
        for id in spec.reachable() {
            limits.check_time()?;
            let groups = transition_groups(&spec[id]).into_iter();
            let prepared = groups.map(|group| prepare(family, group.formula(), &group.variables, limits));
            parts[id.index()] = Some(prepared.collect::<Result<Vec<_>>>()?);
        }
        let stop = |state: &maymust_model::State| family.gate(&state.obligation.map_transitions(|_| Formula::FALSE));
        let stops = spec.states().iter().map(stop).collect();
        let mut guards = Self { live: vec![Lit::TRUE; count], taken: vec![Vec::new(); count], stops };

        // The other states may take an only initial state to be live: where it is not, their gates do not matter. That
        // keeps out the question whether they can avoid it for ever, which takes a large circuit.
        let only = if let &[only] = spec.initial() { Some(only) } else { None };
        let mut start = Lit::TRUE;
        stabilise(spec, limits, |id| {
            let Some(parts) = &parts[id.index()] else { return Ok(false) };
            let (old, new) = (guards.live(id), guards.update(family, spec, id, parts, deadlock_free));
            limits.check(Limit::Instance, family.circuit.size(), "the formula of the products")?;
            if only == Some(id) {
                start = new;
            }
            if only == Some(id) || new == old || !family.has_product(&[old, !new], limits)? {
                return Ok(false);
            }
            guards.live[id.index()] = if family.has_product(&[new], limits)? { new } else { Lit::FALSE };
            Ok(true)
        })?;
        only.into_iter().for_each(|id| guards.live[id.index()] = start);
        Ok(guards)
    }

    /// Rebuilds the guards of a state's transitions, and returns the condition for an admissible set.
    fn update(&mut self, family: &mut Family, spec: &Spec, id: StateId, parts: &[Part], deadlock_free: bool) -> Lit {
        let allowed: Vec<_> = spec[id].transitions.iter().map(|step| self.live(step.target)).collect();
        let (circuit, mut taken, mut conditions) = (&mut family.circuit, allowed.clone(), Vec::new());
        for part in parts {
            conditions.push(match part {
                &Part::Single { position: None, without, .. } => without,
                &Part::Single { position: Some(at), without, with } => {
                    taken[at] = circuit.and([with, allowed[at]]);
                    circuit.or([without, taken[at]])
                }
                Part::Monotone(formula) => Gates(circuit).build(formula, |atom| match *atom {
                    Atom::Transition(at) => allowed[at],
                    Atom::Param(param) => family.params[param.index()],
                }),
                Part::General(any, each) => {
                    each.iter().for_each(|(at, with)| taken[*at] = with.gate(circuit, |at| allowed[at]));
                    any.gate(circuit, |at| allowed[at])
                }
            });
        }
        if deadlock_free {
            conditions.push(circuit.or(taken.iter().copied()));
        }
        self.taken[id.index()] = taken;
        circuit.and(conditions)
    }

    /// When the state has an implementation.
    pub fn live(&self, id: StateId) -> Lit {
        self.live[id.index()]
    }

    /// When some implementation of a live state takes `step`.
    pub fn of(&self, id: StateId, step: Step) -> Lit {
        step.map_or(self.stops[id.index()], |position| self.taken[id.index()][position])
    }
}

fn prepare(family: &mut Family, formula: Obligation, positions: &[usize], limits: &Limits) -> Result<Part> {
    if positions.len() < 2 {
        let [without, with] = [false, true].map(|it| family.gate(&formula.map_transitions(|_| Formula::Constant(it))));
        return Ok(Part::Single { position: positions.first().copied(), without, with });
    }
    if formula.is_monotone() {
        return Ok(Part::Monotone(formula));
    }
    let mut feasibility = |formula: &_| Feasibility::in_circuit(formula, &mut family.circuit, &family.params, limits);
    let with =
        |&at: &usize| Ok((at, feasibility(&Formula::and([formula.clone(), Formula::Atom(Atom::Transition(at))]))?));
    let each = positions.iter().map(with).collect::<Result<_>>()?;
    Ok(Part::General(feasibility(&formula)?, each))
}
