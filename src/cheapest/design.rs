//! An implementation with its costs, all computed from the implementation itself.

use maymust_model::{ActionId, HardwareId, Id, StateId, Transition};
use maymust_solvers::games::{Cycles, Rational, Vertex};

use super::Fraction;
use super::search::Candidate;
use crate::{Error, Limits, Result, Spec, check};

/// An implementation without a deadlock, with what it takes to build and to run.
#[derive(Clone, Debug)]
pub struct Design {
    implementation: Spec,
    running_cost: Fraction,
    investment: u64,
    hardware: Vec<String>,
    params: Vec<(String, bool)>,
    worst_cycle: Vec<CycleStep>,
}

/// A step of the cycle that sets the running cost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CycleStep {
    /// The state that it leaves.
    pub source: String,
    /// What is done.
    pub action: String,
    /// The state that it leads to.
    pub target: String,
    /// How long it takes in the worst case.
    pub duration: i64,
    /// What it costs per time unit.
    pub price: i64,
}

impl Design {
    /// Checks that `candidate` implements `spec` and that its hardware allows it.
    pub(super) fn checked(spec: &Spec, candidate: Candidate, limits: &Limits) -> Result<Self> {
        let Candidate { implementation, configuration, worst } = candidate;
        let origin = |state| Some((state, spec.state_names().find(&implementation.state_names()[state])?));
        let pairs: Vec<_> = implementation.state_ids().filter_map(origin).collect();
        check::implements(&implementation, spec, configuration.valuation(), &pairs, limits)?;
        let (costs, hardware) = (spec.costs(), needed_hardware(&implementation, configuration.bought().to_vec())?);
        Ok(Self {
            running_cost: Fraction::from_rational(worst.cost),
            investment: hardware.iter().map(|&piece| costs.investment(piece).unsigned_abs()).sum(),
            hardware: hardware.iter().map(|&piece| costs.hardware()[piece].to_owned()).collect(),
            params: spec.params().iter().map(String::from).zip(configuration.valuation().iter().copied()).collect(),
            worst_cycle: worst.steps.iter().map(|step| step.named(&implementation)).collect(),
            implementation,
        })
    }

    /// The implementation, with each `<m,n>` replaced by the duration chosen. It keeps the prices.
    pub fn implementation(&self) -> &Spec {
        &self.implementation
    }

    /// The worst long-run cost per time unit.
    pub fn running_cost(&self) -> Fraction {
        self.running_cost
    }

    /// The price of [`Design::hardware`].
    pub fn investment(&self) -> u64 {
        self.investment
    }

    /// The cheapest hardware that allows every action of the implementation.
    pub fn hardware(&self) -> &[String] {
        &self.hardware
    }

    /// The values of the parameters under which it implements the specification.
    pub fn params(&self) -> &[(String, bool)] {
        &self.params
    }

    /// A reachable cycle whose cost per time unit is the running cost.
    pub fn worst_cycle(&self) -> &[CycleStep] {
        &self.worst_cycle
    }
}

/// The actions of an implementation's transitions, sorted.
pub(super) fn used_actions(implementation: &Spec) -> Vec<ActionId> {
    let mut is_used = vec![false; implementation.actions().len()];
    let transitions = implementation.states().iter().flat_map(|state| &state.transitions);
    transitions.for_each(|transition| is_used[transition.action.index()] = true);
    implementation.actions().ids().filter(|action| is_used[action.index()]).collect()
}

/// The `bought` hardware, less the free pieces that no action needs. Fails if it does not allow every action.
fn needed_hardware(implementation: &Spec, mut bought: Vec<bool>) -> Result<Vec<HardwareId>> {
    let (costs, actions) = (implementation.costs(), used_actions(implementation));
    let needs: Vec<_> =
        actions.into_iter().filter_map(|action| costs.needs.get(&implementation.actions()[action])).collect();
    let allows_all = |bought: &[bool]| needs.iter().all(|need| need.eval(&|piece| bought[piece.index()]));
    if !allows_all(&bought) {
        return Err(Error::solver("the hardware that was found does not allow the implementation"));
    }
    for piece in costs.hardware().ids().filter(|&piece| costs.investment(piece) == 0) {
        if std::mem::take(&mut bought[piece.index()]) {
            bought[piece.index()] = !allows_all(&bought);
        }
    }
    Ok(costs.hardware().ids().filter(|piece| bought[piece.index()]).collect())
}

/// A transition with one end of its span.
#[derive(Clone, Copy)]
struct TimedStep {
    source: StateId,
    transition: Transition,
    duration: i64,
    price: i64,
}

impl TimedStep {
    fn named(&self, implementation: &Spec) -> CycleStep {
        CycleStep {
            source: implementation.state_names()[self.source].into(),
            action: implementation.actions()[self.transition.action].into(),
            target: implementation.state_names()[self.transition.target].into(),
            duration: self.duration,
            price: self.price,
        }
    }
}

/// The reachable cycle of an implementation that costs most per time unit.
pub(super) struct WorstCycle {
    pub cost: Rational,
    steps: Vec<TimedStep>,
}

impl WorstCycle {
    /// Follows the definition, and knows nothing of the game. Fails if a deadlock is reachable.
    pub fn of(implementation: &Spec, limits: &Limits) -> Result<Self> {
        let deadlock = || Error::solver("the implementation that was found can deadlock");
        let prices: Vec<_> =
            implementation.actions().iter().map(|name| implementation.costs().prices.get(name)).collect();
        let mut arcs = Vec::new();
        for source in implementation.reachable() {
            implementation[source].transitions.first().ok_or_else(deadlock)?;
            for &transition in &implementation[source].transitions {
                let price =
                    *prices[transition.action.index()].ok_or_else(|| Error::solver("an action has no price"))?;
                let (low, high) = (transition.span.low(), transition.span.high());
                let ends = std::iter::once(low).chain((high > low).then_some(high));
                arcs.extend(ends.map(|duration| TimedStep { source, transition, duration, price }));
            }
        }
        let ends = arcs.iter().map(|arc| (Vertex::new(arc.source.index()), Vertex::new(arc.transition.target.index())));
        let cost_and_time = |arc: usize| {
            let time = i128::from(arcs[arc].duration);
            (time * i128::from(arcs[arc].price), time)
        };
        let worst = Cycles::new(implementation.states().len(), ends.collect()).greatest_ratio(cost_and_time, limits)?;
        let (cycle, cost) = worst.ok_or_else(deadlock)?;
        let mut steps: Vec<_> = cycle.into_iter().map(|arc| arcs[arc]).collect();
        let earliest = (0..steps.len()).min_by_key(|&position| steps[position].source).unwrap_or(0);
        steps.rotate_left(earliest);
        Ok(Self { cost, steps })
    }
}
