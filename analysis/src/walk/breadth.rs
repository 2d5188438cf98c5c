//! A breadth-first search over vertices and totals. It finds short walks, and settles the question where they run out.

use maymust_base::{Limits, Result};
use maymust_model::walk::{Absence, Finding, Leg, Walk, Walks};
use maymust_model::weight_logic::{Interval, Tuples, for_each_point, volume};

/// Totals stay within this, so that they fit in 64 bits.
const NEAR: Interval = Interval { low: -(1 << 61), high: 1 << 61 };

/// Gives up with `None` once it has tried `budget` steps.
pub(super) fn search(walks: &Walks, mut budget: usize, limits: &Limits) -> Result<Option<Finding>> {
    let (leaving, hopeful, mut is_goal) = (walks.useful_arcs(), walks.hopeful_totals(), vec![false; walks.vertices]);
    walks.goals.iter().for_each(|&goal| is_goal[goal] = true);
    let (mut reached, mut here) = (Tuples::new(1 + walks.weights), vec![0; 1 + walks.weights]);
    for &start in &walks.starts {
        here[0] = start as i64;
        reached.insert(&here);
    }
    // For each position but the starts, the position and the arc that first led to it.
    let mut parents = vec![None; reached.count()];
    let (mut sides, mut point, mut next, mut is_complete) = (Vec::new(), Vec::new(), 0, true);
    while next < reached.count() {
        limits.check_time()?;
        here.copy_from_slice(reached.get(next));
        if is_goal[here[0] as usize] && walks.target.holds(&here[1..])? {
            return Ok(Some(Finding::Found(retraced(&reached, &parents, next))));
        }
        for &arc in &leaving[here[0] as usize] {
            sides.clear();
            sides.push((walks.arcs[arc].1 as i64, walks.arcs[arc].1 as i64));
            for ((&total, &span), &hopeful) in here[1..].iter().zip(walks.spans_of(arc)).zip(&hopeful) {
                let after = span.plus(Interval::point(total.into())).meet(hopeful);
                let is_near = after.meet(NEAR) == after;
                sides.push(if is_near && !after.is_empty() { (after.low as i64, after.high as i64) } else { (1, 0) });
                is_complete &= is_near || after.is_empty();
            }
            // The positions that are found by now are still looked at.
            let Some(left) = budget.checked_sub(volume(&sides)) else {
                is_complete = false;
                continue;
            };
            budget = left;
            for_each_point(&sides, &mut point, |after| {
                if reached.insert(after) == parents.len() {
                    parents.push(Some((next as u32, arc as u32)));
                }
                Ok(())
            })?;
        }
        next += 1;
    }
    Ok(is_complete.then(|| Finding::Absent(Absence::Reached(reached.entries().to_vec()))))
}

fn retraced(reached: &Tuples, parents: &[Option<(u32, u32)>], mut position: usize) -> Walk {
    let mut steps = Vec::new();
    while let Some((parent, arc)) = parents[position] {
        let totals = reached.get(position).iter().zip(reached.get(parent as usize)).skip(1);
        steps.push((arc as usize, totals.map(|(after, before)| after - before).collect()));
        position = parent as usize;
    }
    steps.reverse();
    Walk { start: reached.get(position)[0] as usize, legs: vec![Leg { steps, laps: 1 }] }
}
