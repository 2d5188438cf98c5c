//! The integer program against a plain search through small totals.

use std::collections::BTreeSet;

use fastrand::Rng;
use maymust_base::Limits;
use maymust_model::walk::{Finding, Walks};
use maymust_model::weight_logic::{Condition, Interval};

use super::{branch, breadth, find};

/// The naive search follows totals this far, which is several times what the small numbers call for.
const FAR: i128 = 24;

fn random_walks(rng: &mut Rng) -> Walks {
    let (vertices, weights) = (rng.usize(1..=4), rng.usize(1..=2));
    let arcs = Vec::from_iter((0..rng.usize(1..=6)).map(|_| (rng.usize(..vertices), rng.usize(..vertices))));
    let spans = Vec::from_iter((0..arcs.len() * weights).map(|_| match (rng.i128(-2..=2), rng.u8(..30)) {
        (low, 0) if weights == 1 => Interval { low, ..Interval::ALL },
        (high, 1) if weights == 1 => Interval { high, ..Interval::ALL },
        (low, kind) => Interval { low, high: low + i128::from(kind < 6) },
    }));
    let mut atom = || {
        let terms = Vec::from_iter((0..weights).map(|weight| (weight, rng.i128(-1..=2))));
        let (value, opposite) = (rng.i128(-4..=4), Vec::from_iter(terms.iter().map(|term| (term.0, -term.1))));
        Condition::all([Condition::at_least(terms, value), Condition::at_least(opposite, -value - rng.i128(0..=1))])
    };
    let target = Condition::all([Condition::any([atom(), atom()]), atom().negated()]);
    let goals = (0..vertices).filter(|_| rng.bool()).collect();
    Walks { vertices, weights, arcs, spans, starts: vec![0, rng.usize(..vertices)], goals, target }
}

fn exists_naive(walks: &Walks) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(walks.starts.iter().map(|&start| (start, [0, 0]))));
    while let Some((vertex, totals)) = pending.pop() {
        if walks.goals.contains(&vertex) && walks.target.holds::<i128>(&totals).unwrap() {
            return true;
        }
        for arc in (0..walks.arcs.len()).filter(|&arc| walks.arcs[arc].0 == vertex) {
            let after = |weight: usize| {
                let span = walks.spans_of(arc).get(weight).copied().unwrap_or(Interval::point(0));
                (totals[weight] + span.low).max(-FAR)..=(totals[weight] + span.high).min(FAR)
            };
            let positions = after(0).flat_map(|x| after(1).map(move |y| (walks.arcs[arc].1, [x, y])));
            pending.extend(positions.filter(|&position| seen.insert(position)));
        }
    }
    false
}

fn assert_is_sought(walks: &Walks, finding: &Finding) {
    let Finding::Found(walk) = finding else { return };
    let (mut here, mut totals) = (walk.start, vec![0; walks.weights]);
    for leg in &walk.legs {
        for (arc, values) in (0..leg.laps).flat_map(|_| &leg.steps) {
            assert_eq!(std::mem::replace(&mut here, walks.arcs[*arc].1), walks.arcs[*arc].0);
            assert!(walks.spans_of(*arc).iter().zip(values).all(|(span, &value)| span.contains(value.into())));
            totals.iter_mut().zip(values).for_each(|(total, value)| *total += value);
        }
    }
    assert!(walks.starts.contains(&walk.start) && walks.goals.contains(&here) && walks.target.holds(&totals).unwrap());
}

#[test]
fn both_searches_agree_with_the_naive_one() {
    let (limits, mut answers) = (Limits::default(), [0, 0]);
    for seed in 0..300 {
        let walks = random_walks(&mut Rng::with_seed(seed));
        let exists = exists_naive(&walks);
        answers[usize::from(exists)] += 1;
        let findings = [Some(branch::solve(&walks, &limits).unwrap()), breadth::search(&walks, 200, &limits).unwrap()];
        for finding in findings.iter().flatten() {
            assert_eq!(finding.exists(), exists, "seed {seed}");
            assert_is_sought(&walks, finding);
        }
    }
    assert!(answers.iter().all(|&count| count > 60), "{answers:?}");
}

#[test]
fn far_totals_and_clashing_remainders_take_no_time() {
    let exists = |values: &[i128], total| {
        let (arcs, spans) = (vec![(0, 0); values.len()], values.iter().copied().map(Interval::point).collect());
        let target = Condition::within(0, Interval::point(total));
        let walks = Walks { vertices: 1, weights: 1, arcs, spans, starts: vec![0], goals: vec![0], target };
        find(&walks, &Limits::default()).unwrap().exists()
    };
    assert!(exists(&[6, 10, 15], 1_000_000_007) && exists(&[1_000_003, -999_983], 1));
    assert!(!exists(&[6, 10, -14], 1_000_000_007) && !exists(&[6, 10, 14], 1_000_000_007));
    // The greatest amount that two coins cannot pay.
    assert!(!exists(&[101, 103], 101 * 103 - 101 - 103) && exists(&[101, 103], 101 * 103 - 101 - 102));
}
