//! Bounds on the accumulated weight of an MTS, as games (Bauer, Juhl, Larsen, Legay and Srba, "A Logic for
//! Accumulated-Weight Reasoning on Multiweighted Modal Automata").
//!
//! The *keeper* wants the sum to stay within a set. Under `EG` it picks among a state's required
//! transitions. The *attacker* picks all values, and the transitions everywhere else.
//!
//! One bound on the sum is an energy game, whose size does not depend on the numbers. Each bound is necessary, so it is
//! tried first. Only two bounds under `EG`, or a set with gaps, need the safety game on states and sums.

mod counterexample;
pub mod energy;
pub mod linear;
mod safety;

use maymust_base::{Error, Limits, Result};
use maymust_model::weight_logic::{Attack, Interval, Property, Quantifier, Rule, Verdict};
use maymust_model::{Kind, Spec, StateId};

pub use counterexample::counterexample;
use energy::HalfLine;

/// A property of one MTS, in the decidable fragment.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    /// The MTS.
    pub spec: &'a Spec,
    /// The formula.
    pub property: &'a Property,
    /// The sum at the start.
    pub initial_weight: i128,
}

impl<'a> Problem<'a> {
    /// Fails unless `spec` is an MTS.
    pub fn new(spec: &'a Spec, property: &'a Property, initial_weight: i64) -> Result<Self> {
        if spec.kind() > Kind::Mts {
            let kind = spec.kind().name().to_uppercase();
            return Err(Error::input(format!(
                "the weight logic is defined for MTS, and this specification is of kind {kind}"
            ))
            .help("use only `may` and `must` with one transition each, without parameters"));
        }
        Ok(Self { spec, property, initial_weight: initial_weight.into() })
    }

    /// Decides it with the bundled solvers.
    pub fn decide(&self, limits: &Limits) -> Result<Verdict> {
        let broken_at_once = !self.property.allowed().contains(self.initial_weight);
        if let Some(&state) = self.spec.initial().first().filter(|_| broken_at_once) {
            let sums = Interval::point(self.initial_weight);
            return Ok(Verdict::Fails(vec![Attack { state, sums, moves: Vec::new() }]));
        }
        // Each bound alone is necessary, and takes no time in proportion to the range of the sums.
        let everywhere = |state| Rule { state, sums: Interval::ALL, choice: None };
        let mut kept: Option<Vec<Rule>> = None;
        for half_line in self.half_lines() {
            let mut rules = match energy::solve(self, half_line, limits)? {
                Verdict::Holds(rules) => rules,
                fails => return Ok(fails),
            };
            // Under `AG`, both bounds list all reachable states, in one order.
            for (rule, other) in rules.iter_mut().zip(kept.iter().flatten()) {
                rule.sums = rule.sums.meet(other.sums);
            }
            kept = Some(rules);
        }
        if self.needs_sums() {
            return safety::solve(self, limits);
        }
        let with_any_choice = |state| Rule { choice: self.choices(state).first().copied(), ..everywhere(state) };
        Ok(Verdict::Holds(kept.unwrap_or_else(|| self.spec.reachable().into_iter().map(with_any_choice).collect())))
    }

    /// The finite bounds of the allowed sums.
    pub fn half_lines(&self) -> Vec<HalfLine> {
        self.property.allowed().hull().map(HalfLine::around).unwrap_or_default()
    }

    /// Whether meeting each bound alone is not enough, so that positions must hold the sum.
    pub fn needs_sums(&self) -> bool {
        let is_keepers = self.property.quantifier() == Quantifier::Exists;
        self.property.allowed().intervals().count() != 1 || (is_keepers && self.half_lines().len() == 2)
    }

    /// The positions of the transitions that the keeper picks from in `state`. None if the attacker moves there.
    pub fn choices(&self, state: StateId) -> Vec<usize> {
        self.spec[state].musts().filter(|_| self.property.quantifier() == Quantifier::Exists).collect()
    }

    /// Whether the keeper moves in `state`, and the positions of the transitions on offer.
    pub fn options(&self, state: StateId) -> (bool, Vec<usize>) {
        match self.choices(state) {
            none if none.is_empty() => (false, (0..self.spec[state].transitions.len()).collect()),
            musts => (true, musts),
        }
    }
}
