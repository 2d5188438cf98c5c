//! One round of tangle learning (van Dijk's algorithm).
//!
//! A round splits the game into regions from the top priority down. Each region is what its player can
//! attract to the highest priority left, single vertices and whole tangles alike. A bottom component of a
//! region under that strategy is a new tangle: were it known, a higher region would have attracted it.
//! The lowest region always has one, so every round learns something.

use std::cmp::Reverse;

use super::ParityGame;
use super::tangles::{Tangle, Tangles};
use crate::games::arena::Adjacency;
use crate::games::components::Components;
use crate::games::{Player, Vertex};

/// The region of a vertex that is solved, or in another component.
const OUTSIDE: u32 = u32::MAX;
/// The region of a vertex that no region has taken yet.
const FREE: u32 = u32::MAX - 1;
/// Marks the members of the component under inspection.
const INSPECTED: u32 = u32::MAX - 2;

/// What attraction reads and writes of a vertex, side by side for the cache's sake.
#[derive(Clone, Copy)]
struct Node {
    region: u32,
    /// The number of successors that are free.
    exits: u32,
    choice: Vertex,
    owner: Player,
}

pub(super) struct Regions<'a> {
    game: &'a ParityGame,
    predecessors: &'a Adjacency,
    nodes: Vec<Node>,
    components: Components,
    /// For each tangle, the number of its escapes that no region of its player has taken.
    escapes_left: Vec<u32>,
    /// The vertices of the current region, its heads first.
    members: Vec<Vertex>,
    region: u32,
    player: Player,
}

impl<'a> Regions<'a> {
    pub fn new(game: &'a ParityGame, predecessors: &'a Adjacency) -> Self {
        let node = |vertex| Node { region: OUTSIDE, exits: 0, choice: Vertex::NONE, owner: game.owner(vertex) };
        Self {
            game,
            predecessors,
            nodes: game.vertices().map(node).collect(),
            components: Components::new(game.vertex_count()),
            escapes_left: Vec::new(),
            members: Vec::new(),
            region: 0,
            player: Player::Even,
        }
    }

    /// The new tangles of the subgame on `vertices`, which are sorted by falling priority.
    ///
    /// `exits` counts the successors of a vertex in the subgame. Takes time linear in the subgame and `tangles`.
    pub fn decompose(
        &mut self,
        vertices: &[(Reverse<u32>, Vertex)],
        exits: impl Fn(Vertex) -> u32,
        tangles: &Tangles,
    ) -> Vec<Tangle> {
        for &(_, vertex) in vertices {
            let node = &mut self.nodes[vertex.index()];
            (node.region, node.exits, node.choice) = (FREE, exits(vertex), Vertex::NONE);
        }
        self.escapes_left.clear();
        self.escapes_left.extend(tangles.all().iter().map(|tangle| tangle.escapes.len() as u32));
        let mut learned = Vec::new();
        for (region, level) in vertices.chunk_by(|a, b| a.0 == b.0).enumerate() {
            (self.region, self.player) = (region as u32, Player::of_priority(level[0].0.0));
            self.members.clear();
            level.iter().for_each(|&(_, head)| self.take_if_free(head, Vertex::NONE));
            let heads = self.members.len();
            self.attract(tangles);
            self.extract_tangles(heads, &mut learned);
        }
        vertices.iter().for_each(|&(_, vertex)| self.nodes[vertex.index()].region = OUTSIDE);
        learned
    }

    fn take_if_free(&mut self, vertex: Vertex, choice: Vertex) {
        let node = &mut self.nodes[vertex.index()];
        if node.region == FREE {
            (node.region, node.choice) = (self.region, choice);
            self.members.push(vertex);
        }
    }

    fn attract(&mut self, tangles: &Tangles) {
        let mut next = 0;
        while let Some(&vertex) = self.members.get(next) {
            next += 1;
            for &source in self.predecessors.of(vertex) {
                let node = &mut self.nodes[source.index()];
                if node.region != FREE && node.region != self.region {
                    continue;
                }
                node.exits -= 1;
                if node.owner == self.player && node.choice == Vertex::NONE {
                    node.choice = vertex;
                }
                if node.region == FREE && (node.owner == self.player || node.exits == 0) {
                    node.region = self.region;
                    self.members.push(source);
                }
            }
            for &position in tangles.escaping_to(vertex) {
                self.close_escape(position as usize, &tangles.all()[position as usize]);
            }
        }
    }

    fn close_escape(&mut self, position: usize, tangle: &Tangle) {
        if tangle.player != self.player {
            return;
        }
        self.escapes_left[position] -= 1;
        let available =
            |&(member, _): &(Vertex, Vertex)| [FREE, self.region].contains(&self.nodes[member.index()].region);
        if self.escapes_left[position] == 0 && tangle.members.iter().all(available) {
            tangle.members.iter().for_each(|&(member, choice)| self.take_if_free(member, choice));
        }
    }

    /// Whether a play can be made to go from this head of the region to a lower region.
    fn leaks(&self, head: Vertex) -> bool {
        let node = &self.nodes[head.index()];
        if node.owner == self.player { node.choice == Vertex::NONE } else { node.exits > 0 }
    }

    fn extract_tangles(&mut self, heads: usize, learned: &mut Vec<Tangle>) {
        let closed: Vec<_> = self.members[..heads].iter().copied().filter(|&head| !self.leaks(head)).collect();
        if closed.is_empty() {
            return;
        }
        let (game, nodes, region, player) = (self.game, &self.nodes, self.region, self.player);
        let inside = |vertex| {
            let moves = moves(game, nodes, player, vertex).iter().copied();
            moves.filter(move |next| nodes[next.index()].region == region)
        };
        for component in self.components.reachable(closed, inside).iter() {
            component.iter().for_each(|member| self.nodes[member.index()].region = INSPECTED);
            learned.extend(self.tangle(component));
            component.iter().for_each(|member| self.nodes[member.index()].region = region);
        }
    }

    /// The inspected component as a tangle, unless a play can leave it other than to a higher region.
    fn tangle(&self, component: &[Vertex]) -> Option<Tangle> {
        let mut escapes = Vec::new();
        for &member in component {
            let moves = moves(self.game, &self.nodes, self.player, member);
            if moves.is_empty() {
                return None;
            }
            for &next in moves {
                match self.nodes[next.index()].region {
                    INSPECTED | OUTSIDE => {}
                    region if region < self.region => escapes.push(next),
                    _ => return None,
                }
            }
        }
        escapes.sort_unstable();
        escapes.dedup();
        let members = component.iter().map(|&member| (member, self.nodes[member.index()].choice)).collect();
        Some(Tangle { player: self.player, members, escapes })
    }
}

/// The moves from `vertex` once `player` follows the strategy of its region.
fn moves<'a>(game: &'a ParityGame, nodes: &'a [Node], player: Player, vertex: Vertex) -> &'a [Vertex] {
    match &nodes[vertex.index()] {
        node if node.owner != player => game.successors(vertex),
        node if node.choice == Vertex::NONE => &[],
        node => std::slice::from_ref(&node.choice),
    }
}
