//! What the searches for the keeper's wins and for its losses share: a set of vectors at each node, and a work list.
//!
//! The vectors have an entry for each row that the nodes do not track. A search can be interrupted by the end of its
//! work and taken up again, since a node leaves the list only after its new set is complete.

use std::collections::VecDeque;

use maymust_base::{Limits, Result};
use maymust_model::weight_logic::linear::{Arena, FREE, Slacks};

use super::antichain::Antichains;
use super::game::{Arc, SlackGame, UNTRACKED};

/// The units of work for looking up the set at the end of an arc, which is mostly a cache miss.
const ARC_WORK: usize = 16;

/// A game with the rows that the vectors follow.
pub struct Board {
    pub game: SlackGame,
    pub followed: Vec<usize>,
    /// If no row is followed, the vectors have one entry that no step changes.
    pub antichains: Antichains,
    pub caps: Vec<i64>,
    gains: Vec<i64>,
    units: Vec<i64>,
    predecessors: Vec<Vec<u32>>,
}

impl Board {
    pub fn new(arena: &Arena, slacks: &Slacks, tracked: &[i64], limits: &Limits) -> Result<Self> {
        let game = SlackGame::new(arena, slacks, tracked, limits)?;
        let mut predecessors = vec![Vec::new(); game.node_count()];
        for node in 0..game.node_count() {
            game.arcs_from(node)
                .iter()
                .filter_map(|arc| arc.target())
                .for_each(|it| predecessors[it].push(node as u32));
        }
        let followed = Vec::from_iter((0..game.rows).filter(|&row| tracked[row] == UNTRACKED));
        let antichains = Antichains { dimension: followed.len().max(1) };
        let mut board =
            Self { game, followed, antichains, caps: Vec::new(), gains: Vec::new(), units: Vec::new(), predecessors };
        board.caps = board.vector(&slacks.caps);
        board.gains = board.game.gains.chunks_exact(board.game.rows).flat_map(|gains| board.vector(gains)).collect();
        board.units = (0..antichains.dimension).map(|row| board.unit(row)).collect();
        if board.followed.is_empty() {
            board.caps = vec![FREE];
        }
        Ok(board)
    }

    /// For each followed row, `steps` times a short step of it. Rows may be in very different units, and a bound that is
    /// far too high for one would take long to reach.
    pub fn scaled(&self, steps: i64) -> Vec<i64> {
        self.units.iter().map(|unit| unit.saturating_mul(steps).min(1 << 61)).collect()
    }

    /// The lower quartile of the sizes of the gains of a followed row, without those that are 0.
    fn unit(&self, row: usize) -> i64 {
        let gains = self.gains.iter().skip(row).step_by(self.antichains.dimension);
        let mut sizes = Vec::from_iter(gains.map(|gain| gain.abs()).filter(|&size| size > 0));
        sizes.sort_unstable();
        sizes.get(sizes.len() / 4).copied().unwrap_or(1)
    }

    /// The entries of the followed rows.
    pub fn vector(&self, rows: &[i64]) -> Vec<i64> {
        if self.followed.is_empty() { vec![0] } else { self.followed.iter().map(|&row| rows[row]).collect() }
    }

    /// The slacks of all rows at `node`, where `vector` has those of the followed ones.
    pub fn rows(&self, node: usize, vector: impl IntoIterator<Item = i64>) -> Vec<i64> {
        let mut rows = self.game.slacks(node).to_vec();
        self.followed.iter().zip(vector).for_each(|(&row, entry)| rows[row] = entry);
        rows
    }

    #[inline]
    pub fn gains(&self, arc: Arc) -> &[i64] {
        &self.gains[arc.effect as usize * self.antichains.dimension..][..self.antichains.dimension]
    }
}

pub struct Fixpoint {
    pub sets: Vec<Vec<i64>>,
    /// The set that [`Self::evaluate`] found.
    pub result: Vec<i64>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    scratch: [Vec<i64>; 3],
}

impl Fixpoint {
    pub fn new(sets: Vec<Vec<i64>>) -> Self {
        let (result, queue, is_queued, scratch) = Default::default();
        let mut fixpoint = Self { sets, result, queue, is_queued, scratch };
        fixpoint.queue_all();
        fixpoint
    }

    /// Nodes are numbered away from the start, and news travels towards it.
    pub fn queue_all(&mut self) {
        (self.queue, self.is_queued) = ((0..self.sets.len() as u32).rev().collect(), vec![true; self.sets.len()]);
    }

    /// The node to evaluate next, unless the sets are stable.
    pub fn next(&self) -> Option<usize> {
        self.queue.front().map(|&node| node as usize)
    }

    /// The vectors from which one side can force the play into its sets in one round. That side's choices unite, and
    /// the other's intersect. `back` takes an entry back over a gain, and `all` is the least vector.
    #[inline]
    pub fn evaluate(
        &mut self,
        (board, node): (&Board, usize),
        (is_keepers, all): (bool, &[i64]),
        back: impl Fn(usize, i64, i64) -> Option<i64>,
        limits: &Limits,
    ) -> Result<()> {
        let ([of_option, of_arc, spare], mut work) = (&mut self.scratch, 0);
        let fold = |unite, is_first, sum: &mut Vec<i64>, part: &mut Vec<i64>, spare: &mut Vec<i64>| match is_first {
            true => Ok(part).map(|part| std::mem::swap(sum, part)),
            false => board.antichains.combine(unite, [sum, part], spare, limits).map(|()| std::mem::swap(sum, spare)),
        };
        for (index, option) in board.game.options(node).enumerate() {
            of_option.clear();
            of_option.extend(if is_keepers { all } else { &[] });
            for (index, &arc) in board.game.arcs[board.game.arcs_of(option)].iter().enumerate() {
                let gains = board.gains(arc);
                match arc.target() {
                    Some(target) => {
                        board.antichains.map(&self.sets[target], |row, it| back(row, it, gains[row]), of_arc)
                    }
                    None => (if is_keepers { &[] } else { all }).clone_into(of_arc),
                }
                work +=
                    ARC_WORK + of_arc.len() * if all.len() > 2 { of_arc.len() / all.len() / all.len() + 1 } else { 1 };
                fold(!is_keepers, index == 0, of_option, of_arc, spare)?;
            }
            fold(is_keepers, index == 0, &mut self.result, of_option, spare)?;
        }
        limits.spend(work + 1)?;
        limits.check_time()
    }

    /// Stores the result for the next node. Says whether its set changed.
    pub fn commit(&mut self, board: &Board) -> bool {
        let Some(node) = self.queue.pop_front().map(|node| node as usize) else { return false };
        self.is_queued[node] = false;
        if board.antichains.dimension > 2 {
            board.antichains.sort(&mut self.result);
        }
        if self.sets[node] == self.result {
            return false;
        }
        self.sets[node].clone_from(&self.result);
        for &source in &board.predecessors[node] {
            if !std::mem::replace(&mut self.is_queued[source as usize], true) {
                self.queue.push_back(source);
            }
        }
        true
    }
}
