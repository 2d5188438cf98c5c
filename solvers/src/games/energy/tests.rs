//! The energy solver against value iteration.

use fastrand::Rng;
use maymust_base::{ErrorKind, Limits};

use super::{EnergySolver, Ties};
use crate::games::{MeanPayoffGame, Player, Vertex};

pub fn random_game(rng: &mut Rng, most: usize, heaviest: i64) -> MeanPayoffGame {
    let (size, least_degree) = (rng.usize(1..=most), usize::from(rng.u8(..4) > 0));
    let mut builder = MeanPayoffGame::builder();
    for _ in 0..size {
        let vertex =
            builder.add_vertex(if rng.bool() { Player::Even } else { Player::Odd }, rng.i64(-heaviest..=heaviest));
        (0..rng.usize(least_degree..=3)).for_each(|_| builder.add_edge(vertex, Vertex::new(rng.usize(..size))));
    }
    builder.build()
}

/// Value iteration, whose time grows with the weights.
pub fn credits_naive(
    game: &MeanPayoffGame,
    keeper: Player,
    gain: impl Fn(Vertex) -> i128,
    blocked: &[Vertex],
) -> Vec<Option<i128>> {
    let lost = 1 + game.vertices().map(|vertex| (-gain(vertex)).max(0)).sum::<i128>();
    let mut needs = vec![0; game.vertex_count()];
    loop {
        let lifted = |vertex| {
            let after = |next: &Vertex| match needs[next.index()] {
                need if need == lost => lost,
                need => (need - gain(vertex)).clamp(0, lost),
            };
            let options = game.successors(vertex).iter().map(after);
            match game.owner(vertex) == keeper {
                _ if blocked.contains(&vertex) => lost,
                true => options.min().unwrap_or(lost),
                false => options.max().unwrap_or(0),
            }
        };
        let next: Vec<_> = game.vertices().map(lifted).collect();
        if next == needs {
            return needs.into_iter().map(|need| (need < lost).then_some(need)).collect();
        }
        needs = next;
    }
}

#[test]
fn credits_agree_with_value_iteration_before_and_after_blocking() {
    let limits = Limits::default();
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let game = random_game(rng, 16, 1 + seed as i64 % 7);
        let gain = |vertex| i128::from(game.weight(vertex));
        let mut solver = EnergySolver::new(&game, Player::Even);
        solver.set_gains(|vertex| Some(gain(vertex)), Ties::Won).unwrap();
        let mut blocked = rng.choose_multiple(game.vertices(), seed as usize % 2);
        let mut credits = solver.solve(blocked.clone(), &limits).unwrap();
        for _ in 0..2 {
            let found: Vec<_> = game.vertices().map(|vertex| credits.least(vertex)).collect();
            assert_eq!(found, credits_naive(&game, Player::Even, gain, &blocked), "seed {seed}");
            blocked.push(Vertex::new(rng.usize(..game.vertex_count())));
            solver.block(&mut credits, blocked.last().copied(), &limits).unwrap();
        }
    }
}

#[test]
fn gains_whose_sums_overflow_are_refused() {
    let game = random_game(&mut Rng::with_seed(1), 9, 1);
    let refusal = EnergySolver::new(&game, Player::Even).set_gains(|_| Some(i128::MAX / 5), Ties::Won);
    assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Input);
}
