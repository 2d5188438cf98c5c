//! Weighted CTL as a parity game, in which player 0 wants to show the formula.
//!
//! A vertex is a subformula in a state, with the total so far if the subformula has a bound. A play can stay for ever
//! only within one until, whose vertices have priority 1, or one release, whose vertices have priority 0.

use indexmap::IndexSet;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::ctl::{Ctl, Node, Path, Range, Temporal, finite};
use maymust_model::{Flat, Spec, StateId};
use maymust_solvers::games::{ParityGame, Player, Vertex};
use rustc_hash::FxBuildHasher;

/// A vertex with its key takes the memory of about this many elements of a product.
const VERTEX_WEIGHT: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Start,
    Decided(bool),
    At { node: usize, state: StateId, stage: Stage, total: Range },
}

/// How far an until or a release has been taken apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    Whole,
    WithoutRight,
    Step,
}

/// A game whose first vertex player 0 wins exactly if all initial states satisfy `formula`.
pub fn game(spec: &Spec, formula: &Ctl, limits: &Limits) -> Result<ParityGame> {
    let is_sum = |node: &Node| matches!(node, Node::Fixpoint(path, ..) if path.bound.is_some_and(|bound| bound.is_sum));
    if formula.nodes.iter().any(is_sum) {
        return Err(Error::input(
            "an until or release with `sum` has no finite game, as its totals are bounded only at the goal",
        )
        .help("ask without --emit, --solver and --solution, or use `always`"));
    }
    let (mut positions, mut game) = (IndexSet::<_, FxBuildHasher>::from_iter([Position::Start]), ParityGame::builder());
    let mut next = Vec::new();
    while let Some(&position) = positions.get_index(game.vertex_count()) {
        let (is_conjunction, is_odd) = moves(spec, formula, position, &mut next);
        let vertex = game.add_vertex(if is_conjunction { Player::Odd } else { Player::Even }, is_odd.into());
        next.extend(next.is_empty().then_some(Position::Decided(is_conjunction)));
        next.drain(..).for_each(|next| game.add_edge(vertex, Vertex::new(positions.insert_full(next).0)));
        limits.check(Limit::Product, positions.len() * VERTEX_WEIGHT, "the game")?;
        game.check_size(limits)?;
        limits.check_time()?;
    }
    Ok(game.build())
}

/// Lists the successors. Returns whether all must hold, and whether staying for ever fails.
fn moves(spec: &Spec, formula: &Ctl, position: Position, next: &mut Vec<Position>) -> (bool, bool) {
    let flat = spec.flat();
    let enter = |node: usize, state: StateId| Position::At { node, state, stage: Stage::Whole, total: [0; 2] };
    let Position::At { node, state, stage, total } = position else {
        match position {
            Position::Start => next.extend(spec.initial().iter().map(|&state| enter(formula.nodes.len() - 1, state))),
            _ => next.push(position),
        }
        return (true, position == Position::Decided(false));
    };
    match &formula.nodes[node] {
        Node::Constant(value) => (*value, false),
        Node::Label(label, value) => (flat.labels(state).contains(label) == *value, false),
        junction @ (Node::And(operands) | Node::Or(operands)) => {
            next.extend(operands.iter().map(|&operand| enter(operand, state)));
            (matches!(junction, Node::And(_)), false)
        }
        Node::Next(path, operand) => {
            next.extend(steps(flat, path, state, total, |target, _| enter(*operand, target)));
            (path.is_universal, false)
        }
        Node::Fixpoint(path, temporal, [left, right]) => {
            let (is_until, all) = (*temporal == Temporal::Until, flat.steps(state));
            let at = |state, stage, total| Position::At { node, state, stage, total };
            match stage {
                Stage::Whole => next.extend([enter(*right, state), at(state, Stage::WithoutRight, total)]),
                Stage::WithoutRight if all.iter().any(|step| step.is_required() || !is_until) => {
                    next.extend([enter(*left, state), at(state, Stage::Step, total)]);
                }
                Stage::WithoutRight => next.push(Position::Decided(!is_until)),
                Stage::Step => {
                    next.extend(steps(flat, path, state, total, |target, total| at(target, Stage::Whole, total)))
                }
            }
            (
                if stage == Stage::Step { path.is_universal } else { is_until == (stage == Stage::WithoutRight) },
                is_until,
            )
        }
    }
}

/// Where the steps that `path` sees lead. One that takes the total out of its bound loses.
fn steps(
    flat: &Flat,
    path: &Path,
    state: StateId,
    total: Range,
    arrive: impl Fn(StateId, Range) -> Position,
) -> impl Iterator<Item = Position> {
    flat.steps(state).iter().filter(|&&step| path.sees(step)).map(move |&step| {
        let after = path.bound.map_or(Some(total), |bound| {
            let span = finite(flat.transition(step).span)?;
            let after = [total[0].checked_add(span[0])?, total[1].checked_add(span[1])?];
            (bound.range[0] <= after[0] && after[1] <= bound.range[1]).then_some(after)
        });
        after.map_or(Position::Decided(false), |after| arrive(step.target(), after))
    })
}
