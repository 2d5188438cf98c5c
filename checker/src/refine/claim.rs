//! Whether a relation is a modal refinement relation, pair by pair and by the definition.
//!
//! Two MTS states are compared transition by transition, and other small states by trying all their sets. For wider
//! ones the search supplies responses, which map left sets to right sets, and a SAT solver finds that they suffice.

use std::sync::OnceLock;

use maymust_base::{Limits, Result, threads};
use maymust_model::{ActionOrder, Atom, Formula, Id, Obligation, Spec, State, StateId, Transition};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::boolean::{self, Condition};
use crate::format::Response;

type Pair = (StateId, StateId);

/// The most variables of one pair whose assignments are tried one by one.
const FEW_VARIABLES: usize = 16;
/// Up to so many pairs of transitions are compared directly.
const FEW_LINKS: usize = 256;

/// So many pairs are one task for a thread.
const BATCH: usize = 256;

/// That a relation serves every left valuation in a cube, with the right one that a substitution gives.
pub struct Claim<'a> {
    left: &'a Spec,
    right: &'a Spec,
    cube: &'a [Option<bool>],
    /// What the left valuations that count must obey.
    premise: Obligation,
    substitution: &'a [Obligation],
    pairs: &'a [Pair],
    related: FxHashSet<Pair>,
    sorted: OnceLock<Vec<Pair>>,
    actions: ActionOrder,
}

/// A pair's two obligations, over the left parameters that the cube leaves open, and its partners.
struct Local {
    ours: Obligation,
    theirs: Obligation,
    degrees: [usize; 2],
    /// Positions of a left and a right transition that may stand for each other.
    links: Vec<(usize, usize)>,
}

impl<'a> Claim<'a> {
    /// `substitution` has a formula over the left parameters for each right one.
    pub fn new(
        left: &'a Spec,
        right: &'a Spec,
        cube: &'a [Option<bool>],
        substitution: &'a [Obligation],
        pairs: &'a [Pair],
    ) -> Self {
        let (related, actions) = (pairs.iter().copied().collect(), ActionOrder::new(left, right));
        Self {
            left,
            right,
            cube,
            premise: Formula::TRUE,
            substitution,
            pairs,
            related,
            sorted: OnceLock::new(),
            actions,
        }
    }

    /// Limits the claim to the valuations that obey the conjuncts of a left `state` that have no transition. Under the
    /// others that state has no admissible set, so the claim still serves it, but no other state.
    #[must_use]
    pub fn under_premise(self, state: Option<StateId>) -> Self {
        let is_about_params = |conjunct: &&Obligation| {
            let mut transitions = 0;
            conjunct.for_each_atom(&mut |atom| transitions += usize::from(matches!(atom, Atom::Transition(_))));
            transitions == 0
        };
        let conjuncts = state.into_iter().flat_map(|state| self.left[state].obligation.conjuncts());
        Self { premise: Formula::and(conjuncts.filter(is_about_params).cloned()), ..self }
    }

    /// Whether the relation has the pair.
    pub fn relates(&self, pair: Pair) -> bool {
        self.related.contains(&pair)
    }

    /// A pair that breaks the claim. `hints` gives responses for the pairs whose sets are too many to try.
    pub fn first_unmatched(
        &self,
        hints: impl FnOnce(&[Pair]) -> Result<Vec<Vec<Response>>>,
        limits: &Limits,
    ) -> Result<Option<Pair>> {
        // For each pair of a batch that is not plainly matched, whether it fails or is too wide to tell.
        let doubtful = |batch: &[Pair]| {
            let judge = |&(s, t): &Pair| {
                if self.left.label_names(s) != self.right.label_names(t) {
                    return Some(((s, t), true));
                }
                // These two methods try all valuations, so under a premise their no is not final.
                let local = self.local((s, t));
                let verdict = local.by_mts_rule().or_else(|| local.by_enumeration());
                (verdict != Some(true)).then(|| ((s, t), verdict.is_some() && self.premise == Formula::TRUE))
            };
            limits.check_time().map(|()| batch.iter().filter_map(judge).collect::<Vec<_>>())
        };
        let doubtful = match self.pairs.len() > BATCH {
            true => {
                threads::in_parallel(limits, || self.pairs.par_chunks(BATCH).map(doubtful).collect::<Result<Vec<_>>>())?
                    .concat()
            }
            false => doubtful(self.pairs)?,
        };
        if let Some(&(pair, _)) = doubtful.iter().find(|(_, fails)| *fails) {
            return Ok(Some(pair));
        }
        let wide: Vec<_> = doubtful.into_iter().map(|(pair, _)| pair).collect();
        if wide.is_empty() {
            return Ok(None);
        }
        let (mut hints, mut responses) = (hints(&wide)?.into_iter(), Vec::new());
        responses.resize_with(wide.len(), || hints.next().unwrap_or_default());
        let holds = |(&pair, responses): (&Pair, &Vec<Response>)| {
            let local = self.local(pair);
            Local { ours: Formula::and([local.ours, self.premise.clone()]), ..local }.by_responses(responses, limits)
        };
        let verdicts: Vec<bool> =
            threads::in_parallel(limits, || wide.par_iter().zip(&responses).map(holds).collect())?;
        Ok(wide.into_iter().zip(verdicts).find(|(_, holds)| !holds).map(|(pair, _)| pair))
    }

    fn local(&self, (s, t): Pair) -> Local {
        let in_cube = |formula: &Obligation| {
            formula.map_params(|param| {
                self.cube[param.index()].map_or(Formula::Atom(Atom::Param(param)), Formula::Constant)
            })
        };
        let (ours, theirs) = (&*self.left.state(s), &*self.right.state(t));
        Local {
            ours: in_cube(&ours.obligation),
            theirs: theirs.obligation.map_params(|param| in_cube(&self.substitution[param.index()])),
            degrees: [ours.transitions.len(), theirs.transitions.len()],
            links: self.links(ours, theirs),
        }
    }

    fn links(&self, ours: &State, theirs: &State) -> Vec<(usize, usize)> {
        let fits = |&(i, j): &(usize, usize)| {
            let (x, y): (&Transition, &Transition) = (&ours.transitions[i], &theirs.transitions[j]);
            self.actions.is_inside(x.action, y.action) && x.span.refines(y.span) && self.relates((x.target, y.target))
        };
        let (rows, columns) = (0..ours.transitions.len(), 0..theirs.transitions.len());
        if rows.len() * columns.len() <= FEW_LINKS {
            return rows.flat_map(|i| columns.clone().map(move |j| (i, j))).filter(fits).collect();
        }
        // Between hubs, go by the few states that each target is related to.
        let sorted = self.sorted.get_or_init(|| {
            let mut sorted = self.pairs.to_vec();
            sorted.sort_unstable();
            sorted
        });
        let mut by_target: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        theirs.transitions.iter().zip(columns).for_each(|(y, j)| {
            by_target.entry((self.actions.families(1)[y.action.index()], y.target)).or_default().push(j)
        });
        let mut links = Vec::new();
        for (x, i) in ours.transitions.iter().zip(rows) {
            let from = sorted.partition_point(|&(s, _)| s < x.target);
            let targets = sorted[from..].iter().take_while(|&&(s, _)| s == x.target);
            let columns =
                targets.filter_map(|&(_, t)| by_target.get(&(self.actions.families(0)[x.action.index()], t))).flatten();
            links.extend(columns.map(|&j| (i, j)).filter(fits));
        }
        links
    }
}

/// For each transition, whether it is a conjunct.
fn musts(formula: &Obligation, degree: usize) -> Vec<bool> {
    let mut musts = vec![false; degree];
    formula.conjuncts().iter().filter_map(Formula::as_transition).for_each(|position| musts[position] = true);
    musts
}

impl Local {
    /// Between two MTS states: each left transition has a partner, and each right must has one that is a must.
    fn by_mts_rule(&self) -> Option<bool> {
        let is_mts =
            |formula: &Obligation| formula.conjuncts().iter().all(|conjunct| conjunct.as_transition().is_some());
        if !is_mts(&self.ours) || !is_mts(&self.theirs) {
            return None;
        }
        let (required, mut lonely) = (musts(&self.ours, self.degrees[0]), vec![true; self.degrees[0]]);
        let mut unmet = musts(&self.theirs, self.degrees[1]);
        for &(i, j) in &self.links {
            lonely[i] = false;
            unmet[j] &= !required[i];
        }
        Some(!lonely.contains(&true) && !unmet.contains(&true))
    }

    /// Tries every valuation and left set, and for each the right sets that it reaches.
    fn by_enumeration(&self) -> Option<bool> {
        let mut params = [self.ours.params(), self.theirs.params()].concat();
        params.sort_unstable();
        params.dedup();
        let mut present = musts(&self.ours, self.degrees[0]);
        let optional: Vec<_> = (0..present.len()).filter(|&i| !present[i]).collect();
        if params.len() + optional.len() + self.degrees[1] > FEW_VARIABLES {
            return None;
        }
        let mut partners = vec![0_u32; present.len()];
        self.links.iter().for_each(|&(i, j)| partners[i] |= 1 << j);
        Some((0..1_u32 << (optional.len() + params.len())).all(|choice| {
            optional.iter().zip(0..).for_each(|(&i, bit)| present[i] = choice >> bit & 1 == 1);
            let holds = |formula: &Obligation, has: &dyn Fn(usize) -> bool| {
                formula.eval(&|atom| match atom {
                    Atom::Transition(position) => has(*position),
                    Atom::Param(param) => {
                        choice >> (optional.len() + params.partition_point(|other| other < param)) & 1 == 1
                    }
                })
            };
            let rows = || partners.iter().zip(&present).filter(|(_, present)| **present).map(|(row, _)| *row);
            let reached = rows().fold(0, |all, row| all | row);
            let mut subsets = std::iter::successors(Some(reached), |set| Some(set.checked_sub(1)? & reached));
            !holds(&self.ours, &|i| present[i])
                || subsets.any(|set| rows().all(|row| row & set != 0) && holds(&self.theirs, &|j| set >> j & 1 == 1))
        }))
    }

    /// Asks for an admissible left set that none of `responses` matches.
    fn by_responses(&self, responses: &[Response], limits: &Limits) -> Result<bool> {
        let ours: Vec<_> = (0..self.degrees[0]).map(Formula::Atom).collect();
        let over = |formula: &Obligation, transitions: &[Condition]| {
            formula.substitute(&mut |atom| match *atom {
                Atom::Transition(position) => transitions[position].clone(),
                Atom::Param(param) => Formula::Atom(ours.len() + param.index()),
            })
        };
        let links: FxHashSet<_> = self.links.iter().collect();
        let fails = |response: &Response| {
            let mut conditions: Vec<_> = ours.iter().map(|present| !present.clone()).collect();
            let mut sources = vec![Vec::new(); self.degrees[1]];
            for &(i, j) in response.iter().filter(|link| links.contains(link)) {
                conditions[i] = Formula::TRUE;
                sources[j].push(ours[i].clone());
            }
            conditions.push(over(&self.theirs, &sources.into_iter().map(Formula::or).collect::<Vec<_>>()));
            !Formula::and(conditions)
        };
        let unmatched = Formula::and(responses.iter().map(fails).chain([over(&self.ours, &ours)]));
        boolean::satisfiable(&unmatched, limits).map(|found| !found)
    }
}

#[cfg(test)]
mod tests {
    use maymust_model::random::{self, Shape};
    use maymust_model::{Kind, definition};

    use super::*;

    /// Against the greatest relation, each method accepts exactly its pairs.
    #[test]
    fn exactly_the_pairs_of_the_greatest_relation_pass() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..300 {
            let shape = Shape { spans: round % 3 == 0, ..Shape::small([Kind::Mts, Kind::Bmts][round % 2]) };
            let (left, right) = random::pair(&mut rng, &shape);
            let greatest = definition::greatest_relation(&left, &[], &right, &[]);
            let all: Vec<_> = left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t))).collect();
            let holds = |&(s, t): &Pair| greatest[s.index()][t.index()];
            let relation: Vec<_> = all.iter().copied().filter(holds).collect();
            let claim = Claim::new(&left, &right, &[], &[], &relation);
            for pair in &all {
                let local = claim.local(*pair);
                assert_eq!(local.by_enumeration(), Some(holds(pair)));
                assert!(local.by_mts_rule().is_none_or(|verdict| verdict == holds(pair)));
                // A response for each right set, with links that are not there too.
                let [rows, columns] = local.degrees;
                let response = |set: usize| {
                    (0..rows * columns).map(|n| (n / columns, n % columns)).filter(|(_, j)| set >> j & 1 == 1).collect()
                };
                let responses: Vec<Response> = (0..1 << columns).map(response).collect();
                assert_eq!(local.by_responses(&responses, &Limits::default()).unwrap(), holds(pair));
            }
        }
    }
}
