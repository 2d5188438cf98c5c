//! Safety and progress as parity games, which player 0 wins exactly if the answer is yes.
//!
//! Player 1 picks a valuation and walks along the steps that some implementation takes. For safety, it wins by reaching an
//! unsafe state. For progress, it names a set at some point, and from then on offers admissible sets without its actions,
//! of which player 0 picks a step; it wins by going on for ever, or by offering nothing. Where the set has a condition,
//! player 1 must also show that the condition stays within reach. So for each offer player 0 decides who picks the step.
//! Player 1 wins if player 0 does so infinitely often, or if actions of the condition recur.

use indexmap::IndexSet;
use maymust_analysis::safety::{Choices, Goal};
use maymust_base::{Limits, Result};
use maymust_model::{StateId, Step};
use maymust_solvers::games::{ParityGame, Player, Vertex};
use rustc_hash::FxBuildHasher;

/// The positions of a valuation and of a goal, and a state.
type Place = (usize, usize, StateId);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Position {
    Start,
    /// A loop that this player wins.
    WonBy(Player),
    Walk(usize, StateId),
    /// Player 1 is to offer a set. The mark says that the play has just earned priority 1.
    Stay(Place, bool),
    /// Player 0 decides who picks from the set.
    Offer(Place, Vec<usize>),
    Pick(Place, Vec<usize>, Player),
}

/// The game of progress for `goals`, or of safety if there is no list. `variants` are the choices under each valuation.
pub fn game(variants: &[Choices], goals: Option<&[Goal]>, limits: &Limits) -> Result<ParityGame> {
    let mut positions = IndexSet::<_, FxBuildHasher>::from_iter([Position::Start]);
    let mut game = ParityGame::builder();
    while let Some(position) = positions.get_index(game.vertex_count()) {
        let (owner, priority, mut successors) = moves(position, variants, goals, limits)?;
        if successors.is_empty() {
            successors.push(Position::WonBy(if owner == Player::Even { Player::Odd } else { Player::Even }));
        }
        let vertex = game.add_vertex(owner, priority);
        let mut targets: Vec<_> = successors.into_iter().map(|next| positions.insert_full(next).0).collect();
        targets.sort_unstable();
        targets.dedup();
        targets.into_iter().for_each(|target| game.add_edge(vertex, Vertex::new(target)));
        game.check_size(limits)?;
        limits.check_time()?;
    }
    Ok(game.build())
}

/// The owner of a position, its priority and its successors. Who has none loses.
fn moves(
    position: &Position,
    variants: &[Choices],
    goals: Option<&[Goal]>,
    limits: &Limits,
) -> Result<(Player, u32, Vec<Position>)> {
    let goal = |place: &Place| &goals.unwrap_or_default()[place.1];
    let action = |place: &Place, step: Step| variants[place.0].spec.flat().transition(step).action;
    Ok(match position {
        Position::Start => {
            let starts =
                variants.iter().enumerate().flat_map(|(at, it)| it.initial().map(move |s| Position::Walk(at, s)));
            (Player::Odd, 0, starts.collect())
        }
        Position::WonBy(player) => (*player, player.number() as u32, vec![position.clone()]),
        &Position::Walk(variant, state) => {
            let mut next: Vec<_> = match goals {
                None if variants[variant].is_unsafe(state, limits)? => vec![Position::WonBy(Player::Odd)],
                None => Vec::new(),
                Some(goals) => (0..goals.len()).map(|goal| Position::Stay((variant, goal, state), true)).collect(),
            };
            let walk = |_, step: Step| next.push(Position::Walk(variant, step.target()));
            variants[variant].for_each_usable(state, |_| true, limits, walk)?;
            (Player::Odd, 0, next)
        }
        Position::Stay(place, has_earned) => {
            let (goal, is_conditional) = (goal(place), goal(place).has_condition());
            let allowed = |step| !goal.wants(action(place, step));
            let sets = variants[place.0].least_sets(place.2, allowed, is_conditional, limits)?;
            let offer = |set: Vec<_>| match is_conditional {
                true => (!set.is_empty()).then_some(Position::Offer(*place, set)),
                false => Some(Position::Pick(*place, set, Player::Even)),
            };
            (Player::Odd, u32::from(*has_earned), sets.into_iter().filter_map(offer).collect())
        }
        Position::Offer(place, set) => {
            (Player::Even, 0, [Player::Even, Player::Odd].map(|who| Position::Pick(*place, set.clone(), who)).into())
        }
        Position::Pick(place, set, who) => {
            let take = |&position: &usize| {
                let step = variants[place.0].spec.flat().steps(place.2)[position];
                let earns = *who == Player::Even || goal(place).is_triggered_by(action(place, step));
                Position::Stay((place.0, place.1, step.target()), earns)
            };
            (*who, 0, set.iter().map(take).collect())
        }
    })
}
