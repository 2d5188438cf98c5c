//! The player's strategy under `G`, as boxes of sums.

use indexmap::IndexMap;
use maymust_analysis::weight_logic::linear::Levels;
use maymust_model::weight_logic::Interval;
use maymust_model::weight_logic::linear::{Credits, Finite, Proof, Query};
use maymust_model::{Id, StateId, Transition};

use super::super::SumRange;
use crate::{Limits, Result};

/// A longer strategy is not listed, since its JSON would take more time and room than the answer did.
const MOST_LISTED: usize = 50_000;

/// A part of a strategy or of an invariant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// Where it applies.
    pub state: StateId,
    /// To which sums of each weight of the specification.
    pub sums: Vec<SumRange>,
    /// The required transition to take, where the player chooses.
    pub take: Option<Transition>,
}

/// A state, the position of the transition to take, and a range for each weight that takes part.
type Rule = (usize, Option<usize>, Vec<Interval>);

/// The strategy in the checked `proof` of a yes, if it is made of boxes. If it is too long, a note says so.
pub(super) fn list(
    query: &Query,
    proof: &Proof,
    notes: &mut Vec<String>,
    limits: &Limits,
) -> Result<Option<Vec<Advice>>> {
    let rules = match (proof, Finite::new(query)) {
        _ if query.is_eventually => return Ok(None),
        (Proof::Ranks(ranks), Ok(Some(finite))) => {
            Levels::new(finite, ranks).strategy(MOST_LISTED, limits)?.map(merged)
        }
        (Proof::Kept(parts, _), _) if query.is_box() => of_credits(query, parts, &[])?,
        (Proof::Survey(survey), _) => of_credits(query, &survey.wins[0].1, &survey.wins[0].0)?,
        _ => return Ok(None),
    };
    let Some(mut rules) = rules else {
        notes
            .push(format!("the strategy has more than {MOST_LISTED} parts and is not listed; --certificate stores it"));
        return Ok(None);
    };
    rules.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| a.2.iter().map(|it| it.low).cmp(b.2.iter().map(|it| it.low))));
    let advice = |(state, choice, ranges): Rule| {
        let (state, flat) = (StateId::new(state), query.spec.flat());
        let range =
            |weight| SumRange(query.weights.binary_search(&weight).map_or(Interval::ALL, |named| ranges[named]));
        let take = choice.map(|position| flat.transition(flat.steps(state)[position]));
        Advice { state, sums: (0..query.spec.weight_count()).map(range).collect(), take }
    };
    Ok(Some(rules.into_iter().map(advice).collect()))
}

/// Joins positions that follow each other in the last weight and take the same transition.
fn merged(mut positions: Vec<(Vec<i64>, Option<usize>)>) -> Vec<Rule> {
    positions.sort_unstable();
    let follows = |a: &(Vec<i64>, Option<usize>), b: &(Vec<i64>, Option<usize>)| {
        let last = a.0.len() - 1;
        last > 0 && a.1 == b.1 && a.0[..last] == b.0[..last] && a.0[last] + 1 == b.0[last]
    };
    let rule = |row: &[(Vec<i64>, Option<usize>)]| {
        let ends = row[0].0.iter().zip(&row[row.len() - 1].0).skip(1);
        (
            row[0].0[0] as usize,
            row[0].1,
            ends.map(|(&low, &high)| Interval { low: low.into(), high: high.into() }).collect(),
        )
    };
    positions.chunk_by(follows).map(rule).collect()
}

/// Under `AG` each bound has credits of its own, with one rule a state, and these are put together.
fn of_credits(query: &Query, parts: &[Credits], unknowns: &[i64]) -> Result<Option<Vec<Rule>>> {
    if parts.iter().any(|part| part.rules.len() > MOST_LISTED) {
        return Ok(None);
    }
    let (rows, mut rules) = (Vec::from_iter(query.safe.rows()), IndexMap::new());
    let origin = [&vec![0; query.weights.len()], unknowns].concat();
    for part in parts {
        for (number, rule) in part.rules.iter().enumerate() {
            let key = if parts.len() > 1 { rule.state as usize } else { number };
            let open =
                || (rule.state as usize, rule.choice.map(|it| it as usize), vec![Interval::ALL; query.weights.len()]);
            let (_, _, ranges): &mut Rule = rules.entry(key).or_insert_with(open);
            for (row, &need) in part.rows.iter().filter_map(|&row| rows.get(row)).zip(&rule.needs) {
                let ((weight, sign), low) = (row.terms[0], i128::from(need) - row.slack(&origin)?);
                let range = Interval { low, ..Interval::ALL };
                ranges[weight] = ranges[weight].meet(if sign > 0 { range } else { range.negated() });
            }
        }
    }
    Ok(Some(rules.into_values().collect()))
}
