//! Upward-closed sets of vectors, each as the list of its minimal points, end to end.
//!
//! In two dimensions the points form a staircase. They are kept in order, so every operation is one merge. In more
//! dimensions each new point is compared with all others.

use maymust_base::{Limits, Result};

/// The operations on sets of one dimension, which is at least 1.
#[derive(Clone, Copy)]
pub struct Antichains {
    pub dimension: usize,
}

#[inline]
pub fn is_below(low: &[i64], high: &[i64]) -> bool {
    low.iter().zip(high).all(|(low, high)| low <= high)
}

/// Adds a step to a staircase whose first entries are all at most `x`.
#[inline]
fn push_step(stairs: &mut Vec<i64>, x: i64, y: i64) {
    match stairs[..] {
        [.., _, last_y] if last_y <= y => {}
        [.., last_x, ref mut last_y] if last_x == x => *last_y = y,
        _ => stairs.extend([x, y]),
    }
}

impl Antichains {
    /// Whether the set holds `vector`.
    #[inline]
    pub fn covers(self, set: &[i64], vector: &[i64]) -> bool {
        set.chunks_exact(self.dimension).any(|point| is_below(point, vector))
    }

    /// Makes the last point of `set` one of the antichain before it.
    fn absorb_last(self, set: &mut Vec<i64>) {
        let (last, mut kept) = (set.len() - self.dimension, 0);
        if self.covers(&set[..last], &set[last..]) {
            return set.truncate(last);
        }
        for start in (0..=last).step_by(self.dimension) {
            if start == last || !is_below(&set[last..], &set[start..start + self.dimension]) {
                set.copy_within(start..start + self.dimension, kept);
                kept += self.dimension;
            }
        }
        set.truncate(kept);
    }

    /// Sets `out` to the points with each entry changed by `change`, which must be monotone. `None` drops the point.
    #[inline]
    pub fn map(self, set: &[i64], change: impl Fn(usize, i64) -> Option<i64>, out: &mut Vec<i64>) {
        out.clear();
        for point in set.chunks_exact(self.dimension) {
            if let [x, y] = *point {
                change(0, x).zip(change(1, y)).into_iter().for_each(|(x, y)| push_step(out, x, y));
                continue;
            }
            let length = out.len();
            out.extend(point.iter().enumerate().map_while(|(row, &entry)| change(row, entry)));
            if out.len() == length + self.dimension { self.absorb_last(out) } else { out.truncate(length) }
        }
    }

    /// Sets `out` to the union of two sets, or to their intersection.
    pub fn combine(self, unite: bool, [a, b]: [&[i64]; 2], out: &mut Vec<i64>, limits: &Limits) -> Result<()> {
        out.clear();
        if self.dimension == 2 {
            let [a, b] = [a, b].map(|set| set.as_chunks::<2>().0);
            if unite {
                unite_stairs(a, b, out)
            } else {
                meet_stairs(a, b, out)
            }
            return Ok(());
        }
        out.extend(if unite { b } else { &[] });
        for point in a.chunks_exact(self.dimension) {
            let partners = if unite || self.covers(b, point) { point } else { b };
            for partner in partners.chunks_exact(self.dimension) {
                out.extend(point.iter().zip(partner).map(|(ours, theirs)| ours.max(theirs)));
                self.absorb_last(out);
            }
            if a.len() > self.dimension {
                limits.spend((b.len() + partners.len() * out.len() / self.dimension) / self.dimension)?;
                limits.check_time()?;
            }
        }
        Ok(())
    }

    /// Brings the points into the one order in which equal sets are equal lists.
    pub fn sort(self, set: &mut Vec<i64>) {
        if !set.chunks_exact(self.dimension).is_sorted() {
            let mut points = Vec::from_iter(set.chunks_exact(self.dimension));
            points.sort_unstable();
            *set = points.concat();
        }
    }
}

fn unite_stairs(mut a: &[[i64; 2]], mut b: &[[i64; 2]], out: &mut Vec<i64>) {
    while let ([ours, our_rest @ ..], [theirs, their_rest @ ..]) = (a, b) {
        let [x, y] = if ours[0] <= theirs[0] { *ours } else { *theirs };
        (a, b) = if ours[0] <= theirs[0] { (our_rest, b) } else { (a, their_rest) };
        push_step(out, x, y);
    }
    a.iter().chain(b).for_each(|&[x, y]| push_step(out, x, y));
}

fn meet_stairs(mut a: &[[i64; 2]], mut b: &[[i64; 2]], out: &mut Vec<i64>) {
    while let ([ours, our_rest @ ..], [theirs, their_rest @ ..]) = (a, b) {
        push_step(out, ours[0].max(theirs[0]), ours[1].max(theirs[1]));
        // Only leaving the higher of the two steps can lower the maximum.
        (a, b) = if ours[1] >= theirs[1] { (our_rest, b) } else { (a, their_rest) };
    }
}
