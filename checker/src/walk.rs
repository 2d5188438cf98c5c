//! Checks a walk whose totals meet a target, or the evidence that there is none.
//!
//! A walk is followed, with each repeated part multiplied out. A set of positions must hold the starts, be closed under
//! the arcs, and miss the target. A tree of cases must cover all whole solutions of the program, and end in
//! contradictions.

use std::collections::BTreeMap;

use maymust_base::Limits;
use maymust_model::walk::{Absence, Branches, Finding, Inference, Program, Walk, Walks};
use maymust_model::weight_logic::{Condition, Inequality, Interval, Tuples, for_each_point, too_large, volume};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::{Check, ensure, invalid};

/// Whether the evidence proves what it says of `walks`.
pub fn check(walks: &Walks, finding: &Finding, limits: &Limits) -> Check {
    match finding {
        Finding::Found(walk) => check_walk(walks, walk),
        Finding::Absent(Absence::Reached(entries)) => check_reached(walks, entries, limits),
        Finding::Absent(Absence::Cases(tree)) => check_cases(&Program::new(walks), tree, limits),
    }
}

fn check_walk(walks: &Walks, walk: &Walk) -> Check {
    ensure(walks.starts.contains(&walk.start), "the walk does not begin at a start")?;
    let (mut here, mut totals) = (walk.start, vec![0i128; walks.weights]);
    for leg in &walk.legs {
        let (first, laps) = (here, i128::try_from(leg.laps).map_err(|_| too_large())?);
        for (arc, values) in &leg.steps {
            ensure(walks.arcs.get(*arc).is_some_and(|ends| ends.0 == here), "the walk takes an arc that is not there")?;
            ensure(values.len() == walks.weights, "a step lacks a value")?;
            for ((total, span), &value) in totals.iter_mut().zip(walks.spans_of(*arc)).zip(values) {
                ensure(span.contains(value.into()), "a value lies outside its span")?;
                *total =
                    laps.checked_mul(value.into()).and_then(|sum| sum.checked_add(*total)).ok_or_else(too_large)?;
            }
            here = walks.arcs[*arc].1;
        }
        ensure(laps == 1 || (laps > 1 && here == first), "the walk repeats what is no cycle")?;
    }
    ensure(walks.goals.contains(&here) && walks.target.holds(&totals)?, "the walk misses its target")
}

fn check_reached(walks: &Walks, entries: &[i64], limits: &Limits) -> Check {
    let (width, leaving, hopeful) = (1 + walks.weights, walks.useful_arcs(), walks.hopeful_totals());
    let (mut listed, mut is_goal) = (Tuples::new(width), vec![false; walks.vertices]);
    entries.chunks_exact(width).for_each(|position| _ = listed.insert(position));
    walks.goals.iter().for_each(|&goal| is_goal[goal] = true);
    let at_zero = |&start: &usize| Vec::from_iter((0..width).map(|entry| if entry == 0 { start as i64 } else { 0 }));
    ensure(walks.starts.iter().all(|start| listed.find(&at_zero(start)).is_some()), "the positions lack a start")?;
    let (mut sides, mut point) = (Vec::new(), Vec::new());
    for position in entries.chunks_exact(width) {
        limits.check_time()?;
        let vertex = usize::try_from(position[0]).ok().filter(|&vertex| vertex < walks.vertices);
        let vertex = vertex.ok_or_else(|| invalid("a position has an unknown vertex"))?;
        ensure(!is_goal[vertex] || !walks.target.holds(&position[1..])?, "a position meets the target")?;
        for &arc in &leaving[vertex] {
            let totals = walks.spans_of(arc).iter().zip(&position[1..]).zip(&hopeful);
            let after = totals.map(|((span, &total), &hopeful)| span.plus(Interval::point(total.into())).meet(hopeful));
            if after.clone().any(Interval::is_empty) {
                continue;
            }
            sides.clear();
            for side in std::iter::once(Interval::point(walks.arcs[arc].1 as i128)).chain(after) {
                sides.push(side.narrow().ok_or_else(too_large)?);
            }
            let mut is_closed = volume(&sides) <= listed.count();
            if is_closed {
                for_each_point(&sides, &mut point, |next| {
                    is_closed &= listed.find(next).is_some();
                    Ok(())
                })?;
            }
            ensure(is_closed, "an arc leaves the positions")?;
        }
    }
    Ok(())
}

fn check_cases(program: &Program, tree: &[Inference], limits: &Limits) -> Check {
    let mut branches = Branches::new(program.condition.clone());
    for inference in tree {
        limits.check_time()?;
        let cases = match inference {
            Inference::Split(split) => {
                let mut numbers = split.terms.iter().map(|term| term.1).chain([split.least]);
                ensure(numbers.all(|number| number.unsigned_abs() < 1 << 126), "a split has too large a number")?;
                [split.clone(), split.negated()].map(Condition::Holds).into()
            }
            Inference::Choose(position) => {
                branches.disjunctions.get(*position).cloned().ok_or_else(|| invalid("there is no such disjunction"))?
            }
            Inference::Connect(vertices) => {
                let is_sorted = vertices.is_sorted() && vertices.last().is_none_or(|&last| last < program.hub);
                ensure(is_sorted, "a set of vertices is out of order or out of range")?;
                program.connected(|vertex| vertices.binary_search(&vertex).is_ok())
            }
            Inference::Contradiction(multiples) => {
                check_contradiction(&branches.inequalities, multiples).map(|()| Vec::new())?
            }
        };
        if branches.advance(cases).is_none() {
            return Ok(());
        }
    }
    Err(invalid("a case is left open"))
}

fn check_contradiction(inequalities: &[Inequality], multiples: &[(usize, i128)]) -> Check {
    let (mut left, mut right) = (BTreeMap::<usize, BigInt>::new(), BigInt::zero());
    for &(position, multiple) in multiples {
        let inequality = inequalities.get(position).filter(|_| multiple > 0);
        let Inequality { terms, least } =
            inequality.ok_or_else(|| invalid("a multiple is not one of an assumption"))?;
        let multiple = BigInt::from(multiple);
        terms.iter().for_each(|&(variable, factor)| *left.entry(variable).or_default() += &multiple * factor);
        right += multiple * least;
    }
    ensure(left.values().all(Zero::is_zero) && right.is_positive(), "a sum of inequalities is no contradiction")
}
