//! Certificates of `check` and `synth`.
//!
//! A witness is its own evidence. A yes of `check` needs cubes of valuations in which the checker finds no violating
//! run. A no of `synth` needs the environment's strategy, which comes from a plain parity game that lists the minimal
//! admissible sets of each state. That game can be exponentially larger than the one that gave the answer.

use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use maymust_automata::{Monitor, Property};
use maymust_base::{Limits, Result};
use maymust_checker::format::{self, Cube, Evidence, Question, Strategy};
use maymust_checker::temporal::Judge;
use maymust_checker::viable::Viable;
use maymust_model::ltl::{Letters, Meaning, Referents};
use maymust_model::{Id, Spec, StateId};
use maymust_solvers::games::{ParityGame, Player, Vertex};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Runs, Verdict};
use crate::certificate::cubes::{self, Attempt};
use crate::certificate::{Certificate, unsupported};
use crate::refine::certify as refine;

/// A certificate of whether `all` implementations have the property, or else whether one has.
pub(super) fn certify(
    spec: &Spec,
    property: &Property,
    runs: Runs,
    all: bool,
    answer: &Verdict,
    limits: &Limits,
) -> Result<Certificate> {
    let (question, evidence) = evidence(spec, property, runs, all, answer, limits)?;
    Certificate::checked(answer.holds(), question, &[spec], evidence, limits)
}

/// The question and the evidence of that certificate, not yet checked.
pub(super) fn evidence(
    spec: &Spec,
    property: &Property,
    runs: Runs,
    all: bool,
    answer: &Verdict,
    limits: &Limits,
) -> Result<(Question, Evidence)> {
    let (ltl, _) = property.formula().ok_or_else(|| unsupported("a property in HOA format"))?;
    let runs = super::evidence::stated(runs);
    let stated = format::Property { ltl: ltl.into(), runs };
    // Evidence for a cube needs the value of each parameter that the formula names.
    let referents = Referents::new(property.propositions(), spec);
    let open_atom = |cube: &[Option<bool>]| referents.params().map(Id::index).find(|&param| cube[param].is_none());
    let evidence = if let Some(found) = &answer.witness {
        let pairs: Vec<_> = found.implementation.state_ids().zip(found.origins.iter().copied()).collect();
        Evidence::Implementation(refine::witness(
            &found.implementation,
            [(spec, &found.valuation[..], &pairs[..])],
            limits,
        )?)
    } else if all {
        let judge = Judge::new(&stated, spec, limits)?;
        let prove = |cube: &[_]| {
            if let Some(param) = open_atom(cube) {
                return Ok(Attempt::Blocked(vec![param]));
            }
            Ok(judge
                .violation(spec, cube)?
                .map_or(Attempt::Proved(()), |run| Attempt::Blocked(cubes::params_of(spec, run))))
        };
        Evidence::Cubes(
            cubes::split(spec.params().len(), &[spec], limits, prove)?.into_iter().map(|(cube, ())| cube).collect(),
        )
    } else {
        let mut opponents = FxHashMap::default();
        let cases = cubes::split(spec.params().len(), &[spec], limits, |cube| {
            if let Some(param) = open_atom(cube) {
                return Ok(Attempt::Blocked(vec![param]));
            }
            let opponent = match opponents.entry(Vec::from_iter(referents.params().map(|param| cube[param.index()]))) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(slot) => {
                    let labelled = referents.labelled(spec, |id| id, |param| cube[param.index()] == Some(true));
                    let meaning = Meaning::new(property.source(), property.propositions(), &labelled)?;
                    let letters = Letters::new(&labelled, &meaning, runs == format::Runs::Maximal);
                    slot.insert(Opponent {
                        spec,
                        runs,
                        monitor: Monitor::new(property, &letters, limits)?,
                        letters,
                        limits,
                    })
                }
            };
            opponent.strategy(cube)
        })?;
        Evidence::Strategies(cases.into_iter().map(|(_, strategy)| strategy).collect())
    };
    let question = if all { Question::Check(stated) } else { Question::Synth(stated) };
    Ok((question, evidence))
}

/// A vertex of a plain game, in which the implementer names a whole set. Each has the state of the monitor.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Position {
    State(StateId, u32),
    Set(StateId, u32, Vec<usize>),
    Step(StateId, u32, usize),
}

/// Finds the environment's strategy against all implementations.
struct Opponent<'a> {
    spec: &'a Spec,
    runs: format::Runs,
    letters: Letters,
    monitor: Monitor,
    limits: &'a Limits,
}

type Positions = IndexSet<Position, FxBuildHasher>;

impl Opponent<'_> {
    fn strategy(&mut self, cube: &[Option<bool>]) -> Result<Attempt<Strategy>> {
        let viable = Viable::new(self.spec, cube, self.runs == format::Runs::DeadlockFree, self.limits)?;
        let mut positions: Positions = viable.initial().map(|id| Position::State(id, 0)).collect();
        let starts: Vec<_> = (0..positions.len()).collect();
        let game = self.game(&viable, &mut positions)?;
        let solution = game.solve(self.limits)?;
        // Follow the winner's choices from a start that the implementer wins or, if there is none, from all.
        let won = starts.iter().copied().find(|&start| solution.winner(Vertex::new(start)) == Player::Even);
        let winner = if won.is_some() { Player::Even } else { Player::Odd };
        let moves = |vertex: Vertex| {
            let successors = game.successors(vertex).iter().copied();
            successors
                .filter(|&next| game.owner(vertex) != winner || solution.choice(vertex) == Some(next))
                .collect::<Vec<_>>()
        };
        let mut reached: IndexSet<_, FxBuildHasher> =
            won.map_or(starts.clone(), |start| vec![start]).into_iter().map(Vertex::new).collect();
        let mut nodes = Vec::new();
        while let Some(&vertex) = reached.get_index(nodes.len()) {
            let Position::State(id, _) = positions[vertex.index()] else { unreachable!("steps lead to states") };
            let mut taken = std::collections::BTreeSet::new();
            for step in moves(vertex).into_iter().flat_map(moves) {
                let Position::Step(.., position) = positions[step.index()] else { unreachable!("sets lead to steps") };
                taken.insert((position, reached.insert_full(game.successors(step)[0]).0));
            }
            nodes.push((id.index(), taken.into_iter().collect()));
        }
        Ok(match won {
            Some(_) => Attempt::Blocked(cubes::params_of(self.spec, nodes.iter().map(|&(id, _)| StateId::new(id)))),
            None => Attempt::Proved(Strategy { cube: Cube::of(cube), starts, nodes }),
        })
    }

    /// Whoever cannot move loses, so the empty set is offered only where stopping satisfies the property.
    fn game(&mut self, viable: &Viable, positions: &mut Positions) -> Result<ParityGame> {
        let (mut game, mut least) = (ParityGame::builder(), vec![None; self.spec.states().len()]);
        while let Some(position) = positions.get_index(game.vertex_count()).cloned() {
            let (owner, priority, successors): (_, _, Vec<_>) = match position {
                Position::State(id, seen) => {
                    if least[id.index()].is_none() {
                        let sets = cubes::least_sets(
                            &viable.sets(id, |_| true, true),
                            self.spec[id].transitions.len(),
                            self.limits,
                        )?;
                        least[id.index()] = Some((sets, viable.can_stop(id, self.limits)?));
                    }
                    let (mut sets, can_stop) = least[id.index()].clone().unwrap_or_default();
                    sets.extend((can_stop && self.wins_by_stopping(id, seen)?).then(Vec::new));
                    (Player::Even, 0, sets.into_iter().map(|set| Position::Set(id, seen, set)).collect())
                }
                Position::Set(id, seen, set) => {
                    (Player::Odd, 0, set.into_iter().map(|step| Position::Step(id, seen, step)).collect())
                }
                Position::Step(id, seen, step) => {
                    let (seen, priority) = self.monitor.step(seen, self.letters.of_transition(id, step))?;
                    // The monitor's least priority decides, and the game's greatest.
                    let priority = (u32::MAX - 1).checked_sub(priority).unwrap_or(1);
                    (Player::Odd, priority, vec![Position::State(self.spec[id].transitions[step].target, seen)])
                }
            };
            let vertex = game.add_vertex(owner, priority);
            successors.into_iter().for_each(|next| game.add_edge(vertex, Vertex::new(positions.insert_full(next).0)));
            self.limits.check(maymust_base::Limit::Product, 8 * positions.len(), "the game of the certificate")?;
            self.limits.check_time()?;
        }
        Ok(game.build())
    }

    fn wins_by_stopping(&mut self, id: StateId, seen: u32) -> Result<bool> {
        match (self.runs, self.letters.of_stop(id)) {
            (format::Runs::Maximal, Some(letter)) => self.monitor.accepts_for_ever(seen, &[letter]),
            (runs, _) => Ok(runs == format::Runs::Infinite),
        }
    }
}
