//! The tangles learned in one component.

use maymust_base::{Limit, Limits, Result};
use rustc_hash::FxHashMap;

use crate::games::{Player, Vertex};

/// A strongly connected set in which one player's strategy wins every cycle, so the other must escape.
///
/// One without escapes is a dominion, and need not be connected.
pub(super) struct Tangle {
    pub player: Player,
    /// Each vertex, with the player's move there if it is the player's.
    pub members: Vec<(Vertex, Vertex)>,
    /// The open vertices outside that the other player can move to, without repeats.
    pub escapes: Vec<Vertex>,
}

impl Tangle {
    pub fn is_dominion(&self) -> bool {
        self.escapes.is_empty()
    }
}

/// Tangles, indexed by their escapes.
#[derive(Default)]
pub(super) struct Tangles {
    all: Vec<Tangle>,
    by_escape: FxHashMap<Vertex, Vec<u32>>,
    size: usize,
}

impl Tangles {
    pub fn all(&self) -> &[Tangle] {
        &self.all
    }

    /// The positions in [`Tangles::all`] of those with an escape to `vertex`.
    #[inline]
    pub fn escaping_to(&self, vertex: Vertex) -> &[u32] {
        self.by_escape.get(&vertex).map_or(&[], Vec::as_slice)
    }

    pub fn extend(&mut self, tangles: Vec<Tangle>, limits: &Limits) -> Result<()> {
        tangles.into_iter().for_each(|tangle| self.push(tangle));
        limits.check(Limit::Product, self.size, "what the parity solver has learned")
    }

    /// Keeps the tangles that `keep` accepts, with the changes that it makes to them.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut Tangle) -> bool) {
        for mut tangle in std::mem::take(self).all {
            if keep(&mut tangle) {
                self.push(tangle);
            }
        }
    }

    fn push(&mut self, tangle: Tangle) {
        for &escape in &tangle.escapes {
            self.by_escape.entry(escape).or_default().push(self.all.len() as u32);
        }
        self.size += tangle.members.len() + tangle.escapes.len();
        self.all.push(tangle);
    }
}
