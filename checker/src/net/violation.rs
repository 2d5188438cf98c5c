//! The check that a property of channels fails: a run is replayed, and cut-off graphs show what cannot follow it.

use std::collections::BTreeSet;

use maymust_base::Limits;
use maymust_model::net::{Aim, ChannelProperty, EXACT, Manner, Marking, Net, TAU, Violation};
use maymust_model::{ActionId, PlaceId};

use super::channels::{change, level};
use super::graph::{CutNet, replay};
use crate::{Check, ensure};

/// Checks that `violation` shows that `property` fails on `channels`.
pub fn fails(
    net: &Net,
    property: ChannelProperty,
    channels: &[PlaceId],
    violation: &Violation,
    limits: &Limits,
) -> Check {
    let Violation { channels: group, trace, cycle, cut } = violation;
    ensure(property.groups(channels).any(|chosen| chosen == group), "the run is about other channels")?;
    let cuts = vec![*cut; net.places().len()];
    let cut_net = CutNet::new(net, &cuts, limits)?;
    let bad = replay(net, net.start(), trace, limits)?.swap_remove(trace.len());
    let (lap, waiting) = (replay(net, &bad, cycle, limits)?, level(&bad, group));
    ensure(waiting > 0, "the run leaves no message")?;
    // A node has at most the messages of its markings, so whatever step could meet the aim does so here.
    let meets_aim = |transition: usize, next: &Marking| match property.aim {
        Aim::Consuming | Aim::Stopping => change(net, transition, group) < 0,
        Aim::Decreasing => level(next, group) < waiting,
        Aim::Emptying | Aim::WhollyEmptying => level(next, group) == 0,
    };
    if !property.is_about_runs() {
        ensure(cycle.is_empty(), "only a property of runs has a loop")?;
        let meeting = own_actions(cut_net, &bad, property.manner == Manner::Strong, meets_aim)?;
        return ensure(meeting.is_empty(), "own steps may reach the aim");
    }
    // Later laps start with at least as many tokens, so they are possible and miss the aim too.
    let after = &lap[cycle.len()];
    let gains: Vec<_> = after.places().filter(|&place| after.tokens(place) > bad.tokens(place)).collect();
    ensure(after.covers(&bad), "the loop loses tokens")?;
    ensure(gains.is_empty() || *cut != EXACT, "a loop that gains tokens needs a cut-off")?;
    ensure(!cycle.iter().zip(&lap[1..]).any(|(&it, next)| meets_aim(it, next)), "the loop meets the aim")?;
    if property.aim == Aim::Stopping {
        let before = if property.manner == Manner::Strong { &trace[..] } else { &[] };
        let last = before.iter().chain(cycle).map(|&it| change(net, it, group)).rfind(|&change| change != 0);
        ensure(last == Some(1), "the run puts no message that stays")?;
    }
    let mut neglected: BTreeSet<ActionId> = net.actions().ids().filter(|&it| &net.actions()[it] != TAU).collect();
    cycle.iter().for_each(|&transition| _ = neglected.remove(&net.transitions()[transition].action));
    for marking in &lap {
        // In late laps, a place that gains has its cut-off or more.
        let late: Marking = marking.iter().chain(gains.iter().map(|&place| (place, *cut))).collect();
        let offered = own_actions(cut_net, &late, true, |_, _| true)?;
        neglected.retain(|action| offered.contains(action));
        if neglected.is_empty() {
            break;
        }
    }
    ensure(neglected.is_empty(), "the run is not fair: it may offer an action for ever and not take it")
}

/// At least the actions of the own steps that are `wanted` and can follow own steps from `start`. With `is_silent`,
/// those before are `tau`.
fn own_actions(
    cut_net: CutNet,
    start: &Marking,
    is_silent: bool,
    wanted: impl Fn(usize, &Marking) -> bool,
) -> Check<BTreeSet<ActionId>> {
    let (net, mut actions) = (cut_net.net, BTreeSet::new());
    let graph = cut_net.graph(start, |it| net.is_own(it) && (!is_silent || net.action_of(it) == TAU))?;
    for node in &graph.nodes {
        cut_net.limits.check_time()?;
        let steps = cut_net.steps(node, |transition| net.is_own(transition))?;
        actions
            .extend(steps.iter().filter(|(it, next)| wanted(*it, next)).map(|step| net.transitions()[step.0].action));
    }
    Ok(actions)
}
