//! The least slacks that suffice, as a greatest fixed point of antichains (Chatterjee, Randour and Raskin, "Strategy
//! Synthesis for Multi-dimensional Quantitative Objectives").
//!
//! At first no node needs anything. Back over a step a need rises by what the step drains, and a vector with an entry
//! above the bound is dropped. What remains wins, and whatever wins remains if the bound is large enough.
//!
//! A cycle that can be kept up often needs far less slack than the way to it. So the sets that are stable under a small
//! bound go on to *grow*, by the same step without a bound. They win at every moment of that, and the search can stop as
//! soon as they hold the start.

use indexmap::IndexSet;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_model::weight_logic::linear::{Arena, Credit, FREE};
use maymust_model::{Id, StateId};
use rustc_hash::FxBuildHasher;

use super::antichain::is_below;
use super::fixpoint::{Board, Fixpoint};
use super::game::Arc;

pub struct Wins {
    pub bound: i64,
    fixpoint: Fixpoint,
    /// The entries of all sets.
    size: usize,
}

impl Wins {
    pub fn new(board: &Board, bound: i64) -> Self {
        Self::known(vec![vec![0; board.antichains.dimension]; board.game.node_count()], bound)
    }

    /// With sets that are to shrink to the fixed point, or that are known to win.
    pub fn known(sets: Vec<Vec<i64>>, bound: i64) -> Self {
        Self { bound, size: sets.iter().map(Vec::len).sum(), fixpoint: Fixpoint::new(sets) }
    }

    pub fn covers(&self, board: &Board, node: usize, vector: &[i64]) -> bool {
        board.antichains.covers(&self.fixpoint.sets[node], vector)
    }

    pub fn covers_starts(&self, board: &Board, start: &[i64]) -> bool {
        (0..board.game.starts).all(|node| self.covers(board, node, start))
    }

    /// The union of these stable sets with the `proved` ones, ready to grow.
    pub fn with(self, proved: Option<&Self>, board: &Board, limits: &Limits) -> Result<Self> {
        let (mut sets, mut union) = (self.fixpoint.sets, Vec::new());
        for (set, other) in sets.iter_mut().zip(proved.iter().flat_map(|proved| &proved.fixpoint.sets)) {
            board.antichains.combine(true, [set, other], &mut union, limits)?;
            set.clone_from(&union);
        }
        Ok(Self::known(sets, FREE))
    }

    /// Goes on until the sets are stable.
    pub fn shrink(&mut self, board: &Board, limits: &Limits) -> Result<()> {
        self.run(board, None, limits)
    }

    /// Goes on from sets that win, until they are stable or hold `start`.
    pub fn grow(&mut self, board: &Board, start: &[i64], limits: &Limits) -> Result<()> {
        if self.covers_starts(board, start) { Ok(()) } else { self.run(board, Some(start), limits) }
    }

    fn run(&mut self, board: &Board, goal: Option<&[i64]>, limits: &Limits) -> Result<()> {
        let (tops, none) = (
            Vec::from_iter(board.scaled(self.bound).into_iter().zip(&board.caps).map(|(top, &cap)| top.min(cap))),
            vec![0; board.caps.len()],
        );
        let back = |row: usize, need: i64, gain: i64| Some((need - gain).max(0)).filter(|&need| need <= tops[row]);
        while let Some(node) = self.fixpoint.next() {
            self.fixpoint.evaluate((board, node), (true, &none), back, limits)?;
            self.size = self.size + self.fixpoint.result.len() - self.fixpoint.sets[node].len();
            limits.check(Limit::Product, self.size, "the list of sufficient slacks")?;
            let is_start = self.fixpoint.commit(board) && node < board.game.starts;
            if is_start && goal.is_some_and(|start| self.covers(board, node, start) && self.covers_starts(board, start))
            {
                break;
            }
        }
        Ok(())
    }

    /// The points that a play from `start` needs, as rules. The sets must be known to win, and hold `start`.
    pub fn rules(&self, arena: &Arena, board: &Board, start: &[i64], limits: &Limits) -> Result<Vec<Credit>> {
        let (game, dimension, unfounded) =
            (&board.game, board.antichains.dimension, || Error::solver("a win has no move"));
        let points = |node: usize| self.fixpoint.sets[node].chunks_exact(dimension);
        let fitting = |node: usize, slacks: &[i64], reached: &IndexSet<(usize, usize), FxBuildHasher>| {
            // A point that has a rule already keeps the strategy small.
            let mut fitting =
                points(node).enumerate().filter(|(_, need)| is_below(need, slacks)).map(|it| (node, it.0));
            fitting.clone().find(|point| reached.contains(point)).or_else(|| fitting.next())
        };
        let (mut reached, mut rules, mut after, mut next) = (IndexSet::default(), Vec::new(), Vec::new(), Vec::new());
        for node in 0..game.starts {
            reached.insert(fitting(node, start, &reached).ok_or_else(unfounded)?);
        }
        while let Some(&(node, index)) = reached.get_index(rules.len()) {
            limits.check_time()?;
            let need = points(node).nth(index).ok_or_else(unfounded)?;
            let mut is_safe = |arcs: &&[Arc]| {
                next.clear();
                next.extend(arcs.iter().map_while(|&arc| {
                    after.clear();
                    after.extend(need.iter().zip(board.gains(arc)).map(|(need, gain)| need + gain));
                    fitting(arc.target()?, &after, &reached)
                }));
                next.len() == arcs.len()
            };
            let mut options = game.options(node).map(|option| &game.arcs[game.arcs_of(option)]);
            let (arcs, state) = (options.find(|arcs| is_safe(arcs)).ok_or_else(unfounded)?, game.state(node));
            let choice = arena.offer(StateId::new(state as usize)).0.then(|| arcs[0].position);
            let next = next.iter().map(|&point| reached.insert_full(point).0 as u32).collect();
            rules.push(Credit { state, needs: board.rows(node, need.iter().copied()), choice, next });
        }
        Ok(rules)
    }
}
