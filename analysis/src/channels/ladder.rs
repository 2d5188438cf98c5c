//! Ever finer cut-off graphs, until one proves the property for a group of channels.
//!
//! Any cut-offs are sound, so choosing them is only a matter of size. Two things get finer. Places beyond some *radius*
//! around the channels are cut off at 0, that is, ignored: a long chain of components is then judged a link at a time.
//! And the places that turn out to grow are cut off at k = 1, 2, …. The others are counted exactly.

use std::collections::VecDeque;

use maymust_base::{Limits, Result};
use maymust_model::net::{EXACT, Net};
use maymust_model::{Id, PlaceId};
use petgraph::unionfind::UnionFind;

use super::judge::Judge;
use super::suspect::Suspect;
use super::{Group, Problem};
use crate::net::turns::{attempt, cut_graph};

/// The distance of a place that does not bear on the channels, and the radius that keeps even those.
const FAR: u32 = u32::MAX;

/// The state of the proof for one group.
pub(super) struct Ladder<'a> {
    pub channels: &'a [PlaceId],
    /// For each radius, the next cut-off to try. There is none if no place grew, so that no other would help.
    next_cuts: Vec<Option<u64>>,
    /// The cut-offs that prove the property, and the edges of their graph.
    pub proof: Option<(Vec<u64>, usize)>,
}

impl<'a> Ladder<'a> {
    pub fn new(channels: &'a [PlaceId]) -> Self {
        Self { channels, next_cuts: Vec::new(), proof: None }
    }

    /// Gives each radius `work` to go on. Returns the runs for which the graphs of this turn failed.
    pub fn climb(&mut self, problem: &Problem, group: &Group, work: usize, limits: &Limits) -> Result<Vec<Suspect>> {
        let distances = distances(problem.net, self.channels);
        let radii = radii(&distances);
        self.next_cuts.resize(radii.len(), Some(1));
        let mut suspects = Vec::new();
        for (radius, next_cut) in radii.into_iter().zip(&mut self.next_cuts) {
            let kept: Vec<_> = distances.iter().map(|&distance| if distance <= radius { EXACT } else { 0 }).collect();
            let climbed = attempt(work, limits, |limits| {
                // A finer graph seldom helps as much as a wider one, so a turn tries few cut-offs.
                for _ in 0..2 {
                    let Some(cut) = *next_cut else { break };
                    let mut cuts = kept.clone();
                    let graph = cut_graph(problem.net, &mut cuts, cut, limits)?;
                    let Some(suspect) = Judge::new(problem, &graph, &cuts, limits)?.suspect(group, limits)? else {
                        return Ok(Some((cuts, graph.all_edges().len())));
                    };
                    suspects.push(suspect);
                    *next_cut = (cuts != kept).then_some(cut + 1 + cut / 3);
                }
                Ok(None)
            })?;
            match climbed {
                Some(Some(proof)) => {
                    self.proof = Some(proof);
                    break;
                }
                // If even the coarsest graph of this radius is too large for now, so are those of the wider ones.
                None if *next_cut == Some(1) => break,
                _ => {}
            }
        }
        Ok(suspects)
    }
}

/// The radii 1, 2, 4, …, up to one that keeps all places.
fn radii(distances: &[u32]) -> Vec<u32> {
    let widest = distances.iter().copied().filter(|&distance| distance != FAR).max().unwrap_or(0).max(1);
    let doubling = (0..=widest.next_power_of_two().ilog2()).map(|exponent| 1 << exponent);
    doubling.chain(distances.contains(&FAR).then_some(FAR)).collect()
}

/// For each place, how far it is from bearing on `channels`.
///
/// A *unit* is a channel, or a set of other places that transitions connect. A unit is kept or ignored whole, since
/// half of a component would seem to make tokens from nothing. The inputs of a transition bear on all that it touches.
fn distances(net: &Net, channels: &[PlaceId]) -> Vec<u32> {
    let (count, transitions) = (net.places().len(), net.transitions());
    let ends = |position: usize| transitions[position].takes.places().chain(transitions[position].gives.places());
    let mut units = UnionFind::<usize>::new(count);
    for position in 0..transitions.len() {
        let plain = ends(position).filter(|&place| !net.is_channel(place));
        plain.clone().zip(plain.skip(1)).for_each(|(one, other)| _ = units.union(one.index(), other.index()));
    }
    let (unit_of, mut touching) = (units.into_labeling(), vec![Vec::new(); count]);
    (0..transitions.len()).for_each(|it| ends(it).for_each(|place| touching[unit_of[place.index()]].push(it)));
    let (mut distances, mut queue) = (vec![FAR; count], VecDeque::from_iter(channels.iter().map(|it| it.index())));
    queue.iter().for_each(|&unit| distances[unit] = 0);
    while let Some(unit) = queue.pop_front() {
        for place in touching[unit].iter().flat_map(|&position| transitions[position].takes.places()) {
            let next = unit_of[place.index()];
            if distances[next] == FAR {
                distances[next] = distances[unit] + 1;
                queue.push_back(next);
            }
        }
    }
    unit_of.into_iter().map(|unit| distances[unit]).collect()
}
