use fastrand::Rng;
use maymust_checker::net::refine::verify;
use maymust_model::net::{RefinementProof, random};

use super::*;
use crate::silent::{Observation, SilentRefinement};
use crate::{ErrorKind, Limit};

fn net(text: &str) -> Net {
    text.parse().unwrap()
}

/// `right` with other names for its places, and some transitions settled, dropped or made optional.
fn variant(rng: &mut Rng, right: &Net) -> Net {
    let text = right.to_text(Format::Mpn).unwrap().replace(" p", " q").replace("*p", "*q");
    let change = |line: &str| match (line.split_once(' '), rng.u8(..8)) {
        (Some(("may", rest)), ..=2) => format!("must {rest}\n"),
        (Some(("may", _)), 3 | 4) | (Some(("must", _)), 0) => String::new(),
        (Some(("must", rest)), 1) => format!("may {rest}\n"),
        _ => format!("{line}\n"),
    };
    net(&text.lines().map(change).collect::<String>())
}

#[test]
fn bounded_nets_get_the_answers_of_their_unfoldings_and_no_evidence_fits_the_opposite_answer() {
    let (rng, limits) =
        (&mut Rng::with_seed(1), Limits::default().with(Limit::Product, 20_000).with(Limit::States, 500));
    let (options, mut counts) = (Options::default().with_limits(limits.clone()), [0; 3]);
    for _ in 0..100 {
        let (right, is_weak) = (random::net(rng, &["a?", "b!", "tau"]), rng.bool());
        let lefts = [variant(rng, &right), variant(rng, &right)];
        let questions = lefts
            .each_ref()
            .map(|it| if is_weak { NetRefinement::weak(it, &right) } else { NetRefinement::modal(it, &right) });
        let answers = questions.each_ref().map(|question| match question.ask(&options) {
            Err(error) if error.kind() == ErrorKind::Limit => None,
            found => Some(found.unwrap()),
        });
        let [Some(first), Some(second)] = answers else { continue };
        if let (Ok(left), Ok(right)) = (lefts[0].unfold(&limits), right.unfold(&limits)) {
            let truth = match is_weak {
                true => SilentRefinement::new(&left, &right, Observation::Weak).ask(&options).unwrap().holds(),
                false => crate::refine(&left, &right).unwrap().holds(),
            };
            assert_eq!(first.holds(), truth, "{left}\n{right}");
            counts[usize::from(truth)] += 1;
        }
        if first.holds() != second.holds() {
            let sides = Sides { nets: second.nets, silent: questions[1].silent.as_deref().unwrap_or_default() };
            assert!(verify(sides, &first.proof, &limits).is_err(), "{:?}", second.nets);
            counts[2] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
}

#[test]
fn a_place_map_may_need_to_know_which_markings_are_reachable() {
    let left = net("place idle = 1, busy, queue; must job?: 0 -> queue; must tau: idle + queue -> busy
                    must done!: busy -> idle");
    let right = net("place held; must job?: 0 -> held; must done!: held -> 0");
    let answer = NetRefinement::weak(&left, &right).ask(&Options::default()).unwrap();
    assert_eq!(answer.place_map().unwrap(), [("idle", None), ("busy", Some("held")), ("queue", Some("held"))]);
    let RefinementProof::PlaceMap(mut map) = answer.proof else { unreachable!() };
    let sides = Sides { nets: [&left, &right], silent: &["tau".into()] };
    for cuts in [None, Some(vec![0; 3])] {
        map.cuts = cuts;
        assert!(verify(sides, &RefinementProof::PlaceMap(map.clone()), &Limits::default()).is_err());
    }
}

#[test]
fn the_game_closes_where_no_place_map_exists() {
    let left = net("place on = 1; must a: on -> on");
    let right = net("place x = 1, y, heap; must a: x -> y; must a: y -> x; may b: 0 -> heap");
    let answer = NetRefinement::modal(&left, &right).ask(&Options::default()).unwrap();
    assert_eq!(answer.relation().unwrap(), [["on", "x"], ["on", "y"]]);
}

#[test]
fn endless_replies_are_never_taken_for_a_failure() {
    // The right side can follow any run, but only by guessing its length in advance.
    let left = net("place s = 1, on; may a: s -> on; may b: on -> on");
    let right = net("place s = 1, on, fuel; may tau: s -> s + fuel; may a: s -> on; may b: on + fuel -> on");
    let options = Options::default().with_limits(Limits::default().with(Limit::Product, 20_000));
    assert_eq!(NetRefinement::weak(&left, &right).ask(&options).unwrap_err().kind(), ErrorKind::Limit);
}
