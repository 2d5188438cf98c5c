//! A solution of the integer program as a walk. The cost depends on the number of arcs, and not on their counts.
//!
//! The totals are shared out among the arcs. The counts then fall into simple cycles, each with its number of laps. The
//! walk follows the cycle through the hub, and runs every other cycle when it first meets one of its vertices.

use maymust_base::{Limit, Limits, Result};
use maymust_model::walk::{Leg, Program, Walk, Walks};
use maymust_model::weight_logic::{Interval, too_large};

/// A *copy*: an arc of the program with one value for each weight, and how often it is taken.
struct Valued {
    arc: usize,
    values: Vec<i64>,
    count: i128,
}

/// The total of each weight on each arc that is not at the hub.
fn shares(walks: &Walks, program: &Program, solution: &[i128]) -> Option<Vec<Vec<i128>>> {
    let mut shares = vec![Vec::new(); program.origins.len()];
    for (weight, &total) in solution[..walks.weights].iter().enumerate() {
        let spans = program.origins.iter().map(|&arc| walks.spans_of(arc)[weight]);
        let arcs = spans.zip(&solution[program.first_count..]);
        let mut missing = total;
        for ((span, count), shares) in arcs.clone().zip(&mut shares) {
            shares.push(count.checked_mul(0.clamp(span.low, span.high))?);
            missing = missing.checked_sub(shares[weight])?;
        }
        for ((Interval { low, high }, &count), shares) in arcs.zip(&mut shares) {
            let wanted = shares[weight].checked_add(missing)?;
            shares[weight] = wanted.clamp(count.saturating_mul(low), count.saturating_mul(high));
            missing = wanted - shares[weight];
        }
    }
    Some(shares)
}

/// On each arc a weight takes two neighbouring values at most, so there is one copy more than weights at most.
fn copies(walks: &Walks, program: &Program, solution: &[i128]) -> Option<Vec<Valued>> {
    let (shares, mut copies) = (shares(walks, program, solution)?, Vec::new());
    for (arc, &count) in solution[program.first_count..].iter().enumerate().filter(|(_, count)| **count > 0) {
        let (shares, mut done) = (shares.get(arc).map_or(&[][..], Vec::as_slice), 0);
        while done < count {
            let value =
                |share: &i128| i64::try_from(share.div_euclid(count) + i128::from(done < share.rem_euclid(count))).ok();
            let ends = shares.iter().map(|share| share.rem_euclid(count)).filter(|&end| end > done);
            let end = ends.min().unwrap_or(count);
            copies.push(Valued { arc, values: shares.iter().map(value).collect::<Option<_>>()?, count: end - done });
            done = end;
        }
    }
    Some(copies)
}

/// Simple cycles of copies, with their laps, that use up all counts.
fn cycles(program: &Program, copies: &mut [Valued], limits: &Limits) -> Result<Vec<(Vec<usize>, i128)>> {
    let (mut leaving, mut cycles) = (vec![Vec::new(); program.hub + 1], Vec::new());
    copies.iter().enumerate().for_each(|(number, copy)| leaving[program.arcs[copy.arc].0].push(number));
    let (mut path, mut place) = (Vec::<usize>::new(), vec![None; program.hub + 1]);
    for first in 0..=program.hub {
        let mut here = first;
        // Counts balance, so a path gets stuck only where it started, with nothing left there.
        while let Some(&copy) = leaving[here].last() {
            place[here] = Some(path.len());
            path.push(copy);
            here = program.arcs[copies[copy].arc].1;
            let Some(start) = place[here] else { continue };
            let cycle = path.split_off(start);
            let laps = cycle.iter().map(|&copy| copies[copy].count).min().unwrap_or(0);
            for &copy in &cycle {
                let source = program.arcs[copies[copy].arc].0;
                (place[source], copies[copy].count) = (None, copies[copy].count - laps);
                leaving[source].pop_if(|_| copies[copy].count == 0);
            }
            limits.check_time()?;
            cycles.push((cycle, laps));
        }
    }
    Ok(cycles)
}

pub(super) fn walk(walks: &Walks, program: &Program, solution: &[i128], limits: &Limits) -> Result<Walk> {
    let mut copies = copies(walks, program, solution).ok_or_else(too_large)?;
    let mut cycles = cycles(program, &mut copies, limits)?;
    limits.check(Limit::Product, cycles.iter().map(|cycle| cycle.0.len()).sum(), "the walk")?;
    let ends = |copy: usize| program.arcs[copies[copy].arc];
    let mut through = vec![Vec::new(); program.hub + 1];
    for (number, (cycle, _)) in cycles.iter().enumerate() {
        cycle.iter().enumerate().for_each(|(place, &copy)| through[ends(copy).0].push((number, place)));
    }
    let step = |&copy: &usize| Some((*program.origins.get(copies[copy].arc)?, copies[copy].values.clone()));
    let (mut walk, mut here, mut ahead) = (Walk { start: 0, legs: Vec::new() }, program.hub, Vec::new());
    loop {
        // The last lap of a cycle is walked step by step, since further cycles may hang on it.
        while let Some((number, place)) = through[here].pop() {
            let (mut cycle, laps) = std::mem::take(&mut cycles[number]);
            if laps > 0 {
                cycle.rotate_left(place);
                let steps = cycle.iter().filter_map(step).collect();
                walk.legs.extend((laps > 1).then(|| Leg { steps, laps: laps.unsigned_abs() - 1 }));
                ahead.extend(cycle.into_iter().rev());
            }
        }
        let Some(copy) = ahead.pop() else { return Ok(walk) };
        if here == program.hub {
            walk.start = ends(copy).1;
        }
        here = ends(copy).1;
        match (step(&copy), walk.legs.last_mut()) {
            (Some(step), Some(Leg { steps, laps: 1 })) => steps.push(step),
            (Some(step), _) => walk.legs.push(Leg { steps: vec![step], laps: 1 }),
            (None, _) => {}
        }
    }
}
