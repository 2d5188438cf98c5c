//! A refinement relation between two MTS, given as a bit matrix over blocks of states.
//!
//! All states of a block must have the same labels, and the same transitions up to the blocks of their targets. One
//! check of a pair of blocks then stands for all pairs of their states.

use maymust_base::{Limits, threads};
use maymust_model::{ActionId, ActionOrder, Id, Kind, Span, Spec};
use rayon::prelude::*;

use crate::format::Blocks;
use crate::{Check, ensure, invalid};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    /// The family of the action, which is numbered alike on both sides.
    family: u32,
    action: ActionId,
    span: Span,
    block: u32,
    is_optional: bool,
}

/// What the states of a block share. The steps are sorted.
#[derive(Debug, PartialEq)]
struct Block<'a> {
    labels: Vec<&'a str>,
    steps: Vec<Step>,
}

impl Block<'_> {
    fn steps_with(&self, family: u32) -> impl Iterator<Item = &Step> {
        let from = self.steps.partition_point(|step| step.family < family);
        self.steps[from..].iter().take_while(move |step| step.family == family)
    }
}

/// The blocks, which must be numbered by their first states.
fn blocks_of<'a>(spec: &'a Spec, block_of: &[u32], families: &[u32]) -> Check<Vec<Block<'a>>> {
    ensure(spec.kind() <= Kind::Mts, "blocks are evidence only for MTS")?;
    ensure(block_of.len() == spec.state_count(), "there is not one block for each state")?;
    let mut blocks = Vec::new();
    for (id, &number) in spec.state_ids().zip(block_of) {
        let state = spec.state(id);
        let steps = state.transitions.iter().map(|step| Step {
            family: families[step.action.index()],
            action: step.action,
            span: step.span,
            block: block_of[step.target.index()],
            is_optional: true,
        });
        let mut steps: Vec<_> = steps.collect();
        state.musts().for_each(|position| steps[position].is_optional = false);
        // A required step sorts before its optional twin, and stands for both.
        steps.sort_unstable();
        steps.dedup_by_key(|step| (step.action, step.span, step.block));
        let block = Block { labels: spec.label_names(id), steps };
        match blocks.get(number as usize) {
            Some(first) => ensure(*first == block, "two states of one block differ")?,
            None if number as usize == blocks.len() => blocks.push(block),
            None => return Err(invalid("the blocks are not numbered by their first states")),
        }
    }
    Ok(blocks)
}

/// The related blocks are a refinement relation, with a right initial state for each left one.
pub fn refines_by_blocks(left: &Spec, right: &Spec, Blocks { block_of, rows }: &Blocks, limits: &Limits) -> Check {
    let order = ActionOrder::new(left, right);
    let (ours, theirs) =
        (blocks_of(left, &block_of[0], order.families(0))?, blocks_of(right, &block_of[1], order.families(1))?);
    let fits = rows.len() == ours.len() && rows.iter().all(|row| row.len() == theirs.len().div_ceil(64));
    ensure(fits, "the matrix does not fit the blocks")?;
    let related = |s: u32, t: u32| rows[s as usize][t as usize / 64] >> (t % 64) & 1 == 1;
    let has_partner = |s: u32| right.initial().iter().any(|t| related(s, block_of[1][t.index()]));
    ensure(left.initial().iter().all(|s| has_partner(block_of[0][s.index()])), "an initial state is not related")?;

    let partners =
        |x: &Step, y: &Step| related(x.block, y.block) && x.span.refines(y.span) && order.is_inside(x.action, y.action);
    let matches = |s: &Block, t: &Block| {
        s.labels == t.labels
            && s.steps.iter().all(|x| t.steps_with(x.family).any(|y| partners(x, y)))
            && t.steps.iter().all(|y| y.is_optional || s.steps_with(y.family).any(|x| !x.is_optional && partners(x, y)))
    };
    let row_holds = |(row, s): (&Vec<u64>, &Block)| {
        let mut words = row.iter().zip(theirs.chunks(64)).filter(|(word, _)| **word != 0);
        let holds = |(word, blocks): (&u64, &[Block])| {
            blocks.iter().zip(0..).all(|(t, bit)| word >> bit & 1 == 0 || matches(s, t))
        };
        limits.check_time().map(|()| words.all(holds))
    };
    let all_hold = threads::in_parallel(limits, || {
        rows.par_iter().zip(&ours).map(row_holds).try_reduce(|| true, |a, b| Ok(a && b))
    })?;
    ensure(all_hold, "two blocks are related, but do not match")
}
