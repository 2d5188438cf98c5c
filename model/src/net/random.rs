//! Small random nets, for property tests.

use std::ops::Range;

use fastrand::Rng;

use super::{Marking, Net, NetBuilder, Role};
use crate::{Id, PlaceId};

fn tokens(rng: &mut Rng, places: &Range<usize>, count: usize) -> Marking {
    (0..count).map(|_| (PlaceId::new(rng.usize(places.clone())), 1)).collect()
}

fn add_places(builder: &mut NetBuilder, count: usize) -> Range<usize> {
    let places = builder.places.len()..builder.places.len() + count;
    places.clone().for_each(|number| _ = builder.places.intern(&format!("p{number}")));
    places
}

/// Two to four places, and a few transitions with up to two tokens on each side.
pub fn net(rng: &mut Rng, actions: &[&str]) -> Net {
    let mut builder = NetBuilder::default();
    let places = add_places(&mut builder, rng.usize(2..=4));
    let count = rng.usize(1..=3);
    builder.start.extend(tokens(rng, &places, count).iter());
    for _ in 0..rng.usize(2..=5) {
        let [takes, gives] = [(); 2].map(|()| {
            let count = [0, 1, 1, 1, 1, 1, 2][rng.usize(..7)];
            tokens(rng, &places, count)
        });
        builder.add(actions[rng.usize(..actions.len())], rng.u8(..10) < 7, takes, gives);
    }
    builder.finish().expect("the caller's actions have one role each")
}

/// Two machines that talk through the channels `a` and `b`. With `is_bounded`, a sender waits for room.
pub fn system(rng: &mut Rng, is_bounded: bool) -> Net {
    let mut builder = NetBuilder::default();
    let machines = [(); 2].map(|()| add_places(&mut builder, rng.usize(1..=3)));
    let room = |builder: &mut NetBuilder, channel: &str| builder.places.intern(&format!("room_{channel}"));
    for channel in ["a", "b"].into_iter().filter(|_| is_bounded) {
        let place = room(&mut builder, channel);
        builder.start.push((place, rng.u64(1..=2)));
    }
    let alphabets = [["a>", "a>", ">b", "x?", "u!", "tau"], [">a", ">a", "b>", "y?", "v!", "tau"]];
    for (places, actions) in machines.into_iter().zip(alphabets) {
        builder.start.push((PlaceId::new(places.start), 1));
        for number in 0..places.len() + rng.usize(..=2) {
            let on_cycle = [number, number + 1].map(|at| places.start + at % places.len());
            let ends = if number < places.len() { on_cycle } else { on_cycle.map(|_| rng.usize(places.clone())) };
            let [mut takes, mut gives] = ends.map(|place| Marking::from_iter([(PlaceId::new(place), 1)]));
            let action = actions[if number == 0 { 0 } else { rng.usize(..actions.len()) }];
            match Role::of(action) {
                (Role::Put, channel) if is_bounded => takes = takes.with(room(&mut builder, channel), 1),
                (Role::Take, channel) if is_bounded => gives = gives.with(room(&mut builder, channel), 1),
                _ => {}
            }
            builder.add(action, rng.u8(..20) < 17, takes, gives);
        }
    }
    builder.finish().expect("these actions have one role each")
}
