//! `AG` and `EG` of a conjunction of inequalities: can the keeper keep the slack of each at 0 or more?
//!
//! Each row alone is an energy game, which is tried first, as are a few sums of rows. Under `AG` that is all, but for
//! weak bounds. Otherwise the searches for wins and for losses take turns, measured in work, and double their bounds. One
//! of them ends, unless some slack may start as high as the keeper likes. A third search covers that case.

mod antichain;
mod drain;
mod fixpoint;
mod game;
mod hopeless;
mod losses;
mod ranking;
mod sums;
mod wins;

use maymust_base::{Error, ErrorKind, Limit, Limits, Result, unless_too_large};
use maymust_model::weight_logic::Quantifier;
use maymust_model::weight_logic::linear::{Arena, Credits, FREE, Slacks, Threat, Threats, modest};
use rustc_hash::FxHashMap;

use drain::Drain;
use fixpoint::Board;
use game::{UNTRACKED, opposite};
use losses::Losses;
use ranking::Edge;
use sums::Sums;
use wins::Wins;

const FIRST_BOUND: i64 = 4;
/// Clipped vectors would take long to climb to a start above this, so it is also tried as if it were infinite.
const HIGH_START: i64 = 1 << 10;
/// For the first turns, the multiples of one row and of all others in sums that the attacker may be able to drain.
const SKEWS: [&[(i64, i64)]; 4] = [&[], &[(2, 1)], &[(1, 4), (3, 2)], &[(3, 1), (8, 1)]];
/// The work that the sums of rows may take before the other searches start, about a third of a second.
const HEAD_START: usize = 1 << 24;

/// The winner's strategy.
pub enum Outcome {
    Kept(Vec<Credits>),
    Broken(Threats),
}

/// Answers questions about one arena and one list of rows. What does not depend on the start is kept between them.
pub struct SlackSolver<'a> {
    arena: Arena<'a>,
    drains: FxHashMap<Vec<i64>, (Board, Drain)>,
    last: Option<Searches>,
}

/// The searches on one board.
struct Searches {
    /// The rows with their caps, and the starts of those that are tracked.
    key: Slacks,
    board: Board,
    /// Sets that are known to win: those that were stable under some bound, and what has grown from them.
    proved: Option<Wins>,
    /// The sets that shrink under the next bound. This search and the next are `None` once they have reached a limit.
    wins: Option<Wins>,
    losses: Option<Losses>,
}

fn doubled(bound: i64) -> Result<i64> {
    if bound < 1 << 61 { Ok(2 * bound) } else { Err(Error::limit("the slacks outgrow 64 bits")) }
}

impl<'a> SlackSolver<'a> {
    pub fn new(arena: Arena<'a>) -> Self {
        Self { arena, drains: FxHashMap::default(), last: None }
    }

    pub fn decide(&mut self, slacks: &Slacks, limits: &Limits) -> Result<Outcome> {
        let rows = Vec::from_iter(0..slacks.rows.len());
        let group_size = if self.arena.quantifier == Quantifier::All { 1 } else { rows.len() };
        // A row that is decided alone needs its energy game, so that game cannot wait.
        let mut sums = Sums::first(slacks, self.arena.quantifier, if group_size > 1 { HEAD_START } else { usize::MAX });
        if let Some(threats) = self.refute_by(slacks, &mut sums, limits)? {
            return Ok(Outcome::Broken(threats));
        }
        let mut parts = Vec::new();
        for group in rows.chunks(group_size) {
            match self.decide_rows(slacks, group, &mut sums, limits) {
                Ok(Outcome::Kept(credits)) => parts.extend(credits),
                Err(error) if error.kind() == ErrorKind::Limit => {
                    sums.allowed = usize::MAX;
                    return self.refute_by(slacks, &mut sums, limits)?.map(Outcome::Broken).ok_or(error);
                }
                other => return other,
            }
        }
        Ok(Outcome::Kept(parts))
    }

    /// Decides the conjunction of `rows`. A single row must be one that can be kept if its cap is ignored.
    fn decide_rows(&mut self, all: &Slacks, rows: &[usize], sums: &mut Sums, limits: &Limits) -> Result<Outcome> {
        let units = all.units(rows);
        let slacks = all.combined(&units)?;
        let kept = |rules| Outcome::Kept(vec![Credits { rows: rows.to_vec(), rules }]);
        if let [only] = &units[..] {
            let (board, drain) = &self.drains[only];
            let sets =
                drain.needs.iter().map(|need| need.iter().copied().map(modest).collect()).collect::<Result<_>>()?;
            let rules = Wins::known(sets, FREE).rules(&self.arena, board, &slacks.start, limits)?;
            if rules.iter().all(|rule| rule.needs[0] <= slacks.caps[0]) {
                return Ok(kept(rules));
            }
        }
        let mut searches = self.searches(&slacks, limits)?;
        let (start, arcs) = (searches.board.vector(&slacks.start), searches.board.game.arcs.len());
        let most = limits.bound(Limit::Product).saturating_mul(8).saturating_add(arcs * 2048);
        let mut work = 4096 + 64 * arcs;
        let (mut hopeless_bound, mut skews) =
            (start.iter().any(|&slack| slack > HIGH_START).then_some(1), SKEWS.iter());
        let outcome = loop {
            searches.seek_wins(&start, work, limits)?;
            let Searches { board, proved, wins, losses, .. } = &mut searches;
            if let Some(proved) = proved.as_ref().filter(|proved| proved.covers_starts(board, &start)) {
                break kept(proved.rules(&self.arena, board, &start, limits)?);
            }
            let mut threats = take_turn(losses, work / 2, limits, |losses, turn| {
                let node = losses.run(board, &start, turn)?;
                losses.threats(board, node, &start, limits)
            })?;
            if threats.is_none() {
                threats = take_turn(&mut hopeless_bound, work, limits, |bound, turn| {
                    loop {
                        match hopeless::search(&self.arena, &slacks, board, *bound, turn)? {
                            Some(threats) => return Ok(threats),
                            None => *bound = doubled(*bound)?,
                        }
                    }
                })?;
            }
            if let Some(threats) = threats {
                break Outcome::Broken(ranked(all, units, threats, limits)?);
            }
            for &(heavy, light) in skews.next().copied().unwrap_or_default() {
                let sum = |favourite: &usize| {
                    let mut multiples = vec![0; all.rows.len()];
                    board
                        .followed
                        .iter()
                        .for_each(|row| multiples[rows[*row]] = if row == favourite { heavy } else { light });
                    multiples
                };
                sums.waiting.extend(board.followed.iter().filter(|_| board.followed.len() > 1).map(sum));
            }
            sums.allowed = sums.allowed.saturating_add(work);
            if let Some(threats) = self.refute_by(all, sums, limits)? {
                break Outcome::Broken(threats);
            }
            work = work.saturating_mul(2);
            if work > most || (wins.is_none() && losses.is_none() && hopeless_bound.is_none()) {
                return Err(Error::limit("the search for sufficient slacks takes more work or room than is allowed")
                    .help("raise the limit with --max-product, or use larger units"));
            }
        };
        self.last = Some(searches);
        Ok(outcome)
    }

    /// Two opposite rows confine a sum, which goes into the nodes if that leaves the game small enough.
    fn searches(&mut self, slacks: &Slacks, limits: &Limits) -> Result<Searches> {
        let (mut tracked, mut key) = (vec![UNTRACKED; slacks.rows.len()], slacks.clone());
        let mut size = self.arena.flat.all_steps().len() + self.arena.flat.state_count();
        for (row, other) in (0..slacks.rows.len()).filter_map(|row| Some((row, opposite(slacks, row)?))) {
            let width = usize::try_from(slacks.start[row].saturating_add(slacks.start[other])).unwrap_or(usize::MAX);
            let larger = size.saturating_mul(width.saturating_add(1));
            if tracked[row] == UNTRACKED && width < 1 << 12 && larger <= limits.bound(Limit::Product) / 8 {
                (tracked[row], tracked[other], size) = (FREE, FREE, larger);
            }
        }
        (0..tracked.len()).filter(|&row| tracked[row] == UNTRACKED).for_each(|row| key.start[row] = -1);
        if let Some(last) = self.last.take().filter(|last| last.key == key) {
            return Ok(last);
        }
        let board = Board::new(&self.arena, slacks, &tracked, limits)?;
        let (wins, losses) = (Some(Wins::new(&board, FIRST_BOUND)), Some(Losses::new(&board, FIRST_BOUND)));
        Ok(Searches { key, proved: None, wins, losses, board })
    }
}

impl Searches {
    /// Gives a turn to the sets that shrink, and half a turn to those that grow, unless `start` is known to win.
    fn seek_wins(&mut self, start: &[i64], work: usize, limits: &Limits) -> Result<()> {
        let Self { board, proved, wins, .. } = self;
        take_turn(wins, work, limits, |wins, turn| {
            while !proved.as_ref().is_some_and(|proved| proved.covers_starts(board, start)) {
                wins.shrink(board, turn)?;
                let stable = std::mem::replace(wins, Wins::new(board, doubled(wins.bound)?));
                *proved = Some(stable.with(proved.as_ref(), board, limits)?);
            }
            Ok(())
        })?;
        take_turn(proved, work / 2, limits, |proved, turn| proved.grow(board, start, turn)).map(drop)
    }
}

/// Lets a search go on for some work. One that reaches a limit of size is dropped.
fn take_turn<S, T>(
    search: &mut Option<S>,
    work: usize,
    limits: &Limits,
    go_on: impl FnOnce(&mut S, &Limits) -> Result<T>,
) -> Result<Option<T>> {
    let Some(state) = search else { return Ok(None) };
    let outcome = unless_too_large(limits.within_work(work, |turn| go_on(state, turn)))?;
    if outcome.is_none() {
        *search = None;
    }
    Ok(outcome.flatten())
}

/// The evidence for `threats`, which are about these combinations of the rows.
fn ranked(slacks: &Slacks, combinations: Vec<Vec<i64>>, threats: Vec<Threat>, limits: &Limits) -> Result<Threats> {
    let (sums, mut ends, mut gains) = (slacks.combined(&combinations)?, Vec::new(), Vec::new());
    for (source, reply) in
        threats.iter().enumerate().flat_map(|(at, it)| it.replies.iter().map(move |reply| (at, reply)))
    {
        if let Some(target) = reply.next {
            ends.push((source, target as usize));
            (0..sums.rows.len()).try_for_each(|row| sums.gain(row, &reply.values).map(|gain| gains.push(gain)))?;
        }
    }
    let edges = ends.into_iter().zip(gains.chunks_exact(sums.rows.len()));
    let edges = Vec::from_iter(edges.map(|((source, target), gains)| Edge { source, target, gains }));
    let ranking = ranking::rank(threats.len(), &edges, limits)?;
    let ranking = ranking.map_err(|_| Error::solver("the opponent's strategy lets a play go on for ever"))?;
    Ok(Threats { combinations, threats, ranking })
}
