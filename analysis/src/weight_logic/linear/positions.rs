//! The finite game as a graph of the positions that plays reach. Its size does not depend on that of the box.

use maymust_base::{Limit, Limits, Result};
use maymust_model::weight_logic::linear::{Finite, Ranks};
use maymust_model::weight_logic::{Tuples, for_each_point, volume};
use maymust_model::{Id, StateId};
use maymust_solvers::games::{GameBuilder, ParityGame, Player, Vertex};

/// What an edge counts towards [`Limit::Product`], for its size in memory.
const EDGE_WEIGHT: usize = 6;

/// The game with a vertex for each safe position, and one for each transition from it.
pub struct Positions {
    /// Player 0 is the player, and wins the first vertex exactly if the formula holds.
    pub game: ParityGame,
    keeper: Player,
    /// The sums are unsafe here. It is the only vertex whose priority is the attacker's.
    broken: Vertex,
    positions: Tuples,
    vertices: Vec<Vertex>,
}

struct Draft<'a> {
    finite: &'a Finite<'a>,
    builder: GameBuilder<u32>,
    keeper: Player,
    positions: Tuples,
    vertices: Vec<Vertex>,
}

impl Draft<'_> {
    fn add_vertex(&mut self, owner: Player) -> Vertex {
        self.builder.add_vertex(owner, self.keeper.number() as u32)
    }

    /// Adds an edge to `position`, if that is safe. Says whether it is.
    fn link(&mut self, from: Vertex, position: &[i64]) -> Result<bool> {
        if !self.finite.is_safe(&position[1..])? {
            return Ok(false);
        }
        let number = self.positions.insert(position);
        if number == self.vertices.len() {
            let keeper_picks = self.finite.arena.offer(StateId::new(position[0] as usize)).0;
            let vertex = self.add_vertex(if keeper_picks { self.keeper } else { !self.keeper });
            self.vertices.push(vertex);
        }
        self.builder.add_edge(from, self.vertices[number]);
        Ok(true)
    }
}

impl Positions {
    /// Explores the game forwards from the starts.
    pub fn new(finite: &Finite, limits: &Limits) -> Result<Self> {
        let (arena, mut builder) = (&finite.arena, ParityGame::builder());
        let keeper = if arena.is_eventually { Player::Odd } else { Player::Even };
        let sides = [keeper, keeper, !keeper];
        let [first, kept, broken] = sides.map(|side| builder.add_vertex(Player::Odd, side.number() as u32));
        // The opponent picks the start. So that it can move if there is none, it may also give up.
        for (from, to) in [(kept, kept), (broken, broken), (first, if arena.is_eventually { broken } else { kept })] {
            builder.add_edge(from, to);
        }
        let (positions, vertices) = (Tuples::new(1 + arena.weights), Vec::new());
        let mut draft = Draft { finite, builder, keeper, positions, vertices };
        let safe_starts = arena.starts.iter().map(|&start| draft.link(first, &finite.first(start)));
        if safe_starts.collect::<Result<Vec<_>>>()?.contains(&false) && !arena.is_eventually {
            draft.builder.add_edge(first, broken);
        }
        let (mut here, mut after, mut point, mut next) = (Vec::new(), Vec::new(), Vec::new(), 0);
        while let Some(&vertex) = draft.vertices.get(next) {
            limits.check_time()?;
            draft.positions.get(next).clone_into(&mut here);
            next += 1;
            let mut offered = arena.offer(StateId::new(here[0] as usize)).1.peekable();
            if offered.peek().is_none() {
                draft.builder.add_edge(vertex, kept);
            }
            for (_, step) in offered {
                let (mut can_break, option) =
                    (finite.after(&here[1..], step, &mut after), draft.add_vertex(Player::Odd));
                draft.builder.add_edge(vertex, option);
                // An attacker who can leave the box needs no other value.
                if arena.is_eventually || !can_break {
                    let size = draft.builder.edge_count().saturating_add(volume(&after)).saturating_mul(EDGE_WEIGHT);
                    limits.check(Limit::Product, size, "the game on states and sums")?;
                    for_each_point(&after, &mut point, |it| {
                        draft.link(option, it).map(|is_safe| can_break |= !is_safe)
                    })?;
                }
                if can_break {
                    draft.builder.add_edge(option, broken);
                }
            }
        }
        draft.builder.check_size(limits)?;
        Ok(Self { game: draft.builder.build(), keeper, broken, positions: draft.positions, vertices: draft.vertices })
    }

    /// Whether the formula holds, and the order in which the attacker's attractor takes the positions.
    pub(super) fn solve(self, limits: &Limits) -> Result<(bool, Ranks)> {
        let game = &self.game;
        let mut edges = Vec::from_iter(game.edges().map(|(from, to)| (to.index() as u32, from)));
        edges.sort_unstable_by_key(|edge| (edge.0, edge.1.index()));
        let escapes = |vertex| if game.owner(vertex) == self.keeper { game.successors(vertex).len() as u32 } else { 1 };
        let (mut waiting, mut ranks) = (Vec::from_iter(game.vertices().map(escapes)), vec![0; game.vertex_count()]);
        let (mut order, mut next) = (vec![self.broken], 0);
        ranks[self.broken.index()] = 1;
        while let Some(fallen) = order.get(next).map(|vertex| vertex.index() as u32) {
            limits.check_time()?;
            next += 1;
            for &(_, source) in
                edges[edges.partition_point(|it| it.0 < fallen)..].iter().take_while(|it| it.0 == fallen)
            {
                waiting[source.index()] = waiting[source.index()].saturating_sub(1);
                if waiting[source.index()] == 0 && ranks[source.index()] == 0 {
                    order.push(source);
                    ranks[source.index()] = order.len() as u32;
                }
            }
        }
        let holds = (ranks[Vertex::FIRST.index()] == 0) == (self.keeper == Player::Even);
        let ranks = self.vertices.iter().map(|vertex| ranks[vertex.index()]).collect();
        Ok((holds, Ranks::Listed(self.positions.entries().to_vec(), ranks)))
    }
}
