//! In how many rounds birefinement tells two states of finite sides apart, which guides the shortest attack.
//!
//! Each round splits the blocks by the blocks that their states' steps enter. Only the predecessors of states that moved
//! are looked at again. A new block remembers the block that it left and the round, so the blocks form a tree, and two
//! states part where their paths in it do.

use indexmap::IndexMap;
use maymust_base::{Limit, Limits, Result};
use maymust_model::rewrite::{Sides, TermStep};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::bisimulation::grouped::Grouped;
use crate::bounded_game::Pair;

#[derive(Clone, Copy)]
struct Block {
    parent: u32,
    round: u32,
    size: usize,
}

/// The blocks of the states of two specifications, which are numbered one after another.
pub(super) struct Levels {
    left_count: u32,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
}

impl Levels {
    /// Splits until an initial state has no partner, or nothing changes. Both sides must be specifications.
    pub fn new(sides: &mut Sides, limits: &Limits) -> Result<Self> {
        let counts = sides.given.map(|side| side.spec().map_or(0, |spec| spec.state_count() as u32));
        let states = (0..2).flat_map(|side| (0..counts[side]).map(move |state| (side, state)));
        let blocks = vec![Block { parent: 0, round: 0, size: 0 }];
        let mut levels = Self { left_count: counts[0], block_of: Vec::new(), blocks };
        let (mut by_labels, mut own, mut steps, mut starts) = (FxHashMap::default(), Vec::new(), Vec::new(), vec![0]);
        for (side, state) in states {
            let block = *by_labels.entry(sides.labels(side, state)).or_insert_with(|| levels.add(0, 0, 0));
            levels.blocks[block as usize].size += 1;
            levels.block_of.push(block);
            sides.steps(side, state, &mut own, limits)?;
            steps.extend(own.iter().map(|step| TermStep { target: step.target + side as u32 * counts[0], ..*step }));
            starts.push(steps.len());
        }
        let steps_of = |state: u32| &steps[starts[state as usize]..starts[state as usize + 1]];
        let mut stale: Vec<_> = (0..counts[0] + counts[1]).collect();
        let edges = stale.iter().flat_map(|&state| steps_of(state).iter().map(move |step| (step.target, state)));
        let sources = Grouped::new(stale.len(), edges);
        let mut round = 0;
        while !stale.is_empty() && levels.pairs_all(&sides.initial) {
            limits.check_time()?;
            limits.check(Limit::Product, levels.blocks.len(), "the partition")?;
            round += 1;
            let mut groups = IndexMap::<_, Vec<u32>, FxBuildHasher>::default();
            for &state in &stale {
                let lift = |step: &TermStep| TermStep { target: levels.block_of[step.target as usize], ..*step };
                let mut signature: Vec<_> = steps_of(state).iter().map(lift).collect();
                TermStep::merge(&mut signature);
                groups.entry((levels.block_of[state as usize], signature)).or_default().push(state);
            }
            let mut groups: Vec<_> = groups.into_iter().map(|((block, _), members)| (block, members)).collect();
            // From the smallest, so that the largest stays in a block that has only stale states.
            groups.sort_by_key(|(_, members)| members.len());
            stale.clear();
            for (block, members) in groups {
                if members.len() < levels.blocks[block as usize].size {
                    levels.blocks[block as usize].size -= members.len();
                    let fresh = levels.add(block, round, members.len());
                    members.iter().for_each(|&state| levels.block_of[state as usize] = fresh);
                    stale.extend(members.iter().flat_map(|&state| sources.get(state)));
                }
            }
            stale.sort_unstable();
            stale.dedup();
        }
        Ok(levels)
    }

    fn add(&mut self, parent: u32, round: u32, size: usize) -> u32 {
        self.blocks.push(Block { parent, round, size });
        self.blocks.len() as u32 - 1
    }

    fn block(&self, side: usize, state: u32) -> u32 {
        self.block_of[(state + side as u32 * self.left_count) as usize]
    }

    fn pairs_all(&self, initial: &[Vec<u32>; 2]) -> bool {
        let blocks = |side: usize| initial[side].iter().map(|&state| self.block(side, state)).collect::<FxHashSet<_>>();
        blocks(0) == blocks(1)
    }

    /// The round in which the two states parted. It is 0 if their labels differ.
    pub fn parting(&self, pair: Pair) -> Option<u32> {
        let (mut blocks, mut round) = ([0, 1].map(|side| self.block(side, pair[side])), None);
        while blocks[0] != blocks[1] {
            blocks.sort_unstable();
            let younger = self.blocks[blocks[1] as usize];
            (blocks[1], round) = (younger.parent, Some(younger.round));
        }
        round
    }
}
