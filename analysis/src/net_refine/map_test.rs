//! Testing one place map, with a reason for each failure that rules out other maps too.
//!
//! Let h be the map. It proves refinement if h sends start to start, and each reachable left marking m refines h(m). More
//! tokens never disable a step, so it is enough to follow each left transition from h of its inputs, and each required
//! right transition from the least left markings whose image enables it. Those are first taken to be all preimages of
//! its inputs. If that asks too much, they are the nodes of the left side's cut-off graph.

use maymust_base::{Limits, Result};
use maymust_model::net::{EXACT, Marking, NetTransition, Path, PlaceMap, Sides};
use maymust_model::{Id, PlaceId};
use rustc_hash::FxHashSet;

use super::replies::{Defender, Replies};
use crate::net::turns::{MARKING_WORK, attempt, cut_graph, finer_by};

/// Says that a left place has this image, or with `false` that it has another.
pub(super) type Claim = (PlaceId, Option<PlaceId>, bool);

/// Claims of which one holds for every map that passes the test.
pub(super) type Lemma = Vec<Claim>;

pub(super) enum Outcome {
    Passed(PlaceMap),
    Failed(Vec<Lemma>),
}

/// The cut-offs of a graph of the left side, and its nodes with the smallest first.
type Nodes = (Vec<u64>, Vec<Marking>);

pub(super) struct MapTest<'t, 'a> {
    pub sides: Sides<'a>,
    pub defenders: &'t mut [Defender<'a>; 2],
    turn: u32,
    /// Unset until the graph is needed, and then empty if it is too large.
    nodes: Option<Option<Nodes>>,
}

/// A map under test.
#[derive(Clone, Copy)]
struct Map<'m>(&'m [Option<PlaceId>]);

impl Map<'_> {
    fn of(self, marking: &Marking) -> Marking {
        marking.mapped(|place| self.0[place.index()])
    }

    /// The lemma that one of `places` has another image.
    fn changes(self, places: impl Iterator<Item = PlaceId>) -> Lemma {
        places.map(|place| (place, self.0[place.index()], false)).collect()
    }
}

impl<'t, 'a> MapTest<'t, 'a> {
    pub fn new(sides: Sides<'a>, defenders: &'t mut [Defender<'a>; 2], turn: u32) -> Self {
        Self { sides, defenders, turn, nodes: None }
    }

    pub fn test(&mut self, image: &[Option<PlaceId>], limits: &Limits) -> Result<Outcome> {
        limits.check_time()?;
        let (map, [left, right]) = (Map(image), self.sides.nets);
        let (mut lemmas, mut allowed) = (self.start_lemmas(map), Vec::new());
        for (position, transition) in left.transitions().iter().enumerate() {
            let replies = self.defenders[1].replies(&map.of(&transition.takes), position, limits)?;
            limits.spend(2 * MARKING_WORK + replies.ends.len())?;
            let goal = map.of(&transition.gives);
            match replies.iter().find(|(_, marking)| **marking == goal) {
                Some((end, _)) => allowed.push(replies.path(end)),
                None => lemmas.extend(transition_lemmas(map, transition, &replies)),
            }
        }
        if !lemmas.is_empty() {
            return Ok(Outcome::Failed(lemmas));
        }
        let mut sources = vec![Vec::new(); right.places().len()];
        left.places()
            .ids()
            .for_each(|place| image[place.index()].iter().for_each(|it| sources[it.index()].push(place)));
        let (mut required, mut needs_graph) = (vec![Vec::new(); right.transitions().len()], false);
        for (position, paths) in required.iter_mut().enumerate().filter(|it| right.transitions()[it.0].is_required) {
            let preimages = right.transitions()[position].takes.preimages(&sources, limits)?;
            let mut lemma = follow(&mut self.defenders[0], self.sides, map, position, &preimages, paths, limits)?;
            if lemma.is_some() {
                self.build_nodes(limits)?;
                if let Some(Some((_, nodes))) = &self.nodes {
                    lemma = follow(&mut self.defenders[0], self.sides, map, position, nodes, paths, limits)?;
                    needs_graph = true;
                }
            }
            lemmas.extend(lemma);
        }
        if !lemmas.is_empty() {
            return Ok(Outcome::Failed(lemmas));
        }
        let cuts = self.nodes.iter().flatten().find(|_| needs_graph).map(|(cuts, _)| cuts.clone());
        let image = image.iter().map(|place| place.map(Id::index)).collect();
        Ok(Outcome::Passed(PlaceMap { image, allowed, required, cuts }))
    }

    /// A right place with too many tokens must lose a source, and one with too few must gain one.
    fn start_lemmas(&self, map: Map) -> Vec<Lemma> {
        let [ours, theirs] = self.sides.nets.map(|net| net.start());
        let image = map.of(ours);
        let exceeds = |one: &Marking, other: &Marking| {
            Vec::from_iter(one.places().filter(|&place| one.tokens(place) > other.tokens(place)))
        };
        let lemma = |right: PlaceId, must_gain: bool| {
            let places = ours.places().filter(|place| (map.0[place.index()] == Some(right)) != must_gain);
            places.map(|place| (place, Some(right), must_gain)).collect()
        };
        let surplus = exceeds(&image, theirs).into_iter().map(|place| lemma(place, false));
        surplus.chain(exceeds(theirs, &image).into_iter().map(|place| lemma(place, true))).collect()
    }

    /// The cut-off must reach every weight on the right, so that a node's image enables what that of its markings does.
    fn build_nodes(&mut self, limits: &Limits) -> Result<()> {
        if self.nodes.is_none() {
            let inputs = self.sides.nets.iter().flat_map(|net| net.transitions()).flat_map(|it| it.takes.iter());
            let cut = inputs.map(|entry| entry.1).max().unwrap_or(1) + finer_by(self.turn);
            let (left, work) = (self.sides.nets[0], limits.work_left().unwrap_or(usize::MAX) / 2);
            self.nodes = Some(attempt(work, limits, |limits| {
                let mut cuts = vec![EXACT; left.places().len()];
                let graph = cut_graph(left, &mut cuts, cut, limits)?;
                limits.spend(graph.node_count() * (MARKING_WORK + cuts.len()))?;
                let mut nodes: Vec<_> = (0..graph.node_count()).map(|node| graph.marking(node)).collect();
                nodes.sort_by_cached_key(|node| node.iter().map(|entry| entry.1).sum::<u64>());
                Ok((cuts, nodes))
            })?);
        }
        Ok(())
    }
}

/// Why the right side cannot follow a left transition. While its inputs keep their images, the replies stay the same.
fn transition_lemmas(map: Map, transition: &NetTransition, replies: &Replies) -> Vec<Lemma> {
    let premise = map.changes(transition.takes.places());
    if replies.ends.is_empty() {
        return vec![premise];
    }
    let mut reached: Vec<_> =
        replies.iter().flat_map(|(_, marking)| marking.places()).map(Some).chain([None]).collect();
    reached.sort_unstable();
    reached.dedup();
    let astray = transition.gives.places().filter(|place| reached.binary_search(&map.0[place.index()]).is_err());
    let confine = |place| premise.iter().copied().chain(reached.iter().map(|&image| (place, image, true))).collect();
    astray.map(confine).chain([[premise.clone(), map.changes(transition.gives.places())].concat()]).collect()
}

/// Adds to `paths` until each of `markings` whose image enables the right transition `attack` has a reply among them.
fn follow(
    defender: &mut Defender,
    Sides { nets: [left, right], .. }: Sides,
    map: Map,
    attack: usize,
    markings: &[Marking],
    paths: &mut Vec<Path>,
    limits: &Limits,
) -> Result<Option<Lemma>> {
    for marking in markings {
        limits.spend((1 + paths.len()) * (MARKING_WORK + marking.iter().len()))?;
        let Some(goal) = right.fire(attack, &map.of(marking)) else { continue };
        if paths.iter().any(|path| path.iter().try_fold(marking.clone(), |now, &it| left.fire(it, &now)).is_some()) {
            continue;
        }
        let replies = defender.replies(marking, attack, limits)?;
        limits.spend(replies.ends.len() * (MARKING_WORK + marking.iter().len()))?;
        if let Some((end, _)) = replies.iter().find(|(_, reply)| map.of(reply) == goal) {
            paths.push(replies.path(end));
            continue;
        }
        // The failure rests on the places that enable the attack, and on those that some reply changes.
        let inputs = &right.transitions()[attack].takes;
        let enabling = marking.places().filter(|place| map.0[place.index()].is_some_and(|it| inputs.tokens(it) > 0));
        let changed = replies.iter().flat_map(|(_, reply)| {
            marking.places().chain(reply.places()).filter(move |&place| marking.tokens(place) != reply.tokens(place))
        });
        let mut seen = FxHashSet::default();
        return Ok(Some(map.changes(enabling.chain(changed).filter(|&place| seen.insert(place)))));
    }
    Ok(None)
}
