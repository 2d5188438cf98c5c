//! Spans as an ordered set, with one weight and with several.

use super::Span;

fn all_spans() -> Vec<Span> {
    let bounds = [Span::NEG_INFINITY, -1, 0, 1, 2, Span::INFINITY];
    let pairs = bounds.into_iter().flat_map(|low| bounds.map(|high| (low, high)));
    pairs.flat_map(|(low, high)| [Span::controllable(low, high), Span::uncontrollable(low, high)]).flatten().collect()
}

#[test]
fn the_meet_is_the_greatest_lower_bound() {
    let spans = all_spans();
    for &a in &spans {
        for &b in &spans {
            for &x in &spans {
                assert_eq!(x.refines(a) && x.refines(b), a.meet(b).is_some_and(|meet| x.refines(meet)));
            }
        }
    }
}

#[test]
fn a_settled_span_refines_and_leaves_no_choice() {
    assert!(all_spans().iter().all(|span| span.settled().refines(*span) && !span.settled().is_controllable()));
}

#[test]
fn several_weights_fit_and_meet_one_by_one() {
    let (rng, mut spans) = (&mut fastrand::Rng::with_seed(1), all_spans());
    spans.extend([Span::unknown("p"), Span::unknown("q")].into_iter().chain([Span::UNIT; 20]));
    for _ in 0..5000 {
        let [ours, theirs] = [(); 2].map(|()| [(); 3].map(|()| *rng.choice(&spans).unwrap()));
        let (a, b, pairs) = (Span::of(ours), Span::of(theirs), ours.into_iter().zip(theirs));
        assert!(a.parts(3).eq(ours) && a.part(2) == ours[2]);
        assert_eq!(a.refines(b), pairs.clone().all(|(x, y)| x.refines(y)), "{a} {b}");
        assert_eq!(a.meet(b), pairs.map(|(x, y)| x.meet(y)).collect::<Option<Vec<_>>>().map(Span::of), "{a} {b}");
        assert_eq!(a.is_controllable(), ours.iter().any(|part| part.is_controllable()));
        assert_eq!(a.settled(), Span::of(ours.map(Span::settled)));
    }
}

#[test]
fn the_order_ignores_which_span_was_made_first() {
    let pair = |second| Span::of([0, second].map(|value| Span::point(value).unwrap()));
    let made = [7_000_003, 7_000_001, 7_000_002].map(pair);
    assert!(made[1] < made[2] && made[2] < made[0]);
    assert_eq!(made[0].to_string(), "[0][7000003]");
}

#[test]
fn an_unknown_refines_only_itself() {
    let (p, any) = (Span::unknown("p"), Span::controllable(Span::NEG_INFINITY, Span::INFINITY).unwrap());
    assert!(p.refines(Span::unknown("p")) && !p.refines(Span::unknown("q")) && !p.refines(any) && !p.has_range());
}

#[test]
fn further_weights_take_no_room() {
    assert_eq!(size_of::<Span>(), 3 * size_of::<i64>());
    assert_eq!(Span::of([Span::UNIT; 3]), Span::UNIT);
}
