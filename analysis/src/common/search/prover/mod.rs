//! Finds the steps of one set of states, or a lemma that it has none.
//!
//! Edges are set present or absent until every obligation holds, and then each present edge needs a joint step to a set
//! that is not known to be dead. A failure comes with its *blame*: the states, edges and parameters that it depends on.
//! The search jumps back over the edges that are not blamed, and the blamed states of the last failure are the lemma.
//! That is exponential in the edges at worst, so after a few hundred decisions a SAT solver takes over.

mod closure;
mod joint;

use maymust_base::{Limit, Limits, Result};
use maymust_model::{Atom, Formula, Obligation};
use maymust_solvers::{Circuit, CircuitSat, Lit};
use rustc_hash::FxHashMap;

pub(super) use self::closure::Closure;
use super::choice::{Attempt, Blame, Choice, Slot, Status, Step};
use super::lemmas::{Lemma, LemmaId, Lemmas};
use super::{Clash, Outcome};
use crate::common::partial::{Truth, evaluate};
use crate::common::{Arena, Member};
use crate::obligation::Gates;

/// Decisions after which a SAT solver takes over. It also bounds the depth of recursion.
const MOST_DECISIONS: usize = 400;
/// What [`Limit::Product`] counts for a set besides its states.
const WEIGHT_OF_A_SET: usize = 8;

/// Finds the steps of sets of states, and keeps the lemmas that it learns from the sets that have none.
pub struct Prover<'a> {
    /// The question.
    pub arena: &'a Arena<'a>,
    /// The bounds on time and size.
    pub limits: &'a Limits,
    pub(super) valuation: Vec<bool>,
    pub(super) lemmas: Lemmas,
    /// A measure of the time spent that is the same on every run.
    pub(super) effort: usize,
    /// The size of what is stored under this valuation, and of the lemmas, which outlast it.
    stored: usize,
    learnt: usize,
    /// Tests each pair of states before a larger set, since one dead pair refutes the set. It is `None` while it runs,
    /// because it borrows the prover.
    pair_search: Option<Closure>,
    pairs: FxHashMap<[Member; 2], Option<LemmaId>>,
    deterministic: bool,
    most_decisions: usize,
}

/// What the prover finds out about one set.
pub(super) enum Expansion<'a> {
    /// These steps lead to no set that is known to be dead. They come with the choice of edges that they cover.
    Steps(Choice<'a>, Vec<Step>),
    Dead(LemmaId),
}

impl<'a> Prover<'a> {
    /// A prover that knows no lemma yet, under the valuation that sets no parameter.
    pub fn new(arena: &'a Arena<'a>, limits: &'a Limits) -> Self {
        Self {
            arena,
            limits,
            valuation: vec![false; arena.param_count()],
            lemmas: Lemmas::default(),
            effort: 0,
            stored: 0,
            learnt: 0,
            pair_search: (arena.specs.len() > 2 || arena.deterministic).then(Closure::default),
            pairs: FxHashMap::default(),
            deterministic: arena.deterministic,
            most_decisions: MOST_DECISIONS,
        }
    }

    /// A prover that decides pairs whatever the number of specifications.
    pub fn checking_pairs(self) -> Self {
        Self { pair_search: Some(Closure::default()), ..self }
    }

    /// The values of one specification's parameters.
    pub fn valuation_of(&self, spec: usize) -> Vec<bool> {
        self.arena.valuation_of(spec, &self.valuation)
    }

    pub(super) fn set_valuation(&mut self, valuation: Vec<bool>) {
        self.lemmas.select(&valuation);
        self.pair_search = self.pair_search.take().map(|_| Closure::default());
        self.pairs.clear();
        (self.valuation, self.stored) = (valuation, 0);
    }

    /// Whether sets can outgrow pairs, so that it pays to decide the pairs first.
    pub fn checks_pairs(&self) -> bool {
        self.pair_search.is_some()
    }

    /// A lemma that two states with equal labels have no common implementation. Always `None` unless pairs are tested.
    pub fn against_pair(&mut self, first: Member, second: Member) -> Result<Option<LemmaId>> {
        let pair = [first.min(second), first.max(second)];
        if let Some(&known) = self.pairs.get(&pair).filter(|_| self.checks_pairs()) {
            return Ok(known);
        }
        let Some(mut search) = self.pair_search.take() else { return Ok(None) };
        // Determinism is switched off, so that a pair leads only to pairs. A pair that is dead without it is dead with
        // it too.
        let before = (self.effort, std::mem::take(&mut self.deterministic));
        let outcome = search.decide(self, &pair[usize::from(first == second)..], usize::MAX);
        ((self.effort, self.deterministic), self.pair_search) = (before, Some(search));
        let lemma = if let Outcome::Dead(lemma) = outcome? { Some(lemma) } else { None };
        self.pairs.insert(pair, lemma);
        Ok(lemma)
    }

    /// How much is stored under this valuation, in the units of [`Limit::Product`].
    pub(super) fn stored(&self) -> usize {
        self.stored + self.learnt
    }

    pub(super) fn store(&mut self, size: usize) -> Result<()> {
        self.stored += size;
        self.limits.check(Limit::Product, self.stored(), "the search for a common implementation")
    }

    /// Steps for the sorted `members` that lead to no set known to be dead, with the choice behind them.
    pub(super) fn steps(&mut self, members: &[Member]) -> Result<Expansion<'a>> {
        self.limits.check_time()?;
        self.effort += members.len();
        if let Some(lemma) = self.lemmas.within(members) {
            return Ok(Expansion::Dead(lemma));
        }
        // The conjuncts that are literals need no decision.
        let (mut choice, mut decisions) = (Choice::new(self.arena, members), self.most_decisions);
        for (index, &member) in members.iter().enumerate() {
            let literals = self.arena[member].obligation.conjuncts().iter().filter_map(as_literal);
            literals.for_each(|(position, value)| choice.set((index, position), Some(value)));
        }
        let attempt = match self.branch(&mut choice, 0, &mut decisions)? {
            Some(attempt) => attempt,
            None => self.by_sat(&mut choice)?,
        };
        match attempt {
            Attempt::Found(steps) => Ok(Expansion::Steps(choice, steps)),
            Attempt::Failed(blame) => self.learn(members, blame).map(Expansion::Dead),
        }
    }

    fn learn(&mut self, members: &[Member], unsorted: Blame) -> Result<LemmaId> {
        let mut blame = Blame::default();
        blame.merge(unsorted);
        self.learnt += WEIGHT_OF_A_SET + 2 * blame.members.len() + blame.params.len();
        self.store(0)?;
        Ok(self.lemmas.learn(Lemma {
            members: blame.members.iter().map(|&index| members[index]).collect(),
            params: blame.params.iter().map(|&param| (param, self.valuation[param])).collect(),
            clash: blame.clash.expect("every failure starts at a clash"),
        }))
    }

    fn truth(&self, choice: &Choice, index: usize, formula: &Obligation, open: Option<bool>) -> Truth {
        evaluate(formula, &|atom| match atom {
            Atom::Transition(position) => choice.value((index, position)).or(open),
            Atom::Param(param) => Some(self.valuation[self.arena.param(choice.members[index], param)]),
        })
    }

    /// Blames the state at `index` for `formula`, a part of its obligation, with the edges and parameters that are set
    /// in it.
    fn blame_obligation(&self, choice: &Choice, index: usize, formula: &Obligation) -> Blame {
        let member = choice.members[index];
        let mut blame = Blame { members: vec![index], ..Blame::of(Clash::Obligation(member)) };
        formula.for_each_atom(&mut |atom| match *atom {
            Atom::Transition(position) => {
                blame.slots.extend(choice.value((index, position)).map(|_| (index, position)))
            }
            Atom::Param(param) => blame.params.push(self.arena.param(member, param)),
        });
        blame
    }

    /// Meets the obligations from the state at position `from` on. `None` if the decisions run out.
    fn branch(
        &mut self,
        choice: &mut Choice,
        from: usize,
        decisions: &mut usize,
    ) -> Result<Option<Attempt<Vec<Step>>>> {
        let arena = self.arena;
        for index in from..choice.members.len() {
            let obligation = &*arena[choice.members[index]].obligation;
            match self.truth(choice, index, obligation, None) {
                Truth::Open(Atom::Transition(position), helpful) => {
                    // Fewer transitions leave less to prove.
                    let value = helpful && self.truth(choice, index, obligation, Some(false)) == Truth::Known(false);
                    return self.decide(choice, (index, position), value, decisions);
                }
                Truth::Known(false) => {
                    let is_false = |it: &&Obligation| self.truth(choice, index, it, None) == Truth::Known(false);
                    let culprit = obligation.conjuncts().iter().find(is_false).unwrap_or(obligation);
                    return Ok(Some(Attempt::Failed(self.blame_obligation(choice, index, culprit))));
                }
                _ => {}
            }
        }
        self.cover(choice).map(Some)
    }

    /// Tries `slot` with the value `first`, and with the other one if the failure blames it.
    fn decide(
        &mut self,
        choice: &mut Choice,
        slot: Slot,
        first: bool,
        decisions: &mut usize,
    ) -> Result<Option<Attempt<Vec<Step>>>> {
        let mut both = Blame::default();
        for value in [first, !first] {
            let Some(left) = decisions.checked_sub(1) else { return Ok(None) };
            *decisions = left;
            choice.set(slot, Some(value));
            let blame = match self.branch(choice, slot.0, decisions)? {
                Some(Attempt::Failed(blame)) => blame,
                other => return Ok(other),
            };
            choice.set(slot, None);
            if !blame.slots.contains(&slot) {
                return Ok(Some(Attempt::Failed(blame)));
            }
            both.merge(blame);
        }
        both.slots.retain(|&other| other != slot);
        Ok(Some(Attempt::Failed(both)))
    }

    /// Groups the wanted edges that one step must cover: all with one action under determinism, and else each alone.
    pub(super) fn demands<'w>(&self, choice: &Choice, wanted: &'w [Slot]) -> Vec<&'w [Slot]> {
        wanted.chunk_by(|&a, &b| self.deterministic && choice.edge(a).action == choice.edge(b).action).collect()
    }

    /// A joint step for each demand that no earlier step covers.
    fn cover(&mut self, choice: &mut Choice) -> Result<Attempt<Vec<Step>>> {
        let (wanted, mut steps) = (choice.restart_covering(), Vec::new());
        for demand in self.demands(choice, &wanted) {
            if choice.status(demand[0]) == Status::Wanted {
                match self.joint_step(choice, demand, &[])? {
                    Attempt::Found(step) => steps.push(step),
                    Attempt::Failed(blame) => return Ok(Attempt::Failed(blame)),
                }
                choice.cover(&steps[steps.len() - 1]);
            }
        }
        Ok(Attempt::Found(steps))
    }

    /// Has a SAT solver meet the obligations, and adds a clause for each choice that cannot be covered.
    fn by_sat(&mut self, choice: &mut Choice<'a>) -> Result<Attempt<Vec<Step>>> {
        *choice = Choice::new(self.arena, &choice.members);
        let (mut circuit, mut sat, arena) = (Circuit::new(), CircuitSat::new(), self.arena);
        // The solver tries true first, and fewer transitions leave less to prove.
        let present: Vec<Vec<Lit>> =
            choice.members.iter().map(|&it| arena[it].edges.iter().map(|_| !circuit.input()).collect()).collect();
        // Each constraint is an assumption with its blame, so that the failed assumptions give the blame for the whole.
        let (mut assumptions, mut blames) = (Vec::new(), Vec::new());
        for (index, &member) in choice.members.iter().enumerate() {
            assumptions.push(Gates(&mut circuit).build(&arena[member].obligation, |atom| match *atom {
                Atom::Transition(position) => present[index][position],
                Atom::Param(param) => Lit::constant(self.valuation[arena.param(member, param)]),
            }));
            blames.push(self.blame_obligation(choice, index, &arena[member].obligation));
        }
        // Try to cover each model. Only the edges whose value the obligations can depend on are set.
        while sat.solve(&circuit, &assumptions, self.limits)? {
            self.effort += assumptions.len();
            for slot in choice.slots().collect::<Vec<_>>() {
                let (edge, value) = (choice.edge(slot), sat.value(present[slot.0][slot.1]));
                choice.set(slot, Some(value).filter(|_| if value { edge.is_positive } else { edge.is_negative }));
            }
            let blame = match self.cover(choice)? {
                Attempt::Failed(blame) => blame,
                steps => return Ok(steps),
            };
            let changed = |&slot: &Slot| present[slot.0][slot.1].negated_if(choice.value(slot) == Some(true));
            assumptions.push(circuit.or(blame.slots.iter().map(changed)));
            blames.push(blame);
        }
        let mut all = Blame::default();
        assumptions.into_iter().zip(blames).filter(|&(lit, _)| sat.failed(lit)).for_each(|(_, it)| all.merge(it));
        Ok(Attempt::Failed(all))
    }
}

fn as_literal(formula: &Obligation) -> Option<(usize, bool)> {
    match formula {
        Formula::Not(inner) => Some((inner.as_transition()?, false)),
        _ => Some((formula.as_transition()?, true)),
    }
}

#[cfg(test)]
mod tests {
    use maymust_model::random::{self, Shape};

    use super::*;

    #[test]
    fn the_sat_solver_decides_as_backjumping_does() {
        let (mut rng, limits, mut live) = (fastrand::Rng::with_seed(1), Limits::default(), 0);
        for round in 0..600 {
            let shape = Shape { degree: 4, ..Shape::small(random::kind(&mut rng)) };
            let (first, second) = random::pair(&mut rng, &shape);
            let arena = Arena::new(&[&first, &second, &first][..2 + round % 2], round % 3 == 0);
            let [by_sat, by_backjumping] = [0, usize::MAX].map(|most_decisions| {
                let mut prover = Prover { most_decisions, ..Prover::new(&arena, &limits) };
                matches!(Closure::default().decide(&mut prover, &arena.roots, usize::MAX), Ok(Outcome::Live(_)))
            });
            assert_eq!(by_sat, by_backjumping, "{first}{second}");
            live += usize::from(by_sat);
        }
        assert!((100..500).contains(&live), "{live}");
    }
}
