//! One step of a counterexample: branches to known trees, such that no admissible set of a rival matches them.
//!
//! A SAT solver picks an admissible set of the left state, and marks the right transitions that no branch is to match.
//! An admissible set of a rival then fails to match if it has a marked transition, or if some branch matches none of
//! its transitions. The rivals' sets are not listed: whenever one matches the branches of a model, a clause rules it
//! out. A branch for which no known tree will do gives a clause too.

use indexmap::IndexMap;
use maymust_base::{Limit, Result};
use maymust_model::{Atom, Span, State, StateId, Transition};
use maymust_solvers::{Circuit, CircuitSat, Lit};
use rustc_hash::FxBuildHasher;

use super::{Goals, Lookup};
use crate::obligation::Gates;
use crate::thorough::trees::{Branch, Trees};

/// A left transition with one of its spans.
struct Piece {
    step: Transition,
    span: Span,
    is_taken: Lit,
    /// The right transitions that it could match, as indexes into [`Query::theirs`].
    fitting: Vec<usize>,
}

struct Query {
    circuit: Circuit,
    sat: CircuitSat,
    /// The transitions of all rivals, sorted.
    theirs: Vec<Transition>,
    /// For each of them, that no branch matches it.
    is_unmatched: Vec<Lit>,
    pieces: Vec<Piece>,
    /// For a piece and some right transitions, the variable that says that the piece has a branch which matches neither
    /// these nor the unmatched ones.
    branches: IndexMap<(usize, Vec<usize>), Lit, FxBuildHasher>,
}

/// Branches for an implementation of `state` that avoids all `rivals`, if the known trees allow.
pub(super) fn find(goals: &mut Goals, state: StateId, rivals: &[StateId]) -> Result<Option<Vec<Branch>>> {
    let (right, limits) = (goals.trees.right, goals.trees.limits);
    let mut query = Query::new(goals.trees, state, rivals)?;
    for rival in rivals.iter().map(|&rival| &right[rival]).filter(|rival| rival.obligation.is_monotone()) {
        query.rule_out(rival, &[]);
    }
    while query.sat.solve(&query.circuit, &[], limits)? {
        let Some(branches) = query.realise(goals)? else { continue };
        let mut is_matched = false;
        for &rival in rivals {
            if let Some(set) = goals.trees.matching(&branches, rival)? {
                is_matched = true;
                query.rule_out(&right[rival], &set);
            }
        }
        if !is_matched {
            return Ok(Some(branches));
        }
        limits.check(Limit::Instance, query.circuit.size(), "one step of the counterexample")?;
    }
    Ok(None)
}

impl Query {
    fn new(trees: &Trees, state: StateId, rivals: &[StateId]) -> Result<Self> {
        let (ours, theirs) = (&trees.left[state], trees.transitions_of(rivals));
        let (circuit, sat, is_unmatched) = (Circuit::new(), CircuitSat::new(), vec![Lit::TRUE; theirs.len()]);
        let mut query = Self { circuit, sat, theirs, is_unmatched, pieces: Vec::new(), branches: IndexMap::default() };
        let is_taken: Vec<_> = ours.transitions.iter().map(|_| query.false_first()).collect();
        for (&step, &is_taken) in ours.transitions.iter().zip(&is_taken) {
            let mut clause = vec![!is_taken];
            for (span, fitting) in trees.pieces(step, &query.theirs)? {
                for &index in &fitting {
                    if query.is_unmatched[index] == Lit::TRUE {
                        query.is_unmatched[index] = query.false_first();
                    }
                }
                query.pieces.push(Piece { step, span, is_taken, fitting });
                clause.push(query.branch(query.pieces.len() - 1, Vec::new()));
            }
            query.sat.add_clause(&query.circuit, &clause);
        }
        let is_admissible = query.gate(ours, |position| is_taken[position]);
        query.sat.assert(&query.circuit, is_admissible);
        Ok(query)
    }

    /// An input that the solver tries false first, as each that is true asks more of the trees.
    fn false_first(&mut self) -> Lit {
        !self.circuit.input()
    }

    fn gate(&mut self, state: &State, present: impl Fn(usize) -> Lit) -> Lit {
        Gates(&mut self.circuit).build(&state.obligation, |atom| match *atom {
            Atom::Transition(position) => present(position),
            Atom::Param(_) => unreachable!("both sides have their parameters set"),
        })
    }

    fn branch(&mut self, piece: usize, missed: Vec<usize>) -> Lit {
        *self.branches.entry((piece, missed)).or_insert_with(|| {
            let exists = !self.circuit.input();
            self.sat.add_clause(&self.circuit, &[!exists, self.pieces[piece].is_taken]);
            exists
        })
    }

    /// Adds a clause by which `rival` cannot match with any set that agrees with `set` on the transitions that its
    /// obligation negates. Only the largest such set has to be considered: it has every other transition that is not
    /// marked unmatched.
    fn rule_out(&mut self, rival: &State, set: &[usize]) {
        let signs = rival.obligation.signs(rival.transitions.len());
        let index_of = |position: usize| self.theirs.partition_point(|other| *other < rival.transitions[position]);
        let (mut present, mut within, mut clause) = (Vec::new(), Vec::new(), Vec::new());
        for (position, [is_negated, _]) in signs.into_iter().enumerate() {
            let (is_unmatched, is_in_set) =
                (self.is_unmatched[index_of(position)], set.binary_search(&position).is_ok());
            present.push(if is_negated { Lit::constant(is_in_set) } else { !is_unmatched });
            within.extend((!is_negated || is_in_set).then(|| index_of(position)));
            clause.extend((is_negated && is_in_set).then_some(is_unmatched));
        }
        within.sort_unstable();
        clause.push(!self.gate(rival, |position| present[position]));
        for piece in 0..self.pieces.len() {
            let missed = self.pieces[piece].fitting.iter().copied().filter(|it| within.binary_search(it).is_ok());
            clause.push(self.branch(piece, missed.collect()));
        }
        self.sat.add_clause(&self.circuit, &clause);
    }

    /// The branches of the model, each with a known tree as its target. If some branch has none, it is forbidden
    /// instead.
    fn realise(&mut self, goals: &mut Goals) -> Result<Option<Vec<Branch>>> {
        let (mut branches, mut lemmas) = (Vec::new(), Vec::new());
        for ((piece, missed), &exists) in self.branches.iter().filter(|&(_, &exists)| self.sat.value(exists)) {
            let Piece { step, span, fitting, .. } = &self.pieces[*piece];
            // Each right state to avoid, with the literal that would spare the branch from it.
            let spares = |index: usize| missed.binary_search(&index).map_or(!self.is_unmatched[index], |_| Lit::FALSE);
            let mut avoided: Vec<_> = fitting.iter().map(|&index| (self.theirs[index].target, spares(index))).collect();
            avoided.retain(|&(_, spares)| !self.sat.value(spares));
            avoided.sort_unstable();
            avoided.dedup_by_key(|&mut (rival, _)| rival);
            match goals.lookup(step.target, &avoided.iter().map(|&(rival, _)| rival).collect::<Vec<_>>())? {
                Lookup::Found(target) => branches.push(Branch { action: step.action, span: *span, target }),
                Lookup::Missing(core) => {
                    let blamed = avoided.iter().filter(|(rival, _)| core.binary_search(rival).is_ok());
                    lemmas.push(blamed.map(|&(_, spares)| spares).chain([!exists]).collect::<Vec<_>>());
                }
            }
        }
        lemmas.iter().for_each(|lemma| self.sat.add_clause(&self.circuit, lemma));
        Ok(lemmas.is_empty().then_some(branches))
    }
}
