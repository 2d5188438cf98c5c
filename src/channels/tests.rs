use std::collections::BTreeSet;

use fastrand::Rng;
use maymust_checker::net::{fails, holds};
use maymust_model::net::{Aim, EXACT, Explored, Graph, Manner, random};

use super::*;
use crate::Limit;

type Nodes = BTreeSet<usize>;
/// A source, a transition and a target.
type Arc = (usize, usize, usize);

/// The definitions, read off the whole graph one marking at a time.
struct Naive<'a> {
    net: &'a Net,
    graph: &'a Graph,
    arcs: Vec<Arc>,
    offers: Vec<BTreeSet<&'a str>>,
}

impl<'a> Naive<'a> {
    fn new(net: &'a Net, graph: &'a Graph) -> Self {
        let arcs = |node| graph.edges(node).iter().map(move |edge| (node, edge.transition(), edge.target()));
        let mut naive = Self { net, graph, arcs: (0..graph.node_count()).flat_map(arcs).collect(), offers: Vec::new() };
        let actions =
            |node| naive.own_arcs(node, true).map(|arc| net.action_of(arc.1)).filter(|&it| it != "tau").collect();
        naive.offers = (0..graph.node_count()).map(actions).collect();
        naive
    }

    fn reach(&self, start: usize, is_taken: &dyn Fn(Arc) -> bool) -> Nodes {
        let (mut found, mut pending) = (Nodes::from([start]), vec![start]);
        while let Some(node) = pending.pop() {
            let arcs = self.arcs[self.graph.range(node)].iter().filter(|&&arc| is_taken(arc));
            pending.extend(arcs.map(|arc| arc.2).filter(|&target| found.insert(target)));
        }
        found
    }

    fn own_arcs(&self, start: usize, is_silent: bool) -> impl Iterator<Item = Arc> {
        let before =
            self.reach(start, &|(_, it, _)| self.net.is_own(it) && (!is_silent || self.net.action_of(it) == "tau"));
        self.arcs.iter().copied().filter(move |arc| before.contains(&arc.0) && self.net.is_own(arc.1))
    }

    /// Whether a fair run from `start` has no step that `meets` the aim.
    fn escapes(&self, start: usize, meets: &dyn Fn(Arc) -> bool) -> bool {
        let reach = |node| self.reach(node, &|arc| !meets(arc));
        reach(start).into_iter().any(|node| {
            let part: Nodes = reach(node).into_iter().filter(|&other| reach(other).contains(&node)).collect();
            let inner = self.arcs.iter().filter(|&&arc| part.contains(&arc.0) && part.contains(&arc.2) && !meets(arc));
            let taken: BTreeSet<_> = inner.map(|arc| self.net.action_of(arc.1)).collect();
            let is_dropped = |action| part.iter().any(|&other| !self.offers[other].contains(action));
            self.offers[node].iter().all(|action| taken.contains(action) || is_dropped(action))
        })
    }

    fn has(&self, property: ChannelProperty, group: &[PlaceId]) -> bool {
        let level = |node| group.iter().map(|&channel| self.graph.tokens(node, channel)).sum::<u64>();
        let takes = |arc: Arc| level(arc.2) < level(arc.0);
        if property.aim == Aim::Stopping {
            // A bounded net cannot put messages for ever and take none.
            let mut puts = self.arcs.iter().filter(|arc| level(arc.2) > level(arc.0));
            return property.manner == Manner::Plain || !puts.any(|arc| self.escapes(arc.2, &takes));
        }
        (0..self.graph.node_count()).filter(|&node| level(node) > 0).all(|node| {
            let meets = |arc: Arc| match property.aim {
                Aim::Consuming => takes(arc),
                Aim::Decreasing => level(arc.2) < level(node),
                _ => level(arc.2) == 0,
            };
            match property.manner {
                Manner::Necessary => !self.escapes(node, &meets),
                manner => self.own_arcs(node, manner == Manner::Strong).any(meets),
            }
        })
    }
}

fn answer(net: &Net, property: ChannelProperty, options: &Options) -> Result<ChannelAnswer> {
    ChannelCheck::new(net, property).ask(options)
}

#[test]
fn the_search_the_game_and_the_checker_agree_with_the_definitions() {
    let (rng, limits, mut counts) = (&mut Rng::with_seed(1), Limits::default(), [0, 0]);
    let with_game = Options::default().with_solver("builtin".parse().unwrap());
    for round in 0..60 {
        let net = random::system(rng, round % 4 > 0).with_capacity((round % 4 == 0).then_some(2));
        let Ok(Explored::Finite(graph)) = net.explore(&limits) else { panic!("a sender waits for room") };
        if graph.node_count() > 20 {
            continue;
        }
        let (naive, channels) = (Naive::new(&net, &graph), Vec::from_iter(net.channels()));
        for property in ChannelProperty::all() {
            let truth = property.groups(&channels).all(|group| naive.has(property, group));
            assert_eq!(answer(&net, property, &with_game).unwrap().holds(), truth, "{property} {net:?}");
            assert_eq!(holds(&net, property, &channels, &[], &limits).is_ok(), truth, "{property} {net:?}");
            counts[usize::from(truth)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn unbounded_nets_get_answers_that_no_other_evidence_contradicts() {
    let (rng, limits) = (&mut Rng::with_seed(2), Limits::default().with(Limit::Product, 2_000));
    let (options, mut counts) = (Options::default().with_limits(limits.clone()), [0, 0]);
    for _ in 0..10 {
        let net = random::system(rng, false);
        let (channels, places) = (Vec::from_iter(net.channels()), net.places().len());
        let answers = ChannelProperty::all().map(|property| match answer(&net, property, &options) {
            Err(error) if error.kind() == crate::ErrorKind::Limit => None,
            found => Some((property, found.unwrap().verdict)),
        });
        let answers: Vec<_> = answers.flatten().collect();
        for (property, verdict) in &answers {
            counts[usize::from(matches!(verdict, Verdict::Holds(_)))] += 1;
            if let Verdict::Fails(violation) = verdict {
                let random_cuts = |_| Vec::from_iter((0..places).map(|_| rng.u64(..4)));
                let cuts: Vec<_> = property.groups(&channels).map(random_cuts).collect();
                assert!(holds(&net, *property, &channels, &cuts, &limits).is_err(), "{property} {net:?}");
                for (other, _) in answers.iter().filter(|it| matches!(it.1, Verdict::Holds(_))) {
                    assert!(fails(&net, *other, &channels, violation, &limits).is_err(), "{other} {net:?}");
                }
            }
        }
    }
    assert!(counts[0] + counts[1] > 125 && counts.iter().all(|&count| count > 15), "{counts:?}");
}

#[test]
fn a_loop_is_unfair_if_the_tokens_that_it_gains_would_offer_more() {
    let net: Net = "place on = 1, heap; must c>: on -> on + heap; must >c: 5*heap -> 0".parse().unwrap();
    let (property, channels) = ("stopping".parse().unwrap(), Vec::from_iter(net.channels()));
    assert!(answer(&net, property, &Options::default()).unwrap().holds());
    for cut in [1, 3, 9, EXACT] {
        let run = maymust_model::net::Violation { channels: channels.clone(), trace: vec![0], cycle: vec![0], cut };
        assert!(fails(&net, property, &channels, &run, &Limits::default()).is_err());
    }
}
