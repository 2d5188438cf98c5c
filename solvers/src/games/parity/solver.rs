//! Solves a parity game component by component, from the bottom up.

use std::cmp::Reverse;

use maymust_base::{Limits, Result};

use super::ParityGame;
use super::regions::Regions;
use super::tangles::{Tangle, Tangles};
use crate::games::arena::Adjacency;
use crate::games::components::{Components, Groups};
use crate::games::{Player, Solution, Vertex};

/// Removing dominions may split a component, so it is decomposed again after this many removals.
const REMOVALS_PER_DECOMPOSITION: usize = 4;

pub(super) fn solve(game: &ParityGame, limits: &Limits) -> Result<Solution> {
    let predecessors = game.predecessors();
    let mut progress = Progress::new(game, &predecessors);
    progress.settle_dead_ends_and_loops();
    let mut regions = Regions::new(game, &predecessors);
    let mut components = Components::new(game.vertex_count());
    let mut pending = Groups::default();
    // Many games fall in a round or two, which is quicker than finding their components.
    let mut unsolved = shrink(game.vertices().collect(), Patience::WhileWinning, &mut progress, &mut regions, limits)?;
    loop {
        let moves = |vertex| game.successors(vertex).iter().copied().filter(|&next| progress.is_open(next));
        components.reachable(unsolved, moves).iter().rev().for_each(|component| pending.push(component));
        let Some(component) = pending.pop() else { return Ok(progress.into_solution()) };
        unsolved = shrink(component, Patience::UntilWinning, &mut progress, &mut regions, limits)?;
    }
}

/// What to do after a round that finds no dominion.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Patience {
    WhileWinning,
    UntilWinning,
}

/// Removes dominions from a set of vertices that no open edge leaves, and returns what is left of it.
fn shrink(
    mut vertices: Vec<Vertex>,
    patience: Patience,
    progress: &mut Progress,
    regions: &mut Regions,
    limits: &Limits,
) -> Result<Vec<Vertex>> {
    let game = progress.game;
    vertices.retain(|&vertex| progress.is_open(vertex));
    let mut keyed: Vec<_> = vertices.iter().map(|&vertex| (Reverse(game.priority(vertex)), vertex)).collect();
    keyed.sort_unstable_by_key(|&(Reverse(priority), vertex)| u64::from(!priority) << 32 | vertex.index() as u64);
    let mut tangles = Tangles::default();
    let mut removals = 0;
    while !keyed.is_empty() && removals < REMOVALS_PER_DECOMPOSITION {
        limits.check_time()?;
        let learned = regions.decompose(&vertices, &keyed, |vertex| progress.exits(vertex), &tangles);
        let found_dominion = learned.iter().any(Tangle::is_dominion);
        tangles.extend(learned, limits)?;
        if found_dominion {
            tangles.retain(|tangle| progress.update(tangle));
            // What the first round settled may have reached the tangles that it had already passed.
            tangles.retain(|tangle| progress.trim(tangle) && !tangle.is_dominion());
            vertices.retain(|&vertex| progress.is_open(vertex));
            keyed.retain(|&(_, vertex)| !vertices.is_empty() && progress.is_open(vertex));
            removals += 1;
        } else if patience == Patience::WhileWinning {
            break;
        }
    }
    Ok(vertices)
}

#[derive(Clone, Copy)]
struct Status {
    /// The number of successors that are still open.
    exits: u32,
    owner: Player,
    winner: Option<Player>,
}

/// The vertices solved so far. Both regions are closed under attraction, so the open rest is a game.
struct Progress<'a> {
    game: &'a ParityGame,
    predecessors: &'a Adjacency,
    statuses: Vec<Status>,
    choices: Vec<Vertex>,
    queue: Vec<Vertex>,
    open: usize,
}

impl<'a> Progress<'a> {
    fn new(game: &'a ParityGame, predecessors: &'a Adjacency) -> Self {
        let status =
            |vertex| Status { exits: game.successors(vertex).len() as u32, owner: game.owner(vertex), winner: None };
        let (statuses, choices) = (game.vertices().map(status).collect(), vec![Vertex::NONE; game.vertex_count()]);
        Self { game, predecessors, statuses, choices, queue: Vec::new(), open: game.vertex_count() }
    }

    fn is_open(&self, vertex: Vertex) -> bool {
        self.statuses[vertex.index()].winner.is_none()
    }

    fn exits(&self, vertex: Vertex) -> u32 {
        self.statuses[vertex.index()].exits
    }

    fn settle_dead_ends_and_loops(&mut self) {
        for vertex in self.game.vertices() {
            let (owner, successors) = (self.game.owner(vertex), self.game.successors(vertex));
            if successors.contains(&vertex) && Player::of_priority(self.game.priority(vertex)) == owner {
                self.settle(vertex, owner, vertex);
            } else if successors.iter().all(|&next| next == vertex) {
                self.settle(vertex, !owner, Vertex::NONE);
            }
        }
        self.attract();
    }

    fn settle(&mut self, vertex: Vertex, winner: Player, choice: Vertex) {
        let status = &mut self.statuses[vertex.index()];
        status.winner = Some(winner);
        if status.owner == winner {
            self.choices[vertex.index()] = choice;
        }
        self.queue.push(vertex);
        self.open -= 1;
    }

    fn attract(&mut self) {
        let (mut next, mut edges) = (0, Vec::new());
        while next < self.queue.len() && self.open > 0 {
            next += self.predecessors.gather(&self.queue[next..], &mut edges, |source| self.exits(source));
            for &(source, vertex) in &edges {
                let Some(winner) = self.statuses[vertex.index()].winner else { continue };
                let status = &mut self.statuses[source.index()];
                status.exits -= 1;
                if status.winner.is_none() && (status.owner == winner || status.exits == 0) {
                    self.settle(source, winner, vertex);
                }
            }
        }
        self.queue.clear();
    }

    /// Drops the solved escapes of `tangle`, and tells whether all its members are open.
    ///
    /// If they are, the solved escapes are lost for the escaping player, who would otherwise have been attracted.
    fn trim(&self, tangle: &mut Tangle) -> bool {
        tangle.escapes.retain(|&escape| self.is_open(escape));
        tangle.members.iter().all(|&(member, _)| self.is_open(member))
    }

    /// Settles `tangle` if it has no escape left, and tells whether it is still of use.
    fn update(&mut self, tangle: &mut Tangle) -> bool {
        let whole = self.trim(tangle);
        if whole && tangle.is_dominion() {
            tangle.members.iter().for_each(|&(member, choice)| self.settle(member, tangle.player, choice));
            self.attract();
            return false;
        }
        whole
    }

    fn into_solution(self) -> Solution {
        let winners = self.statuses.iter().map(|status| status.winner.expect("every component was solved")).collect();
        Solution { winners, choices: self.choices }
    }
}
