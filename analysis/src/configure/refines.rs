//! The products under which a specification modally refines another.
//!
//! Two methods take turns that double in length. One is the fixed point of refinement with a decision diagram at each
//! pair of states, without the feature model. The other asks whether *all* products that are not known to fail refine
//! the right side, which the routes of `refine` often decide at once. If one does not, its refutation also holds for
//! every valuation that admits the same left sets, and those are taken out before the question is asked again.

use maymust_base::{Error, Limit, Limits, Result, unless_too_large};
use maymust_model::features::tie;
use maymust_model::{Atom, Formula, Id, Obligation, ParamId, Spec};
use maymust_solvers::Lit;

use super::Family;
use super::family::split_off;
use crate::obligation::has_transition;
use crate::refine::{self, Failure, Sides, Verdict, refining_valuations};

/// The work of the first turn: a fixed part, and a part for each state and transition.
const FIRST_TURN: (usize, usize) = (200_000, 1_000);

/// The two sides of the question.
pub struct Refining<'a> {
    left: &'a Spec,
    right: &'a Spec,
    /// For each right parameter, the left one that sets it.
    shared: Vec<Option<ParamId>>,
}

impl<'a> Refining<'a> {
    /// With `same_params`, each left parameter sets the right one of its name.
    pub fn new(left: &'a Spec, right: &'a Spec, same_params: bool) -> Self {
        let namesakes = right.params().translate(left.params());
        Self { left, right, shared: namesakes.into_iter().map(|ours| ours.filter(|_| same_params)).collect() }
    }

    /// The gate of the products of `family`, which is that of the left side, under which refinement holds.
    pub fn passing(&self, family: &mut Family, limits: &Limits) -> Result<Lit> {
        self.passing_by([true, true], family, limits)
    }

    /// `methods` says whether to use the diagrams, and whether the refutations.
    pub(super) fn passing_by(&self, methods: [bool; 2], family: &mut Family, limits: &Limits) -> Result<Lit> {
        // A product that breaks the right side's feature model fails at once, and under the others that model is true.
        let is_shared = |conjunct: &Obligation| conjunct.params().iter().all(|it| self.shared[it.index()].is_some());
        let (model, right) = split_off(self.right, |conjunct| !has_transition(conjunct) && is_shared(conjunct));
        let model = model.map_params(|theirs| self.shared[theirs.index()].map_or(Formula::TRUE, param));
        let (left, obeys) = (family.rest.clone(), family.gate(&model));
        let (sides, search) =
            (Sides::new(&left, &right), Refining { right: &right, shared: self.shared.clone(), ..*self });

        let ([mut tries_diagrams, mut tries_refutations], mut conditions) = (methods, vec![model]);
        let mut turn = FIRST_TURN.0 + FIRST_TURN.1 * sides.size();
        while tries_diagrams || tries_refutations {
            if tries_diagrams {
                match unless_too_large(
                    limits.within_work(turn, |turn| refining_valuations(&sides, &self.shared, turn)),
                )? {
                    Some(Some((diagrams, holding, first))) => {
                        let gate = family.import(&diagrams, &holding, |variable| variable - first);
                        return Ok(family.circuit.and([obeys, gate]));
                    }
                    outcome => tries_diagrams = outcome.is_some(),
                }
            }
            if tries_refutations {
                let learn = |turn: &Limits| search.learn(&mut conditions, &left, family, turn);
                match unless_too_large(limits.within_work(turn.saturating_mul(2), learn))? {
                    Some(Some(gate)) => return Ok(gate),
                    outcome => tries_refutations = outcome.is_some(),
                }
            }
            turn = turn.saturating_mul(2);
        }
        Err(Error::limit("the set of the products that refine the right side is too complex")
            .help("ask about fewer products with --where, or raise the limit with --max-product"))
    }

    /// Adds `conditions` that every passing product meets, until all that meet them pass. Returns their gate.
    fn learn(
        &self,
        conditions: &mut Vec<Obligation>,
        rest: &Spec,
        family: &mut Family,
        limits: &Limits,
    ) -> Result<Lit> {
        let mut gates: Vec<_> = conditions.iter().map(|condition| family.gate(condition)).collect();
        while let Some(sample) = family.product(&gates, limits)? {
            limits.check(Limit::Product, 16 * family.circuit.size(), "the list of the ways to fail")?;
            let mut failure = self.failure_of(rest, &sample, limits)?;
            if failure.is_none() {
                let known = Formula::and(conditions.iter().chain(&family.consistency).cloned());
                let Verdict::Fails(other) = self.decide_where(&known, limits)? else { break };
                failure = self.failure_of(rest, &other.valuation, limits)?;
            }
            let failure = failure.ok_or_else(|| Error::refuted("a valuation is said to fail, but does not"))?;
            gates.push(family.gate(conditions.push_mut(!self.region(rest, &failure))));
        }
        Ok(family.circuit.and(gates))
    }

    /// The two sides, such that plain refinement is the question for all valuations that satisfy `condition`.
    pub fn sides_where(&self, condition: &Obligation) -> [Spec; 2] {
        let mut narrowed = self.left.clone().into_builder();
        self.left.initial().iter().for_each(|&id| narrowed.state_mut(id).require(condition.clone()));
        let left = narrowed.finish();
        if self.shared.iter().any(Option::is_some) { tie(&left, self.right) } else { [left, self.right.clone()] }
    }

    fn decide_where(&self, condition: &Obligation, limits: &Limits) -> Result<Verdict> {
        let [left, right] = self.sides_where(condition);
        Ok(refine::decide(&Sides::new(&left, &right), limits)?.verdict)
    }

    /// Why refinement fails under `valuation`, if it does.
    pub fn failure(&self, valuation: &[bool], limits: &Limits) -> Result<Option<Failure>> {
        self.failure_of(self.left, valuation, limits)
    }

    fn failure_of(&self, left: &Spec, valuation: &[bool], limits: &Limits) -> Result<Option<Failure>> {
        let value = |theirs: ParamId| {
            self.shared[theirs.index()].map_or(param(theirs), |it| Formula::Constant(valuation[it.index()]))
        };
        let mut right = self.right.clone().into_builder();
        self.right
            .state_ids()
            .for_each(|id| right.state_mut(id).obligation = self.right[id].obligation.map_params(value));
        let right = right.finish();
        let sides = Sides::new(left, &right);
        limits.spend(50 * sides.size())?;
        Ok(refine::decide_under(&sides, valuation, limits)?.failure().cloned())
    }

    /// The valuations for which the refutation of `failure` holds as it stands.
    fn region(&self, left: &Spec, Failure { valuation, refutation, .. }: &Failure) -> Obligation {
        let mut conditions = Vec::new();
        for &((s, t), ref set) in refutation.order.iter().chain(&refutation.challenges) {
            conditions.push(left[s].obligation.map_transitions(|at| Formula::Constant(set.binary_search(&at).is_ok())));
            let setting =
                self.right[t].obligation.params().into_iter().filter_map(|theirs| self.shared[theirs.index()]);
            conditions
                .extend(setting.map(|ours| Formula::iff(param(ours), Formula::Constant(valuation[ours.index()]))));
        }
        Formula::and(conditions)
    }
}

fn param(id: ParamId) -> Obligation {
    Formula::Atom(Atom::Param(id))
}
