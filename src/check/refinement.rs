//! Whether a relation is a modal refinement relation, pair by pair and by the definition.

use maymust_analysis::refine::{Binding, Pair, Response};
use maymust_base::{Limits, Result};
use maymust_model::{ActionId, Atom, Formula, Id, Logic, Obligation, Spec, State, Transition};
use maymust_solvers::{Circuit, CircuitSat, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most variables of one pair whose assignments are tried one by one.
const FEW_VARIABLES: usize = 16;
/// Up to so many pairs of transitions are compared directly.
const FEW_LINKS: usize = 256;

/// That a relation serves every left valuation in a cube, with the right one that a substitution gives.
pub(crate) struct Claim<'a> {
    left: &'a Spec,
    right: &'a Spec,
    cube: &'a [Option<bool>],
    substitution: &'a [Binding],
    pairs: &'a [Pair],
    related: FxHashSet<Pair>,
    actions: Vec<Option<ActionId>>,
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
    pub fn new(
        left: &'a Spec,
        right: &'a Spec,
        cube: &'a [Option<bool>],
        substitution: &'a [Binding],
        pairs: &'a [Pair],
    ) -> Self {
        let (related, actions) = (pairs.iter().copied().collect(), left.actions().translate(right.actions()));
        Self { left, right, cube, substitution, pairs, related, actions }
    }

    pub fn relates(&self, pair: Pair) -> bool {
        self.related.contains(&pair)
    }

    /// A pair that breaks the claim. `hints` gives responses for the pairs whose sets are too many to try.
    pub fn first_unmatched(
        &self,
        hints: impl FnOnce(&[Pair]) -> Result<Vec<Vec<Response>>>,
        limits: &Limits,
    ) -> Result<Option<Pair>> {
        let (mut wide, mut partners) = (Vec::new(), None);
        for &pair in self.pairs {
            limits.check_time()?;
            if self.left.label_names(pair.0) != self.right.label_names(pair.1) {
                return Ok(Some(pair));
            }
            let local = self.local(pair, &mut partners);
            match local.by_mts_rule().or_else(|| local.by_enumeration()) {
                Some(true) => {}
                Some(false) => return Ok(Some(pair)),
                None => wide.push(pair),
            }
        }
        let mut hints = if wide.is_empty() { Vec::new() } else { hints(&wide)? }.into_iter();
        for pair in wide {
            if !self.local(pair, &mut partners).by_responses(&hints.next().unwrap_or_default(), limits)? {
                return Ok(Some(pair));
            }
        }
        Ok(None)
    }

    fn local(&self, (s, t): Pair, sorted_pairs: &mut Option<Vec<Pair>>) -> Local {
        let in_cube = |formula: &Obligation| {
            formula.map_params(|param| {
                self.cube[param.index()].map_or(Formula::Atom(Atom::Param(param)), Formula::Constant)
            })
        };
        let (ours, theirs) = (&self.left[s], &self.right[t]);
        Local {
            ours: in_cube(&ours.obligation),
            theirs: theirs.obligation.map_params(|param| in_cube(&self.substitution[param.index()].formula())),
            degrees: [ours.transitions.len(), theirs.transitions.len()],
            links: self.links(ours, theirs, sorted_pairs),
        }
    }

    fn links(&self, ours: &State, theirs: &State, sorted_pairs: &mut Option<Vec<Pair>>) -> Vec<(usize, usize)> {
        let fits = |&(i, j): &(usize, usize)| {
            let (x, y): (&Transition, &Transition) = (&ours.transitions[i], &theirs.transitions[j]);
            self.actions[x.action.index()] == Some(y.action)
                && x.span.refines(y.span)
                && self.relates((x.target, y.target))
        };
        let (rows, columns) = (0..ours.transitions.len(), 0..theirs.transitions.len());
        if rows.len() * columns.len() <= FEW_LINKS {
            return rows.flat_map(|i| columns.clone().map(move |j| (i, j))).filter(fits).collect();
        }
        // Between hubs, go by the few states that each target is related to.
        let sorted = sorted_pairs.get_or_insert_with(|| {
            let mut sorted = self.pairs.to_vec();
            sorted.sort_unstable();
            sorted
        });
        let mut by_target: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        theirs
            .transitions
            .iter()
            .zip(columns)
            .for_each(|(y, j)| by_target.entry((Some(y.action), y.target)).or_default().push(j));
        let mut links = Vec::new();
        for (x, i) in ours.transitions.iter().zip(rows) {
            let from = sorted.partition_point(|&(s, _)| s < x.target);
            let targets = sorted[from..].iter().take_while(|&&(s, _)| s == x.target);
            let columns = targets.filter_map(|&(_, t)| by_target.get(&(self.actions[x.action.index()], t))).flatten();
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

    /// Asks a SAT solver for an admissible left set that none of `responses` matches.
    fn by_responses(&self, responses: &[Response], limits: &Limits) -> Result<bool> {
        let (mut gates, mut solver) = (Gates(Circuit::new(), FxHashMap::default()), CircuitSat::new());
        let ours: Vec<_> = (0..self.degrees[0]).map(|_| gates.0.input()).collect();
        let admissible = gates.obligation(&self.ours, &ours);
        solver.assert(&gates.0, admissible);
        let links: FxHashSet<_> = self.links.iter().collect();
        for response in responses {
            let mut conditions: Vec<_> = ours.iter().map(|&present| !present).collect();
            let mut sources = vec![Vec::new(); self.degrees[1]];
            for &(i, j) in response.iter().filter(|link| links.contains(link)) {
                conditions[i] = Lit::TRUE;
                sources[j].push(ours[i]);
            }
            let theirs: Vec<_> = sources.into_iter().map(|sources| gates.0.or(sources)).collect();
            conditions.push(gates.obligation(&self.theirs, &theirs));
            let matches = gates.0.and(conditions);
            if matches == Lit::TRUE {
                return Ok(true);
            }
            solver.assert(&gates.0, !matches);
        }
        solver.solve(&gates.0, &[], limits).map(|unmatched| !unmatched)
    }
}

/// A circuit and the inputs of its parameters. The checker builds its own gates, apart from the search's.
struct Gates(Circuit, FxHashMap<maymust_model::ParamId, Lit>);

impl Gates {
    fn obligation(&mut self, formula: &Obligation, transitions: &[Lit]) -> Lit {
        formula.interpret(self, &mut |Self(circuit, params), atom| match *atom {
            Atom::Transition(position) => transitions[position],
            Atom::Param(param) => *params.entry(param).or_insert_with(|| circuit.input()),
        })
    }
}

impl Logic for Gates {
    type Value = Lit;

    fn constant(&mut self, value: bool) -> Lit {
        Lit::constant(value)
    }

    fn not(&mut self, value: Lit) -> Lit {
        !value
    }

    fn and(&mut self, values: Vec<Lit>) -> Lit {
        self.0.and(values)
    }

    fn xor(&mut self, values: Vec<Lit>) -> Lit {
        self.0.xor(values)
    }

    fn one(&mut self, values: Vec<Lit>) -> Lit {
        self.0.exactly_one(values)
    }
}

#[cfg(test)]
mod tests {
    use maymust_analysis::refine::{self, Case, Sides};
    use maymust_model::random::{self, Shape};
    use maymust_model::{Kind, definition};

    use super::*;

    /// The greatest relation passes by every method, and fails by every method with any other pair added.
    #[test]
    fn exactly_the_pairs_of_the_greatest_relation_pass() {
        let (mut rng, limits) = (fastrand::Rng::with_seed(1), Limits::default());
        for round in 0..300 {
            let shape = Shape { spans: round % 3 == 0, ..Shape::small([Kind::Mts, Kind::Bmts][round % 2]) };
            let (left, right) = random::pair(&mut rng, &shape);
            let greatest = definition::greatest_relation(&left, &[], &right, &[]);
            let all: Vec<_> = left.state_ids().flat_map(|s| right.state_ids().map(move |t| (s, t))).collect();
            let holds = |&(s, t): &Pair| greatest[s.index()][t.index()];
            let case = Case {
                cube: vec![],
                substitution: vec![],
                roots: vec![],
                relation: all.iter().copied().filter(holds).collect(),
            };
            let claim = Claim::new(&left, &right, &[], &[], &case.relation);
            // Hints made in the belief that all pairs are related must not mislead the check.
            let believed = |pair| holds(&pair) || round % 5 == 0;
            let hints = refine::responses(&Sides::new(&left, &right), &case, &all, believed, &limits).unwrap();
            for (pair, responses) in all.iter().zip(hints) {
                let local = claim.local(*pair, &mut None);
                assert_eq!(local.by_enumeration(), Some(holds(pair)));
                assert!(local.by_mts_rule().is_none_or(|verdict| verdict == holds(pair)));
                let verdict = local.by_responses(&responses, &limits).unwrap();
                assert!(verdict == holds(pair) || (round % 5 == 0 && !verdict));
            }
        }
    }
}
