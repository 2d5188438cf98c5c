//! Modal and weak refinement of nets that may be unbounded.
//!
//! The question is undecidable, so two searches take turns with growing work. The refinement game (`game`) finds every
//! no that shows within finitely many rounds with finitely many replies, and a yes where finitely many pairs suffice. A
//! place map (`place_map`) proves a yes with infinitely many pairs.

mod game;
mod map_test;
mod place_map;
mod replies;

use maymust_base::{Error, Limits, Result};
use maymust_model::net::{RefinementProof, Sides};

use self::game::{Game, Order};
use self::replies::Defender;
use crate::net::turns::{attempt, turns};

/// The evidence for the answer, or an error at the limits. The game has at most `most_rounds`.
pub fn decide(sides: Sides, most_rounds: usize, limits: &Limits) -> Result<RefinementProof> {
    // With a capacity, a larger marking can lack a step of a smaller one, so no place map is sound.
    let is_monotone = sides.nets.iter().all(|net| net.capacity().is_none());
    for (turn, work) in turns(&sides.nets, limits) {
        let mut defenders = [0, 1].map(|side| Defender::new(sides, side, 32 << turn));
        if is_monotone
            && let Some(map) = attempt(work, limits, |it| place_map::find(sides, &mut defenders, turn, it))?.flatten()
        {
            return Ok(RefinementProof::PlaceMap(map));
        }
        for order in [Order::EarliestFirst, Order::SmallestFirst] {
            let mut game = Game::new(sides, &mut defenders, order, most_rounds);
            attempt(work / 2, limits, |limits| game.play(limits))?;
            if let Some(proof) = game.proof() {
                return Ok(proof);
            }
        }
    }
    Err(Error::limit(
        "refinement of unbounded nets is undecidable, and no proof or failure was found within the limits",
    )
    .help("raise --max-product, or bound the nets with --capacity"))
}
