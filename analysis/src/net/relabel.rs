//! Giving the actions of a net other names, without changing its steps.

use maymust_base::{Error, Result};
use maymust_model::Id;
use maymust_model::net::{Marking, Net, NetBuilder, Role, channel_of};
use rustc_hash::FxHashMap;

/// `net` with each action called as `new_name` says. A channel whose ends lose their roles becomes a plain place.
///
/// Fails where the new names would imply other arcs than the net has.
pub fn relabel<'a>(net: &'a Net, new_name: impl Fn(&'a str) -> &'a str) -> Result<Net> {
    // For each old channel its new name, unless it becomes a plain place; and for each new channel, the old one.
    let (mut fates, mut origins) = (FxHashMap::default(), FxHashMap::default());
    for (old, new) in net.actions().iter().map(|old| (old, new_name(old))) {
        let (before, after) = (channel_of(old), channel_of(new));
        if after.is_some() && Role::of(old).0 != Role::of(new).0 {
            return Err(Error::input(format!("as `{new}`, `{old}` would have another arc with a channel"))
                .help("`compose --async` makes channels, from an output `a!` and an input `a?`"));
        }
        let Some(channel) = before else { continue };
        if *fates.entry(channel).or_insert(after) != after {
            return Err(Error::input(format!("this would part the two ends of the channel `{channel}`"))
                .help(format!("hide or rename `{channel}>` and `>{channel}` alike")));
        }
        if let Some(other) = after.and_then(|after| origins.insert(after, channel)).filter(|&other| other != channel) {
            return Err(Error::input(format!("this would mix the messages of the channels `{other}` and `{channel}`")));
        }
    }
    let (mut builder, mut image) = (NetBuilder::default(), Vec::new());
    for (place, name) in net.places().ids().zip(net.places().iter()) {
        let stays_channel = net.is_channel(place) && fates[name].is_some();
        if stays_channel && net.start().tokens(place) > 0 {
            return Err(Error::input(format!("the channel `{name}` starts with a message")));
        }
        image.push((!stays_channel).then(|| builder.places.intern(name)));
    }
    let moved = |marking: &Marking| marking.mapped(|place| image[place.index()]);
    builder.start.extend(moved(net.start()).iter());
    net.actions().iter().for_each(|action| _ = builder.actions.intern(new_name(action)));
    for it in net.transitions() {
        builder.add(new_name(&net.actions()[it.action]), it.is_required, moved(&it.takes), moved(&it.gives));
    }
    Ok(builder.finish()?.with_capacity(net.capacity()))
}
