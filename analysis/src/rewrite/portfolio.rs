//! The choice of route. Only unfolding shows that a side is finite, so it takes turns with the other routes.

use maymust_base::{Error, ErrorKind, Limits, Result};
use maymust_model::Spec;
use maymust_model::rewrite::{Class, Side, System, Unfolding};
use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::saturation::Saturation;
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

/// What is known of the size of a side.
enum Size<'a> {
    Unfolding(Box<Unfolding<'a>>),
    Finite(&'a Spec),
    /// Infinite, or past a limit.
    TooLarge(Error),
}

struct Sizes<'a> {
    sides: [Side<'a>; 2],
    sizes: [Size<'a>; 2],
}

/// One turn of a route: its answer, or that it needs more work, or the size limit that has ended it.
fn take_turn<T>(work: usize, limits: &Limits, job: impl FnOnce(&Limits) -> Result<T>) -> Result<Result<Option<T>>> {
    match limits.within_work(work, job) {
        Err(error) if error.kind() != ErrorKind::Limit => Err(error),
        outcome => Ok(outcome),
    }
}

impl<'a> Sizes<'a> {
    fn new(sides: [Side<'a>; 2]) -> Self {
        let size = |side: Side<'a>| match side.system() {
            Some(system) => Size::Unfolding(Box::new(Unfolding::new(system))),
            None => Size::Finite(side.spec().expect("a side is a system or a specification")),
        };
        Self { sides, sizes: sides.map(size) }
    }

    /// Unfolds on, and returns both sides once they are finite.
    fn advance(&mut self, work: usize, limits: &Limits) -> Result<Option<[&'a Spec; 2]>> {
        for size in &mut self.sizes {
            let Size::Unfolding(unfolding) = size else { continue };
            match take_turn(work, limits, |limits| unfolding.advance(limits))? {
                Ok(Some(spec)) => *size = Size::Finite(spec),
                Ok(None) => {}
                Err(error) => *size = Size::TooLarge(error),
            }
        }
        Ok(if let [Size::Finite(left), Size::Finite(right)] = self.sizes { Some([left, right]) } else { None })
    }

    fn is_settled(&self) -> bool {
        !self.sizes.iter().any(|size| matches!(size, Size::Unfolding(_)))
    }

    /// A finite side whose opposite is a system of one of `classes`.
    fn finite_against(&self, classes: &[Class]) -> Option<usize> {
        (0..2).find(|&side| {
            matches!(self.sizes[side], Size::Finite(_))
                && self.sides[1 - side].system().is_some_and(|system| classes.contains(&system.class()))
        })
    }

    /// Which sides saturation takes as stacks, if it applies.
    fn stacked(&self) -> Option<[bool; 2]> {
        if are_visible(self.sides) {
            return Some([true; 2]);
        }
        self.finite_against(SEQUENTIAL).map(|finite| [finite == 1, finite == 0])
    }

    /// Unfolds both sides, of which one is a specification that only a finite system can be compared with.
    fn insist(mut self, limits: &Limits) -> Result<[&'a Spec; 2]> {
        self.advance(usize::MAX, limits)?.ok_or_else(|| {
            let cause = self.sizes.iter().find_map(|size| if let Size::TooLarge(it) = size { Some(it) } else { None });
            let cause = cause.map_or("", Error::message);
            Error::input(format!(
                "opposite a rewrite system that does not unfold, a specification must be an MTS without labels or spans; {cause}"
            ))
            .help("use only `may` and `must` with one transition each; if the system is finite, raise its limit")
        })
    }
}

const SEQUENTIAL: &[Class] = &[Class::Fsm, Class::Bpa, Class::Pda];
const CONTEXT_FREE: &[Class] = &[Class::Fsm, Class::Bpa, Class::Bpp, Class::Pa];

/// Whether both sides are sequential, and each action changes the length by one amount throughout both.
fn are_visible(sides: [Side; 2]) -> bool {
    let sequential = sides.map(|side| side.system().filter(|system| SEQUENTIAL.contains(&system.class())));
    let [Some(left), Some(right)] = sequential else { return false };
    let mut changes = FxHashMap::default();
    [left, right]
        .into_iter()
        .flat_map(System::effects)
        .all(|(it, change)| *changes.entry(it).or_insert(change) == change)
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
        let finite = sizes.finite_against(CONTEXT_FREE).filter(|_| both_ways);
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
                let Classes { duel, finite, rounds, reached, .. } = *solver;
                let reached =
                    holds.then(|| reached.into_iter().map(|(it, terms)| (it, Vec::from_iter(terms))).collect());
                Ok(Finding {
                    route: Route::Classes,
                    duel,
                    proof: Proof::Classes { finite, rounds, reached },
                    shown: None,
                })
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
        // Once a side is too large, unfolding the other helps only if an exact route can follow.
        let is_hopeless = |side: usize| {
            let is_tame = |class| SEQUENTIAL.contains(&class) || (both_ways && CONTEXT_FREE.contains(&class));
            matches!(sizes.sizes[side], Size::TooLarge(_))
                && (has_exact || !sides[side].system().map(System::class).is_some_and(is_tame))
        };
        if !sizes.is_settled() && !(0..2).any(is_hopeless) {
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
        if sizes.is_settled() {
            return Err(Error::input(
                "there is no solver instance for these sides: one needs both finite, one finite and one without `|`, \
                 or two visibly pushdown systems",
            )
            .help("leave out --emit, --solver and --solution"));
        }
        work = work.saturating_mul(2);
    }
}
