//! Asynchronous composition: the parts side by side, with a channel for each output of one that is an input of another.

use indexmap::IndexMap;
use maymust_base::{Error, Result};
use maymust_model::Id;
use maymust_model::net::{Marking, Net, NetBuilder, Role, TAU};
use rustc_hash::{FxHashMap, FxHashSet};

/// The net in which `a!` of one part and `a?` of another have become `a>` and `>a`.
///
/// Fails if any other name but `tau` is in two parts or has two roles. A place whose name is in two parts gets the
/// number of its part as a suffix.
pub fn compose_async(parts: &[&Net]) -> Result<Net> {
    let joined = new_channels(parts)?;
    let plain_places = |part: &Net| part.places().len() - part.channels().len();
    let mut uses = FxHashMap::<_, usize>::default();
    for part in parts {
        part.places().iter().take(plain_places(part)).for_each(|name| *uses.entry(name).or_default() += 1);
    }
    let mut builder = NetBuilder::default();
    for (part, number) in parts.iter().zip(1..) {
        if part.capacity().is_some() || part.start().places().any(|place| part.is_channel(place)) {
            return Err(Error::input(format!("part {number} has a capacity, or starts with a message in a channel")));
        }
        let add_place = |name: &str| match uses[name] {
            1 => builder.places.fresh(name),
            _ => builder.places.fresh(&format!("{name}_{number}")),
        };
        let image: Vec<_> = part.places().iter().take(plain_places(part)).map(add_place).collect();
        let moved = |marking: &Marking| marking.mapped(|place| image.get(place.index()).copied());
        let renamed = |action: &str| match Role::of(action) {
            (Role::Output, stem) if joined.contains(stem) => Role::Put.action(stem),
            (Role::Input, stem) if joined.contains(stem) => Role::Take.action(stem),
            _ => action.into(),
        };
        let actions: Vec<_> = part.actions().iter().map(renamed).collect();
        actions.iter().for_each(|action| _ = builder.actions.intern(action));
        builder.start.extend(moved(part.start()).iter());
        for it in part.transitions() {
            builder.add(&actions[it.action.index()], it.is_required, moved(&it.takes), moved(&it.gives));
        }
    }
    builder.finish()
}

/// The names that are an output of one part and an input of another.
fn new_channels<'a>(parts: &[&'a Net]) -> Result<FxHashSet<&'a str>> {
    let mut uses = IndexMap::<_, Vec<_>>::new();
    for (part, number) in parts.iter().zip(1..) {
        for action in part.actions().iter().filter(|&action| action != TAU) {
            let (role, stem) = Role::of(action);
            let earlier = uses.entry(stem).or_default();
            // The two ends of a part's own channel are one use of its name.
            let is_other_end = |&(other, at, _): &(Role, usize, &str)| {
                at == number && matches!((other, role), (Role::Put, Role::Take) | (Role::Take, Role::Put))
            };
            if !earlier.last().is_some_and(is_other_end) {
                earlier.push((role, number, action));
            }
        }
    }
    let shared = uses.into_iter().filter(|(_, uses)| uses.len() > 1);
    let channel = |(stem, uses): (&'a str, Vec<(Role, usize, &str)>)| match uses[..] {
        [(Role::Output, one, _), (Role::Input, other, _)] | [(Role::Input, one, _), (Role::Output, other, _)]
            if one != other =>
        {
            Ok(stem)
        }
        _ => {
            let listed = uses.iter().take(4).map(|(_, number, action)| format!("`{action}` in part {number}"));
            Err(Error::input(format!("the parts clash on `{stem}`: {}", Vec::from_iter(listed).join(", ")))
                .help("a shared name is an output `a!` of one part and an input `a?` of one other; use `rename`"))
        }
    };
    shared.map(channel).collect()
}
