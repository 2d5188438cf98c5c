use std::num::NonZeroUsize;

use fastrand::Rng;
use indexmap::IndexSet;
use maymust_base::{Limit, Limits};

use super::*;
use crate::StateId;

type Steps = Vec<Vec<(usize, usize)>>;

/// Breadth first over whole markings, one at a time. `None` past `most` of them.
fn explore_naive(net: &Net, most: usize) -> Option<(IndexSet<Marking>, Steps)> {
    let (mut markings, mut steps) = (IndexSet::from([net.start().clone()]), Vec::new());
    while let Some(marking) = markings.get_index(steps.len()).cloned() {
        let fired = (0..net.transitions().len()).filter_map(|it| Some((it, net.fire(it, &marking)?)));
        steps.push(fired.map(|(transition, next)| (transition, markings.insert_full(next).0)).collect());
        if markings.len() > most {
            return None;
        }
    }
    Some((markings, steps))
}

fn listed(graph: &Graph) -> (Vec<Marking>, Steps) {
    let edges = |node| graph.edges(node).iter().map(|edge| (edge.transition(), edge.target())).collect();
    (0..graph.node_count()).map(|node| (graph.marking(node), edges(node))).unzip()
}

fn finite(explored: Explored) -> Box<Graph> {
    match explored {
        Explored::Finite(graph) => graph,
        Explored::Growing(growth) => panic!("{growth:?}"),
    }
}

fn sample(rng: &mut Rng) -> Net {
    let is_bounded = rng.bool();
    if rng.bool() { random::net(rng, &["a", "c>", ">c", "tau"]) } else { random::system(rng, is_bounded) }
}

#[test]
fn the_packed_search_agrees_with_the_naive_one() {
    let (rng, mut bounded) = (&mut Rng::with_seed(1), 0);
    for _ in 0..400 {
        let net = sample(rng).with_capacity((rng.u8(..3) == 0).then(|| rng.u32(..3)));
        match net.explore(&Limits::default()).unwrap() {
            Explored::Finite(graph) => {
                let (markings, steps) = explore_naive(&net, graph.node_count()).unwrap();
                assert_eq!(listed(&graph), (Vec::from_iter(markings), steps), "{net:?}");
                bounded += 1;
            }
            Explored::Growing(Growth { places, cycle }) => {
                let gain = |place, it: &NetTransition| it.gives.tokens(place) as i64 - it.takes.tokens(place) as i64;
                let total = |place| cycle.iter().map(|&it| gain(place, &net.transitions()[it])).sum::<i64>();
                assert!(net.places().ids().all(|place| total(place) >= 0) && total(places[0]) > 0, "{net:?}");
                assert!(explore_naive(&net, 100).is_none(), "{net:?}");
            }
        }
    }
    assert!((100..380).contains(&bounded), "{bounded}");
}

#[test]
fn a_cut_off_graph_contains_every_run_and_its_sure_edges_are_real() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..150 {
        let net = sample(rng);
        let cuts: Vec<_> = net.places().ids().map(|_| rng.u64(..3)).collect();
        let graph = finite(explore(&net, Scope::whole(&net, &cuts), &Limits::default()).unwrap());
        let lowered = |it: &Marking| it.iter().map(|(place, count)| (place, count.min(cuts[place.index()]))).collect();
        let (mut marking, mut node) = (net.start().clone(), 0);
        for _ in 0..20 {
            let least = graph.marking(node);
            for edge in graph.edges(node) {
                let after: Option<Marking> = net.fire(edge.transition(), &least).as_ref().map(lowered);
                assert_eq!(edge.is_sure(), after == Some(graph.marking(edge.target())), "{net:?}");
            }
            let Some((transition, next)) = rng.choice(Vec::from_iter(net.steps(&marking))) else { break };
            let is_it =
                |edge: &&Edge| edge.transition() == transition && graph.marking(edge.target()) == lowered(&next);
            node = graph.edges(node).iter().find(is_it).unwrap().target();
            marking = next;
        }
    }
}

#[test]
fn the_graph_does_not_depend_on_the_threads_while_counters_widen() {
    let text = "place a = 20, b, c = 20, d, e = 20, f; must x: a -> 30*b; must y: c -> 900*d; must z: e -> f";
    let net: Net = text.parse().unwrap();
    let (markings, steps) = explore_naive(&net, usize::MAX).unwrap();
    let expected = (Vec::from_iter(markings), steps);
    for threads in [1, 3] {
        let limits = Limits::default().with_threads(NonZeroUsize::new(threads).unwrap());
        assert!(listed(&finite(net.explore(&limits).unwrap())) == expected);
    }
}

#[test]
fn growth_is_found_long_before_the_limit_even_after_a_long_way() {
    let limits = Limits::default().with(Limit::States, 5_000);
    let net: Net =
        "place a = 3000, b, on, heap; must x: a -> b; must y: 3000*b -> on; must z: on -> on + heap".parse().unwrap();
    assert_eq!(net.unfold(&limits).unwrap_err().growing_place(), Some("heap"));
}

#[test]
fn states_are_named_by_their_markings() {
    let net: Net =
        r#"place a = 2, "a+b", "0"; must x: a -> "a+b"; may y: 2*"a+b" -> "0"; may z: "0" -> 0"#.parse().unwrap();
    let spec = net.unfold(&Limits::default()).unwrap();
    assert_eq!(spec.state_name(StateId::new(1)), r#"a+"a+b""#);
    assert!(spec.state_names().iter().eq(["2*a", r#"a+"a+b""#, r#"2*"a+b""#, r#""0""#, "0"]));
}

#[test]
fn the_preimages_of_a_marking_are_all_that_map_to_it() {
    let of = |counts: &[u64]| counts.iter().enumerate().map(|(place, &count)| (PlaceId::new(place), count)).collect();
    let (goal, image): (Marking, _) = (of(&[2, 1]), [0, 0, 0, 1, 1].map(PlaceId::new));
    let sources = [0..3, 3..5].map(|places| Vec::from_iter(places.map(PlaceId::new)));
    let found = IndexSet::<_>::from_iter(goal.preimages(&sources, &Limits::default()).unwrap());
    assert_eq!(found.len(), 6 * 2);
    assert!(found.iter().all(|marking| marking.mapped(|place| Some(image[place.index()])) == goal));
}

#[test]
fn no_marking_is_taken_for_the_end_of_an_fsp_process() {
    let net: Net = "place ERROR = 1, END; must a: ERROR -> END".parse().unwrap();
    assert!(net.unfold(&Limits::default()).unwrap().state_names().iter().eq(["\"ERROR\"", "\"END\""]));
}
