//! One sum of multiples of the rows, as an energy game. The keeper who cannot keep that sum cannot keep all rows.
//!
//! The solver takes no time in proportion to the numbers, and the attacker's strategy needs no memory.

use indexmap::IndexSet;
use maymust_base::{Limits, Result};
use maymust_model::weight_logic::linear::{FREE, Threat, modest};
use maymust_solvers::games::{EnergySolver, Game, Player, Ties, Vertex};
use rustc_hash::FxBuildHasher;

use super::game::SlackGame;

pub struct Drain {
    /// The least value of the sum that suffices at each node, if any does.
    pub needs: Vec<Option<i128>>,
    /// The attacker's best arc in each option, if it has any.
    pub replies: Vec<Option<usize>>,
    /// The work that the solver took.
    pub work: usize,
}

/// The sum of `multiples` times `gains`, unless it overflows.
pub fn weighted(multiples: &[i64], gains: &[i64]) -> Option<i128> {
    multiples
        .iter()
        .zip(gains)
        .map(|(&factor, &gain)| i128::from(factor) * i128::from(gain))
        .try_fold(0, i128::checked_add)
}

impl Drain {
    /// Solves the game in which the keeper also loses at the nodes that are `lost` for other reasons.
    pub fn solve(game: &SlackGame, multiples: &[i64], lost: impl Fn(usize) -> bool, limits: &Limits) -> Result<Self> {
        // The vertices are the nodes, then the arcs, then the options that are not just one arc.
        let (mut builder, nodes) = (Game::builder(), game.node_count());
        (0..nodes).for_each(|_| _ = builder.add_vertex(Player::Even, None));
        for arc in &game.arcs {
            let vertex = builder.add_vertex(Player::Even, Some(arc.effect));
            arc.target().into_iter().for_each(|target| builder.add_edge(vertex, Vertex::new(target)));
        }
        let mut option_vertices = Vec::with_capacity(game.option_count());
        for (node, option) in (0..nodes).flat_map(|node| game.options(node).map(move |option| (node, option))) {
            let arcs = game.arcs_of(option);
            let mut vertex = Vertex::new(nodes + arcs.start);
            if arcs.len() != 1 {
                vertex = builder.add_vertex(Player::Odd, None);
                arcs.for_each(|arc| builder.add_edge(vertex, Vertex::new(nodes + arc)));
            }
            builder.add_edge(Vertex::new(node), vertex);
            option_vertices.push(vertex);
        }
        builder.check_size(limits)?;
        limits.spend(64 * builder.edge_count())?;
        let graph = builder.build();
        let mut solver = EnergySolver::new(&graph, Player::Even);
        solver.set_gains(
            |it| graph.label(it).map_or(Some(0), |effect| weighted(multiples, game.gains(effect))),
            Ties::Won,
        )?;
        let credits = solver.solve((0..nodes).filter(|&node| lost(node)).map(Vertex::new), limits)?;
        let reply = |vertex: Vertex| match graph.label(vertex) {
            Some(_) => Some(vertex),
            None => solver.best_move(&credits, vertex),
        };
        Ok(Self {
            needs: (0..nodes).map(|node| credits.least(Vertex::new(node))).collect(),
            replies: option_vertices.into_iter().map(|vertex| Some(reply(vertex)?.index() - nodes)).collect(),
            work: solver.work(),
        })
    }

    /// Whether `slack`, which may be [`FREE`], is too little at `node`.
    pub fn is_short(&self, node: usize, slack: i64) -> bool {
        self.needs[node].is_none_or(|need| slack != FREE && i128::from(slack) < need)
    }

    /// The attacker's strategy from `start`, in a game of one row.
    pub fn threats(&self, game: &SlackGame, start: usize) -> Result<Vec<Threat>> {
        let bounds = |node: usize| Ok(vec![self.needs[node].map_or(Ok(FREE), |need| modest(need - 1))?]);
        // Where no slack is needed, having too little means that the row is broken.
        threats(game, start, &self.replies, |node| self.needs[node] != Some(0), bounds)
    }
}

/// The threats of a strategy without memory, which has an arc for each option. It `goes_on` at some nodes.
pub fn threats(
    game: &SlackGame,
    start: usize,
    replies: &[Option<usize>],
    goes_on: impl Fn(usize) -> bool,
    bounds: impl Fn(usize) -> Result<Vec<i64>>,
) -> Result<Vec<Threat>> {
    let (mut reached, mut threats) = (IndexSet::<_, FxBuildHasher>::from_iter([start]), Vec::new());
    while let Some(&node) = reached.get_index(threats.len()) {
        let arcs = game.options(node).filter_map(|option| Some(game.arcs[replies[option]?]));
        let replies =
            arcs.map(|arc| game.reply(arc, arc.target().filter(|&it| goes_on(it)).map(|it| reached.insert_full(it).0)));
        threats.push(Threat { state: game.state(node), replies: replies.collect(), bounds: bounds(node)? });
    }
    Ok(threats)
}
