//! Losses that no amount of slack in some rows prevents, which clipped vectors can never show.
//!
//! The rows that start low are tracked in the nodes until they pass a bound. If all others may start as high as the
//! keeper likes, the attacker wins exactly if it has a strategy without memory that leaves no closed walk that loses in
//! no row (Chatterjee, Doyen, Henzinger and Raskin, "Generalized Mean-payoff and Energy Games"). That is NP-complete.
//! Energy games on single sums of rows find most such strategies. For the rest, a SAT solver proposes a strategy, and
//! each closed walk that refutes it becomes a clause.

use maymust_base::{Limits, Result};
use maymust_model::weight_logic::linear::{Arena, FREE, Slacks, Threat};
use maymust_solvers::{Lit, Sat};

use super::drain::{Drain, threats};
use super::fixpoint::Board;
use super::game::SlackGame;
use super::ranking::{Edge, rank};
use super::wins::Wins;

/// The attacker's strategy, if it has one that looks at slacks up to `bound` only.
pub fn search(
    arena: &Arena,
    slacks: &Slacks,
    board: &Board,
    bound: i64,
    limits: &Limits,
) -> Result<Option<Vec<Threat>>> {
    let tracked =
        Vec::from_iter((0..slacks.rows.len()).map(|row| if board.followed.contains(&row) { bound } else { FREE }));
    let game = SlackGame::new(arena, slacks, &tracked, limits)?;
    let mut replies = vec![None; game.option_count()];
    let is_lost = peel(&game, slacks, &mut replies, limits)?;
    let mut start = (0..game.starts).find(|&node| is_lost[node]);
    if start.is_none() {
        let mut wins = Wins::new(board, 2 * bound);
        wins.shrink(board, limits)?;
        let is_won = |node: usize| {
            let mut plain = game.nodes.get(node).to_vec();
            board.followed.iter().for_each(|&row| plain[1 + row] = FREE);
            board.game.nodes.find(&plain).is_some_and(|it| wins.covers(board, it, &board.vector(game.slacks(node))))
        };
        start = guess(&game, &is_lost, is_won, &mut replies, limits)?;
    }
    start.map(|start| threats(&game, start, &replies, |_| true, |node| Ok(game.slacks(node).to_vec()))).transpose()
}

/// Marks the nodes from which the attacker can drain one row, or the sum of all, for ever, or get to marked nodes.
fn peel(game: &SlackGame, slacks: &Slacks, replies: &mut [Option<usize>], limits: &Limits) -> Result<Vec<bool>> {
    let mut sums = slacks.units(&Vec::from_iter(0..game.rows));
    sums.push(vec![1; game.rows]);
    let (mut is_lost, mut idle) = (vec![false; game.node_count()], 0);
    for multiples in sums.iter().cycle() {
        let drain = Drain::solve(game, multiples, |node| is_lost[node], limits)?;
        idle += 1;
        for node in (0..game.node_count()).filter(|&node| drain.needs[node].is_none()) {
            if !std::mem::replace(&mut is_lost[node], true) {
                replies[game.options(node)].copy_from_slice(&drain.replies[game.options(node)]);
                idle = 1;
            }
        }
        if idle == sums.len() || is_lost[..game.starts].contains(&true) {
            break;
        }
    }
    Ok(is_lost)
}

/// Fills in the replies at the nodes that are not lost yet, and returns the start from which they win.
fn guess(
    game: &SlackGame,
    is_lost: &[bool],
    is_won: impl Fn(usize) -> bool,
    replies: &mut [Option<usize>],
    limits: &Limits,
) -> Result<Option<usize>> {
    let mut sat = Sat::new();
    let open = |node: usize| {
        if is_lost[node] {
            Lit::TRUE
        } else if is_won(node) {
            Lit::FALSE
        } else {
            sat.new_lit()
        }
    };
    let reached = Vec::from_iter((0..game.node_count()).map(open));
    let mut taken = vec![Lit::FALSE; game.arcs.len()];
    for node in (0..game.node_count()).filter(|&node| reached[node].as_constant().is_none()) {
        for arcs in game.options(node).map(|option| game.arcs_of(option)) {
            for arc in arcs.clone() {
                taken[arc] = sat.new_lit();
                sat.add_clause([!taken[arc], game.arcs[arc].target().map_or(Lit::TRUE, |target| reached[target])]);
            }
            sat.add_clause(taken[arcs].iter().copied().chain([!reached[node]]));
        }
    }
    sat.add_clause(reached[..game.starts].iter().copied());
    while sat.solve(&[], limits)? {
        let start = (0..game.starts).find(|&node| sat.value(reached[node]));
        let (mut pending, mut is_seen, mut edges, mut arcs) =
            (Vec::from_iter(start), is_lost.to_vec(), Vec::new(), Vec::new());
        while let Some(source) = pending.pop() {
            for option in
                game.options(source).take(if std::mem::replace(&mut is_seen[source], true) { 0 } else { usize::MAX })
            {
                replies[option] = game.arcs_of(option).find(|&arc| sat.value(taken[arc]));
                if let Some((arc, target)) = replies[option].and_then(|arc| Some((arc, game.arcs[arc].target()?))) {
                    edges.push(Edge { source, target, gains: game.gains(game.arcs[arc].effect) });
                    arcs.push(arc);
                    pending.push(target);
                }
            }
        }
        let Err(walks) = rank(game.node_count(), &edges, limits)? else { return Ok(start) };
        walks.iter().for_each(|walk| sat.add_clause(walk.iter().map(|&edge| !taken[arcs[edge]])));
    }
    Ok(None)
}
