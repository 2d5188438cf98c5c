//! Finding the right parameters as constants or literals of the left ones.
//!
//! A SAT solver proposes a substitution, and a search tests it. Each pair that fails leaves a
//! constraint: if the pair is related, its unmatched set has a match. Those constraints rule out
//! the proposal, and every other that fails alike.

use maymust_base::{Limit, Result};
use maymust_model::{Atom, Id, ParamId, StateId};
use maymust_solvers::{Circuit, CircuitSat, Lit};
use rustc_hash::FxHashMap;

use super::attempt::{Blame, root};
use super::matcher::Matcher;
use super::profile::Profiles;
use super::search::{Guide, Search};
use super::shape::Shapes;
use super::{Binding, Case, Challenge, Pair, Sides};
use crate::obligation::Gates;

/// With left parameters a substitution is only a short cut, and gets so many proposals for each right parameter.
const PROPOSALS_EACH: usize = 50;

/// Keeps a search inside the loose relation, and collects its failures.
struct Within<'w, 's> {
    loose: &'w mut Search<'s, Blame>,
    failures: Vec<(Pair, Challenge)>,
}

impl Guide for Within<'_, '_> {
    fn admits(&mut self, pair: Pair) -> Result<bool> {
        self.loose.holds(pair)
    }

    fn failed(&mut self, pair: Pair, challenge: Challenge) {
        self.failures.push((pair, challenge));
    }
}

pub(super) struct Learner<'l> {
    sides: &'l Sides<'l>,
    cube: &'l [Option<bool>],
    circuit: Circuit,
    solver: CircuitSat,
    rng: fastrand::Rng,
    options: Vec<Binding>,
    /// For each right parameter that a constraint mentions, a literal for each of the options.
    choices: Vec<Vec<Lit>>,
    favourites: Vec<Option<ParamId>>,
    /// That a parameter is bound to its favourite and nothing else. Each is assumed until it is refuted.
    hopes: Vec<Lit>,
    related: FxHashMap<Pair, Lit>,
    proposal: Vec<Binding>,
}

/// For each right parameter, the open left one that it meets in the most pairs. A wide state tells little.
fn favourites(sides: &Sides, cube: &[Option<bool>], relation: &[Pair]) -> Vec<Option<ParamId>> {
    const MOST_MEETINGS: usize = 64;
    let mut votes = vec![FxHashMap::<ParamId, usize>::default(); sides.right.params().len()];
    for &(s, t) in relation.iter().filter(|_| cube.contains(&None)) {
        let (mut ours, theirs) = (sides.left[s].obligation.params(), sides.right[t].obligation.params());
        ours.retain(|param| cube[param.index()].is_none());
        for right in theirs.iter().filter(|_| ours.len() * theirs.len() <= MOST_MEETINGS) {
            ours.iter().for_each(|&left| *votes[right.index()].entry(left).or_default() += 1);
        }
    }
    votes
        .into_iter()
        .map(|votes| votes.into_iter().max_by_key(|&(param, count)| (count, param)).map(|(param, _)| param))
        .collect()
}

impl<'l> Learner<'l> {
    /// The first proposal binds each parameter to its namesake, or else to its favourite in `loose_relation`.
    pub fn new(sides: &'l Sides, cube: &'l [Option<bool>], loose_relation: &[Pair]) -> Self {
        let open = sides.left.params().ids().filter(|param| cube[param.index()].is_none());
        let literals = open.flat_map(|param| [true, false].map(|value| Binding::Left(param, value)));
        let options = [false, true].map(Binding::Constant).into_iter().chain(literals).collect();
        let (namesakes, favourites) =
            (sides.right.params().translate(sides.left.params()), favourites(sides, cube, loose_relation));
        let bind = |param: ParamId| cube[param.index()].map_or(Binding::Left(param, true), Binding::Constant);
        let first = namesakes.iter().zip(&favourites).map(|(namesake, &favourite)| namesake.or(favourite));
        let proposal: Vec<_> = first.map(|param| param.map_or(Binding::Constant(false), bind)).collect();
        let (circuit, solver, rng) = (Circuit::new(), CircuitSat::new(), fastrand::Rng::with_seed(0));
        let (choices, related) = (vec![Vec::new(); proposal.len()], FxHashMap::default());
        Self { sides, cube, circuit, solver, rng, options, choices, favourites, hopes: Vec::new(), related, proposal }
    }

    pub fn last_tried(&self) -> &[Binding] {
        &self.proposal
    }

    /// Cases for the initial states, and those that are left once one of them has no substitution.
    pub fn serve(
        &mut self,
        loose: &mut Search<Blame>,
        profiles: &Profiles,
        initials: &[StateId],
    ) -> Result<(Vec<Case>, Vec<StateId>)> {
        let (mut cases, mut open) = (Vec::new(), initials.to_vec());
        let is_exact = self.cube.iter().all(Option::is_some);
        let patience = if is_exact { usize::MAX } else { PROPOSALS_EACH * (self.proposal.len() + initials.len()) };
        for _ in 0..patience {
            let right = Shapes::bound(self.sides.right, &self.proposal);
            let matcher = Matcher { right: &right, ..loose.matcher };
            let mut search = Search::new(matcher, profiles, Within { loose, failures: Vec::new() });
            let mut roots = Vec::new();
            for (offset, initial) in std::mem::take(&mut open).into_iter().enumerate() {
                match root(&mut search, initial, offset)? {
                    Some(root) => roots.push(root),
                    None => open.push(initial),
                }
            }
            if !roots.is_empty() {
                let (cube, substitution) = (self.cube.to_vec(), self.proposal.clone());
                cases.push(Case { cube, substitution, relation: search.relation(&roots), roots });
            }
            let Some(&initial) = open.first() else { break };
            for (pair, challenge) in search.guide.failures {
                self.learn(loose, pair, &challenge)?;
                loose.guide.failed(pair, challenge);
            }
            if !self.propose(loose, initial)? {
                break;
            }
        }
        Ok((cases, open))
    }

    fn related(&mut self, loose: &mut Search<Blame>, pair: Pair) -> Result<Lit> {
        Ok(if loose.holds(pair)? {
            *self.related.entry(pair).or_insert_with(|| self.circuit.input())
        } else {
            Lit::FALSE
        })
    }

    fn learn(&mut self, loose: &mut Search<Blame>, pair: Pair, challenge: &Challenge) -> Result<()> {
        // The set fails whatever the other parameters are. Random values rule out the most substitutions over time.
        let mut valuation: Vec<_> = self.cube.iter().map(|_| self.rng.bool()).collect();
        challenge.params.iter().for_each(|&(param, value)| valuation[param.index()] = value);
        let state = &self.sides.right[pair.1];
        let theirs: Vec<_> = state.transitions.iter().map(|_| self.circuit.input()).collect();
        let mut partners = vec![Vec::new(); challenge.set.len()];
        let mut sources: Vec<_> = theirs.iter().map(|&present| vec![!present]).collect();
        for link in self.sides.links(pair) {
            if let Ok(member) = challenge.set.binary_search(&link.left) {
                let related = self.related(loose, link.targets)?;
                partners[member].push(self.circuit.and([related, theirs[link.right]]));
                sources[link.right].push(related);
            }
        }
        let params = state.obligation.params();
        let values: Vec<_> = params.iter().map(|&param| self.value(param, &valuation)).collect();
        let admissible = Gates(&mut self.circuit).build(&state.obligation, |atom| match atom {
            Atom::Transition(position) => theirs[*position],
            Atom::Param(param) => values[params.partition_point(|other| other < param)],
        });
        let unrelated = !self.related(loose, pair)?;
        for mut clause in partners.into_iter().chain(sources).chain([vec![admissible]]) {
            clause.push(unrelated);
            self.solver.add_clause(&self.circuit, &clause);
        }
        loose.matcher.limits.check(Limit::Instance, self.circuit.size(), "the search for parameter values")
    }

    /// A literal with the value that the chosen binding of a right parameter has under a left valuation.
    fn value(&mut self, param: ParamId, valuation: &[bool]) -> Lit {
        let choices = &mut self.choices[param.index()];
        if choices.is_empty() {
            choices.extend(self.options.iter().map(|_| self.circuit.input()));
            self.solver.add_clause(&self.circuit, choices);
            self.solver.add_clause(&self.circuit, &[!choices[0], !choices[1]]);
            if let Some(favourite) = self.favourites[param.index()] {
                let is_other = |option: &Binding| !matches!(option, Binding::Left(param, _) if *param == favourite);
                let others = self.options.iter().zip(&*choices).filter(|(option, _)| is_other(option));
                self.hopes.push(self.circuit.and(others.map(|(_, &chosen)| !chosen)));
            }
        }
        if let [_, is_set] = choices[..] {
            return is_set;
        }
        let value = self.circuit.input();
        for (option, &chosen) in self.options.iter().zip(&*choices) {
            let holds = match *option {
                Binding::Constant(holds) => holds,
                Binding::Left(param, wanted) => valuation[param.index()] == wanted,
            };
            self.solver.add_clause(&self.circuit, &[!chosen, value.negated_if(!holds)]);
        }
        value
    }

    /// Moves to a substitution that may serve `initial`, if one is left.
    fn propose(&mut self, loose: &mut Search<Blame>, initial: StateId) -> Result<bool> {
        let roots = self.sides.right.initial().iter().map(|&partner| self.related(loose, (initial, partner)));
        let roots = roots.collect::<Result<Vec<_>>>()?;
        let served = self.circuit.or(roots);
        while !self.solver.solve(&self.circuit, &[&[served], &self.hopes[..]].concat(), loose.matcher.limits)? {
            let before = self.hopes.len();
            self.hopes.retain(|&hope| !self.solver.failed(hope));
            if self.hopes.len() == before {
                return Ok(false);
            }
        }
        for (binding, choices) in self.proposal.iter_mut().zip(&self.choices) {
            let chosen = self.options.iter().zip(choices).filter(|&(_, &chosen)| self.solver.value(chosen));
            // Keeping what may be right saves testing it again.
            *binding = chosen.map(|(&option, _)| option).min_by_key(|option| option != binding).unwrap_or(*binding);
        }
        Ok(true)
    }
}
