//! The solver and the check against Zielonka's recursive algorithm.

use std::collections::BTreeSet;

use fastrand::Rng;
use maymust_base::{Limits, Source};

use super::progress::Progress;
use super::relief::Relief;
use super::{Identifiers, ParityGame, read_claim};
use crate::games::arena::Adjacency;
use crate::games::{Player, Solution, Vertex};

type Set = BTreeSet<Vertex>;

fn random_game(rng: &mut Rng, most: usize, least_degree: usize) -> ParityGame {
    let (size, degree) = (rng.usize(1..=most), rng.usize(least_degree.max(1)..=3));
    let top = rng.u32(1..=2 * size as u32);
    let mut builder = ParityGame::builder();
    for _ in 0..size {
        let vertex = builder.add_vertex(if rng.bool() { Player::Even } else { Player::Odd }, rng.u32(0..=top));
        (0..rng.usize(least_degree..=degree)).for_each(|_| builder.add_edge(vertex, Vertex::new(rng.usize(..size))));
    }
    builder.build()
}

fn attractor(game: &ParityGame, area: &Set, player: Player, mut region: Set) -> Set {
    loop {
        let pulled = |&vertex: &Vertex| {
            let mut moves = game.successors(vertex).iter().filter(|next| area.contains(next));
            let inside = |next| region.contains(next);
            if game.owner(vertex) == player { moves.any(inside) } else { moves.all(inside) }
        };
        let more: Vec<_> = area.difference(&region).copied().filter(pulled).collect();
        if more.is_empty() {
            return region;
        }
        region.extend(more);
    }
}

fn zielonka(game: &ParityGame, area: &Set) -> [Set; 2] {
    let Some(top) = area.iter().map(|&vertex| game.priority(vertex)).max() else { return Default::default() };
    let player = Player::of_priority(top);
    let heads = area.iter().copied().filter(|&vertex| game.priority(vertex) == top).collect();
    let mut won = zielonka(game, &(area - &attractor(game, area, player, heads)));
    if won[(!player).number()].is_empty() {
        won[player.number()] = area.clone();
        return won;
    }
    let lost = attractor(game, area, !player, won[(!player).number()].clone());
    let mut won = zielonka(game, &(area - &lost));
    won[(!player).number()].extend(lost);
    won
}

fn winners_naive(game: &ParityGame) -> Vec<Player> {
    let all: Set = game.vertices().collect();
    let [by_even, by_odd] = [Player::Even, Player::Odd].map(|player| attractor(game, &all, player, Set::new()));
    let even = &zielonka(game, &(&(&all - &by_even) - &by_odd))[0] | &by_even;
    game.vertices().map(|vertex| if even.contains(&vertex) { Player::Even } else { Player::Odd }).collect()
}

#[test]
fn tangle_learning_agrees_with_zielonka() {
    for seed in 0..1500 {
        let game = random_game(&mut Rng::with_seed(seed), 40, usize::from(seed % 4 > 0));
        assert_eq!(game.solve(&Limits::default()).unwrap().winners(), winners_naive(&game), "seed {seed}");
    }
}

/// What strategy improvement alone makes of `game`, when it tells the `heads` highest vertices apart.
fn improved<'a>(game: &'a ParityGame, predecessors: &'a Adjacency, heads: usize) -> Progress<'a> {
    let mut progress = Progress::new(game, predecessors);
    progress.settle_dead_ends_and_loops();
    let mut open: Vec<_> = game.vertices().filter(|&vertex| progress.is_open(vertex)).collect();
    open.sort_by_key(|&vertex| game.priority(vertex));
    let heads = open[open.len().saturating_sub(heads)..].to_vec();
    Relief::default().take_turns(&mut open, &heads, &mut progress, &Limits::default()).unwrap();
    progress
}

#[test]
fn strategy_improvement_on_all_priorities_agrees_with_zielonka() {
    for seed in 0..1500 {
        let game = random_game(&mut Rng::with_seed(seed), 40, seed as usize % 3);
        let solution = improved(&game, &game.predecessors(), usize::MAX).into_solution();
        assert_eq!(solution.winners(), winners_naive(&game), "seed {seed}");
        assert!(game.check(&solution, &Limits::default()).is_ok(), "seed {seed}");
    }
}

#[test]
fn strategy_improvement_on_the_highest_priorities_wins_nothing_wrongly() {
    let mut partly_solved = 0;
    for seed in 0..1500 {
        let game = random_game(&mut Rng::with_seed(seed), 40, 1);
        let (predecessors, expected) = (game.predecessors(), winners_naive(&game));
        let progress = improved(&game, &predecessors, 1 + game.vertex_count() / 4);
        let solved: Vec<_> = game.vertices().filter_map(|vertex| Some((vertex, progress.winner(vertex)?))).collect();
        assert!(solved.iter().all(|&(vertex, winner)| expected[vertex.index()] == winner), "seed {seed}");
        partly_solved += usize::from((1..game.vertex_count()).contains(&solved.len()));
    }
    assert!(partly_solved > 100, "{partly_solved}");
}

#[test]
fn large_games_are_solved_and_pass_the_check() {
    for seed in 0..40 {
        let game = random_game(&mut Rng::with_seed(seed), 5000, 1 + seed as usize % 2);
        assert!(game.solve(&Limits::default()).is_ok(), "seed {seed}");
    }
}

/// The game that is left when both winners follow `solution`.
fn restricted(game: &ParityGame, solution: &Solution) -> ParityGame {
    let mut builder = ParityGame::builder();
    for vertex in game.vertices() {
        builder.add_vertex(game.owner(vertex), game.priority(vertex));
        solution.moves(game, vertex).iter().for_each(|&next| builder.add_edge(vertex, next));
    }
    builder.build()
}

#[test]
fn the_check_accepts_exactly_the_winning_strategies() {
    let mut verdicts = [0, 0];
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let game = random_game(rng, 20, 1);
        let mut solution = game.solve(&Limits::default()).unwrap();
        for vertex in game.vertices().filter(|&vertex| game.owner(vertex) == solution.winners[vertex.index()]) {
            let safe =
                game.successors(vertex).iter().filter(|next| solution.winners[next.index()] == game.owner(vertex));
            solution.choices[vertex.index()] = *rng.choice(safe.collect::<Vec<_>>()).unwrap();
        }
        let wins = winners_naive(&restricted(&game, &solution)) == solution.winners;
        assert_eq!(game.check(&solution, &Limits::default()).is_ok(), wins, "seed {seed}");
        verdicts[usize::from(wins)] += 1;

        let flipped = rng.usize(..game.vertex_count());
        solution.winners[flipped] = !solution.winners[flipped];
        assert!(game.check(&solution, &Limits::default()).is_err(), "seed {seed}");
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

fn read(text: &str) -> maymust_base::Result<(ParityGame, Identifiers)> {
    ParityGame::read(&Source::new("game.pg", text), &Limits::default())
}

#[test]
fn games_and_solutions_read_back() {
    for seed in 0..50 {
        let game = random_game(&mut Rng::with_seed(seed), 30, 0);
        let solution = game.solve(&Limits::default()).unwrap();
        let (mut file, mut report) = (Vec::new(), b"some log line\n".to_vec());
        game.write(&mut file).unwrap();
        let (copy, identifiers) = read(str::from_utf8(&file).unwrap()).unwrap();
        assert_eq!(copy, game);
        solution.write_paritysol(&identifiers, &mut report).unwrap();
        let claim = read_claim(&Source::new("out", String::from_utf8(report).unwrap()), &identifiers).unwrap().unwrap();
        assert_eq!(claim.complete(&game, || panic!("nothing is missing")).unwrap(), solution);
    }
}

#[test]
fn identifiers_may_be_in_any_order_and_priorities_of_any_size() {
    let (game, identifiers) = read("90 10000000001 0 7 , 90 \"a; b\";\r\n7 10000000002 1 90;").unwrap();
    assert_eq!(identifiers.of(Vertex::FIRST), 90);
    assert_eq!(game.solve(&Limits::default()).unwrap().choice(Vertex::FIRST), Some(Vertex::new(1)));
}

#[test]
fn faults_in_a_file_name_their_line() {
    let huge = "1 99999999999999999999 0 0;";
    for line in ["0 1 0 0;", "1 1 2 0;", "1 -1 0 0;", "1 1 0 5;", "1 1 0 0,;", "1 1 0 0\n", "1 1 0 0 \"a;", huge] {
        assert_eq!(read(&format!("parity 1;\n0 0 0 0;\n{line}")).unwrap_err().line(), Some(3), "{line}");
    }
    assert!(read("parity 0;").is_err());
}
