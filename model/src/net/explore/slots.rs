//! A marking as a vector of numbers, and each transition as its effects on them.
//!
//! Most places get a slot each, a *counter*. Places that always share one token form a *machine*, whose single slot
//! holds the position of that token. An MTS with n states thus takes log n bits of a marking, and not n.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::EXACT;
use crate::net::{Marking, Net};
use crate::{Id, PlaceId};

/// What a transition does to one slot. For a machine, these are the positions of its token before and after.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effect {
    pub slot: usize,
    pub takes: u64,
    pub gives: u64,
}

/// Which slot holds which place.
#[derive(Debug)]
pub(super) struct Slots {
    /// The places of each slot. The machines come first.
    pub places: Vec<Vec<PlaceId>>,
    pub machines: usize,
    /// For each place, its slot and its position there. A place that is cut off at 0 has none.
    pub location: Vec<Option<(usize, u64)>>,
    /// For each slot, the count that stands for itself or more.
    pub cuts: Vec<u64>,
}

impl Slots {
    pub fn new(net: &Net, start: &Marking, cuts: &[u64]) -> Self {
        let mut places = machines(net, start, cuts);
        let (machines, mut location) = (places.len(), vec![None; cuts.len()]);
        for (slot, members) in places.iter().enumerate() {
            members.iter().zip(0..).for_each(|(place, position)| location[place.index()] = Some((slot, position)));
        }
        for place in net.places().ids() {
            if location[place.index()].is_none() && cuts[place.index()] > 0 {
                location[place.index()] = Some((places.len(), 0));
                places.push(vec![place]);
            }
        }
        let cuts = places.iter().map(|members| cuts[members[0].index()]).collect();
        Self { places, machines, location, cuts }
    }

    /// The slots of the places of `marking`, each with the value that `marking` gives it.
    pub fn values<'a>(&'a self, marking: &'a Marking) -> impl Iterator<Item = (usize, u64)> {
        marking.iter().filter_map(|(place, count)| {
            let (slot, position) = self.location[place.index()]?;
            Some((slot, if slot < self.machines { position } else { count }))
        })
    }
}

/// The groups of places that are counted exactly, start with one token, and neither gain nor lose one.
fn machines(net: &Net, start: &Marking, cuts: &[u64]) -> Vec<Vec<PlaceId>> {
    // Joining each transition's first input and output is a guess, which the counts below confirm or refute.
    let mut groups = UnionFind::<usize>::new(cuts.len());
    for transition in net.transitions() {
        let ends = transition.takes.places().next().zip(transition.gives.places().next());
        if let Some((from, to)) = ends.filter(|&(from, to)| !net.is_channel(from) && !net.is_channel(to)) {
            groups.union(from.index(), to.index());
        }
    }
    let group_of = groups.into_labeling();
    let by_group = |marking: &Marking| marking.mapped(|place| Some(PlaceId::new(group_of[place.index()])));
    let mut is_machine = vec![false; cuts.len()];
    by_group(start).iter().for_each(|(group, count)| is_machine[group.index()] = count == 1);
    (0..cuts.len()).filter(|&place| cuts[place] != EXACT).for_each(|place| is_machine[group_of[place]] = false);
    for transition in net.transitions() {
        let (takes, gives) = (by_group(&transition.takes), by_group(&transition.gives));
        for group in takes.places().chain(gives.places()) {
            is_machine[group.index()] &= takes.tokens(group) == 1 && gives.tokens(group) == 1;
        }
    }
    let (mut machines, mut numbers) = (Vec::new(), FxHashMap::default());
    for place in net.places().ids().filter(|place| is_machine[group_of[place.index()]]) {
        let number = *numbers.entry(group_of[place.index()]).or_insert(machines.len());
        machines.resize_with(numbers.len(), Vec::new);
        machines[number].push(place);
    }
    machines
}

/// The transitions of a net, in terms of [`Slots`].
pub(super) struct Moves {
    /// For each transition, its effects. Those that need tokens come first.
    pub effects: Vec<Vec<Effect>>,
    /// For each transition, whether it needs a place that has no slot.
    pub is_blind: Vec<bool>,
    /// For each place, the transitions whose first input with a slot it is. The last entry has the others.
    pub by_first_input: Vec<Vec<u32>>,
}

impl Moves {
    pub fn new(net: &Net, slots: &Slots, taken: Option<&[bool]>) -> Self {
        let (mut effects, mut is_blind) = (Vec::new(), Vec::new());
        let mut by_first_input = vec![Vec::new(); slots.location.len() + 1];
        let has_slot = |place: &PlaceId| slots.location[place.index()].is_some();
        for (transition, number) in net.transitions().iter().zip(0u32..) {
            let mut outputs: FxHashMap<_, _> = slots.values(&transition.gives).collect();
            let input = |(slot, takes)| Effect { slot, takes, gives: outputs.remove(&slot).unwrap_or(0) };
            let mut own: Vec<_> = slots.values(&transition.takes).map(input).collect();
            let only_filled = slots.values(&transition.gives).filter(|(slot, _)| outputs.contains_key(slot));
            own.extend(only_filled.map(|(slot, gives)| Effect { slot, takes: 0, gives }));
            effects.push(own);
            is_blind.push(!transition.takes.places().all(|place| has_slot(&place)));
            let key = transition.takes.places().find(has_slot).map_or(slots.location.len(), Id::index);
            by_first_input[key].extend(taken.is_none_or(|taken| taken[number as usize]).then_some(number));
        }
        Self { effects, is_blind, by_first_input }
    }
}
