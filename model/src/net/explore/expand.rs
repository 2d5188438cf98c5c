//! The steps from a range of nodes. This only reads the markings found so far, so ranges can run side by side.

use std::hash::Hasher;
use std::ops::Range;

use hashbrown::HashTable;
use maymust_base::{Limit, Limits, Result};
use rustc_hash::FxHasher;

use super::graph::Edge;
use super::slots::{Effect, Moves};
use super::store::Store;
use crate::Id;
use crate::net::Net;

/// The target of an edge whose marking is not stored yet.
pub(super) const UNKNOWN: u32 = u32::MAX;

#[inline]
pub(super) fn hash(packed: &[u64]) -> u64 {
    let mut hasher = FxHasher::default();
    // A product carries only upwards, so the shift lets the last fields of a word bear on all of the hash.
    packed.iter().for_each(|&word| hasher.write_u64(word ^ word >> 29));
    hasher.finish()
}

/// Compares word by word, which for so few words is quicker than the call that `==` makes.
#[inline]
pub(super) fn are_equal(one: &[u64], other: &[u64]) -> bool {
    one.iter().zip(other).all(|(ours, theirs)| ours == theirs)
}

/// The steps from some consecutive nodes.
#[derive(Default)]
pub(super) struct Expansion {
    /// For each node, where its edges end.
    pub ends: Vec<usize>,
    pub edges: Vec<Edge>,
    /// The packed markings of the [`UNKNOWN`] targets, in order.
    pub unknown: Vec<u64>,
    /// Slots with a value that does not fit. If there is any, the rest is incomplete.
    pub overflows: Vec<(usize, u64)>,
}

pub(super) struct Expander<'a> {
    pub net: &'a Net,
    pub moves: &'a Moves,
    pub store: &'a Store,
    pub table: &'a HashTable<u32>,
    pub limits: &'a Limits,
}

impl Expander<'_> {
    pub fn expand(&self, nodes: Range<usize>) -> Result<Expansion> {
        let Self { net, moves, store, table, .. } = *self;
        let mut found = Expansion::default();
        let (mut values, mut enabled, mut targets) = (vec![0; store.fields.len()], Vec::new(), Vec::new());
        for node in nodes {
            let packed = store.packed(node);
            values.iter_mut().zip(&store.fields).for_each(|(value, field)| *value = field.get(packed));
            self.list_enabled(&values, &mut enabled);
            if node == 0 && net.capacity().is_some() {
                // Only the start can be over the capacity in a place that a step leaves alone.
                let start = store.marking(0);
                enabled.retain(|&transition| net.fire(transition as usize, &start).is_some());
            }
            let first = found.edges.len();
            targets.clear();
            for &transition in &enabled {
                let (base, effects) = (targets.len(), &moves.effects[transition as usize]);
                targets.extend(packed.iter().copied());
                let is_sure = self.apply(effects, &values, &mut targets, base, &mut found.overflows)?
                    && !moves.is_blind[transition as usize];
                for offset in (base..targets.len()).step_by(store.width) {
                    let code = transition << 1 | u32::from(is_sure && offset == base);
                    found.edges.push(Edge { code, target: UNKNOWN });
                }
            }
            // The look-ups follow each other closely, so that their cache misses overlap.
            for (edge, target) in found.edges[first..].iter_mut().zip(targets.chunks_exact(store.width)) {
                match table.find(hash(target), |&other| are_equal(store.packed(other as usize), target)) {
                    Some(&known) => edge.target = known,
                    None => found.unknown.extend(target.iter().copied()),
                }
            }
            found.ends.push(found.edges.len());
            self.limits.check(Limit::Product, found.edges.len(), "the graph of markings")?;
        }
        Ok(found)
    }

    /// The transitions that some marking of the node with `values` enables, in order.
    fn list_enabled(&self, values: &[u64], enabled: &mut Vec<u32>) {
        let (slots, moves) = (&self.store.slots, self.moves);
        let allows = |&Effect { slot, takes, .. }: &Effect| match slot < slots.machines {
            true => values[slot] == takes,
            false => values[slot] >= takes || values[slot] == slots.cuts[slot],
        };
        enabled.clear();
        enabled.extend(&moves.by_first_input[slots.location.len()]);
        for (slot, &value) in values.iter().enumerate() {
            let place = match value {
                position if slot < slots.machines => slots.places[slot][position as usize],
                0 => continue,
                _ => slots.places[slot][0],
            };
            let candidates = moves.by_first_input[place.index()].iter();
            enabled.extend(candidates.filter(|&&transition| moves.effects[transition as usize].iter().all(allows)));
        }
        enabled.sort_unstable();
    }

    /// Turns the marking at `base` of `targets` into all that can follow it, the least first. A counter at its
    /// cut-off can have several next values, and a step past the capacity has no target.
    ///
    /// Gives whether the least marking of the node has the tokens for the step.
    #[inline]
    fn apply(
        &self,
        effects: &[Effect],
        values: &[u64],
        targets: &mut Vec<u64>,
        base: usize,
        overflows: &mut Vec<(usize, u64)>,
    ) -> Result<bool> {
        let Store { slots, fields, width, .. } = self.store;
        let (capacity, mut is_sure) = (self.net.capacity().map_or(u64::MAX, u64::from), true);
        for &Effect { slot, takes, gives } in effects {
            let (value, cut, field) = (values[slot], slots.cuts[slot], fields[slot]);
            let least = (value.saturating_sub(takes) + gives).min(cut);
            let most = if value == cut { cut } else { least };
            is_sure &= value >= takes;
            let is_dropped = least > capacity && slot >= slots.machines;
            if is_dropped || most > field.most {
                overflows.extend((!is_dropped).then_some((slot, most)));
                targets.truncate(base);
                break;
            }
            let end = targets.len();
            for next in least..most + 1 {
                let mut start = base;
                if next > least {
                    start = targets.len();
                    targets.extend_from_within(base..end);
                    self.limits.check(Limit::Product, targets.len(), "the graph of markings")?;
                }
                while start < targets.len() {
                    field.set(&mut targets[start..], next);
                    start += width;
                }
            }
        }
        Ok(is_sure)
    }
}
