//! The minimal values of the unknowns that win (Valk and Jantzen, "The Residue of Vector Sets with Applications to
//! Decidability Problems in Petri Nets").
//!
//! The values that are not settled yet are a list of regions. A region is asked as one game, with each bound and credit at
//! its best, which may be infinite. If that is lost, so is the region. Otherwise a winner is found in it and lowered one
//! unknown at a time, and all values above that winner are settled.
//!
//! An unknown is *erratic* if more of it can harm: a span, or the start of a weight with an upper bound. Regions are halved
//! until each erratic unknown has one value. Those with the least such values go first, so every winner is minimal.

use std::collections::BTreeSet;

use maymust_base::{Limit, Limits, Result};
use maymust_model::weight_logic::linear::{Credits, FREE, Query, Region, Survey, Wanted, modest, without};

use super::slack::{Outcome, SlackSolver};

/// What a game counts towards [`Limit::Product`], besides the size of the specification.
const GAME_WEIGHT: usize = 500;

struct Oracle<'a> {
    query: &'a Query<'a>,
    spans: Vec<usize>,
    /// The solver for the last values of the spans.
    last: Option<(Vec<i64>, SlackSolver<'a>)>,
    games: usize,
    survey: Survey,
    limits: &'a Limits,
}

impl Oracle<'_> {
    fn ask(&mut self, region: &[(i64, i64)]) -> Result<Outcome> {
        self.games += 1;
        self.limits.check(Limit::Product, self.games * GAME_WEIGHT, "the search for the unknowns")?;
        let spans = Vec::from_iter(self.spans.iter().map(|&unknown| region[unknown].0));
        self.last.take_if(|last| last.0 != spans);
        let fresh = || (spans, SlackSolver::new(self.query.arena(|unknown| region[unknown].0)));
        self.last.get_or_insert_with(fresh).1.decide(&self.query.slacks(region)?, self.limits)
    }

    fn win_at(&mut self, values: &[i64]) -> Result<Option<Vec<Credits>>> {
        let holds_them = |region: &Region| region.iter().zip(values).all(|(side, it)| (side.0..=side.1).contains(it));
        if self.survey.losses.iter().any(|(region, _)| holds_them(region)) {
            return Ok(None);
        }
        let outcome = self.ask(&Vec::from_iter(values.iter().map(|&value| (value, value))))?;
        Ok(if let Outcome::Kept(credits) = outcome { Some(credits) } else { None })
    }

    /// A winner at or below one of `region`, in which no monotone unknown can be lowered.
    fn least_winner(&mut self, region: &[(i64, i64)], monotone: &[usize]) -> Result<(Vec<i64>, Vec<Credits>)> {
        let mut level = 1;
        let (mut values, mut credits) = loop {
            let values = Vec::from_iter(region.iter().map(|&(low, high)| level.clamp(low, high)));
            match self.win_at(&values)? {
                Some(credits) => break (values, credits),
                None => level = modest(2 * i128::from(level))?,
            }
        };
        for &unknown in monotone {
            let (mut low, mut high) = (0, values[unknown]);
            while low < high {
                values[unknown] = low.midpoint(high);
                match self.win_at(&values)? {
                    Some(found) => (high, credits) = (values[unknown], found),
                    None => low = values[unknown] + 1,
                }
            }
            values[unknown] = high;
        }
        Ok((values, credits))
    }
}

pub(super) fn survey(query: &Query, limits: &Limits) -> Result<Survey> {
    let (monotone, erratic): (Vec<_>, Vec<_>) = (0..query.unknowns.len()).partition(|&it| query.is_monotone(it));
    let spans = Vec::from_iter(erratic.iter().copied().filter(|&unknown| query.is_span(unknown)));
    let mut oracle = Oracle { query, spans, last: None, games: 0, survey: Survey::default(), limits };
    let keyed = |region: Region| (erratic.iter().map(|&unknown| i128::from(region[unknown].0)).sum::<i128>(), region);
    let mut open = BTreeSet::from([keyed(query.universe())]);
    while let Some((_, region)) = open.pop_first() {
        let mut wide = oracle.spans.iter().copied().find(|&span| !query.has_one_arena(span, region[span]));
        if wide.is_none() {
            if let Outcome::Broken(threats) = oracle.ask(&region)? {
                oracle.survey.losses.push((region, threats));
                continue;
            }
            wide = erratic.iter().copied().filter(|&it| region[it].0 < region[it].1).min_by_key(|&it| region[it].0);
        }
        if let Some(unknown) = wide {
            let (low, high) = region[unknown];
            let middle = if high == FREE { modest(2 * i128::from(low))? } else { low.midpoint(high) };
            for half in [(low, middle), (middle + 1, high)] {
                let mut part = region.clone();
                part[unknown] = half;
                open.insert(keyed(part));
            }
            continue;
        }
        let (winner, credits) = oracle.least_winner(&region, &monotone)?;
        let (cone, regions) = (query.cone(&winner), open.into_iter().map(|entry| entry.1).chain([region]));
        let mut regions = Vec::from_iter(regions.flat_map(|region| without(region, &cone)));
        if query.wanted == Wanted::One {
            // Only the values below the winner are left to refute.
            regions.retain(|region| region.iter().zip(&winner).all(|(side, &value)| side.0 <= value));
            regions
                .iter_mut()
                .for_each(|it| it.iter_mut().zip(&winner).for_each(|(side, &top)| side.1 = side.1.min(top)));
        }
        open = regions.into_iter().map(keyed).collect();
        oracle.survey.wins.push((winner, credits));
    }
    Ok(oracle.survey)
}
