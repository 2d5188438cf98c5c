//! Following one player's strategy through a weighted game, to check it.

use maymust_base::{Limits, Result};

use super::Ties;
use crate::games::solution::wrong;
use crate::games::{Cycles, Game, Player, Vertex};

/// The part of a game that plays can reach while one player follows a positional strategy.
pub struct Strategy {
    player: Player,
    reached: Vec<Vertex>,
    /// Between positions in `reached`.
    moves: Vec<(Vertex, Vertex)>,
}

impl Strategy {
    /// Follows `choice` from `roots`. A play ends at a vertex that `is_goal`, and `player` wins it there.
    ///
    /// Fails if the strategy has no edge to offer at a vertex that it reaches.
    pub fn follow<Label: Copy>(
        game: &Game<Label>,
        player: Player,
        roots: impl IntoIterator<Item = Vertex>,
        choice: impl Fn(Vertex) -> Option<Vertex>,
        is_goal: impl Fn(Vertex) -> bool,
    ) -> Result<Self> {
        let mut strategy = Self { player, reached: Vec::new(), moves: Vec::new() };
        let mut positions = vec![Vertex::NONE; game.vertex_count()];
        roots.into_iter().for_each(|root| _ = strategy.reach(root, &mut positions));
        let mut next = 0;
        while let Some(&vertex) = strategy.reached.get(next) {
            let mut moves = game.successors(vertex);
            if is_goal(vertex) {
                moves = &[];
            } else if game.owner(vertex) == player {
                let chosen = choice(vertex).and_then(|chosen| moves.iter().find(|&&next| next == chosen));
                let stuck = || wrong(format!("the strategy follows no edge at vertex {vertex}"));
                moves = std::slice::from_ref(chosen.ok_or_else(stuck)?);
            }
            for &to in moves {
                let to = strategy.reach(to, &mut positions);
                strategy.moves.push((Vertex::new(next), to));
            }
            next += 1;
        }
        Ok(strategy)
    }

    fn reach(&mut self, vertex: Vertex, positions: &mut [Vertex]) -> Vertex {
        if positions[vertex.index()] == Vertex::NONE {
            positions[vertex.index()] = Vertex::new(self.reached.len());
            self.reached.push(vertex);
        }
        positions[vertex.index()]
    }

    /// The vertices that a play can reach, in breadth-first order.
    pub fn reached(&self) -> &[Vertex] {
        &self.reached
    }

    /// The moves that plays can make.
    pub fn moves(&self) -> impl Iterator<Item = (Vertex, Vertex)> {
        self.moves.iter().map(|&(from, to)| (self.reached[from.index()], self.reached[to.index()]))
    }

    /// The cycles of [`Strategy::moves`], and the vertex that each move leaves.
    pub(in crate::games) fn cycles(&self) -> (Cycles, impl Fn(usize) -> Vertex) {
        (Cycles::new(self.reached.len(), self.moves.clone()), |arc: usize| self.reached[self.moves[arc].0.index()])
    }

    /// Fails unless the player's gains sum to more than 0 on every cycle, or to 0 where `ties` are won.
    pub fn check(&self, gain: impl Fn(Vertex) -> Option<i128>, ties: Ties, limits: &Limits) -> Result<()> {
        let (cycles, source) = self.cycles();
        let loss = |arc| ties.broken(gain(source(arc))?, self.reached.len() + 1)?.checked_neg();
        cycles.positive(loss, limits)?.map_or(Ok(()), |cycle| {
            let (vertex, other) = (source(cycle[0]), (!self.player).number());
            Err(wrong(format!("the strategy lets player {other} win a cycle through vertex {vertex}")))
        })
    }
}
