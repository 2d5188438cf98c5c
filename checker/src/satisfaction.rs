//! Equations that are read on a specification's states.
//!
//! A *claim* is that a state meets a goal. Each has a *bound*, a set of valuations that starts as all. An update sets it
//! to those under which the goal is met, given the bounds of the other claims. Whatever the order of the updates, a claim
//! holds only within its bound, which proves that the valuations outside the initial bounds fail. Those inside pass if no
//! further update would take one of them from any bound. The evidence only says in which order to update.

use indexmap::IndexSet;
use maymust_base::{Limit, Limits, Result};
use maymust_model::formats::hml::{Actions, Demand, Goals, Semantics};
use maymust_model::{Atom, Formula, Id, Obligation, Spec, StateId};
use maymust_solvers::{CircuitSat, Lit};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::boolean::{self, Condition, Gates};
use crate::elimination::{exists_set, gate, without_feature_model};
use crate::format::satisfaction::Schedule;
use crate::{Check, ensure, invalid, state};

type Claim = (StateId, usize);

/// Whether the schedule proves that all valuations satisfy the equations if `holds`, and that one does not otherwise.
pub fn verify(spec: &Spec, goals: &Goals, holds: bool, schedule: &Schedule, limits: &Limits) -> Check {
    ensure(goals.semantics != Semantics::Thorough, "this evidence is not for the thorough semantics")?;
    let (mut gates, mut solver) = (Gates::default(), CircuitSat::new());
    if !holds {
        let valuation = schedule.valuation.as_ref().filter(|values| values.len() == spec.params().len());
        let valuation = valuation.ok_or_else(|| invalid("there is no valuation of the parameters"))?;
        let params: Vec<_> = valuation.iter().map(|&value| Lit::constant(value)).collect();
        let mut bounds = Bounds::new(spec, goals, &mut gates, &params, &[], limits);
        bounds.update(&schedule.updates)?;
        return ensure(bounds.initial_bound() == Lit::FALSE, "the updates do not refute an initial state");
    }
    // A valuation that leaves no initial state an admissible set satisfies every modality there, so it passes if any other
    // does. Hence it is enough to look at those that obey the feature model or, if none does, at any one.
    let mut params: Vec<_> = spec.params().ids().map(|_| gates.0.input()).collect();
    let mut model =
        if params.is_empty() { Lit::TRUE } else { gate(&mut gates, &without_feature_model(spec).0, &params) };
    if !solver.solve(&gates.0, &[model], limits)? {
        (params, model) = (vec![Lit::FALSE; params.len()], Lit::TRUE);
    }
    solver.assert(&gates.0, model);
    let (passing, escapes) = Bounds::new(spec, goals, &mut gates, &params, &[], limits).replay(schedule)?;
    ensure(!solver.solve(&gates.0, &[!passing], limits)?, "the updates refute an initial state")?;
    for escape in escapes {
        ensure(!solver.solve(&gates.0, &[escape], limits)?, NO_SOLUTION)?;
    }
    Ok(())
}

pub(crate) const NO_SOLUTION: &str = "the bounds that the updates leave are no solution of the equations";

/// The bounds of all claims.
pub(crate) struct Bounds<'a> {
    spec: &'a Spec,
    goals: &'a Goals,
    gates: &'a mut Gates,
    params: &'a [Lit],
    /// For each state, when a set may lead to it. Without any gates, it always may.
    live: &'a [Lit],
    /// The bounds that have been updated.
    updated: FxHashMap<Claim, Lit>,
    is_satisfiable: FxHashMap<Condition, bool>,
    limits: &'a Limits,
}

impl<'a> Bounds<'a> {
    pub fn new(
        spec: &'a Spec,
        goals: &'a Goals,
        gates: &'a mut Gates,
        params: &'a [Lit],
        live: &'a [Lit],
        limits: &'a Limits,
    ) -> Self {
        let (updated, is_satisfiable) = Default::default();
        Self { spec, goals, gates, params, live, updated, is_satisfiable, limits }
    }

    /// A gate outside which every valuation fails, and *escapes*. A valuation in that gate and in no escape passes.
    pub fn replay(mut self, schedule: &Schedule) -> Check<(Lit, Vec<Lit>)> {
        self.update(&schedule.updates)?;
        let mut escapes = vec![!self.initial_bound()];
        let roots = self.spec.initial().iter().flat_map(|&id| self.goals.initial.iter().map(move |&goal| (id, goal)));
        let (mut claims, mut next) = (IndexSet::<_, FxBuildHasher>::from_iter(roots), 0);
        while let Some(&claim) = claims.get_index(next) {
            let bound = self.bound(claim);
            if bound != Lit::FALSE {
                let is_met = self.is_met(claim, &mut |premise| _ = claims.insert(premise))?;
                escapes.push(self.gates.0.and([bound, !is_met]));
            }
            self.limits.check(Limit::Product, claims.len(), "the check of the equations")?;
            next += 1;
        }
        escapes.retain(|&escape| escape != Lit::FALSE);
        self.update(&schedule.closing)?;
        Ok((self.initial_bound(), escapes))
    }

    fn update(&mut self, claims: &[(usize, usize)]) -> Check {
        for &(number, goal) in claims {
            ensure(goal < self.goals.all.len(), "an update has an unknown goal")?;
            let claim = (state(self.spec, number)?, goal);
            let bound = self.is_met(claim, &mut |_| {})?;
            self.updated.insert(claim, bound);
        }
        Ok(())
    }

    fn bound(&self, claim: Claim) -> Lit {
        self.updated.get(&claim).copied().unwrap_or(Lit::TRUE)
    }

    /// The valuations under which each initial state is within the bound of an initial goal.
    fn initial_bound(&mut self) -> Lit {
        let mut each = Vec::new();
        for &id in self.spec.initial() {
            let some: Vec<_> = self.goals.initial.iter().map(|&goal| self.bound((id, goal))).collect();
            each.push(self.gates.0.or(some));
        }
        self.gates.0.and(each)
    }

    /// The valuations under which a claim holds if all claims hold within their bounds. `visit` gets those that it uses.
    fn is_met(&mut self, (id, goal): Claim, visit: &mut impl FnMut(Claim)) -> Result<Lit> {
        let (state, goal) = (self.spec.state(id), &self.goals.all[goal]);
        let live = |target: StateId| self.live.get(target.index()).copied().unwrap_or(Lit::TRUE);
        let mut allowed: Vec<_> = state.transitions.iter().map(|step| live(step.target)).collect();
        // A bound that is not constant gets a variable after the transitions, which may be set outside that bound.
        let variable = |position| Formula::Atom(Atom::Transition(position));
        let mut holds = |claim: Claim| {
            visit(claim);
            self.bound(claim).as_constant().map(Formula::Constant).unwrap_or_else(|| {
                allowed.push(!self.bound(claim));
                !variable(allowed.len() - 1)
            })
        };
        let steps = |among: &Actions| {
            Vec::from_iter(state.transitions.iter().enumerate().filter(|it| self.goals.is_among(it.1.action, among)))
                .into_iter()
        };
        let body = goal.body.substitute(&mut |demand| match demand {
            Demand::Here(next) => holds((id, *next)),
            Demand::Some(among, next) => {
                Formula::or(steps(among).map(|(at, step)| Formula::and([variable(at), holds((step.target, *next))])))
            }
            Demand::Every(among, next) => {
                Formula::and(steps(among).map(|(at, step)| Formula::or([!variable(at), holds((step.target, *next))])))
            }
        });
        self.limits.check_time()?;
        self.limits.spend(20 + 10 * state.transitions.len())?;
        let violation = match goal.is_about_sets && body != Formula::TRUE {
            true => Formula::and([!body, state.obligation.clone()]),
            false => !body,
        };
        Ok(!self.has_model(&violation, &allowed)?)
    }

    fn has_model(&mut self, formula: &Obligation, allowed: &[Lit]) -> Result<Lit> {
        let mut is_open = false;
        let closed = formula.substitute(&mut |atom| {
            let gate = match *atom {
                Atom::Transition(position) if allowed[position] == Lit::TRUE => return Formula::Atom(position),
                Atom::Transition(position) => allowed[position],
                Atom::Param(param) => self.params[param.index()],
            };
            is_open |= gate.as_constant().is_none();
            Formula::Constant(gate == Lit::TRUE)
        });
        if is_open {
            self.limits.check(Limit::Instance, self.gates.0.size(), "the check of the equations")?;
            return exists_set(self.gates, formula, allowed, self.params, self.limits);
        }
        if let Some(&known) = self.is_satisfiable.get(&closed) {
            return Ok(Lit::constant(known));
        }
        let found = boolean::satisfiable(&closed, self.limits)?;
        Ok(Lit::constant(*self.is_satisfiable.entry(closed).or_insert(found)))
    }
}
