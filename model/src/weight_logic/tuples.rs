//! Vectors of whole numbers: a set that numbers them, and the points of a box.

use std::hash::BuildHasher;

use maymust_base::Result;
use rustc_hash::FxBuildHasher;

const EMPTY: u32 = u32::MAX;

/// Tuples of one length, numbered in the order in which they came. They lie end to end, so none is allocated alone.
#[derive(Clone, Debug)]
pub struct Tuples {
    width: usize,
    count: usize,
    entries: Vec<i64>,
    /// A hash table of numbers with linear probing, at most half full.
    slots: Vec<u32>,
}

impl Tuples {
    /// An empty set of tuples with `width` entries.
    pub fn new(width: usize) -> Self {
        Self { width, count: 0, entries: Vec::new(), slots: vec![EMPTY; 16] }
    }

    /// The number of tuples.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The tuple with this number.
    pub fn get(&self, number: usize) -> &[i64] {
        &self.entries[number * self.width..][..self.width]
    }

    /// All tuples, end to end.
    pub fn entries(&self) -> &[i64] {
        &self.entries
    }

    fn slot(&self, tuple: &[i64]) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = FxBuildHasher.hash_one(tuple) as usize & mask;
        while self.slots[slot] != EMPTY && self.get(self.slots[slot] as usize) != tuple {
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// The number of `tuple`, if it is in the set.
    pub fn find(&self, tuple: &[i64]) -> Option<usize> {
        Some(self.slots[self.slot(tuple)]).filter(|&number| number != EMPTY).map(|number| number as usize)
    }

    /// The number of `tuple`, which is added if it is new.
    pub fn insert(&mut self, tuple: &[i64]) -> usize {
        let slot = self.slot(tuple);
        if self.slots[slot] != EMPTY {
            return self.slots[slot] as usize;
        }
        self.slots[slot] = u32::try_from(self.count).expect("memory runs out before the numbers do");
        self.entries.extend_from_slice(tuple);
        self.count += 1;
        if self.count * 2 > self.slots.len() {
            self.slots = vec![EMPTY; self.slots.len() * 2];
            for number in 0..self.count {
                let slot = self.slot(self.get(number));
                self.slots[slot] = number as u32;
            }
        }
        self.count - 1
    }
}

/// The number of points in a box, which has a least and a greatest value on each side. It stops at `usize::MAX`.
pub fn volume(sides: &[(i64, i64)]) -> usize {
    let length = |&(low, high): &(i64, i64)| (i128::from(high) - i128::from(low) + 1).clamp(0, usize::MAX as i128);
    sides.iter().fold(1, |volume, side| volume.saturating_mul(length(side) as usize))
}

/// Visits the points of a box, the last entry changing fastest. `point` is scratch space.
pub fn for_each_point(
    sides: &[(i64, i64)],
    point: &mut Vec<i64>,
    mut visit: impl FnMut(&[i64]) -> Result<()>,
) -> Result<()> {
    if sides.iter().any(|(low, high)| low > high) {
        return Ok(());
    }
    point.clear();
    point.extend(sides.iter().map(|side| side.0));
    loop {
        visit(point)?;
        let Some(rising) = (0..sides.len()).rfind(|&side| point[side] < sides[side].1) else { return Ok(()) };
        point[rising] += 1;
        (rising + 1..sides.len()).for_each(|side| point[side] = sides[side].0);
    }
}
