//! The values of the unknowns, and the regions of them that one win or one loss speaks for.

use super::query::Term;
use super::{FREE, Query, Wanted};

/// The least and the greatest value of each unknown. The greatest may be [`FREE`].
pub type Region = Vec<(i64, i64)>;

/// Disjoint regions that make up `region` without `hole`.
pub fn without(mut region: Region, hole: &[(i64, i64)]) -> Vec<Region> {
    if region.iter().zip(hole).any(|(side, hole)| side.0.max(hole.0) > side.1.min(hole.1)) {
        return vec![region];
    }
    let mut pieces = Vec::new();
    for (unknown, &(from, to)) in hole.iter().enumerate() {
        let (low, high) = region[unknown];
        for side in [(low < from).then(|| (low, from - 1)), (to < high).then(|| (to + 1, high))].into_iter().flatten() {
            region[unknown] = side;
            pieces.push(region.clone());
        }
        region[unknown] = (low.max(from), high.min(to));
    }
    pieces
}

impl Query<'_> {
    /// The weights of the specification that have the unknown as a span.
    fn spanned(&self, unknown: usize) -> impl Iterator<Item = usize> {
        let has_it = move |&weight: &usize| {
            let mut names = self.spec.flat().letters().iter().map(|letter| letter.span.part(weight).unknown_name());
            names.any(|name| name == Some(&self.unknowns[unknown]))
        };
        (0..self.spec.weight_count()).filter(has_it)
    }

    /// Whether the unknown is the span of some transition.
    pub fn is_span(&self, unknown: usize) -> bool {
        self.spanned(unknown).next().is_some()
    }

    pub(super) fn is_bound_or_start(&self, unknown: usize) -> bool {
        let mut ends = self.ends.iter().flat_map(|&(start, weak)| [Some(start), weak]);
        ends.any(|end| matches!(end, Some(Term::Unknown(other)) if other == unknown))
            || self.safe.rows().any(|row| row.terms.iter().any(|term| term.0 == self.weights.len() + unknown))
    }

    /// The value from which on an unknown span makes no difference: each step with it breaks an upper bound, or fills
    /// the weight up to its weak bound. There is one if numbers confine those weights.
    pub fn saturation(&self, unknown: usize) -> Option<i64> {
        self.spanned(unknown).try_fold(0, |most: i64, weight| {
            let range = self.confinement(self.weights.binary_search(&weight).ok()?)?;
            Some(most.max(i64::try_from(range.high - range.low + 1).unwrap_or(FREE)))
        })
    }

    /// Whether the transitions act alike for all values of the unknown in `range`.
    pub fn has_one_arena(&self, unknown: usize, (low, high): (i64, i64)) -> bool {
        low == high || self.saturation(unknown).is_some_and(|saturation| low >= saturation)
    }

    /// All values that the unknowns may take.
    pub fn universe(&self) -> Region {
        vec![(0, self.up_to.map_or(FREE, |most| most as i64)); self.unknowns.len()]
    }

    /// The values that need no other evidence once `winner` wins. If all winners are wanted, they are those that win
    /// because it does. Otherwise they are all at or above it, of which no other is minimal.
    pub fn cone(&self, winner: &[i64]) -> Region {
        let side = |(unknown, (&value, (_, most)))| {
            (value, if self.wanted == Wanted::All && !self.is_monotone(unknown) { value } else { most })
        };
        winner.iter().zip(self.universe()).enumerate().map(side).collect()
    }
}
