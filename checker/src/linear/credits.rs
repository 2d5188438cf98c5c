//! The keeper's strategy for a conjunction must be an invariant: it covers the starts, and no step leaves it.
//!
//! More slack never harms, so a rule is checked at its least slacks. For the same reason, a weight that all rows count
//! in one direction is checked at the worse end of its span. Any other is checked with every value.

use maymust_base::{Limit, Limits};
use maymust_model::weight_logic::linear::{Arena, Credit, Credits, Slacks};
use maymust_model::weight_logic::{Interval, Quantifier, for_each_point, volume};
use maymust_model::{Id, StateId, Step};

use crate::{Check, ensure, invalid};

pub(super) fn check(arena: &Arena, slacks: &Slacks, parts: &[Credits], limits: &Limits) -> Check {
    // Strategies for different rows could disagree, unless the keeper never picks.
    ensure(parts.len() == 1 || arena.quantifier == Quantifier::All, "the rows need one strategy")?;
    let is_covered = |row| parts.iter().any(|part| part.rows.contains(&row));
    ensure((0..slacks.rows.len()).all(is_covered), "an inequality is not proved")?;
    parts
        .iter()
        .try_for_each(|part| check_rules(arena, &slacks.combined(&slacks.units(&part.rows))?, &part.rules, limits))
}

fn check_rules(arena: &Arena, slacks: &Slacks, rules: &[Credit], limits: &Limits) -> Check {
    let mut wins_at_start = vec![false; arena.flat.state_count()];
    for Credit { state, needs, next, .. } in rules {
        let is_sound = needs.len() == slacks.rows.len() && needs.iter().all(|need| (0..1 << 62).contains(need));
        ensure(is_sound && next.iter().all(|&next| (next as usize) < rules.len()), "a rule is malformed")?;
        let wins = wins_at_start.get_mut(*state as usize).ok_or_else(|| invalid("a rule has an unknown state"))?;
        *wins |= needs.iter().zip(&slacks.start).all(|(need, start)| need <= start);
    }
    ensure(arena.starts.iter().all(|start| wins_at_start[start.index()]), "the strategy does not cover the start")?;
    let (mut sides, mut values, mut after) = (Vec::new(), Vec::new(), Vec::new());
    for rule in rules {
        let (keeper_picks, offered) = arena.offer(StateId::new(rule.state as usize));
        let mut steps = offered.filter(|&(at, _)| !keeper_picks || rule.choice == Some(at as u32)).peekable();
        ensure(!keeper_picks || steps.peek().is_some(), "a rule takes a transition that may be missing")?;
        // The rules that follow are mostly listed in the order in which they are needed.
        let (mut cursor, mut is_closed) = (0, true);
        for (_, step) in steps {
            critical_values(arena, slacks, step, &mut sides)?;
            limits.check(Limit::Product, volume(&sides), "the list of the values of a span")?;
            for_each_point(&sides, &mut values, |values| {
                after.clear();
                for (row, need) in rule.needs.iter().enumerate() {
                    after.push((need + slacks.gain(row, values)?).min(slacks.caps[row]));
                }
                let applies = |&place: &usize| {
                    let next = &rules[rule.next[place] as usize];
                    next.state as usize == step.target().index() && next.needs.iter().zip(&after).all(|(a, b)| a <= b)
                };
                let found = (cursor..rule.next.len()).chain(0..cursor).find(applies);
                (cursor, is_closed) = (found.unwrap_or(0), is_closed && found.is_some());
                limits.check_time()
            })?;
        }
        ensure(is_closed, "a step can leave the strategy")?;
    }
    Ok(())
}

fn critical_values(arena: &Arena, slacks: &Slacks, step: Step, sides: &mut Vec<(i64, i64)>) -> Check {
    sides.clear();
    for (weight, span) in arena.spans(step.letter()).iter().enumerate() {
        let [gains, drains] = [1, -1].map(|sign| slacks.rows.iter().any(|row| row[weight].signum() == sign));
        let critical = match (gains, drains) {
            (true, true) => *span,
            (true, false) => Interval::point(span.low),
            (false, true) => Interval::point(span.high),
            (false, false) => Interval::point(0),
        };
        sides.push(critical.narrow().ok_or_else(|| invalid("the strategy allows a step that can drain any slack"))?);
    }
    Ok(())
}
