//! Orders the paths of a functional graph by their worth to one player, in nearly linear time.
//!
//! The nodes are heads, numbered by rising priority. Of two paths, the highest head that only one of them
//! visits decides. If their highest head is the same, so is all that follows it, and the parts before it
//! decide in the same way. So the order is that of a walk round the tree in which the parent of a head is the
//! first higher one on its path.

/// The rank of a head whose path never stops.
pub(super) const ENDLESS: u32 = u32::MAX;

/// The paths from all heads, worst first. The empty path counts as one more head, the last and highest.
pub(super) struct Ranking {
    /// The position of each head in `order`, or [`ENDLESS`].
    pub ranks: Vec<u32>,
    /// The heads whose paths stop.
    pub order: Vec<u32>,
}

impl Ranking {
    /// Ranks the paths along `next`, where `next.len()` means to stop. `good` tells the heads that favour the player.
    pub fn new(next: &[u32], good: &[bool]) -> Self {
        let (parents, stop) = (first_higher(next), next.len());
        let mut sizes = vec![1u32; stop + 1];
        for (head, &parent) in parents.iter().enumerate().filter(|&(head, &parent)| parent as usize > head) {
            sizes[parent as usize] += sizes[head];
        }
        // Each subtree gets a range. The higher a child, the further out it lies, on the side of its parity.
        let (mut ranks, mut ends) = (vec![ENDLESS; stop + 1], sizes);
        ranks[stop] = 0;
        for head in (0..stop).rev() {
            let (parent, size) = (parents[head] as usize, ends[head]);
            if ranks[parent] == ENDLESS {
                continue;
            }
            if good[head] {
                ends[parent] -= size;
                ranks[head] = ends[parent];
            } else {
                ranks[head] = ranks[parent];
                ranks[parent] += size;
            }
            ends[head] = ranks[head] + size;
        }
        let mut order = vec![0; ranks.iter().filter(|&&rank| rank != ENDLESS).count()];
        for (head, &rank) in ranks.iter().enumerate().filter(|&(_, &rank)| rank != ENDLESS) {
            order[rank as usize] = head as u32;
        }
        Self { ranks, order }
    }

    /// The heads whose paths are better than stopping, best first.
    pub fn gainful(&self) -> impl Iterator<Item = u32> {
        self.order[self.ranks[self.ranks.len() - 1] as usize + 1..].iter().rev().copied()
    }
}

/// The first higher head on the path from each head. Without one, it is the top of the cycle that the path enters.
fn first_higher(next: &[u32]) -> Vec<u32> {
    let (mut parents, mut shortcuts) = (next.to_vec(), next.to_vec());
    for head in 0..next.len() {
        let mut at = next[head] as usize;
        while at < head && shortcuts[at] as usize != at {
            let further = shortcuts[at] as usize;
            if further < head {
                shortcuts[at] = shortcuts[further];
            }
            at = shortcuts[at] as usize;
        }
        (parents[head], shortcuts[head]) = (at as u32, at as u32);
    }
    parents
}
