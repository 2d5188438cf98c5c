//! A set of packed states that remembers their order.
//!
//! The hash table holds the states themselves and not their numbers, so that a look-up costs one cache miss. It probes
//! linearly, and is between a third and two thirds full.

/// The bit of a state's first word that is always set, which tells a state from an empty slot.
pub(super) const PRESENT: u64 = 1;

pub(super) struct StateTable {
    /// The words of a state.
    width: usize,
    /// The states in the order of their insertion.
    list: Vec<u64>,
    slots: Vec<u64>,
    /// The binary logarithm of the number of slots.
    bits: u32,
    count: usize,
}

impl StateTable {
    pub fn new(width: usize) -> Self {
        const FIRST_BITS: u32 = 6;
        Self { width, list: Vec::new(), slots: vec![0; width << FIRST_BITS], bits: FIRST_BITS, count: 0 }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn get(&self, index: usize) -> &[u64] {
        &self.list[index * self.width..][..self.width]
    }

    /// The first slot that `state` may be in.
    #[inline]
    fn home(&self, state: &[u64]) -> usize {
        const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
        let mix = |hash: u64, word: &u64| {
            let product = u128::from(hash ^ word) * u128::from(GOLDEN);
            product as u64 ^ (product >> 64) as u64
        };
        (state.iter().fold(0, mix).wrapping_mul(GOLDEN) >> (64 - self.bits)) as usize
    }

    /// Reads the first slots of `states`, which lie end to end. No read waits for another, so their cache misses overlap.
    #[inline]
    pub fn prefetch(&self, states: &[u64]) {
        let words = states.chunks_exact(self.width).map(|state| self.slots[self.home(state) * self.width]);
        std::hint::black_box(words.fold(0, |sum, word| sum ^ word));
    }

    /// Where the slot of `state` starts, or that of the empty slot in which it belongs.
    #[inline]
    fn find(&self, state: &[u64]) -> usize {
        let mut slot = self.home(state);
        loop {
            let found = &self.slots[slot * self.width..][..self.width];
            if found[0] == 0 || found.iter().zip(state).all(|(ours, theirs)| ours == theirs) {
                return slot * self.width;
            }
            slot = (slot + 1) & ((1 << self.bits) - 1);
        }
    }

    /// Adds `state`, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, state: &[u64]) -> bool {
        let start = self.find(state);
        if self.slots[start] != 0 {
            return false;
        }
        self.slots[start..][..self.width].copy_from_slice(state);
        self.list.extend_from_slice(state);
        self.count += 1;
        if 3 * self.count > 2 << self.bits {
            self.grow();
        }
        true
    }

    /// A slot is the top bits of a hash, so copying the old slots in order also fills the new ones in order.
    #[cold]
    fn grow(&mut self) {
        self.bits += 1;
        let old = std::mem::replace(&mut self.slots, vec![0; self.width << self.bits]);
        for state in old.chunks_exact(self.width).filter(|state| state[0] != 0) {
            let start = self.find(state);
            self.slots[start..][..self.width].copy_from_slice(state);
        }
    }
}
