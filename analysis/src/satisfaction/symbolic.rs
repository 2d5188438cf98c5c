//! The greatest solution under all valuations at once: each claim carries the set of those under which it fails.
//!
//! A claim is *necessary* if every product under which it fails is known not to pass. Necessary claims are
//! taken to hold throughout, and the answer is the conjunction of the conditions under which each survives one update.
//! That cuts the cycles through them, and leaves the conjunction to SAT and the counter, as a gate. An invariant of
//! states that all products reach thus needs no fixed point at all.
//!
//! The sets of the other claims are decision diagrams, which only grow. If they take too long, they become gates too, and
//! SAT tells whether an update has changed one. Both can take exponential time in the parameters.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use maymust_base::{Limit, Limits, Result, unless_too_large};
use maymust_model::formats::hml::{Goals, Semantics};
use maymust_model::{Id, Logic};
use maymust_solvers::Lit;
use rustc_hash::FxHashMap;

use super::{Claim, Claims};
use crate::configure::Family;
use crate::obligation::{Bdd, Demands, Diagrams, Feasibility, live_conditions_from_start};

/// The work that the decision diagrams get: a fixed part of about half a second, and a part for each claim.
const DIAGRAM_WORK: (usize, usize) = (25_000_000, 5_000);

/// The products that satisfy the equations, and how that was found.
pub struct Passing {
    /// It is exact among the products.
    pub gate: Lit,
    /// The claims whose sets grew, in that order.
    pub updates: Vec<Claim>,
    /// The necessary claims, each before the one that it is necessary for.
    pub closing: Vec<Claim>,
}

/// The products of `family` that meet `goals`.
pub fn passing(family: &mut Family, goals: &Goals, limits: &Limits) -> Result<Passing> {
    passing_within(family, goals, DIAGRAM_WORK, limits)
}

/// As [`passing`], with this `work` for the diagrams: a fixed part, and a part for each claim.
pub fn passing_within(family: &mut Family, goals: &Goals, work: (usize, usize), limits: &Limits) -> Result<Passing> {
    let claims = &Claims::new(&family.rest, goals, limits)?;
    let is_pruned = goals.semantics == Semantics::Thorough;
    let mut gates =
        AsGates { prepared: vec![None; claims.shapes.len()], family, claims, is_pruned, hopeful: Lit::TRUE, limits };
    let necessary = gates.necessary()?;
    let closing = necessary.iter().rev().map(|&claim| claims.all[claim]).collect();
    if !gates.family.has_product(&[gates.hopeful], limits)? {
        return Ok(Passing { gate: Lit::FALSE, updates: Vec::new(), closing });
    }
    let order = others_in_postorder(claims, &necessary);

    // The other claims get their sets, of which those that the answer reads become gates.
    let by_diagrams = |limits: &Limits| {
        let mut diagrams = AsDiagrams::new(gates.family, claims, is_pruned, limits)?;
        solve(&mut diagrams, claims, &order, limits).map(|solution| (diagrams.diagrams, solution))
    };
    let found = unless_too_large(limits.within_work(work.0 + work.1 * claims.all.len(), by_diagrams))?.flatten();
    let (failing, updates) = match found {
        None => solve(&mut gates, claims, &order, limits)?,
        Some((diagrams, (sets, updates))) => {
            let mut failing = vec![Lit::FALSE; sets.len()];
            let premises = necessary.iter().flat_map(|&claim| claims.premises(claim)).map(|&it| it as usize);
            let mut needed: Vec<_> = premises.chain(claims.roots.concat()).collect();
            // The family takes its order of parameters from the last diagram, so that should be the largest.
            needed.sort_unstable_by_key(|&claim| (sets[claim].size(), claim));
            needed.dedup();
            for claim in needed {
                limits.check_time()?;
                failing[claim] = gates.family.import(&diagrams, &sets[claim], |param| param);
            }
            (failing, updates)
        }
    };

    // Each necessary claim must survive an update, and each initial state must keep a claim.
    let mut conditions = Vec::new();
    for &claim in &necessary {
        conditions.push(!gates.violated(claim, &failing)?);
    }
    let circuit = &mut gates.family.circuit;
    conditions.extend(claims.roots.iter().map(|roots| circuit.or(roots.iter().map(|&root| !failing[root]))));
    Ok(Passing { gate: circuit.and(conditions), updates, closing })
}

/// A way to hold sets of valuations.
trait Sets {
    type Set: Clone;

    fn empty(&mut self) -> Self::Set;
    /// The valuations under which a claim is violated, given those under which each claim has failed.
    fn violated(&mut self, claim: usize, failing: &[Self::Set]) -> Result<Self::Set>;
    /// Whether `new`, which includes `old`, is larger.
    fn grows(&mut self, old: &Self::Set, new: &Self::Set) -> Result<bool>;
}

/// The claims that are not necessary, each after its premises as far as the cycles allow.
fn others_in_postorder(claims: &Claims, necessary: &[usize]) -> Vec<usize> {
    let (mut is_seen, mut order, mut stack) = (vec![false; claims.all.len()], Vec::new(), Vec::new());
    necessary.iter().for_each(|&claim| is_seen[claim] = true);
    for start in 0..claims.all.len() {
        stack.extend((!std::mem::replace(&mut is_seen[start], true)).then(|| (start, claims.premises(start).iter())));
        while let Some((claim, premises)) = stack.last_mut() {
            match premises.map(|&it| it as usize).find(|&next| !std::mem::replace(&mut is_seen[next], true)) {
                Some(next) => stack.push((next, claims.premises(next).iter())),
                None => {
                    order.push(*claim);
                    stack.pop();
                }
            }
        }
    }
    order
}

/// Updates the claims of `order` in sweeps until none changes. Gives the set of each claim, and the updates.
fn solve<S: Sets>(
    sets: &mut S,
    claims: &Claims,
    order: &[usize],
    limits: &Limits,
) -> Result<(Vec<S::Set>, Vec<Claim>)> {
    let (mut failing, mut updates) = (vec![sets.empty(); claims.all.len()], Vec::new());
    // A claim outside `order` stays marked as queued, so that it is never updated.
    let (mut rank, mut is_queued) = (vec![0; failing.len()], vec![true; failing.len()]);
    order.iter().enumerate().for_each(|(position, &claim)| rank[claim] = position);
    let mut queue: BinaryHeap<_> = (0..order.len()).map(|position| Reverse((0usize, position))).collect();
    while let Some(Reverse((sweep, position))) = queue.pop() {
        limits.check_time()?;
        let claim = order[position];
        is_queued[claim] = false;
        let set = sets.violated(claim, &failing)?;
        if sets.grows(&failing[claim], &set)? {
            failing[claim] = set;
            updates.push(claims.all[claim]);
            limits.check(Limit::Product, updates.len(), "the list of updates")?;
            let waking = claims.dependents(claim).filter(|&other| !std::mem::replace(&mut is_queued[other], true));
            queue.extend(waking.map(|other| Reverse((sweep + usize::from(rank[other] <= position), rank[other]))));
        }
    }
    Ok((failing, updates))
}

struct AsDiagrams<'a> {
    family: &'a Family,
    claims: &'a Claims,
    diagrams: Diagrams,
    /// For each state, the valuations under which a set may lead to it.
    live: Vec<Bdd>,
    /// The violation of each shape, once it has been needed.
    prepared: Vec<Option<Feasibility>>,
}

impl<'a> AsDiagrams<'a> {
    fn new(family: &'a Family, claims: &'a Claims, is_pruned: bool, limits: &Limits) -> Result<Self> {
        let mut diagrams = Diagrams::for_params(&family.rest, limits)?;
        let live = match is_pruned && family.live.iter().any(|&live| live != Lit::TRUE) {
            true => live_conditions_from_start(&family.rest, &mut diagrams, 0, Demands::default())?,
            false => vec![diagrams.constant(true); family.rest.state_count()],
        };
        Ok(Self { family, claims, diagrams, live, prepared: vec![None; claims.shapes.len()] })
    }
}

impl Sets for AsDiagrams<'_> {
    type Set = Bdd;

    fn empty(&mut self) -> Bdd {
        self.diagrams.constant(false)
    }

    fn violated(&mut self, claim: usize, failing: &[Bdd]) -> Result<Bdd> {
        let ((violation, degree), premises) = (self.claims.violation(claim), self.claims.premises(claim));
        let prepared = match &mut self.prepared[self.claims.shape_of[claim] as usize] {
            Some(prepared) => prepared,
            slot @ None => slot.insert(Feasibility::new(violation, &mut self.diagrams, 0)?),
        };
        let steps = &self.family.rest[self.claims.all[claim].0].transitions;
        prepared.condition(&mut self.diagrams, |variable| match variable.checked_sub(degree) {
            Some(premise) => &failing[premises[premise] as usize],
            None => &self.live[steps[variable].target.index()],
        })
    }

    fn grows(&mut self, old: &Bdd, new: &Bdd) -> Result<bool> {
        // Equal functions may be stored in different orders of nodes.
        Ok(old.size() != new.size() || (old != new && !self.diagrams.without(new, old)?.is_false()))
    }
}

struct AsGates<'a> {
    family: &'a mut Family,
    claims: &'a Claims,
    is_pruned: bool,
    /// The valuations under which no claim that is known to be necessary fails by itself. The others cannot pass.
    hopeful: Lit,
    prepared: Vec<Option<Feasibility<Lit>>>,
    limits: &'a Limits,
}

impl AsGates<'_> {
    /// The gate of a claim's violation, given that of the failure of each of its premises, by their order.
    fn gate(&mut self, claim: usize, has_failed: impl Fn(usize) -> Lit) -> Result<Lit> {
        let (Family { circuit, params, rest, live, .. }, limits) = (&mut *self.family, self.limits);
        let (violation, degree) = self.claims.violation(claim);
        let prepared = match &mut self.prepared[self.claims.shape_of[claim] as usize] {
            Some(prepared) => prepared,
            slot @ None => slot.insert(Feasibility::in_circuit(violation, circuit, params, limits)?),
        };
        let steps = &rest[self.claims.all[claim].0].transitions;
        let gate = prepared.gate(circuit, |variable| match variable.checked_sub(degree) {
            Some(premise) => has_failed(premise),
            None if self.is_pruned => live[steps[variable].target.index()],
            None => Lit::TRUE,
        });
        limits.check_time()?;
        limits.check(Limit::Instance, circuit.size(), "the formula of the passing valuations").map(|()| gate)
    }

    /// The necessary claims, each after one that it is necessary for.
    fn necessary(&mut self) -> Result<Vec<usize>> {
        let claims = self.claims;
        let mut necessary: Vec<_> =
            claims.roots.iter().filter(|roots| roots.len() == 1).map(|roots| roots[0]).collect();
        let (mut is_necessary, mut always_holds) = (vec![false; claims.all.len()], FxHashMap::default());
        necessary.iter().for_each(|&claim| is_necessary[claim] = true);
        let mut next = 0;
        while let Some(&claim) = necessary.get(next) {
            let fails_alone = self.gate(claim, |_| Lit::FALSE)?;
            self.hopeful = self.family.circuit.and([self.hopeful, !fails_alone]);
            for (position, premise) in claims.premises(claim).iter().map(|&it| it as usize).enumerate() {
                if is_necessary[premise] {
                    continue;
                }
                let follows = self.gate(claim, |other| Lit::constant(other == position))?;
                is_necessary[premise] = match follows.as_constant().or(always_holds.get(&follows).copied()) {
                    Some(known) => known,
                    None => {
                        let has_exception = self.family.has_product(&[self.hopeful, !follows], self.limits)?;
                        *always_holds.entry(follows).or_insert(!has_exception)
                    }
                };
                necessary.extend(is_necessary[premise].then_some(premise));
            }
            next += 1;
        }
        Ok(necessary)
    }
}

impl Sets for AsGates<'_> {
    type Set = Lit;

    fn empty(&mut self) -> Lit {
        Lit::FALSE
    }

    fn violated(&mut self, claim: usize, failing: &[Lit]) -> Result<Lit> {
        let premises = self.claims.premises(claim);
        self.gate(claim, |premise| failing[premises[premise] as usize])
    }

    fn grows(&mut self, &old: &Lit, &new: &Lit) -> Result<bool> {
        Ok(old != new && self.family.has_product(&[self.hopeful, new, !old], self.limits)?)
    }
}
