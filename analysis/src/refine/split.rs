//! The stage that always works: split the left valuations until each part has its cases, or one valuation fails.

use maymust_base::{Limit, Limits, Result};
use maymust_model::{Id, StateId};

use super::attempt::{Attempt, attempt};
use super::decide::verdict;
use super::{Case, Decision, Sides, Stage};

/// A case split that can be done a part at a time.
pub struct Split<'a> {
    sides: &'a Sides<'a>,
    /// For each left parameter, the number of states that have it.
    uses: Vec<usize>,
    /// Cubes that are still to try, each with the initial states that are open in it.
    waiting: Vec<(Vec<Option<bool>>, Vec<StateId>)>,
    cases: Vec<Case>,
    size: usize,
}

impl<'a> Split<'a> {
    /// Goes on from an attempt at all valuations, of at least one parameter.
    pub(super) fn new(sides: &'a Sides, mut first: Attempt) -> Self {
        let mut uses = vec![0; sides.left.params().len()];
        sides
            .left
            .states()
            .iter()
            .flat_map(|state| state.obligation.params())
            .for_each(|param| uses[param.index()] += 1);
        let cube = vec![None; uses.len()];
        let mut split = Self { sides, uses, waiting: Vec::new(), cases: std::mem::take(&mut first.cases), size: 0 };
        split.divide(&cube, &first);
        split
    }

    /// Queues the halves of `cube`, by the parameter that is most to blame. `false` if it is a single valuation.
    fn divide(&mut self, cube: &[Option<bool>], tried: &Attempt) -> bool {
        let open = (0..cube.len()).rev().filter(|&param| cube[param].is_none());
        let Some(param) = open.max_by_key(|&param| (tried.blame[param], self.uses[param])) else { return false };
        for value in [true, false] {
            let mut half = cube.to_vec();
            half[param] = Some(value);
            self.waiting.push((half, tried.open.clone()));
        }
        true
    }

    /// Tries one more cube. Returns the decision once there is one.
    pub fn step(&mut self, limits: &Limits) -> Result<Option<Decision>> {
        let decided = |verdict| Ok(Some(Decision { stage: Stage::Split, verdict }));
        let Some((cube, initials)) = self.waiting.pop() else { return decided(Ok(std::mem::take(&mut self.cases))) };
        let mut tried = attempt(self.sides, &cube, &initials, limits)?;
        if !tried.open.is_empty() && !self.divide(&cube, &tried) {
            return decided(verdict(tried, &cube));
        }
        self.size += tried
            .cases
            .iter()
            .map(|case| case.relation.len() + case.cube.len() + case.substitution.len())
            .sum::<usize>();
        self.cases.append(&mut tried.cases);
        limits.check(Limit::Product, self.size, "the case split over the parameters").map(|()| None)
    }

    /// Tries all that is left.
    pub fn finish(mut self, limits: &Limits) -> Result<Decision> {
        loop {
            if let Some(decision) = self.step(limits)? {
                return Ok(decision);
            }
        }
    }
}
