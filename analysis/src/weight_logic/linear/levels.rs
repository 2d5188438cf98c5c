//! The strategies that the ranks of a finite game stand for.

use maymust_base::{Limit, Limits, Result};
use maymust_model::weight_logic::linear::{Finite, Ranks, Reply, Threat};
use maymust_model::weight_logic::{Interval, Tuples, for_each_point, volume};
use maymust_model::{Id, StateId, Step};

/// A position, and the transition that the keeper takes there if it is the one to pick.
type Choice = (Vec<i64>, Option<usize>);

/// What a position of a strategy counts towards [`Limit::Product`], for its size in memory.
const POSITION_WEIGHT: usize = 24;

/// Ranks that have passed their check, ready to be looked up.
pub struct Levels<'a> {
    finite: Finite<'a>,
    ranks: &'a Ranks,
    listed: Tuples,
}

/// A transition with the opponent's best values.
struct Answer {
    position: usize,
    step: Step,
    level: u32,
    values: Vec<i64>,
    /// The position after it, if that is safe.
    after: Option<Vec<i64>>,
}

impl<'a> Levels<'a> {
    /// The levels of the positions of `finite`, which has no weak bounds.
    pub fn new(finite: Finite<'a>, ranks: &'a Ranks) -> Self {
        let mut listed = Tuples::new(1 + finite.arena.weights);
        if let Ranks::Listed(positions, _) = ranks {
            positions.chunks_exact(1 + finite.arena.weights).for_each(|position| _ = listed.insert(position));
        }
        Self { finite, ranks, listed }
    }

    fn level(&self, position: &[i64]) -> Result<u32> {
        let rank = match self.ranks {
            _ if !self.finite.is_safe(&position[1..])? => None,
            Ranks::Listed(_, ranks) => self.listed.find(position).map(|number| ranks[number]),
            Ranks::Table(window, ranks) => {
                let place = |cell: usize, (&sum, &(low, high)): (&i64, &(i64, i64))| {
                    (low..=high).contains(&sum).then(|| cell * (high - low + 1) as usize + (sum - low) as usize)
                };
                position[1..].iter().zip(window).try_fold(position[0] as usize, place).map(|cell| ranks[cell])
            }
        };
        Ok(rank.map_or(0, |rank| if rank == 0 { Finite::KEPT } else { rank }))
    }

    /// The opponent picks the values: for the highest level under `F`, and for the lowest under `G`.
    fn answer(&self, sums: &[i64], (position, step): (usize, Step)) -> Result<Answer> {
        let (arena, mut inside) = (&self.finite.arena, Vec::new());
        let (leaves, spans) = (self.finite.after(sums, step, &mut inside), arena.spans(step.letter()));
        let mut best: Option<(u32, Vec<i64>)> = None;
        if arena.is_eventually || !leaves {
            // The keeper's levels lie in the window, which may be far smaller than the box.
            if let (Ranks::Table(window, _), true) = (self.ranks, arena.is_eventually) {
                inside[1..].iter_mut().zip(window).for_each(|(it, side)| *it = (it.0.max(side.0), it.1.min(side.1)));
            }
            for_each_point(&inside, &mut Vec::new(), |after| {
                let level = self.level(after)?;
                if best.as_ref().is_none_or(|best| if arena.is_eventually { level > best.0 } else { level < best.0 }) {
                    best = Some((level, after.to_vec()));
                }
                Ok(())
            })?;
        }
        let Some((level, after)) = best else {
            // The sum nearest to the box that lies outside it, for each weight that has one.
            let value = |((span, &sum), &(low, high)): ((&Interval, &i64), &(i64, i64))| {
                let [below, above] = [low - 1 - sum, high + 1 - sum].map(i128::from);
                (if span.low <= below { below.min(span.high) } else { above.clamp(span.low, span.high) }) as i64
            };
            let values = spans.iter().zip(sums).zip(&self.finite.sides).map(value).collect();
            return Ok(Answer { position, step, level: 0, values, after: None });
        };
        let values = after[1..].iter().zip(sums).map(|(after, before)| after - before).collect();
        Ok(Answer { position, step, level, values, after: Some(after).filter(|_| level > 0) })
    }

    /// The answer to each transition on offer, or only to the best one for whoever picks it.
    fn answers(&self, position: &[i64], is_best_enough: impl Fn(bool) -> bool) -> Result<Vec<Answer>> {
        let (keeper_picks, offered) = self.finite.arena.offer(StateId::new(position[0] as usize));
        let answers = offered.map(|step| self.answer(&position[1..], step)).collect::<Result<Vec<_>>>()?;
        if !is_best_enough(keeper_picks) {
            return Ok(answers);
        }
        let merit = |answer: &Answer| if keeper_picks { !answer.level } else { answer.level };
        Ok(answers.into_iter().min_by_key(merit).into_iter().collect())
    }

    /// The opponent's play from the start that suits it best: against all choices of the player, or against its best.
    /// The bounds of a threat are the sums of its position.
    pub fn threats(&self, against_all: bool, limits: &Limits) -> Result<Vec<Threat>> {
        let (arena, mut threats) = (&self.finite.arena, Vec::new());
        let (mut reached, mut starts) = (Tuples::new(1 + arena.weights), Vec::new());
        for first in arena.starts.iter().map(|&start| self.finite.first(start)) {
            starts.push((if arena.is_eventually { !self.level(&first)? } else { self.level(&first)? }, first));
        }
        starts.into_iter().min().into_iter().for_each(|(_, first)| _ = reached.insert(&first));
        while threats.len() < reached.count() {
            limits.check(Limit::Product, reached.count() * POSITION_WEIGHT, "the opponent's strategy")?;
            limits.check_time()?;
            let position = reached.get(threats.len()).to_vec();
            let mut answers =
                self.answers(&position, |keeper_picks| !against_all || keeper_picks == arena.is_eventually)?;
            answers.truncate(if self.level(&position)? == 0 { 0 } else { usize::MAX });
            let reply = |Answer { position, values, after, .. }| Reply {
                position: position as u32,
                values,
                next: after.map(|after| reached.insert(&after) as u32),
            };
            let replies = answers.into_iter().map(reply).collect();
            threats.push(Threat { state: position[0] as u32, bounds: position[1..].to_vec(), replies });
        }
        Ok(threats)
    }

    /// Under `G`, the positions that the keeper's strategy reaches, each with the transition that it takes. `None` if they
    /// are more than `most`.
    pub fn strategy(&self, most: usize, limits: &Limits) -> Result<Option<Vec<Choice>>> {
        let (arena, mut rules) = (&self.finite.arena, Vec::new());
        let (mut reached, mut after, mut point) = (Tuples::new(1 + arena.weights), Vec::new(), Vec::new());
        arena.starts.iter().for_each(|&start| _ = reached.insert(&self.finite.first(start)));
        while rules.len() < reached.count() {
            limits.check_time()?;
            let (position, mut choice) = (reached.get(rules.len()).to_vec(), None);
            for answer in self.answers(&position, |keeper_picks| keeper_picks)? {
                choice = arena.offer(StateId::new(position[0] as usize)).0.then_some(answer.position);
                self.finite.after(&position[1..], answer.step, &mut after);
                if reached.count().max(volume(&after)) > most {
                    return Ok(None);
                }
                for_each_point(&after, &mut point, |next| {
                    reached.insert(next);
                    Ok(())
                })?;
            }
            rules.push((position, choice));
        }
        Ok(Some(rules))
    }
}
