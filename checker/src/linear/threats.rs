//! The attacker's strategy against a conjunction must cover a start, answer every choice, and make every play end.

use maymust_base::Limits;
use maymust_model::weight_logic::linear::{Arena, FREE, Reply, Round, Slacks, Threat, Threats};
use maymust_model::weight_logic::{Interval, too_large};
use maymust_model::{Id, StateId, Step};

use crate::{Check, ensure, invalid};

/// A reply that leads from one threat to another, with what it adds to each row.
type Arc = (usize, usize, Vec<i64>);

pub(super) fn check(arena: &Arena, slacks: &Slacks, found: &Threats, limits: &Limits) -> Check {
    let Threats { combinations, threats, ranking } = found;
    let is_positive =
        |multiples: &Vec<i64>| multiples.len() == slacks.rows.len() && multiples.iter().all(|&it| it >= 0);
    ensure(combinations.iter().all(is_positive), "a combination of rows is malformed")?;
    let slacks = slacks.combined(combinations)?;
    let is_sound = |it: &Threat| it.bounds.len() == slacks.rows.len() && (it.state as usize) < arena.flat.state_count();
    ensure(threats.iter().all(is_sound), "a threat is malformed")?;
    let starts = |first: &Threat| {
        arena.starts.contains(&StateId::new(first.state as usize))
            && slacks.start.iter().zip(&first.bounds).all(|(start, bound)| start <= bound)
    };
    ensure(threats.first().is_some_and(starts), "the strategy does not cover a start")?;
    let mut arcs = Vec::new();
    for (number, threat) in threats.iter().enumerate().filter(|(_, it)| it.bounds.iter().all(|&bound| bound >= 0)) {
        limits.check_time()?;
        let state = StateId::new(threat.state as usize);
        let (keeper_picks, offered) = arena.offer(state);
        let (mut offered, mut answered) =
            (offered.map(|it| it.0), threat.replies.iter().map(|it| it.position as usize));
        let is_complete = match keeper_picks {
            true => offered.eq(answered),
            false => answered.len() == 1 && answered.next().is_some_and(|only| offered.any(|it| it == only)),
        };
        ensure(is_complete, "the strategy lacks a reply")?;
        for reply in &threat.replies {
            let step = arena.flat.steps(state)[reply.position as usize];
            arcs.extend(
                follow(arena, &slacks, (threat, step, reply), threats)?.map(|(next, gains)| (number, next, gains)),
            );
        }
    }
    for round in ranking {
        limits.check_time()?;
        arcs = still_endless(arcs, round, threats.len())?;
    }
    ensure(arcs.is_empty(), "a play can go on for ever")
}

/// The threat that `reply` leads to and its gains, unless it takes a row below 0.
fn follow(
    arena: &Arena,
    slacks: &Slacks,
    (threat, step, reply): (&Threat, Step, &Reply),
    threats: &[Threat],
) -> Check<Option<(usize, Vec<i64>)>> {
    ensure(reply.values.len() == arena.weights, "a reply lacks a value")?;
    for (weight, (span, &value)) in arena.spans(step.letter()).iter().zip(&reply.values).enumerate() {
        if (value, span.low) == (i64::MIN, Interval::NO_LOW) || (value, span.high) == (i64::MAX, Interval::NO_HIGH) {
            let drains = slacks.rows.iter().any(|row| row[weight].signum() == -value.signum());
            return ensure(drains, "an infinite span drains no row").map(|()| None);
        }
        ensure(span.contains(value.into()), "a value lies outside its span")?;
    }
    let gains = (0..slacks.rows.len()).map(|row| slacks.gain(row, &reply.values)).collect::<Result<Vec<_>, _>>()?;
    let after =
        threat.bounds.iter().zip(&gains).zip(&slacks.caps).map(|((&bound, &gain), &cap)| match bound.min(cap) {
            FREE => FREE,
            most => most.saturating_add(gain).min(cap),
        });
    let Some(next) = reply.next else {
        return ensure(after.into_iter().any(|most| most < 0), "a play ends with all rows kept").map(|()| None);
    };
    let applies = |next: &Threat| {
        next.state as usize == step.target().index() && after.zip(&next.bounds).all(|(most, &bound)| most <= bound)
    };
    ensure(threats.get(next as usize).is_some_and(applies), "a step can leave the strategy")?;
    Ok(Some((next as usize, gains)))
}

/// The arcs of which `round` does not show that a play takes them finitely often.
fn still_endless(arcs: Vec<Arc>, round: &Round, threats: usize) -> Check<Vec<Arc>> {
    let is_sound = round.places.len() == threats && round.multiples.iter().flatten().all(|&multiple| multiple >= 0);
    ensure(is_sound, "a round of the ranking is malformed")?;
    let mut endless = Vec::new();
    for (source, target, gains) in arcs {
        let [(layer, before), (next_layer, after)] = [source, target].map(|threat| round.places[threat]);
        ensure(next_layer <= layer, "a reply leads to a higher layer")?;
        if next_layer == layer {
            let multiples = round.multiples.get(layer as usize).ok_or_else(|| invalid("a layer has no multiples"))?;
            let mut products =
                multiples.iter().zip(&gains).map(|(&factor, &gain)| i128::from(factor) * i128::from(gain));
            let rise = products.try_fold(before, i128::checked_add).and_then(|sum| sum.checked_sub(after));
            ensure(rise.ok_or_else(too_large)? <= 0, "a reply raises the rank")?;
            endless.extend((rise == Some(0)).then_some((source, target, gains)));
        }
    }
    Ok(endless)
}
