//! Checks the evidence for a question of the weight logic with linear conditions.
//!
//! This file decides which kind of evidence can prove which answer to which question. Each kind has its own check.

mod credits;
mod ranks;
mod threats;

use maymust_base::{Limit, Limits, Source};
use maymust_model::Spec;
use maymust_model::walk::{Absence, Finding, Walks};
use maymust_model::weight_logic::linear::{Finite, Proof, Query, Region, Setting, Survey, Wanted, without};
use maymust_model::weight_logic::{Quantifier, Sentence};

use crate::{Check, ensure, invalid, walk};

/// Checks the proof of a certificate.
pub(crate) fn verify(spec: &Spec, asked: (&str, &Setting), holds: bool, proof: &Proof, limits: &Limits) -> Check {
    let sentence = Sentence::parse(&Source::new("<formula>", asked.0), limits)?;
    check(&Query::new(spec, &sentence, asked.1)?, holds, proof, limits)
}

/// Whether `proof` shows that the formula `holds`, or that it does not.
pub fn check(query: &Query, holds: bool, proof: &Proof, limits: &Limits) -> Check {
    let (starts, is_always) = (query.spec.initial(), !query.is_eventually);
    ensure(query.unknowns.is_empty() != matches!(proof, Proof::Survey(_)), "only unknowns have a survey")?;
    let absent = |walks: &Walks, absence: &Absence| walk::check(walks, &Finding::Absent(absence.clone()), limits);
    match proof {
        Proof::Ranks(ranks) => {
            let game = Finite::new(query)?.ok_or_else(|| invalid("the game is not finite"))?;
            ranks::check(&game, holds, ranks, limits)
        }
        Proof::Kept(credits, rest) if holds && is_always => {
            credits::check(&query.arena(|_| 0), &query.slacks(&[])?, credits, limits)?;
            match rest {
                Some(absence) if query.is_reachability() => absent(&query.walks(starts, &query.rest())?.0, absence),
                _ => ensure(query.is_conjunction(), "a part of the formula is not proved"),
            }
        }
        Proof::Broken(found) if !holds && is_always => {
            threats::check(&query.arena(|_| 0), &query.slacks(&[])?, found, limits)
        }
        Proof::Reached(found) if holds != is_always && query.is_reachability() => {
            let sets = if query.quantifier == Quantifier::All { vec![starts] } else { starts.chunks(1).collect() };
            ensure(sets.len() == found.len(), "a walk is missing")?;
            sets.into_iter().zip(found).try_for_each(|(starts, found)| {
                walk::check(&query.walks(starts, &query.safe)?.0, &Finding::Found(found.clone()), limits)
            })
        }
        Proof::Unreached(start, absence) if !holds && !is_always && query.is_reachability() => {
            let start = starts.get(*start).ok_or_else(|| invalid("there is no such initial state"))?;
            absent(&query.walks(&[*start], &query.safe)?.0, absence)
        }
        Proof::Survey(survey) if holds != survey.wins.is_empty() => check_survey(query, survey, limits),
        _ => Err(invalid("this evidence does not prove this answer to this question")),
    }
}

/// Each win and loss is proved, and they leave no values open that could change what is reported.
fn check_survey(query: &Query, survey: &Survey, limits: &Limits) -> Check {
    let universe = query.universe();
    let is_allowed = |region: &Region| {
        let is_inside = |(side, all): (&(i64, i64), &(i64, i64))| 0 <= side.0 && side.0 <= side.1 && side.1 <= all.1;
        let is_modest = region.iter().all(|side| side.0 < 1 << 61);
        ensure(
            region.len() == universe.len() && is_modest && region.iter().zip(&universe).all(is_inside),
            "values are out of range",
        )
    };
    for (values, found) in &survey.wins {
        let point = Vec::from_iter(values.iter().map(|&value| (value, value)));
        is_allowed(&point)?;
        credits::check(&query.arena(|unknown| values[unknown]), &query.slacks(&point)?, found, limits)?;
    }
    for (region, found) in &survey.losses {
        is_allowed(region)?;
        let has_one_arena = region.iter().enumerate().all(|(unknown, &range)| query.has_one_arena(unknown, range));
        ensure(has_one_arena, "one loss stands for different spans")?;
        threats::check(&query.arena(|unknown| region[unknown].0), &query.slacks(region)?, found, limits)?;
    }
    let front = survey.front();
    let mut open = match survey.wins.first() {
        Some((first, _)) if !front.contains(&&first[..]) => return Err(invalid("the first winner is not minimal")),
        Some((first, _)) if query.wanted == Wanted::One => vec![first.iter().map(|&value| (0, value)).collect()],
        _ => vec![universe.clone()],
    };
    let cones = survey.wins.iter().map(|(values, _)| query.cone(values));
    for settled in cones.chain(survey.losses.iter().map(|(region, _)| region.clone())) {
        open = open.into_iter().flat_map(|region| without(region, &settled)).collect();
        limits.check_time()?;
        limits.check(Limit::Product, open.len() * 16, "the check of the unknowns")?;
    }
    ensure(open.is_empty(), "some values neither win nor lose")
}
