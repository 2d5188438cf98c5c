//! The few spans that are worth trying for a transition whose span leaves a choice.

use indexmap::{IndexMap, IndexSet};
use maymust_base::{Limit, Limits, Result};
use maymust_model::{Span, Spec};
use rustc_hash::FxBuildHasher;

/// What an implementation may make of `<m,n>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// One value for each of its transitions, as in a weighted system.
    Single,
    /// Also a range `[k,l]` that is left to the environment.
    Ranges,
}

impl Values {
    /// Ranges if some specification has one: the others are weight-interval systems.
    pub fn of(specs: &[&Spec]) -> Self {
        let mut steps = specs.iter().flat_map(|spec| spec.states()).flat_map(|state| &state.transitions);
        let has_range = steps.any(|step| step.span.has_range());
        if has_range { Self::Ranges } else { Self::Single }
    }

    /// Cuts `span` at the bounds of `rivals`, and returns one settled span for each piece that is worth trying.
    ///
    /// For any other settled span within `span`, one of these refines only rivals that the other refines too.
    ///
    /// With several weights the box is cut one weight at a time. Of the pieces that fit the same rivals so far, one is
    /// enough. Their number can still be exponential in the weights.
    pub fn pieces(self, span: Span, rivals: &[Span], limits: &Limits) -> Result<Vec<Span>> {
        if span.width() == 1 || !span.is_controllable() {
            return Ok(self.pieces_of_one_weight(span, rivals));
        }
        let mut pieces = IndexMap::<Vec<usize>, Vec<Span>, FxBuildHasher>::default();
        pieces.insert((0..rivals.len()).collect(), Vec::new());
        for (weight, side) in span.parts(span.width()).enumerate() {
            let (sides, mut size): (Vec<_>, _) = (rivals.iter().map(|rival| rival.part(weight)).collect(), 0);
            for (fitting, start) in std::mem::take(&mut pieces) {
                limits.check_time()?;
                for value in self.pieces_of_one_weight(side, &Vec::from_iter(fitting.iter().map(|&it| sides[it]))) {
                    let fitting: Vec<_> = fitting.iter().copied().filter(|&it| value.refines(sides[it])).collect();
                    size += fitting.len() + size_of::<Span>() * (weight + 1);
                    limits.check(Limit::Product, size, "the list of a span's pieces")?;
                    pieces.entry(fitting).or_insert_with(|| [&start[..], &[value]].concat());
                }
            }
            // A piece that fits no rival outdoes all others.
            if let Some(escape) = pieces.swap_remove(&[][..]) {
                pieces = IndexMap::from_iter([(Vec::new(), escape)]);
            }
        }
        Ok(pieces.into_values().map(Span::of).collect())
    }

    fn pieces_of_one_weight(self, span: Span, rivals: &[Span]) -> Vec<Span> {
        if !span.is_controllable() || rivals.is_empty() {
            return vec![span.settled()];
        }
        let pieces = if self == Self::Single { points(span, rivals) } else { widest_ranges(span, rivals) };
        let mut fits = IndexSet::<Vec<bool>, FxBuildHasher>::default();
        pieces.into_iter().filter(|piece| fits.insert(rivals.iter().map(|&it| piece.refines(it)).collect())).collect()
    }
}

/// The ends of `span`, and the values just outside each rival. Any other value lies in all the rivals that one of these
/// does.
fn points(span: Span, rivals: &[Span]) -> Vec<Span> {
    let beside = rivals.iter().flat_map(|rival| [rival.low().saturating_sub(1), rival.high().saturating_add(1)]);
    let values = [span.low(), span.high()].into_iter().chain(beside);
    let points = values.filter_map(|value| Span::uncontrollable(value, value)).chain([span.settled()]);
    points.filter(|point| point.refines(span)).collect()
}

/// The widest ranges within `span`, since a wider range refines fewer spans.
///
/// A range also refines a rival that equals it. Such a range is shortened at either end, which gives two more to try.
fn widest_ranges(span: Span, rivals: &[Span]) -> Vec<Span> {
    let bounds = || rivals.iter().chain([&span]).flat_map(|it| [it.low(), it.high()]);
    let finite = || bounds().filter(|bound| ![Span::NEG_INFINITY, Span::INFINITY].contains(bound));
    let (far_below, far_above) = (finite().min().unwrap_or(0) - 1, finite().max().unwrap_or(0) + 1);
    let mut ranges: IndexSet<_, FxBuildHasher> = Span::uncontrollable(span.low(), span.high()).into_iter().collect();
    let mut next = 0;
    while let Some(&range) = ranges.get_index(next) {
        if rivals.contains(&range) {
            let (low, high) = (range.low(), range.high());
            ranges.extend(Span::uncontrollable((low + 1).max(far_below), high));
            ranges.extend(Span::uncontrollable(low, (high - 1).min(far_above)));
        }
        next += 1;
    }
    ranges.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_point_of_a_box_is_outdone_by_a_piece() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut side = || Span::controllable(rng.i64(0..2), rng.i64(1..4)).unwrap();
        let points: Vec<_> =
            (0..64).map(|n| Span::of([n % 4, n / 4 % 4, n / 16].map(|it| Span::point(it).unwrap()))).collect();
        for _ in 0..200 {
            let [span, rivals @ ..] = [(); 7].map(|()| Span::of([side(), side(), side()]));
            let pieces = Values::Single.pieces(span, &rivals, &Limits::default()).unwrap();
            assert!(pieces.iter().all(|piece| piece.refines(span) && points.contains(piece)), "{span} {pieces:?}");
            for point in points.iter().filter(|point| point.refines(span)) {
                let outdoes = |piece: &Span| rivals.iter().all(|&rival| !piece.refines(rival) || point.refines(rival));
                assert!(pieces.iter().any(outdoes), "{span} {point} {rivals:?}");
            }
        }
    }

    #[test]
    fn every_settled_span_is_outdone_by_a_piece() {
        let mut rng = fastrand::Rng::with_seed(1);
        let bounds = |reach: i64| (-reach..=reach).chain([Span::NEG_INFINITY, Span::INFINITY]).collect::<Vec<_>>();
        let pairs =
            |reach| bounds(reach).into_iter().flat_map(move |low| bounds(reach).into_iter().map(move |it| (low, it)));
        let ranges = |reach| pairs(reach).filter_map(|(low, high)| Span::uncontrollable(low, high)).collect::<Vec<_>>();
        let open: Vec<_> = pairs(2).filter_map(|(low, high)| Span::controllable(low, high)).collect();
        let (fixed, settled) = (ranges(2), ranges(4));
        for _ in 0..3_000 {
            let (span, values) = (*rng.choice(&open).unwrap(), [Values::Single, Values::Ranges][rng.usize(..2)]);
            let mut rivals = rng.choose_multiple(open.iter().copied(), 2);
            rivals.extend(rng.choose_multiple(fixed.iter().copied(), 12));
            let is_possible = |it: &Span| it.refines(span) && (values == Values::Ranges || it.low() == it.high());
            let pieces = values.pieces(span, &rivals, &Limits::default()).unwrap();
            assert!(pieces.iter().all(|piece| is_possible(piece) && !piece.is_controllable()), "{span} {pieces:?}");
            for other in settled.iter().filter(|it| is_possible(it)) {
                let outdoes = |piece: &Span| rivals.iter().all(|&rival| !piece.refines(rival) || other.refines(rival));
                assert!(pieces.iter().any(outdoes), "{span} {other} {rivals:?}");
            }
        }
    }
}
