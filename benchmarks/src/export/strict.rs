//! Games that every solver reads in the same way. The writers of formulas are strict by themselves.

use maymust_solvers::Instance;
use maymust_solvers::games::{Game, Player};

/// Gives each dead end a loop that its owner loses, as the player who cannot move does.
pub(super) fn without_dead_ends(instance: Instance) -> Instance {
    match instance {
        Instance::Parity(game) => Instance::Parity(with_loops(game, [1, 0])),
        Instance::MeanPayoff(game) => Instance::MeanPayoff(with_loops(game, [-1, 1])),
        formula => formula,
    }
}

/// `losing` has, for each player, the label of a loop that this player loses.
fn with_loops<Label: Copy>(game: Game<Label>, losing: [Label; 2]) -> Game<Label> {
    let is_dead_end = |vertex| game.successors(vertex).is_empty();
    if !game.vertices().any(is_dead_end) {
        return game;
    }
    let mut builder = Game::builder();
    for vertex in game.vertices() {
        let owner: Player = game.owner(vertex);
        if is_dead_end(vertex) {
            builder.add_vertex(owner, losing[owner.number()]);
            builder.add_edge(vertex, vertex);
        } else {
            builder.add_vertex(owner, game.label(vertex));
        }
    }
    game.edges().for_each(|(from, to)| builder.add_edge(from, to));
    builder.build()
}
