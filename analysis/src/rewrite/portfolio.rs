//! The choice of route. Only unfolding shows that a side is finite, so it takes turns with the other routes.

use maymust_base::{Error, Limits, Result};
use maymust_model::Spec;
use maymust_model::rewrite::Side;

use super::classes::Classes;
use super::saturation::Saturation;
use super::sizes::{Sizes, take_turn};
use super::stacks::Stacks;
use super::{Duel, Finding, MOST_NODES, Proof, Route};
use crate::bounded_game::{self, Attack, BoundedGame, attack_by_rank};

/// The work of the first turn: some milliseconds. Each later turn is twice as long.
const FIRST_TURN: usize = 1 << 18;
/// While an exact route runs, each unfolding and the search get this fraction of its work.
const RIVAL_SHARE: usize = 4;

/// What the routes came to.
pub enum Outcome<'a> {
    /// Both sides are finite, and no other route was quicker to show it than their unfolding.
    Finite([&'a Spec; 2]),
    /// An answer.
    Decided(Box<Finding<'a>>),
}

/// A route that decides every question of its class.
enum Exact<'a> {
    Saturation(Box<Saturation<'a>>),
    Classes(Box<Classes<'a>>),
}

impl<'a> Exact<'a> {
    fn for_sizes(sizes: &Sizes<'a>, both_ways: bool) -> Result<Option<Self>> {
        let duel = || Duel::new(sizes.sides, both_ways);
        if let Some(stacked) = sizes.stacked() {
            return Ok(Some(Self::Saturation(Box::new(Saturation::new(Stacks::new(duel()?, stacked))))));
        }
        let finite = sizes.finite_for_classes().filter(|_| both_ways);
        finite.map(|finite| Ok(Self::Classes(Box::new(Classes::new(duel()?, finite))))).transpose()
    }

    fn advance(&mut self, limits: &Limits) -> Result<bool> {
        match self {
            Self::Saturation(solver) => solver.advance(limits),
            Self::Classes(solver) => solver.advance(limits),
        }
    }

    fn into_finding(self, holds: bool, limits: &Limits) -> Result<Finding<'a>> {
        match self {
            Self::Saturation(solver) => saturated(*solver, holds, limits),
            Self::Classes(solver) => {
                let (duel, proof) = solver.into_proof(holds);
                Ok(Finding { route: Route::Classes, duel, proof, shown: None })
            }
        }
    }
}

fn saturated<'a>(mut solver: Saturation<'a>, holds: bool, limits: &Limits) -> Result<Finding<'a>> {
    let summaries = solver.summaries();
    let shown = (!holds).then(|| solver.attack(MOST_NODES, limits)).transpose()?;
    let stacks = solver.into_stacks();
    let proof = Proof::Summaries { holds, stacked: stacks.stacked(), summaries };
    Ok(Finding { route: Route::Saturation, duel: stacks.duel, proof, shown })
}

/// Decides by saturation alone.
pub fn saturate<'a>(stacks: Stacks<'a>, limits: &Limits) -> Result<Finding<'a>> {
    let mut solver = Saturation::new(stacks);
    let holds = solver.advance(limits)?;
    saturated(solver, holds, limits)
}

/// The bounded search, with its own terms.
struct Search<'a> {
    duel: Duel<'a>,
    game: BoundedGame,
}

impl<'a> Search<'a> {
    fn new(sides: [Side<'a>; 2], both_ways: bool) -> Result<Self> {
        let mut duel = Duel::new(sides, both_ways)?;
        duel.trusts_equal_terms = duel.shares_rules();
        Ok(Self { duel, game: BoundedGame::default() })
    }

    /// What the pairs that are explored prove.
    fn proof(&mut self, limits: &Limits) -> Result<Option<Proof>> {
        if self.game.is_lost() {
            return Ok(attack_by_rank(&mut self.duel, |pair| self.game.rank(pair), limits)?.map(Proof::Attack));
        }
        let Some(is_safe) = self.game.refuge() else { return Ok(None) };
        let pairs = bounded_game::relation(&mut self.duel, is_safe, limits)?;
        let trusts_equal_terms = self.duel.trusts_equal_terms && pairs.iter().any(|[left, right]| left == right);
        Ok(Some(Proof::Relation { pairs, trusts_equal_terms }))
    }
}

/// For sides that are known not to refine: an attack of few rounds, if about `work` finds one.
pub fn short_attack<'a>(
    sides: [Side<'a>; 2],
    both_ways: bool,
    work: usize,
    limits: &Limits,
) -> Result<Option<(Duel<'a>, Attack)>> {
    let mut search = Search::new(sides, both_ways)?;
    let Search { duel, game } = &mut search;
    let _ = take_turn(work, limits, |limits| game.advance(duel, usize::MAX, limits))?;
    let proof = if search.game.is_lost() { search.proof(limits)? } else { None };
    Ok(if let Some(Proof::Attack(attack)) = proof { Some((search.duel, attack)) } else { None })
}

/// Decides the question if a route can. The search looks `max_depth` rounds ahead.
pub fn decide<'a>(sides: [Side<'a>; 2], both_ways: bool, max_depth: usize, limits: &Limits) -> Result<Outcome<'a>> {
    let mut sizes = Sizes::new(sides);
    if let Some(specs) = sizes.advance(FIRST_TURN, limits)? {
        return Ok(Outcome::Finite(specs));
    }
    if !sides.iter().all(|side| side.is_plain()) {
        return sizes.insist(limits).map(Outcome::Finite);
    }
    let (mut search, mut exact, mut has_exact) = (Some(Search::new(sides, both_ways)?), None, false);
    let (mut work, mut depth, mut exact_limit, mut search_limit) = (FIRST_TURN * RIVAL_SHARE, 0, None, None);
    loop {
        if !has_exact {
            exact = Exact::for_sizes(&sizes, both_ways)?;
            has_exact = exact.is_some();
        }
        if let Some(mut route) = exact.take() {
            match take_turn(work, limits, |limits| route.advance(limits))? {
                Ok(Some(holds)) => return Ok(Outcome::Decided(Box::new(route.into_finding(holds, limits)?))),
                Ok(None) => exact = Some(route),
                Err(error) => exact_limit = Some(error),
            }
        }
        if let Some(mut route) = search.take() {
            let Search { duel, game } = &mut route;
            let turn = take_turn(work / RIVAL_SHARE, limits, |limits| game.advance(duel, max_depth, limits))?;
            depth = game.rounds();
            if let Some(proof) = route.proof(limits)? {
                let finding = Finding { route: Route::Search, duel: route.duel, proof, shown: None };
                return Ok(Outcome::Decided(Box::new(finding)));
            }
            match turn {
                Ok(Some(())) => {}
                Ok(None) => search = Some(route),
                Err(error) => search_limit = Some(error),
            }
        }
        if sizes.is_worth_unfolding(both_ways, has_exact) {
            if let Some(specs) = sizes.advance(work / RIVAL_SHARE, limits)? {
                return Ok(Outcome::Finite(specs));
            }
        } else if exact.is_none() && search.is_none() {
            return Err(unknown(depth, exact_limit.or(search_limit)));
        }
        work = work.saturating_mul(2);
    }
}

fn unknown(depth: usize, limit: Option<Error>) -> Error {
    let searched = format!("the attacker cannot win in {depth} round{}", if depth == 1 { "" } else { "s" });
    match limit {
        Some(error) => error.with_remark(&searched),
        None => Error::limit(format!("the answer is unknown: {searched}, and no exact method applies to these sides"))
            .help("--max-depth searches further; if the sides are finite, raise --max-states"),
    }
    .with_depth(depth)
}

/// What a solver instance is made from.
pub enum Plan<'a> {
    /// Two finite sides.
    Finite([&'a Spec; 2]),
    /// The game on stacks, with the sides that are stacked.
    Stacks([bool; 2]),
}

/// Chooses the instance. Where saturation applies, only sides that unfold quickly count as finite.
pub fn plan<'a>(sides: [Side<'a>; 2], limits: &Limits) -> Result<Plan<'a>> {
    let (mut sizes, mut work) = (Sizes::new(sides), FIRST_TURN);
    if !sides.iter().all(|side| side.is_plain()) {
        return sizes.insist(limits).map(Plan::Finite);
    }
    loop {
        if let Some(specs) = sizes.advance(work, limits)? {
            return Ok(Plan::Finite(specs));
        }
        if let Some(stacked) = sizes.stacked() {
            return Ok(Plan::Stacks(stacked));
        }
        if !sizes.is_worth_unfolding(false, false) {
            return Err(Error::input(
                "there is no solver instance for these sides: one needs both finite, one finite and one without `|`, \
                 or two visibly pushdown systems",
            )
            .help("leave out --emit, --solver and --solution"));
        }
        work = work.saturating_mul(2);
    }
}
