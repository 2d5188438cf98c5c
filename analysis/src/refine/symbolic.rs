//! The fixed point under all valuations at once: each pair carries the decision diagram of the left
//! and right valuations under which it holds.
//!
//! Every diagram starts as `true` and only shrinks, until each implies that its pair is matched, given the diagrams of
//! the pairs that follow. This serves where a pair holds only under the valuations that lead to it, so that no one
//! relation will do. The diagrams can grow exponentially in the number of parameters.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexSet;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::{Atom, Formula, Id, Logic, ParamId, Spec, StateId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Candidates, Conditions, Pair, Related, Sides};
use crate::obligation::{Bdd, Diagrams, param_groups};

/// The widest state whose transitions get variables. Wider ones need a guard for each transition.
const MAX_DEGREE: usize = 32;
/// Left and right transitions alternate on the first variables; the parameters follow.
const FIRST_PARAM: usize = 2 * MAX_DEGREE;
/// Past these sizes of one diagram and of all results together, splitting is the better bet.
const MAX_SIZE: usize = 1 << 22;
const MAX_WORK: usize = 1 << 24;

/// A state whose obligation constrains each transition on its own, as in a featured system.
struct Guards {
    consistent: Bdd,
    allowed: Vec<Bdd>,
    required: Vec<Bdd>,
}

struct Side<'a> {
    spec: &'a Spec,
    /// The variable of each parameter.
    variables: Vec<usize>,
    /// Which of each two transition variables this side has.
    parity: usize,
    guards: FxHashMap<StateId, Option<Rc<Guards>>>,
    obligations: FxHashMap<StateId, Bdd>,
}

impl Side<'_> {
    fn build(&self, diagrams: &mut Diagrams, formula: &maymust_model::Obligation) -> Result<Bdd> {
        diagrams.build(formula, |atom| match *atom {
            Atom::Transition(position) => 2 * position + self.parity,
            Atom::Param(param) => self.variables[param.index()],
        })
    }

    fn obligation(&mut self, diagrams: &mut Diagrams, id: StateId) -> Result<Bdd> {
        if self.spec[id].transitions.len() > MAX_DEGREE {
            return Err(Error::limit("a state is too wide for decision diagrams"));
        }
        if !self.obligations.contains_key(&id) {
            self.obligations.insert(id, self.build(diagrams, &self.spec[id].obligation)?);
        }
        Ok(self.obligations[&id].clone())
    }

    fn guards(&mut self, diagrams: &mut Diagrams, id: StateId) -> Result<Option<Rc<Guards>>> {
        if !self.guards.contains_key(&id) {
            self.guards.insert(id, self.find_guards(diagrams, id)?.map(Rc::new));
        }
        Ok(self.guards[&id].clone())
    }

    fn find_guards(&self, diagrams: &mut Diagrams, id: StateId) -> Result<Option<Guards>> {
        let state = &self.spec[id];
        let mut allowed = vec![diagrams.constant(true); state.transitions.len()];
        let mut required = vec![diagrams.constant(false); state.transitions.len()];
        let mut conditions = Vec::new();
        for conjunct in state.obligation.conjuncts() {
            let mut positions = Vec::new();
            conjunct.for_each_atom(&mut |atom| positions.extend(Formula::Atom(*atom).as_transition()));
            positions.dedup();
            let mut given = |present| self.build(diagrams, &conjunct.map_transitions(|_| Formula::Constant(present)));
            match positions[..] {
                [] => conditions.push(given(false)?),
                [position] => {
                    let (with, without) = (given(true)?, given(false)?);
                    allowed[position] = diagrams.both(&allowed[position], &with)?;
                    required[position] = diagrams.either(&required[position], &without.not())?;
                }
                _ => return Ok(None),
            }
        }
        for (allowed, required) in allowed.iter().zip(&required) {
            conditions.push(diagrams.either(allowed, &required.not())?);
        }
        Ok(Some(Guards { consistent: diagrams.and(conditions), allowed, required }))
    }
}

struct Fixpoint<'a> {
    sides: &'a Sides<'a>,
    candidates: Candidates<'a>,
    diagrams: Diagrams,
    left: Side<'a>,
    right: Side<'a>,
    values: Vec<Bdd>,
}

/// What the diagrams show.
pub(super) enum Finding {
    Holds(Conditions),
    /// Refinement fails under this left valuation.
    FailsUnder(Vec<bool>),
}

/// Decides refinement under all valuations. A limit error means that the diagrams grew too large.
pub(super) fn decide(sides: &Sides, limits: &Limits) -> Result<Finding> {
    let mut fixpoint = Fixpoint::new(sides, &[], limits)?;
    fixpoint.iterate()?;
    for &s in sides.left.initial() {
        let served = fixpoint.served(s)?;
        if let Some(assignment) = fixpoint.diagrams.pick(&served.not()) {
            return Ok(Finding::FailsUnder(assignment[FIRST_PARAM..][..sides.left.params().len()].to_vec()));
        }
    }
    fixpoint.conditions(FIRST_PARAM + sides.left.params().len() + sides.right.params().len()).map(Finding::Holds)
}

/// The left valuations under which refinement holds, and the variable of the first left parameter.
///
/// `shared` has, for each right parameter, the left one that sets it, if any does.
pub(crate) fn refining_valuations(
    sides: &Sides,
    shared: &[Option<ParamId>],
    limits: &Limits,
) -> Result<(Diagrams, Bdd, usize)> {
    let mut fixpoint = Fixpoint::new(sides, shared, limits)?;
    fixpoint.iterate_in_sweeps()?;
    let served = sides.left.initial().iter().map(|&s| fixpoint.served(s)).collect::<Result<_>>()?;
    let all = fixpoint.diagrams.and(served);
    fixpoint.diagrams.check().map(|()| (fixpoint.diagrams, all, FIRST_PARAM))
}

impl<'a> Fixpoint<'a> {
    fn new(sides: &'a Sides<'a>, shared: &[Option<ParamId>], limits: &Limits) -> Result<Self> {
        // Parameters that meet in a state or in a pair, and namesakes, should be close in the order of the variables.
        let first_right = FIRST_PARAM + sides.left.params().len();
        let count = first_right + sides.right.params().len();
        let candidates = Candidates::new(sides, limits)?;
        let mut groups = [param_groups(sides.left, FIRST_PARAM), param_groups(sides.right, first_right)].concat();
        groups.extend(candidates.pairs().map(|(s, t)| {
            let ours = sides.left[s].obligation.params().into_iter().map(|param| FIRST_PARAM + param.index());
            ours.chain(sides.right[t].obligation.params().into_iter().map(|param| first_right + param.index()))
                .collect()
        }));
        let namesakes = sides.right.params().translate(sides.left.params()).into_iter().enumerate();
        groups
            .extend(namesakes.filter_map(|(right, left)| Some(vec![FIRST_PARAM + left?.index(), first_right + right])));
        let small = limits.clone().with(Limit::Product, limits.bound(Limit::Product).min(MAX_SIZE));
        let mut diagrams = Diagrams::new(count, groups, &small)?;
        let side = |spec, variables, parity| Side {
            spec,
            variables,
            parity,
            guards: Default::default(),
            obligations: Default::default(),
        };
        let mut theirs: Vec<_> = (first_right..count).collect();
        for (variable, ours) in theirs.iter_mut().zip(shared) {
            *variable = ours.map_or(*variable, |ours| FIRST_PARAM + ours.index());
        }
        let (left, right) = (side(sides.left, (FIRST_PARAM..first_right).collect(), 0), side(sides.right, theirs, 1));
        let values = vec![diagrams.constant(true); candidates.pairs().len()];
        Ok(Self { sides, candidates, diagrams, left, right, values })
    }

    /// The left valuations under which some right valuation relates the left state `s` to an initial one.
    fn served(&mut self, s: StateId) -> Result<Bdd> {
        let (sides, first_right) = (self.sides, FIRST_PARAM + self.left.variables.len());
        let own = self.right.variables.iter().filter(|&&variable| variable >= first_right);
        let mut levels: Vec<_> = own.map(|&variable| self.diagrams.level(variable)).collect();
        levels.sort_unstable();
        let roots = sides.initial_pairs(s, 0).map(|pair| self.value(pair)).collect::<Result<_>>()?;
        let mut served = self.diagrams.or(roots);
        self.diagrams.check()?;
        // One variable at a time, since only `either` keeps to the limits.
        for &level in levels.iter().rev() {
            served = self.diagrams.either(&served.var_restrict(level, false), &served.var_restrict(level, true))?;
        }
        Ok(served)
    }

    /// The diagrams of all pairs that were looked at, with their nodes shared. There are `count` variables.
    fn conditions(&mut self, count: usize) -> Result<Conditions> {
        let sides = self.sides;
        let mut order: Vec<_> = (0..count - FIRST_PARAM).collect();
        order.sort_unstable_by_key(|param| self.diagrams.level(FIRST_PARAM + param));
        let roots = sides.left.initial().iter().flat_map(|&s| sides.initial_pairs(s, 0));
        let targets = self.candidates.pairs().flat_map(|pair| sides.links(pair)).map(|link| link.targets);
        let is_known = |&pair: &Pair| self.candidates.related(pair) != Related::Never;
        let known: IndexSet<_, FxBuildHasher> = roots.chain(targets).filter(is_known).collect();
        let (mut nodes, mut pairs) = (IndexSet::<_, FxBuildHasher>::default(), Vec::new());
        for pair in known {
            let diagram = self.value(pair)?;
            // The diagram library lists children before their parents, and the root last.
            let mut numbers = vec![0, 1];
            for node in diagram.pointers().skip(2) {
                let (variable, children) = self.diagrams.branch(&diagram, node);
                let [low, high] = children.map(|child| numbers[child.to_index()]);
                numbers.push(2 + nodes.insert_full((variable - FIRST_PARAM, low, high)).0);
            }
            pairs.extend((!diagram.is_false()).then(|| (pair, numbers[diagram.root_pointer().to_index()])));
        }
        Ok(Conditions { order, nodes: nodes.into_iter().collect(), pairs })
    }

    /// The candidates, and for each the positions of those that have a link to it.
    fn dependents(&self) -> (Vec<Pair>, Vec<Vec<usize>>) {
        let pairs: Vec<_> = self.candidates.pairs().collect();
        let mut dependents = vec![Vec::new(); pairs.len()];
        for (position, &pair) in pairs.iter().enumerate() {
            for link in self.sides.links(pair) {
                if let Related::Candidate(target) = self.candidates.related(link.targets) {
                    dependents[target].push(position);
                }
            }
        }
        (pairs, dependents)
    }

    /// The next value of the candidate at `position`, if it differs from the present one. Adds its size to `work`.
    fn change(&mut self, pair: Pair, position: usize, work: &mut usize) -> Result<Option<Bdd>> {
        let value = self.step(pair)?;
        self.diagrams.check()?;
        self.diagrams.limits().spend(200 + 10 * value.size())?;
        *work += value.size();
        if *work > MAX_WORK {
            return Err(Error::limit("the decision diagrams grow too large"));
        }
        Ok(Some(value).filter(|value| !value.iff(&self.values[position]).is_true()))
    }

    fn iterate(&mut self) -> Result<()> {
        let (pairs, dependents) = self.dependents();
        let (mut queue, mut queued) = ((0..pairs.len()).rev().collect::<VecDeque<_>>(), vec![true; pairs.len()]);
        let mut work = 0;
        while let Some(position) = queue.pop_front() {
            queued[position] = false;
            if let Some(value) = self.change(pairs[position], position, &mut work)? {
                self.values[position] = value;
                queue
                    .extend(dependents[position].iter().filter(|&&other| !std::mem::replace(&mut queued[other], true)));
            }
        }
        Ok(())
    }

    /// The same fixed point, in sweeps that visit successors first. A failure is then whole before it moves on, and is
    /// not broken into a piece for each path.
    fn iterate_in_sweeps(&mut self) -> Result<()> {
        let ((pairs, dependents), order) = (self.dependents(), self.successors_first());
        let (mut is_stale, mut work) = (vec![true; pairs.len()], 0);
        while is_stale.contains(&true) {
            self.diagrams.limits().spend(order.len())?;
            for &position in &order {
                if std::mem::take(&mut is_stale[position])
                    && let Some(value) = self.change(pairs[position], position, &mut work)?
                {
                    self.values[position] = value;
                    dependents[position].iter().for_each(|&other| is_stale[other] = true);
                }
            }
        }
        Ok(())
    }

    /// The candidates in the order in which a depth-first search leaves them. It takes links between required
    /// transitions first, since what comes along those absorbs what the guarded ones bring.
    fn successors_first(&self) -> Vec<usize> {
        let pairs: Vec<_> = self.candidates.pairs().collect();
        let (mut order, mut is_seen) = (Vec::new(), vec![false; pairs.len()]);
        // A candidate is on the stack once to be entered, and once more to be left.
        let mut stack: Vec<_> = (0..pairs.len()).rev().map(|position| (position, false)).collect();
        while let Some((position, is_left)) = stack.pop() {
            if is_left {
                order.push(position);
            } else if !std::mem::replace(&mut is_seen[position], true) {
                let (s, t) = pairs[position];
                let [ours, theirs] = [&self.sides.left[s], &self.sides.right[t]].map(|it| Vec::from_iter(it.musts()));
                let mut links: Vec<_> = self.sides.links((s, t)).collect();
                links.sort_by_key(|it| ours.binary_search(&it.left).is_ok() && theirs.binary_search(&it.right).is_ok());
                stack.push((position, true));
                for link in links {
                    if let Related::Candidate(target) = self.candidates.related(link.targets) {
                        stack.push((target, false));
                    }
                }
            }
        }
        order
    }

    fn value(&mut self, pair: Pair) -> Result<Bdd> {
        Ok(match self.candidates.related(pair) {
            Related::Never => self.diagrams.constant(false),
            Related::Candidate(position) => self.values[position].clone(),
            Related::IfInconsistent => {
                let transitions = self.transition_levels(&self.left, pair.0);
                self.left.obligation(&mut self.diagrams, pair.0)?.exists(&transitions).not()
            }
        })
    }

    fn transition_levels(&self, side: &Side, id: StateId) -> Vec<biodivine_lib_bdd::BddVariable> {
        (0..side.spec[id].transitions.len()).map(|position| self.diagrams.level(2 * position + side.parity)).collect()
    }

    /// The valuations under which every left set is matched, given the current values of the successors.
    fn step(&mut self, (s, t): Pair) -> Result<Bdd> {
        let guards = self.left.guards(&mut self.diagrams, s)?.zip(self.right.guards(&mut self.diagrams, t)?);
        if let Some((ours, theirs)) = guards {
            // The rule for MTS: whatever is allowed on the left is allowed on the right, and the reverse for required.
            let covered = self.covered((s, t), [&ours.allowed, &theirs.allowed], [&ours.required, &theirs.required])?;
            let matched = self.diagrams.both(&covered, &theirs.consistent)?;
            return self.diagrams.either(&ours.consistent.not(), &matched);
        }
        let admissible = self.left.obligation(&mut self.diagrams, s)?;
        let answers = self.right.obligation(&mut self.diagrams, t)?;
        let [ours, theirs] = [(&self.left, s), (&self.right, t)].map(|(side, id)| {
            let positions = 0..side.spec[id].transitions.len();
            positions.map(|position| self.diagrams.variable(2 * position + side.parity)).collect::<Vec<_>>()
        });
        let covered = self.covered((s, t), [&ours, &theirs], [&ours, &theirs])?;
        let matched = self.diagrams.both(&answers, &covered)?.exists(&self.transition_levels(&self.right, t));
        Ok(self.diagrams.without(&admissible, &matched)?.exists(&self.transition_levels(&self.left, s)).not())
    }

    /// Each left transition of `forth` has a related right one of `forth`, and each right one of `back` a left one.
    fn covered(&mut self, pair: Pair, forth: [&[Bdd]; 2], back: [&[Bdd]; 2]) -> Result<Bdd> {
        let mut rows: Vec<_> = forth[0].iter().map(Bdd::not).collect();
        let mut columns: Vec<_> = back[1].iter().map(Bdd::not).collect();
        for link in self.sides.links(pair) {
            let related = self.value(link.targets)?;
            let (row, column) = (&mut rows[link.left], &mut columns[link.right]);
            *row = self.diagrams.either(row, &self.diagrams.both(&related, &forth[1][link.right])?)?;
            *column = self.diagrams.either(column, &self.diagrams.both(&related, &back[0][link.left])?)?;
        }
        rows.append(&mut columns);
        Ok(self.diagrams.and(rows))
    }
}
