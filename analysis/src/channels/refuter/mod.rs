//! The search for a real counterexample in an unbounded net.
//!
//! Candidates come from three sources: the runs on which cut-off graphs failed, the markings nearest to the start, and
//! seeded random walks, which go deep and close loops. `outlook` says whether a candidate is sure to be one.

mod outlook;

use fastrand::Rng;
use indexmap::IndexMap;
use maymust_base::{Limits, Result};
use maymust_model::Id;
use maymust_model::net::{Aim, Manner, Marking, Violation};
use rustc_hash::FxBuildHasher;

use self::outlook::Outlook;
use super::suspect::Suspect;
use super::{Group, Problem};
use crate::net::turns::{MARKING_WORK, attempt};

pub(super) struct Refuter<'a> {
    problem: &'a Problem<'a>,
    group: &'a Group<'a>,
    outlook: Outlook<'a>,
    turn: u32,
}

/// Transitions, with the marking before each and that after the last.
struct Walk {
    transitions: Vec<usize>,
    markings: Vec<Marking>,
}

impl<'a> Refuter<'a> {
    pub fn new(problem: &'a Problem, group: &'a Group, turn: u32) -> Self {
        Self { problem, group, outlook: Outlook::new(problem, group, turn), turn }
    }

    /// Spends about `work` on each source of candidates.
    pub fn search(&mut self, suspects: Vec<Suspect>, work: usize, limits: &Limits) -> Result<Option<Violation>> {
        let mut found = attempt(work, limits, |limits| self.nearest(limits))?.flatten();
        for suspect in suspects {
            if found.is_none() {
                found = attempt(work, limits, |limits| self.replay(&suspect, limits))?.flatten();
            }
        }
        // Short walks come first, since they make short counterexamples.
        let rng = &mut Rng::with_seed(self.turn.into());
        for length in (0..=self.turn.min(6)).map(|class| 8 << (2 * class)) {
            if found.is_none() {
                found = attempt(work / 2, limits, |limits| {
                    loop {
                        if let Some(violation) = self.walk(length, rng, limits)? {
                            return Ok(violation);
                        }
                    }
                })?;
            }
        }
        Ok(found)
    }

    fn violation(&self, trace: &[usize], cycle: &[usize], cut: u64) -> Violation {
        Suspect { trace: trace.to_vec(), cycle: cycle.to_vec() }.into_violation(self.problem, self.group, cut)
    }

    /// Whether the last thing that `transitions` do to the channel is as the property needs it.
    fn may_end_with(&self, transitions: &[usize]) -> bool {
        let last_change = transitions.iter().rev().map(|&it| self.group.changes[it]).find(|&change| change != 0);
        self.problem.property.aim != Aim::Stopping || last_change == Some(1)
    }

    /// Looks for a marking that is bad by itself, breadth first.
    fn nearest(&mut self, limits: &Limits) -> Result<Option<Violation>> {
        let net = self.problem.net;
        if self.problem.property.aim == Aim::Stopping && self.problem.property.manner == Manner::Plain {
            return Ok(None);
        }
        let mut found = IndexMap::<_, _, FxBuildHasher>::from_iter([(net.start().clone(), None)]);
        let mut next = 0;
        while let Some((marking, _)) = found.get_index(next) {
            limits.check_time()?;
            let marking = marking.clone();
            if let Some(cut) = self.outlook.is_bad(&marking, limits)? {
                let steps = std::iter::successors(found[next], |&(parent, _): &(usize, usize)| found[parent]);
                let trace =
                    Vec::from_iter(steps.map(|(_, transition)| transition)).into_iter().rev().collect::<Vec<_>>();
                if self.may_end_with(&trace) {
                    return Ok(Some(self.violation(&trace, &[], cut)));
                }
            }
            for (transition, after) in net.steps(&marking) {
                limits.spend(2 * (MARKING_WORK + after.iter().len()))?;
                found.entry(after).or_insert(Some((next, transition)));
            }
            next += 1;
        }
        Ok(None)
    }

    /// Tries whether the net has the run of a cut-off graph.
    fn replay(&mut self, Suspect { trace, cycle }: &Suspect, limits: &Limits) -> Result<Option<Violation>> {
        let net = self.problem.net;
        let mut walk = Walk { transitions: [&trace[..], cycle].concat(), markings: vec![net.start().clone()] };
        for (position, &transition) in walk.transitions.iter().enumerate() {
            let Some(next) = net.fire(transition, &walk.markings[position]) else { return Ok(None) };
            limits.spend(MARKING_WORK + next.iter().len())?;
            walk.markings.push(next);
        }
        self.judge(&walk, trace.len(), limits)
    }

    /// The violation that `walk` is, if its steps from `split` on are repeated for ever.
    fn judge(&mut self, walk: &Walk, split: usize, limits: &Limits) -> Result<Option<Violation>> {
        let ((trace, cycle), lap) = (walk.transitions.split_at(split), &walk.markings[split..]);
        let cut = match cycle {
            [] if self.may_end_with(trace) => self.outlook.is_bad(&lap[0], limits)?,
            [_, ..] if self.keeps_waiting(walk, split) => self.outlook.is_fair(cycle, lap, limits)?,
            _ => None,
        };
        Ok(cut.map(|cut| self.violation(trace, cycle, cut)))
    }

    /// Whether the steps from `split` on can be repeated for ever, and then miss the aim.
    fn keeps_waiting(&self, walk: &Walk, split: usize) -> bool {
        let (property, lap) = (self.problem.property, &walk.markings[split..]);
        let has_change = |wanted: i8| walk.transitions[split..].iter().any(|&it| self.group.changes[it] == wanted);
        lap[lap.len() - 1].covers(&lap[0])
            && lap.iter().all(|marking| self.outlook.level(marking) > 0)
            && match property.aim {
                Aim::Consuming => !has_change(-1),
                Aim::Stopping if property.manner == Manner::Plain => !has_change(-1) && has_change(1),
                Aim::Stopping => !has_change(-1) && self.may_end_with(&walk.transitions),
                _ => true,
            }
    }

    /// One random walk of at most `length` steps. After a free start it avoids the aim, and some transitions that no
    /// fair run needs. Every other walk takes the actions in rotation, which soon leads to a fair loop.
    fn walk(&mut self, length: usize, rng: &mut Rng, limits: &Limits) -> Result<Option<Violation>> {
        let (net, property) = (self.problem.net, self.problem.property);
        let count = net.transitions().len();
        limits.check_time()?;
        limits.spend(MARKING_WORK + count + net.actions().len())?;
        let (lead, strictness, rotates) = (rng.usize(1..=length / 2), rng.u8(..3), rng.bool());
        let is_shunned: Vec<_> = (0..count).map(|it| !net.is_own(it) && rng.u8(..2) < strictness).collect();
        let mut last_taken = vec![0; net.actions().len()];
        let mut walk = Walk { transitions: Vec::new(), markings: vec![net.start().clone()] };
        for time in 0..length {
            let marking = &walk.markings[time];
            let takes_meet_aim = property.is_about_runs()
                && (matches!(property.aim, Aim::Consuming | Aim::Stopping) || self.outlook.level(marking) == 1);
            let is_free =
                |&it: &usize| time < lead || !(is_shunned[it] || takes_meet_aim && self.group.changes[it] < 0);
            let mut options: Vec<_> = net.enabled(marking).filter(is_free).collect();
            limits.spend(MARKING_WORK + 2 * (marking.iter().len() + options.len()))?;
            rng.shuffle(&mut options);
            let action = |transition: usize| net.transitions()[transition].action.index();
            let chosen = options.into_iter().min_by_key(|&it| if rotates { last_taken[action(it)] } else { 0 });
            let Some((transition, next)) = chosen.and_then(|it| Some((it, net.fire(it, marking)?))) else { break };
            last_taken[action(transition)] = time + 1;
            walk.transitions.push(transition);
            walk.markings.push(next);
            // A long walk looks at few of its steps, or it would cost the square of its length.
            if time >= lead
                && rng.usize(..=time - lead) < 16
                && let Some(violation) = self.judge_end(&walk, lead, rng, limits)?
            {
                return Ok(Some(violation));
            }
        }
        self.judge(&walk, walk.transitions.len(), limits)
    }

    /// Tries the last marking of `walk` by itself, and as the end of its shortest, longest and one more loop.
    fn judge_end(&mut self, walk: &Walk, lead: usize, rng: &mut Rng, limits: &Limits) -> Result<Option<Violation>> {
        let end = walk.transitions.len();
        let mut splits = vec![end];
        if self.problem.property.is_about_runs() {
            limits.spend(2 * (end - lead))?;
            let covered: Vec<_> = (lead..end).filter(|&it| walk.markings[end].covers(&walk.markings[it])).collect();
            splits.extend([covered.last(), rng.choice(&covered), covered.first()].into_iter().flatten());
            splits.dedup();
        }
        splits.into_iter().find_map(|split| self.judge(walk, split, limits).transpose()).transpose()
    }
}
