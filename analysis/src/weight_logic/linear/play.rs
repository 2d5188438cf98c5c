//! What evidence shows people: one run to unsafe sums, and an implementation that fails the formula.

use maymust_base::{Error, Limits, Result};
use maymust_model::walk::Walk;
use maymust_model::weight_logic::linear::{Finite, Proof, Query, Reply, Threat, Threats, modest};
use maymust_model::weight_logic::{Interval, too_large};
use maymust_model::{Id, Spec, StateId};
use rustc_hash::FxHashMap;

use super::super::counterexample::implementation;
use super::Levels;

/// A step of a run, with all weights of the specification.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunStep {
    /// The state that it leaves.
    pub source: StateId,
    /// The position of its transition there.
    pub position: usize,
    /// The value of each weight.
    pub values: Vec<i64>,
    /// The sums after it, in the first lap.
    pub sums: Vec<i128>,
}

/// A run to sums that decide the formula: they violate it under `G`, and satisfy it under `F`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// Its parts, each with the number of times that it is run. Two that are run once do not follow each other.
    pub legs: Vec<(Vec<RunStep>, u128)>,
    /// The sums at its end.
    pub sums: Vec<i128>,
}

struct Runner<'a> {
    query: &'a Query<'a>,
    run: Run,
}

impl Runner<'_> {
    fn named(&self, sums: &[i128]) -> Vec<i128> {
        self.query.weights.iter().map(|&weight| sums[weight]).collect()
    }

    fn is_safe(&self, sums: &[i128]) -> Result<bool> {
        self.query.safe.holds(&self.named(sums))
    }

    fn after(&self, sums: &[i128], values: &[i64]) -> Vec<i128> {
        let add = |(weight, (sum, &value)): (usize, (&i128, &i64))| {
            sum.saturating_add(value.into()).min(self.query.weak_bound(weight).map_or(i128::MAX, i128::from))
        };
        sums.iter().zip(values).enumerate().map(add).collect()
    }

    /// The next step. `named` has the values of the weights that take part, of which one may be infinite.
    fn step(&self, (source, position, named): (StateId, usize, &[i64]), sums: &[i128]) -> Result<RunStep> {
        let flat = self.query.spec.flat();
        let parts = flat.transition(flat.steps(source)[position]).span.parts(sums.len());
        let mut values = Vec::from_iter(parts.map(|part| 0.clamp(part.low(), part.high())));
        let mut infinite = None;
        for (&weight, &value) in self.query.weights.iter().zip(named) {
            if [i64::MIN, i64::MAX].contains(&value) {
                infinite = Some((weight, value.signum()))
            } else {
                values[weight] = value
            }
        }
        if let Some((weight, mut stride)) = infinite {
            while self.is_safe(&self.after(sums, &values))? {
                (values[weight], stride) = (modest(i128::from(values[weight]) + i128::from(stride))?, 2 * stride);
            }
        }
        Ok(RunStep { source, position, sums: self.after(sums, &values), values })
    }

    fn add_leg<'s>(&mut self, steps: impl IntoIterator<Item = (StateId, usize, &'s [i64])>, laps: u128) -> Result<()> {
        let (before, mut leg) = (self.run.sums.clone(), Vec::new());
        for step in steps {
            let step = self.step(step, &self.run.sums)?;
            self.run.sums.clone_from(&step.sums);
            leg.push(step);
        }
        for (sum, before) in self.run.sums.iter_mut().zip(before) {
            let gain = i128::try_from(laps).ok().and_then(|laps| laps.checked_mul(*sum - before));
            *sum = gain.and_then(|gain| gain.checked_add(before)).ok_or_else(too_large)?;
        }
        match self.run.legs.last_mut() {
            Some((steps, 1)) if laps == 1 => steps.append(&mut leg),
            _ => self.run.legs.push((leg, laps)),
        }
        Ok(())
    }

    /// Takes the first reply of each threat until the sums are unsafe, or a threat comes round again.
    fn follow(&mut self, threats: &[Threat]) -> Result<()> {
        let (mut path, mut visits, mut sums) = (Vec::new(), FxHashMap::default(), self.run.sums.clone());
        let mut here = (!threats.is_empty()).then_some(0);
        while let (Some(index), true) = (here, self.is_safe(&sums)?) {
            if let Some(start) = visits.insert(index, path.len()) {
                self.add_leg(path[..start].iter().copied(), 1)?;
                return self.repeat(&path[start..]);
            }
            let Threat { state, replies, .. } = &threats[index as usize];
            path.push((StateId::new(*state as usize), replies[0].position as usize, &replies[0].values[..]));
            (sums, here) = (self.step(path[path.len() - 1], &sums)?.sums, replies[0].next);
        }
        self.add_leg(path, 1)
    }

    /// Runs a cycle that drains some row until that is below 0 at the end of a lap.
    fn repeat(&mut self, cycle: &[(StateId, usize, &[i64])]) -> Result<()> {
        if (0..self.run.sums.len()).any(|weight| self.query.weak_bound(weight).is_some()) {
            self.add_leg(cycle.iter().copied(), 1)?;
        }
        let after =
            cycle.iter().try_fold(self.run.sums.clone(), |sums, &it| self.step(it, &sums).map(|step| step.sums))?;
        let mut laps = i128::MAX;
        for row in self.query.safe.rows() {
            let (slack, next) = (row.slack(&self.named(&self.run.sums))?, row.slack(&self.named(&after))?);
            laps = laps.min(if slack < 0 {
                0
            } else if next < slack {
                slack / (slack - next) + 1
            } else {
                i128::MAX
            });
        }
        if laps == 0 {
            return Ok(());
        }
        self.add_leg(cycle.iter().copied(), laps.unsigned_abs())?;
        // A weight that gains in each lap stops where a lap from above its weak bound would leave it.
        let above = vec![i128::MAX; after.len()];
        let tops = cycle.iter().try_fold(above, |sums, &it| self.step(it, &sums).map(|step| step.sums))?;
        self.run.sums.iter_mut().zip(tops).for_each(|(sum, top)| *sum = top.min(*sum));
        Ok(())
    }
}

/// Steps of a walk of [`Query::walks`], each with its state and its position there.
type Located<'a> = Vec<(StateId, usize, &'a [i64])>;

fn located<'a>(query: &Query, walk: &'a Walk) -> Result<Vec<(Located<'a>, u128)>> {
    // Under `EF` there is a walk for each start, and its arcs are numbered from there.
    let own = [StateId::new(walk.start)];
    let (walks, positions) = query.walks(if query.is_eventually { &own } else { query.spec.initial() }, &query.safe)?;
    let step = |(arc, values): &'a (usize, Vec<i64>)| (StateId::new(walks.arcs[*arc].0), positions[*arc], &values[..]);
    Ok(walk.legs.iter().map(|leg| (leg.steps.iter().map(step).collect(), leg.laps)).collect())
}

/// One play that the attacker wins, if the checked `proof` says that it does.
pub fn run(query: &Query, holds: bool, proof: &Proof, limits: &Limits) -> Result<Option<Run>> {
    let sums = (0..query.spec.weight_count()).map(|weight| query.start(weight).into()).collect();
    let mut runner = Runner { query, run: Run { legs: Vec::new(), sums } };
    match (proof, Finite::new(query)) {
        _ if holds != query.is_eventually || query.spec.initial().is_empty() => return Ok(None),
        (Proof::Broken(found), _) => runner.follow(&found.threats)?,
        (Proof::Ranks(ranks), Ok(Some(finite))) => {
            runner.follow(&Levels::new(finite, ranks).threats(false, limits)?)?
        }
        (Proof::Reached(walks), _) => {
            located(query, &walks[0])?.into_iter().try_for_each(|(steps, laps)| runner.add_leg(steps, laps))?;
        }
        _ => return Ok(None),
    }
    if runner.is_safe(&runner.run.sums)? {
        return Err(Error::solver("the run ends in sums that decide nothing"));
    }
    Ok(Some(runner.run))
}

/// After a no with the checked `proof`, an implementation that fails, and the state that each of its states refines.
pub fn witness(query: &Query, proof: &Proof, limits: &Limits) -> Result<Option<(Spec, Vec<StateId>)>> {
    let threat = |state: StateId| Threat { state: state.index() as u32, bounds: Vec::new(), replies: Vec::new() };
    let threats = match (proof, Finite::new(query)) {
        (Proof::Broken(found), _) => with_finite_values(query, found)?,
        (Proof::Ranks(ranks), Ok(Some(finite))) => Levels::new(finite, ranks).threats(true, limits)?,
        (Proof::Unreached(start, _), _) => vec![threat(query.spec.initial()[*start])],
        (Proof::Reached(walks), _) => {
            let mut threats = indexmap::IndexMap::from([(StateId::new(walks[0].start), Vec::new())]);
            for (source, position, values) in located(query, &walks[0])?.into_iter().flat_map(|leg| leg.0) {
                let next = threats.entry(query.spec.flat().steps(source)[position].target());
                let reply =
                    Reply { position: position as u32, values: values.to_vec(), next: Some(next.index() as u32) };
                next.or_default();
                threats[&source].push(reply);
            }
            threats.values_mut().for_each(|replies| replies.sort_unstable());
            threats.into_iter().map(|(state, replies)| Threat { replies, ..threat(state) }).collect()
        }
        _ => return Ok(None),
    };
    Ok(Some(implementation(query.spec, &query.weights, &threats)))
}

/// The threats with each infinite value replaced by one that drains more than a play can have collected.
fn with_finite_values(query: &Query, found: &Threats) -> Result<Vec<Threat>> {
    let is_infinite = |value: &i64| [i64::MIN, i64::MAX].contains(value);
    let (mut threats, arena) = (found.threats.clone(), query.arena(|_| 0));
    if !threats.iter().flat_map(|threat| &threat.replies).any(|reply| reply.values.iter().any(is_infinite)) {
        return Ok(threats);
    }
    // A cycle that drains one row can fill another without end. With one row or no cycle, each reply gains once at most.
    let slacks = query.slacks(&[])?.combined(&found.combinations)?;
    if slacks.rows.len() > 1 && found.ranking.iter().flat_map(|round| &round.multiples).any(|it| !it.is_empty()) {
        return Err(Error::limit("the opponent's strategy needs a value of an infinite span that depends on the play"));
    }
    let mut most = slacks.start.iter().map(|&start| i128::from(start).abs()).sum::<i128>() + 1;
    for reply in threats.iter().flat_map(|threat| &threat.replies) {
        let finite = Vec::from_iter(reply.values.iter().map(|value| if is_infinite(value) { 0 } else { *value }));
        (0..slacks.rows.len())
            .try_for_each(|row| slacks.gain(row, &finite).map(|gain| most += i128::from(gain.max(0))))?;
    }
    for Threat { state, replies, .. } in &mut threats {
        for Reply { position, values, .. } in replies {
            let spans = arena.spans(arena.flat.steps(StateId::new(*state as usize))[*position as usize].letter());
            for (value, &Interval { low, high }) in values.iter_mut().zip(spans).filter(|it| is_infinite(it.0)) {
                *value = modest((most * i128::from(value.signum())).clamp(low, high))?;
            }
        }
    }
    Ok(threats)
}
