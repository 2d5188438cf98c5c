//! Markings packed into words, end to end. Each slot has as many bits as its values have needed so far.

use super::slots::Slots;
use crate::net::{Marking, marking_name};
use crate::spec::Naming;
use crate::{Id, Names, PlaceId, StateId};

/// Where a slot lies in a packed marking. No slot lies across two words.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    word: usize,
    shift: u32,
    /// The largest value that fits: a mask of ones.
    pub most: u64,
}

impl Field {
    #[inline]
    pub fn get(self, packed: &[u64]) -> u64 {
        packed[self.word] >> self.shift & self.most
    }

    #[inline]
    pub fn set(self, packed: &mut [u64], value: u64) {
        packed[self.word] = packed[self.word] & !(self.most << self.shift) | value << self.shift;
    }
}

/// A field for each slot with room for its entry of `largest`, and the number of words that they take.
fn lay_out(largest: &[u64]) -> (Vec<Field>, usize) {
    let (mut word, mut used) = (0, 0);
    let field = |&value: &u64| {
        let bits = value.max(1).ilog2() + 1;
        if used + bits > u64::BITS {
            (word, used) = (word + 1, 0);
        }
        used += bits;
        Field { word, shift: used - bits, most: u64::MAX >> (u64::BITS - bits) }
    };
    let fields = largest.iter().map(field).collect();
    (fields, word + 1)
}

/// The markings of a graph, by their numbers.
#[derive(Debug)]
pub(crate) struct Store {
    pub(super) slots: Slots,
    pub(super) fields: Vec<Field>,
    /// The words of one marking.
    pub(super) width: usize,
    pub(super) words: Vec<u64>,
    names: Names<PlaceId>,
}

impl Store {
    /// A store that holds `start`, with its counts lowered to their cut-offs.
    pub(super) fn new(slots: Slots, names: Names<PlaceId>, start: &Marking) -> Self {
        // Tokens tend to spread, so each counter starts with room for the largest initial count, unless that is large.
        let usual = start.iter().map(|entry| entry.1).max().unwrap_or(0).min(15);
        let room = |slot: usize| match slot < slots.machines {
            true => slots.places[slot].len() as u64 - 1,
            false => usual.max(start.tokens(slots.places[slot][0])).min(slots.cuts[slot]),
        };
        let (fields, width) = lay_out(&Vec::from_iter((0..slots.places.len()).map(room)));
        let mut words = vec![0; width];
        slots.values(start).for_each(|(slot, value)| fields[slot].set(&mut words, value.min(slots.cuts[slot])));
        Self { slots, fields, width, words, names }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.words.len() / self.width
    }

    #[inline]
    pub(super) fn packed(&self, node: usize) -> &[u64] {
        &self.words[node * self.width..][..self.width]
    }

    /// Packs all markings again, so that each slot has room for its entry of `largest`.
    pub(super) fn repack(&mut self, largest: &[u64]) {
        let (fields, width) = lay_out(largest);
        let mut words = vec![0; self.len() * width];
        for (old, new) in self.words.chunks(self.width).zip(words.chunks_mut(width)) {
            self.fields.iter().zip(&fields).for_each(|(from, to)| to.set(new, from.get(old)));
        }
        (self.fields, self.width, self.words) = (fields, width, words);
    }

    #[inline]
    pub(super) fn tokens(&self, node: usize, place: PlaceId) -> u64 {
        let Some((slot, position)) = self.slots.location[place.index()] else { return 0 };
        let value = self.fields[slot].get(self.packed(node));
        if slot < self.slots.machines { u64::from(value == position) } else { value }
    }

    pub(super) fn marking(&self, node: usize) -> Marking {
        let entry = |(slot, field): (usize, &Field)| match (field.get(self.packed(node)), &self.slots.places[slot]) {
            (position, places) if slot < self.slots.machines => (places[position as usize], 1),
            (count, places) => (places[0], count),
        };
        self.fields.iter().enumerate().map(entry).collect()
    }

    /// Whether the marking of `node` covers that of `other`.
    pub(super) fn covers(&self, node: usize, other: usize) -> bool {
        let (ours, theirs) = (self.packed(node), self.packed(other));
        let (machines, counters) = self.fields.split_at(self.slots.machines);
        machines.iter().all(|field| field.get(ours) == field.get(theirs))
            && counters.iter().all(|field| field.get(ours) >= field.get(theirs))
    }
}

impl Naming for Store {
    fn name(&self, state: StateId) -> String {
        marking_name(&self.names, &self.marking(state.index())).to_string()
    }
}
