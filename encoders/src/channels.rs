//! A property of the channels of a bounded net as a parity game. Player 0 wins vertex 0 exactly if it holds.
//!
//! Player 1 first walks to a marking with a message. For a plain or strong aim, player 0 must then reach the aim by own
//! steps. For a property of runs, player 1 goes on and shows a fair run that misses the aim. A counter passes each action
//! once it is taken or not offered, so the run is fair exactly if the counter wraps round infinitely often.

use indexmap::IndexSet;
use maymust_analysis::channels::{Group, Offers, Problem};
use maymust_base::{Limits, Result};
use maymust_model::ActionId;
use maymust_model::net::{Aim, Edge, Graph, Manner, TAU};
use maymust_solvers::games::{ParityGame, Player, Vertex};
use rustc_hash::FxBuildHasher;

/// A vertex. Groups and nodes go by their numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Walk { node: usize },
    Reach { group: usize, node: usize },
    Run { group: usize, node: usize, counter: usize },
    Won,
    Lost,
}

/// What a fair run must do again and again.
enum Duty {
    TakeOrLose(ActionId),
    /// Only for plain stopping.
    Put,
}

struct Rules<'a> {
    problem: &'a Problem<'a>,
    graph: &'a Graph,
    groups: Vec<Group<'a>>,
    offers: Offers,
    duties: Vec<Duty>,
}

/// The game of `problem`. Fails on an unbounded net.
pub fn parity_game(problem: &Problem, limits: &Limits) -> Result<ParityGame> {
    let (net, graph) = (problem.net, problem.net.finite_graph(limits)?);
    let offered = (0..net.transitions().len()).filter(|&it| net.is_own(it) && net.action_of(it) != TAU);
    let actions: IndexSet<_, FxBuildHasher> = offered.map(|it| net.transitions()[it].action).collect();
    let must_put = problem.property.aim == Aim::Stopping && problem.property.manner == Manner::Plain;
    let duties = actions.into_iter().map(Duty::TakeOrLose).chain(must_put.then_some(Duty::Put)).collect();
    let (groups, offers) = (problem.groups().collect(), Offers::new(net, &graph, limits)?);
    let rules = Rules { problem, graph: &graph, groups, offers, duties };
    let mut game = ParityGame::builder();
    let mut positions = IndexSet::<_, FxBuildHasher>::from_iter([Position::Walk { node: 0 }]);
    while let Some(&position) = positions.get_index(game.vertex_count()) {
        let (owner, priority, moves) = rules.vertex(position);
        let vertex = game.add_vertex(owner, priority);
        let mut targets: Vec<_> = moves.into_iter().map(|next| positions.insert_full(next).0).collect();
        targets.sort_unstable();
        targets.dedup();
        targets.into_iter().for_each(|target| game.add_edge(vertex, Vertex::new(target)));
        game.check_size(limits)?;
    }
    Ok(game.build())
}

impl Rules<'_> {
    /// The owner, the priority and the moves. Each player can give up, so there is no dead end.
    fn vertex(&self, position: Position) -> (Player, u32, Vec<Position>) {
        match position {
            Position::Won => (Player::Even, 0, vec![position]),
            Position::Lost => (Player::Odd, 1, vec![position]),
            Position::Walk { node } => (Player::Odd, 0, self.walk_moves(node)),
            Position::Reach { group, node } => (Player::Even, 1, self.reach_moves(group, node)),
            Position::Run { group, node, counter } => {
                (Player::Odd, u32::from(counter == self.duties.len()), self.run_moves(group, node, counter))
            }
        }
    }

    /// Whether `edge` meets the aim. Plain and necessary decreasing equal emptying, and strong decreasing consuming.
    fn meets_aim(&self, group: usize, edge: Edge) -> bool {
        let (group, property) = (&self.groups[group], self.problem.property);
        match (property.aim, property.manner) {
            (Aim::Consuming | Aim::Stopping, _) | (Aim::Decreasing, Manner::Strong) => {
                group.changes[edge.transition()] < 0
            }
            _ => group.level(self.graph, edge.target()) == 0,
        }
    }

    fn walk_moves(&self, node: usize) -> Vec<Position> {
        let (edges, property) = (self.graph.edges(node), self.problem.property);
        let mut moves = Vec::from_iter(edges.iter().map(|edge| Position::Walk { node: edge.target() }));
        for (group, channels) in self.groups.iter().enumerate() {
            if property.aim == Aim::Stopping {
                let puts = edges.iter().filter(|edge| channels.changes[edge.transition()] > 0);
                moves.extend(puts.map(|edge| Position::Run { group, node: edge.target(), counter: 0 }));
            } else if channels.level(self.graph, node) > 0 {
                let run = Position::Run { group, node, counter: 0 };
                moves.push(if property.is_about_runs() { run } else { Position::Reach { group, node } });
            }
        }
        moves.push(Position::Won);
        moves
    }

    fn reach_moves(&self, group: usize, node: usize) -> Vec<Position> {
        let (net, is_plain) = (self.problem.net, self.problem.property.manner == Manner::Plain);
        let own = self.graph.edges(node).iter().filter(|edge| net.is_own(edge.transition()));
        let moves = own.filter_map(|&edge| match self.meets_aim(group, edge) {
            true => Some(Position::Won),
            false => (is_plain || net.action_of(edge.transition()) == TAU)
                .then_some(Position::Reach { group, node: edge.target() }),
        });
        moves.chain([Position::Lost]).collect()
    }

    fn run_moves(&self, group: usize, node: usize, counter: usize) -> Vec<Position> {
        let first = if counter == self.duties.len() { 0 } else { counter };
        let moves = self.graph.edges(node).iter().filter(|&&edge| !self.meets_aim(group, edge)).map(|edge| {
            let is_done = |duty: &&Duty| match **duty {
                Duty::TakeOrLose(action) => {
                    self.problem.net.transitions()[edge.transition()].action == action || !self.offers.has(node, action)
                }
                Duty::Put => self.groups[group].changes[edge.transition()] > 0,
            };
            let counter = first + self.duties[first..].iter().take_while(is_done).count();
            Position::Run { group, node: edge.target(), counter }
        });
        let may_end = self.offers.is_empty(node) && !matches!(self.duties.last(), Some(Duty::Put));
        moves.chain([if may_end { Position::Lost } else { Position::Won }]).collect()
    }
}
