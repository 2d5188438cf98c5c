//! Modal refinement as a quantified Boolean formula:
//!
//! ∀ left parameters ∃ right parameters, relation ∀ left transitions ∃ right transitions.
//!
//! The prefix is that of Theorem 5.3 in Beneš, Křetínský, Larsen, Møller, Sickert and Srba,
//! "Refinement Checking on Parametric Modal Transition Systems". For uniform refinement the relation comes first.

mod pruned;
mod textbook;

use maymust_analysis::obligation::Gates;
use maymust_analysis::refine::{Pair, Sides};
use maymust_base::{Limit, Limits, Result};
use maymust_model::{Atom, Id, State};
use maymust_solvers::{Assignment, Circuit, Lit, Prefix, QuantifiedCircuit};

/// How refinement becomes a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Only the pairs that can matter, with the universal transitions of narrow states expanded.
    #[default]
    Pruned,
    /// The published encoding, over all pairs of states.
    Textbook,
}

/// Reads the outermost assignment of a solver.
#[derive(Debug, Default)]
pub struct Decoder {
    pub(crate) left_params: Vec<Lit>,
    /// With right parameters, each left initial state may need its own. These pick the state.
    selectors: Vec<Lit>,
    right_params: Vec<Lit>,
    relation: Vec<(Pair, Lit)>,
}

impl Decoder {
    /// The left valuation of a formula that is false.
    pub fn left_valuation(&self, outer: &Assignment) -> Vec<bool> {
        self.left_params.iter().map(|&lit| outer.value(lit)).collect()
    }

    /// The relation of a formula that is true, if the relation is outermost.
    pub fn pairs(&self, outer: &Assignment) -> Vec<Pair> {
        self.relation.iter().filter(|(_, lit)| outer.value(*lit)).map(|(pair, _)| *pair).collect()
    }

    /// Whether the right valuation and the relation are outermost, so that a solver gives their values.
    pub fn gives_relation(&self) -> bool {
        self.left_params.is_empty() && self.selectors.is_empty()
    }

    /// The right valuation and the relation of a formula that is true, unless they depend on an outer ∀.
    pub fn relation(&self, outer: &Assignment) -> Option<(Vec<bool>, Vec<Pair>)> {
        let valuation = self.right_params.iter().map(|&lit| outer.value(lit)).collect();
        self.gives_relation().then(|| (valuation, self.pairs(outer)))
    }
}

/// A formula that is true exactly if the left side refines the right one.
pub fn encode(sides: &Sides, encoding: Encoding, limits: &Limits) -> Result<(QuantifiedCircuit, Decoder)> {
    build(Builder::new(sides, false, limits), encoding)
}

/// A formula that is true exactly if one relation serves all left valuations.
pub fn encode_uniform(sides: &Sides, encoding: Encoding, limits: &Limits) -> Result<(QuantifiedCircuit, Decoder)> {
    build(Builder::new(sides, true, limits), encoding)
}

fn build(mut builder: Builder, encoding: Encoding) -> Result<(QuantifiedCircuit, Decoder)> {
    match encoding {
        Encoding::Pruned => pruned::encode(&mut builder)?,
        Encoding::Textbook => textbook::encode(&mut builder)?,
    }
    Ok(builder.finish())
}

/// What both encodings share: the variables of each block, and the constraints so far.
struct Builder<'a> {
    sides: &'a Sides<'a>,
    limits: &'a Limits,
    is_uniform: bool,
    circuit: Circuit,
    outer: Decoder,
    left_transitions: Vec<Lit>,
    right_transitions: Vec<Lit>,
    constraints: Vec<Lit>,
}

impl<'a> Builder<'a> {
    fn new(sides: &'a Sides, is_uniform: bool, limits: &'a Limits) -> Self {
        let mut circuit = Circuit::new();
        let choices = if is_uniform || sides.right.params().is_empty() {
            0
        } else {
            sides.left.initial().len().saturating_sub(1)
        };
        let counts = [sides.left.params().len(), choices, sides.right.params().len()];
        let [left_params, selectors, right_params] = counts.map(|count| (0..count).map(|_| circuit.input()).collect());
        let outer = Decoder { left_params, selectors, right_params, relation: Vec::new() };
        let (left_transitions, right_transitions, constraints) = Default::default();
        Self { sides, limits, is_uniform, circuit, outer, left_transitions, right_transitions, constraints }
    }

    fn add_pairs(&mut self, pairs: impl Iterator<Item = Pair>) {
        self.outer.relation.extend(pairs.map(|pair| (pair, self.circuit.input())));
    }

    fn left_transition(&mut self) -> Lit {
        *self.left_transitions.push_mut(self.circuit.input())
    }

    fn right_transition(&mut self) -> Lit {
        *self.right_transitions.push_mut(self.circuit.input())
    }

    fn left_admits(&mut self, state: &State, set: &[Lit]) -> Lit {
        admits(&mut self.circuit, state, set, &self.outer.left_params)
    }

    fn right_admits(&mut self, state: &State, set: &[Lit]) -> Lit {
        admits(&mut self.circuit, state, set, &self.outer.right_params)
    }

    fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) -> Result<()> {
        self.constraints.push(self.circuit.or(lits));
        self.limits.check_time()?;
        self.limits.spend(30)?;
        self.limits.check(Limit::Instance, self.circuit.size(), "the formula")
    }

    /// Each left initial state, or the selected one, is related to a right one.
    fn require_initial(&mut self, mut related: impl FnMut(&mut Self, Pair) -> Lit) -> Result<()> {
        let (sides, mut is_taken) = (self.sides, Lit::FALSE);
        for (position, &s) in sides.left.initial().iter().enumerate() {
            // The first selector that is set picks its state; if none is, the last state is picked.
            let selector = self.outer.selectors.get(position).copied();
            let mut clause = vec![is_taken, !selector.unwrap_or(Lit::TRUE)];
            clause.extend(sides.right.initial().iter().map(|&t| related(self, (s, t))));
            self.add_clause(clause)?;
            is_taken = self.circuit.or([is_taken].into_iter().chain(selector));
        }
        Ok(())
    }

    fn finish(self) -> (QuantifiedCircuit, Decoder) {
        let Self { is_uniform, mut circuit, outer, left_transitions, right_transitions, constraints, .. } = self;
        let relation = |is_here: bool| outer.relation.iter().filter(move |_| is_here).map(|&(_, lit)| lit);
        let prefix = Prefix::new()
            .exists(relation(is_uniform))
            .forall(outer.left_params.iter().chain(&outer.selectors).copied())
            .exists(outer.right_params.iter().copied().chain(relation(!is_uniform)))
            .forall(left_transitions)
            .exists(right_transitions);
        let output = circuit.and(constraints);
        (QuantifiedCircuit::new(prefix, circuit, output), outer)
    }
}

fn admits(circuit: &mut Circuit, state: &State, set: &[Lit], params: &[Lit]) -> Lit {
    Gates(circuit).build(&state.obligation, |atom| match *atom {
        Atom::Transition(position) => set[position],
        Atom::Param(param) => params[param.index()],
    })
}
